extends: common/can.yaml
title: Growatt low-voltage CAN (48 V)
evidence: capture
sources:
  - "Layout: Growatt's low-voltage BMS CAN protocol V1.04, checked against published frames of one battery."
  - "The alarm bits rest on the document alone."
notes:
  wiring: 500 kbit/s, 120 ohm at both ends.
  limits: >-
    The protocol has no discharge voltage limit, so set the inverter's own cut-off. Capacities stop
    at 655.35 Ah.

dbc: growatt-lv.dbc
period: 1 s # while no heartbeat asks for the frames
frame_gap: 20 ms

requires:
  low_voltage:
    that: rated.charge_voltage <= 70
    otherwise: it is for batteries of up to 70 V; choose a high-voltage protocol

hears:
  InverterHeartbeat:
    reply: [Limits, Alarms, Measurements, Capacity, Requests, Product]
    simulate: {data: "11 22 33 44 55 66 77 88", every: 1 s}

frames:
  Limits:
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      charge_current_limit_a: sent_charge_limit
      discharge_current_limit_a: sent_discharge_limit
      parallel_mode: pack_count > 1
      inverter_state: 0
      state: 2 if charging else 3 if discharging else 1
      error_valid: any.protection
      balance: false
      sleep: false
      discharge_output_on: may_discharge
      charge_output_on: may_charge
      terminal_open: false
  Alarms:
    signals:
      protection_soft_start: false
      protection_pack_voltage_low: protection.pack_low
      protection_pack_voltage_high: protection.pack_high
      protection_cell_voltage_low: protection.cell_voltage_low
      protection_cell_voltage_high: protection.cell_voltage_high
      protection_short_circuit: protection.short_circuit
      protection_charge_current: protection.charge_current
      protection_discharge_current: protection.discharge_current
      protection_cell_imbalance: protection.cell_imbalance
      protection_system_error: >-
        protection.link or protection.failure or protection.switch_fault
        or protection.temperature_sensor_fault or protection.temperature_imbalance
        or protection.configuration_mismatch
      protection_charge_temperature_low: protection.cold_charging
      protection_discharge_temperature_low: protection.cold_discharging
      protection_charge_temperature_high: protection.hot_charging
      protection_discharge_temperature_high: protection.hot_discharging
      warning_pack_voltage_low: warning.pack_low
      warning_pack_voltage_high: warning.pack_high
      warning_cell_voltage_low: warning.cell_voltage_low
      warning_cell_voltage_high: warning.cell_voltage_high
      warning_charge_current: warning.charge_current
      warning_discharge_current: warning.discharge_current or warning.short_circuit
      warning_internal_link: warning.link
      warning_switching_off: false
      warning_cell_imbalance: warning.cell_imbalance
      warning_charge_temperature_low: warning.cold_charging
      warning_discharge_temperature_low: warning.cold_discharging
      warning_charge_temperature_high: warning.hot_charging
      warning_discharge_temperature_high: warning.hot_discharging
      module_count: pack_count
      cell_count: cell_count
  Measurements:
    signals:
      voltage_v: voltage
      current_a: current
      temperature_c: highest_temperature
      soc_pct: sent_soc
      soh_pct: first(soh, 100)
  Capacity:
    signals:
      remaining_capacity_ah: remaining_capacity
      full_capacity_ah: full_capacity
      cell_voltage_delta_v: cell_voltage_max - cell_voltage_min
      cycle_count: first(cycles, 0)
  Requests:
    signals:
      chemistry: 1 if chemistry.nmc else 2 if chemistry.lto else 0
      force_charge_2: false
      force_charge_1: force_charge
      discharge_enable: may_discharge
      charge_enable: may_charge
      cell_voltage_max_v: cell_voltage_max
      cell_voltage_min_v: cell_voltage_min
      cell_voltage_max_number: first(cell_voltage_max_position, 1)
      cell_voltage_min_number: first(cell_voltage_min_position, 1)
      tripped_pack: 0
  Product:
    signals: {hardware_version: 10, software_version: 10}
    text: {manufacturer: GT}

inverters:
  - maker: Growatt
    models: 48 V models set to Growatt's own CAN protocol
    setting: On an SPF, battery type LI and protocol L51 in program 36
    evidence: Growatt's document and list of batteries, and frames from one battery

vectors:
  - name: a healthy bank of two, charging
    values: &healthy
      voltage: 53.12
      current: 41.5
      soc: 72.4
      soh: 97
      cycles: 300
      capacity_full: 560
      capacity_remaining: 405.44
      cell_voltage_min: 3.31
      cell_voltage_max: 3.335
      temperature_min: 21.9
      temperature_mean: 23.4
      temperature_max: 25
      pack_count: 2
      charge_voltage_limit: 55.2
      charge_current_limit: 150
      discharge_current_limit: 200
      discharge_voltage_limit: 46.4
      cell_count: 16
      cell_voltage_max_position: 16
      cell_voltage_min_position: 4
      chemistry.nmc: false
      chemistry.lto: false
    frames:
      Limits: "02 28 05 DC 07 D0 01 62"
      Alarms: "00 00 00 00 02 00 00 10"
      Measurements: "14 C0 01 9F 00 FA 48 61"
      Capacity: "9E 60 DA C0 00 19 01 2C"
      Requests: "C0 0D 07 0C EE 10 04 00"
      Product: "47 54 0A 0A 00*4"
  - name: a large NMC bank, too cold to charge
    values: {<<: *healthy, current: -30, charge_current_limit: 0, capacity_full: 840, chemistry.nmc: true}
    protections: [charge_temperature_low]
    warnings: [cell_voltage_low]
    frames:
      Limits: "02 28 00 00 07 D0 01 27"
      Alarms: "00 10 08 00 02 00 00 10"
      Capacity: "9E 60 FF FF 00 19 01 2C"
      Requests: "41 0D 07 0C EE 10 04 00"
