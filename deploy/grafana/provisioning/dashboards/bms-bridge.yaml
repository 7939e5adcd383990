apiVersion: 1
providers:
  - name: bms-bridge
    type: file
    options:
      path: /etc/grafana/dashboards
