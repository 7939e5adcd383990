# docs/monitoring.md explains these, and alerts.test.yml tests them.
groups:
  - name: bms-bridge
    rules:
      - alert: GatewayDown
        expr: up{job="bms-bridge"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.site }}: the gateway does not answer"
          description: If it has stopped, the inverter gets no limits. Check its power and network.

      - alert: BmsLost
        expr: bms_bridge_pack_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.site }}: no fresh data from {{ $labels.pack }}"
          description: Check the cable and the adapter, and that the BMS is awake.

      # "Not heard" covers both silent and bus-off, so changing between them restarts no timer.
      - alert: InverterSilent
        expr: >-
          max without (status) (bms_bridge_inverter_link{status="heard"}) == 0
          or bms_bridge_target_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.site }}: the inverter is not heard on {{ $labels.target }}"
          description: Check its battery setting, the cable, the termination and the bit rate.

      # The bank repeats its packs' alarms, and bms_lost has a rule of its own.
      - alert: ProtectionActive
        expr: >-
          bms_bridge_pack_alarm{severity="protection"}
          or ignoring (pack) bms_bridge_bank_alarm{severity="protection", alarm!="bms_lost"}
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.site }}: {{ $labels.alarm }} in {{ or $labels.pack "the bank" }}'
          description: A protection has stopped charging, discharging or both.

      - alert: PackFault
        expr: bms_bridge_pack_fault
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.site }}: {{ $labels.alarm }} in {{ $labels.pack }} ({{ $labels.cause }})"
          description: The status page and the log say what was seen, and what to do.

      - alert: ChargeLimitDisobeyed
        expr: bms_bridge_bank_alarm{alarm="charge_limit_ignored"}
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.site }}: charging goes on past the limit"
          description: Check that the inverter and every other charger follow the battery's limits.

      - alert: ChargeVoltageDisobeyed
        expr: bms_bridge_bank_alarm{alarm="charge_voltage_ignored"}
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.site }}: charging goes on above the voltage limit"
          description: Check every charger's voltage setting, and compare its reading with the BMS's.

      # The margin allows for the sensor's error and for what an idle inverter draws. The alarm
      # stays once the gateway has stopped that current through the discharge voltage.
      - alert: DischargeLimitDisobeyed
        expr: >-
          -bms_bridge_bank_current_amperes > 1.1 * bms_bridge_discharge_current_limit_amperes + 3
          or max without (alarm, severity) (bms_bridge_bank_alarm{alarm="discharge_limit_ignored"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.site }}: discharging goes on past the limit"
          description: Check the inverter's battery setting, and look for loads that bypass it.

      # Cells part for a while at the end of every charge, hence the long wait.
      - alert: CellSpread
        expr: bms_bridge_pack_cell_voltage_max_volts - bms_bridge_pack_cell_voltage_min_volts > 0.1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.site }}: the cells of {{ $labels.pack }} are {{ $value | humanize }}V apart"
          description: Look for a loose bus bar, a weak cell or a balancer that is off.

      # The wait outlasts the window, so that one short outage does not raise it.
      - alert: LineErrors
        expr: >-
          sum without (outcome) (rate(bms_bridge_modbus_exchanges_total{outcome=~"garbled|timeout"}[5m]))
          / sum without (outcome) (rate(bms_bridge_modbus_exchanges_total[5m])) > 0.05
          and bms_bridge_pack_up == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.site }}: {{ $value | humanizePercentage }} of the polls of {{ $labels.pack }} fail"
          description: Check termination, bias and ground, and look for a second master.
