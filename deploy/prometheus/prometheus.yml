global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - alerts.yml

# Without an Alertmanager, alerts show only on Prometheus's own page.
# alerting:
#   alertmanagers:
#     - static_configs:
#         - targets: [127.0.0.1:9093]

scrape_configs:
  - job_name: bms-bridge # GatewayDown and the dashboard look for this name
    static_configs:
      # One entry for each gateway, each with a `site` of its own.
      - targets: [127.0.0.1:9480]
        labels: {site: home}
      # - targets: [192.0.2.31:9480]
      #   labels: {site: cabin}
