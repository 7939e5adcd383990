# promtool test rules alerts.test.yml
# Series have a sample a minute. Each case has a neighbour that must stay quiet.
rule_files: [alerts.yml]
evaluation_interval: 30s

tests:
  - name: gateway down
    interval: 1m
    input_series:
      - {series: 'up{job="bms-bridge", site="home"}', values: 1 0 0 1}
      - {series: 'up{job="other", site="home"}', values: 0x3}
    alert_rule_test:
      - {alertname: GatewayDown, eval_time: 90s}
      - alertname: GatewayDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, site: home, job: bms-bridge}
            exp_annotations:
              summary: "home: the gateway does not answer"
              description: If it has stopped, the inverter gets no limits. Check its power and network.
      - {alertname: GatewayDown, eval_time: 3m}

  - name: BMS lost
    interval: 1m
    input_series:
      - {series: 'bms_bridge_pack_up{site="home", pack="a"}', values: 1 0 1}
      - {series: 'bms_bridge_pack_up{site="home", pack="b"}', values: 1x2}
    alert_rule_test:
      - {alertname: BmsLost, eval_time: 1m}
      - alertname: BmsLost
        eval_time: 90s
        exp_alerts:
          - exp_labels: {severity: critical, site: home, pack: a}
            exp_annotations:
              summary: "home: no fresh data from a"
              description: Check the cable and the adapter, and that the BMS is awake.
      - {alertname: BmsLost, eval_time: 2m}

  - name: inverter silent, also where only the interface tells
    interval: 1m
    input_series:
      - {series: 'bms_bridge_inverter_link{site="home", target="a", status="heard"}', values: 1 0x2}
      - {series: 'bms_bridge_target_up{site="home", target="a"}', values: 1 1 0 1}
      - {series: 'bms_bridge_target_up{site="home", target="b"}', values: 1 0x2}
      - {series: 'bms_bridge_inverter_link{site="home", target="c", status="heard"}', values: 1x3}
      - {series: 'bms_bridge_inverter_link{site="home", target="c", status="silent"}', values: 0x3}
    alert_rule_test:
      - {alertname: InverterSilent, eval_time: 2m}
      - alertname: InverterSilent
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, site: home, target: a}
            exp_annotations:
              summary: "home: the inverter is not heard on a"
              description: &silent Check its battery setting, the cable, the termination and the bit rate.
          - exp_labels: {severity: critical, site: home, target: b}
            exp_annotations: {summary: "home: the inverter is not heard on b", description: *silent}

  - name: protection active, told once
    interval: 1m
    input_series:
      - series: bms_bridge_pack_alarm{site="home", pack="a", alarm="short_circuit", severity="protection"}
        values: _ 1 stale
      - series: bms_bridge_bank_alarm{site="home", alarm="short_circuit", severity="protection"}
        values: _ 1 stale
      - series: bms_bridge_bank_alarm{site="cabin", alarm="gateway_stalled", severity="protection"}
        values: _ 1 stale
      - series: bms_bridge_bank_alarm{site="home", alarm="bms_lost", severity="protection"}
        values: 1x2
      - series: bms_bridge_pack_alarm{site="home", pack="a", alarm="soc_low", severity="warning"}
        values: 1x2
    alert_rule_test:
      - alertname: ProtectionActive
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, site: home, pack: a, alarm: short_circuit}
            exp_annotations:
              summary: "home: short_circuit in a"
              description: &tripped A protection has stopped charging, discharging or both.
          - exp_labels: {severity: critical, site: cabin, alarm: gateway_stalled}
            exp_annotations: {summary: "cabin: gateway_stalled in the bank", description: *tripped}
      - {alertname: ProtectionActive, eval_time: 2m}

  - name: a broken probe
    interval: 1m
    input_series:
      - series: bms_bridge_pack_fault{site="home", pack="a", alarm="temperature_sensor_fault", cause="probe 2"}
        values: 1x2
    alert_rule_test:
      - {alertname: PackFault, eval_time: 0m}
      - alertname: PackFault
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, site: home, pack: a, alarm: temperature_sensor_fault, cause: probe 2}
            exp_annotations:
              summary: "home: temperature_sensor_fault in a (probe 2)"
              description: The status page and the log say what was seen, and what to do.

  - name: charge limit disobeyed
    interval: 1m
    input_series:
      - series: bms_bridge_bank_alarm{site="home", alarm="charge_limit_ignored", severity="warning"}
        values: 1 1 stale
      - series: bms_bridge_bank_alarm{site="home", alarm="soc_low", severity="warning"}
        values: 1x2
    alert_rule_test:
      - {alertname: ChargeLimitDisobeyed, eval_time: 30s}
      - alertname: ChargeLimitDisobeyed
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, site: home, alarm: charge_limit_ignored}
            exp_annotations:
              summary: "home: charging goes on past the limit"
              description: Check that the inverter and every other charger follow the battery's limits.
      - {alertname: ChargeLimitDisobeyed, eval_time: 2m}

  - name: charge voltage disobeyed
    interval: 1m
    input_series:
      - series: bms_bridge_bank_alarm{site="home", alarm="charge_voltage_ignored", severity="warning"}
        values: 1 1 stale
      - series: bms_bridge_bank_alarm{site="home", alarm="charge_limit_ignored", severity="warning"}
        values: 1x2
    alert_rule_test:
      - {alertname: ChargeVoltageDisobeyed, eval_time: 30s}
      - alertname: ChargeVoltageDisobeyed
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, site: home, alarm: charge_voltage_ignored}
            exp_annotations:
              summary: "home: charging goes on above the voltage limit"
              description: Check every charger's voltage setting, and compare its reading with the BMS's.
      - {alertname: ChargeVoltageDisobeyed, eval_time: 2m}

  - name: one alert for a discharge that the voltage limit has to stop
    interval: 1m
    input_series:
      - {series: 'bms_bridge_bank_current_amperes{site="home"}', values: -30 -30 0 0}
      - {series: 'bms_bridge_discharge_current_limit_amperes{site="home"}', values: 0x3}
      - series: bms_bridge_bank_alarm{site="home", alarm="discharge_limit_ignored", severity="warning"}
        values: _ 1 1 stale
    alert_rule_test:
      - {alertname: DischargeLimitDisobeyed, eval_time: 1m}
      - alertname: DischargeLimitDisobeyed
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, site: home}
            exp_annotations:
              summary: "home: discharging goes on past the limit"
              description: Check the inverter's battery setting, and look for loads that bypass it.
      - {alertname: DischargeLimitDisobeyed, eval_time: 3m}

  - name: discharge limit disobeyed, but not by an idle or a charging inverter
    interval: 1m
    input_series:
      - {series: 'bms_bridge_bank_current_amperes{site="home"}', values: -60x2}
      - {series: 'bms_bridge_discharge_current_limit_amperes{site="home"}', values: 50x2}
      - {series: 'bms_bridge_bank_current_amperes{site="idle"}', values: -2x2}
      - {series: 'bms_bridge_discharge_current_limit_amperes{site="idle"}', values: 0x2}
      - {series: 'bms_bridge_bank_current_amperes{site="charging"}', values: 60x2}
      - {series: 'bms_bridge_discharge_current_limit_amperes{site="charging"}', values: 0x2}
    alert_rule_test:
      - {alertname: DischargeLimitDisobeyed, eval_time: 1m}
      - alertname: DischargeLimitDisobeyed
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, site: home}
            exp_annotations:
              summary: "home: discharging goes on past the limit"
              description: Check the inverter's battery setting, and look for loads that bypass it.

  - name: cell spread, but not that at the end of a charge
    interval: 1m
    input_series:
      - {series: 'bms_bridge_pack_cell_voltage_max_volts{site="home", pack="a"}', values: 3.45x30}
      - {series: 'bms_bridge_pack_cell_voltage_min_volts{site="home", pack="a"}', values: 3.3x30}
      - {series: 'bms_bridge_pack_cell_voltage_max_volts{site="home", pack="b"}', values: 3.55x20 3.39x9}
      - {series: 'bms_bridge_pack_cell_voltage_min_volts{site="home", pack="b"}', values: 3.3x30}
    alert_rule_test:
      - {alertname: CellSpread, eval_time: 20m}
      - alertname: CellSpread
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, site: home, pack: a}
            exp_annotations:
              summary: "home: the cells of a are 150mV apart"
              description: Look for a loose bus bar, a weak cell or a balancer that is off.

  - name: line errors, but not refusals, a short outage or a lost pack
    interval: 1m
    input_series:
      - {series: 'bms_bridge_modbus_exchanges_total{site="home", pack="a", outcome="ok"}', values: 0+90x12}
      - {series: 'bms_bridge_modbus_exchanges_total{site="home", pack="a", outcome="garbled"}', values: 0+6x12}
      - {series: 'bms_bridge_modbus_exchanges_total{site="home", pack="a", outcome="timeout"}', values: 0+4x12}
      - {series: 'bms_bridge_pack_up{site="home", pack="a"}', values: 1x12}
      - {series: 'bms_bridge_modbus_exchanges_total{site="home", pack="b", outcome="ok"}', values: 0+90x12}
      - {series: 'bms_bridge_modbus_exchanges_total{site="home", pack="b", outcome="refused"}', values: 0+20x12}
      - {series: 'bms_bridge_modbus_exchanges_total{site="home", pack="b", outcome="timeout"}', values: 0 90x11}
      - {series: 'bms_bridge_pack_up{site="home", pack="b"}', values: 1x12}
      - {series: 'bms_bridge_modbus_exchanges_total{site="home", pack="c", outcome="timeout"}', values: 0+60x12}
      - {series: 'bms_bridge_pack_up{site="home", pack="c"}', values: 0x12}
    alert_rule_test:
      - {alertname: LineErrors, eval_time: 9m}
      - alertname: LineErrors
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, site: home, pack: a}
            exp_annotations:
              summary: "home: 10% of the polls of a fail"
              description: Check termination, bias and ground, and look for a second master.
