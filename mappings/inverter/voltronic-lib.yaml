extends: common/modbus.yaml
title: Voltronic, Axpert and MPP Solar 48 V inverters, battery type "LIB" (RS-485)
evidence: document
sources:
  - "Voltronic's Inverter and BMS 485 communication protocol, of 2020-12-02."
  - "Replies of real batteries, from https://github.com/dnc392/rs485-bms-probe"
notes:
  wiring: RS-485 at 9600 baud, 8N1, unit 1.
  framing: >-
    Replies carry a length of two bytes, so ordinary Modbus tools cannot read them. No inverter's
    traffic is known, and so every address is answered, as the protocol asks.
  limits: >-
    Older inverters heed only the charge voltage and the two permission bits, and not the current
    limits. Set the inverter's own currents to what the battery takes at any time.

line: {baudrate: 9600, address: 1, reply_length: registers, unknown_function: 2}

let:
  # The protocol has no warning for a battery that cannot be read.
  has_failed: protection.battery_failure or protection.cell_imbalance
  too_hot: protection.temperature_high or protection.ambient_temperature_high
  too_cold: protection.temperature_low or protection.ambient_temperature_low
  hot: warning.temperature_high or warning.ambient_temperature_high
  cold: warning.temperature_low or warning.ambient_temperature_low
  probes: first(cell_temperatures, list(temperature_min, temperature_max))
  full_capacity: first(capacity_full, capacity_design)

groups:
  battery:
    start: 0
    count: 0x10000
    points:
      firmware_version: {address: 0x03, type: uint32, value: 1}
      hardware_version: {type: uint32, value: 1}
      cell_count: &cell_count {address: 0x10, value: "min(count(cell_voltages), 20)"}
      cell_voltages: {length: 20, scale: 0.1, value: cell_voltages}
      probe_count: &probe_count {address: 0x25, value: "min(count(probes), 10)"}
      temperatures: {length: 10, scale: 0.1, offset: -273.15, value: probes}
      charge_current: {scale: 0.1, value: "max(current, 0)"}
      discharge_current: {scale: 0.1, value: "max(-current, 0)"}
      voltage: {scale: 0.1, value: voltage}
      soc: soc
      capacity_full: {type: uint32, scale: 0.001, value: full_capacity}
      packs_online: packs_online
      charge_alarms:
        flags:
          0: warning.charge_temperature_high or hot
          1: warning.overvoltage
          2: warning.charge_temperature_low or cold
          3: warning.charge_overcurrent
      discharge_alarms:
        flags:
          0: warning.discharge_temperature_high or hot
          1: warning.discharge_temperature_low or cold
          2: warning.switch_temperature_high
          3: warning.undervoltage
      charge_protections:
        flags:
          1: protection.switch_fault
          2: has_failed or protection.temperature_sensor_fault or protection.configuration_mismatch
          6: protection.switch_temperature_high
          8: protection.charge_temperature_high or too_hot
          9: protection.charge_temperature_low or too_cold
          10: protection.overvoltage
          11: protection.charge_overcurrent
      charge_protections_2: {flags: {2: protection.short_circuit}}
      discharge_protections:
        flags:
          1: protection.switch_fault
          10: protection.switch_temperature_high
          11: protection.undervoltage
          12: protection.discharge_overcurrent
          13: protection.discharge_temperature_low or too_cold
          14: protection.discharge_temperature_high or too_hot
      discharge_protections_2: {flags: {0: has_failed, 1: protection.short_circuit}}
      capacity_design: {address: 0x3E, type: uint32, scale: 0.001, value: capacity_design}
      cell_states: {<<: *cell_count, address: 0x40}
      probe_states: {<<: *probe_count, address: 0x50}
      charge_voltage_limit: {address: 0x70, scale: 0.1, value: charge_voltage_limit}
      discharge_voltage_limit: {scale: 0.1, value: discharge_voltage_limit}
      charge_current_limit: {scale: 0.1, value: charge_current_limit}
      discharge_current_limit: {scale: 0.1, value: discharge_current_limit}
      permissions: {flags: {7: charge_current_limit >= 0.1, 6: discharge_current_limit >= 0.1}}
      minutes_to_empty: 0.6 * full_capacity * soc / -current if discharging else 0xFFFF
      capacity_remaining: {type: uint32, scale: 0.001, value: full_capacity * soc / 100}

inverters:
  - maker: Voltronic
    models: 48 V Voltronic, Axpert and MPP Solar models, over RS-485
    setting: Battery type LIB
    at_zero_limits: Older ones ignore the current limits; the permission bits go off with them
    evidence: Voltronic's document and replies of real batteries; no inverter's traffic is known

vectors:
  - name: charging
    values: &healthy
      voltage: 53.12
      current: 41.5
      soc: 72
      capacity_full: 100
      cell_voltages: [3.31, 3.36]
      cell_temperatures: [24.85, -1.45]
      cell_voltage_min: 3.31
      cell_voltage_max: 3.36
      charge_voltage_limit: 55.2
      discharge_voltage_limit: 46.4
      charge_current_limit: 80
      discharge_current_limit: 100
    registers:
      0x10: 0002 0021 0022 0000
      0x25: 0002 0BA4 0A9D 0000
      0x30: 019F 0000 0213 0048 0001 86A0 0001 0000*7 0001 86A0 0002
      0x70: 0228 01D0 0320 03E8 00C0 FFFF 0001 1940
  - name: discharging, with a high cell
    values: {<<: *healthy, current: -12, charge_current_limit: 0}
    protections: [cell_voltage_high]
    warnings: [discharge_temperature_low]
    registers:
      0x30: 0000 0078
      0x37: 0000 0002 0400 0000*3
      0x72: 0000 03E8 0040 0168
