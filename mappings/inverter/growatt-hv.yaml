extends: common/can-high-voltage.yaml
title: Growatt high-voltage CAN (ARK)
evidence: capture
sources:
  - "Layout: https://github.com/dalathegreat/Battery-Emulator, which follows Growatt's document V1.10. The document was not available."
  - "The limits and status are checked against published frames of an ARK."
  - "The alarm bits have one source: https://github.com/ai-republic/bms-to-inverter"
notes:
  wiring: >-
    500 kbit/s, 29-bit identifiers, 120 ohm at both ends. The inverter faults on frames that it does
    not know, so connect nothing else. Nothing is sent until it is heard.
  limits: Current limits stop at 300 A, and capacities at 655.35 Ah.

dbc: growatt-hv.dbc
shares_bus: false
period: 1 s
frame_gap: 5 ms
start: when_heard

# The protocol has no such request.
options: {force_charge_below: null, force_charge_on_request: null}
let: {force_charge: null}

requires:
  size:
    that: rated.charge_voltage <= 1000 and rated.cells <= 512
    otherwise: the protocol ends at 1000 V and 512 cells
  modules:
    that: modules <= 32
    otherwise: the protocol ends at 32 modules; raise the option `module_cells`

hears:
  InverterHeartbeat: {simulate: {data: "00*8", every: 1 s}}
  InverterCommands: {}
  InverterClock: {}

frames:
  Limits:
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      charge_current_limit_a: sent_charge_limit
      discharge_current_limit_a: sent_discharge_limit
      battery_normal: true
      insulation_tested: true
      state: 2 if charging else 3 if discharging else 1
      fault_present: protection.stop
      balancing: false
      asleep: false
      discharge_forbidden: not may_discharge
      charge_forbidden: not may_charge
  Alarms:
    signals:
      protection_module_voltage_low: false
      protection_module_voltage_high: false
      protection_cell_voltage_low: protection.cell_voltage_low
      protection_cell_voltage_high: protection.cell_voltage_high
      protection_pack_voltage_low: protection.pack_voltage_low
      protection_pack_voltage_high: protection.pack_high
      protection_short_circuit: protection.short_circuit
      protection_charge_current: protection.charge_current
      protection_discharge_current: protection.discharge_current
      protection_cell_imbalance: protection.cell_imbalance
      protection_charge_temperature_low: protection.cold_charging
      protection_discharge_temperature_low: protection.cold_discharging
      protection_charge_temperature_high: protection.temperature_high or protection.charge_temperature_high
      protection_discharge_temperature_high: >-
        protection.temperature_high or protection.discharge_temperature_high
      protection_soc_low: protection.soc_low
      protection_temperature_imbalance: protection.temperature_imbalance
      protection_switch_temperature_high: protection.switch_temperature_high
      protection_ambient_temperature_high: protection.ambient_temperature_high
      protection_other: >-
        protection.link or protection.failure or protection.switch_fault
        or protection.temperature_sensor_fault or protection.configuration_mismatch
      warning_module_voltage_low: false
      warning_module_voltage_high: false
      warning_cell_voltage_low: warning.cell_voltage_low
      warning_cell_voltage_high: warning.cell_voltage_high
      warning_pack_voltage_low: warning.pack_voltage_low
      warning_pack_voltage_high: warning.pack_high
      warning_short_circuit: warning.short_circuit
      warning_charge_current: warning.charge_current
      warning_discharge_current: warning.discharge_current
      warning_cell_imbalance: warning.cell_imbalance
      warning_charge_temperature_low: warning.cold_charging
      warning_discharge_temperature_low: warning.cold_discharging
      warning_charge_temperature_high: warning.temperature_high or warning.charge_temperature_high
      warning_discharge_temperature_high: >-
        warning.temperature_high or warning.discharge_temperature_high
      warning_soc_low: warning.soc_low
      warning_soc_low_2: false
      warning_temperature_imbalance: warning.temperature_imbalance
      warning_switch_temperature_high: warning.switch_temperature_high
      warning_ambient_temperature_high: warning.ambient_temperature_high
      warning_internal_link: warning.link
      warning_internal_link_2: false
      warning_inverter_link: false
  Measurements:
    signals:
      voltage_v: voltage
      current_a: current
      temperature_max_c: highest_temperature
      soc_pct: sent_soc
      soh_pct: first(soh, 100)
      unsafe_to_use: false
  Capacity:
    signals:
      remaining_capacity_ah: remaining_capacity
      full_capacity_ah: full_capacity
      cycle_count: first(cycles, 0)
    text: {manufacturer: GT}
  Geometry:
    signals:
      discharge_voltage_limit_v: discharge_voltage_limit
      temperature_c: mean_temperature
      cell_count: rated.cells
      module_count: modules
  VoltagePositions:
    signals:
      error_codes: 0
      voltage_max_module: highest_module
      voltage_max_cell: (highest_cell - 1) % module_cells + 1
      voltage_min_module: lowest_module
      voltage_min_cell: (lowest_cell - 1) % module_cells + 1
      temperature_min_c: lowest_temperature
  TemperaturePositions:
    signals:
      # Which module holds a probe is not known.
      temperature_max_module: 1
      temperature_max_cell: warmest_probe
      temperature_min_module: 1
      temperature_min_cell: coldest_probe
      actual_capacity: first(soh, 100)
  Packs:
    signals:
      pack_count: pack_count
      cell_count: rated.cells * pack_count
    text: {manufacturer: GT}
  CellVoltages:
    signals:
      chemistry: 0 # only the code for LFP is known
      cell_voltage_max_v: cell_voltage_max
      cell_voltage_min_v: cell_voltage_min
  Product:
    signals:
      hardware_variant: 1
      circulating_current_a: 0
      cell_charge_voltage_v: rated.charge_voltage / rated.cells
    text: {manufacturer: GT}
  Update: {data: "00*8"}
  Rating:
    signals:
      rated_energy_wh: full_capacity * rated.voltage
  Serial:
    counter: 3
    signals: {part: counter}
  Energy:
    signals:
      discharged_pack: 1
      energy_discharged_wh: energy_discharged
      charged_pack: 1
      energy_charged_wh: energy_charged
  # Whether the inverter needs these is not known. A sender that works includes them.
  Unused3250: {data: "00*8"}
  Unused3260: {data: "00*8"}
  Unused3270: {data: "00*8"}
  Unused3280: {data: "00*8"}
  Unused3290: {data: "00*8"}
  Unused3F00: {data: "00*8"}

inverters:
  - maker: Growatt
    models: SPH TL3 BH-UP
    evidence: >-
      Frames from one such inverter with an ARK, and users' reports. WIT, MIN XH and MOD XH models
      have protocols of their own, which no profile speaks

vectors:
  - name: seven modules, discharging
    values: &healthy
      voltage: 368.2
      current: -20.5
      soc: 64
      soh: 98
      cycles: 300
      capacity_full: 100
      temperature_mean: 21.5
      temperature_max: 24
      temperature_min: -2
      cell_voltage_max: 3.3
      cell_voltage_min: 3.24
      charge_voltage_limit: 386.4
      discharge_voltage_limit: 324.8
      charge_current_limit: 40
      discharge_current_limit: 50
      energy_charged: 123400
      pack_count: 1
      rated.cells: 112
      rated.voltage: 358.4
      energy_discharged: 100000
      rated.charge_voltage: 386.4
      cell_voltage_max_position: 33
      cell_voltage_min_position: 16
    frames:
      Limits: "0F 18 01 90 01 F4 30 03"
      Alarms: "00*8"
      Measurements: "0E 62 FF 33 00 F0 40 62"
      Capacity: "19 00 27 10 47 54 01 2C"
      Geometry: "0C B0 00 D7 00 70 00 07"
      VoltagePositions: "00 00 03 01 01 10 FF EC"
      Packs: "47 54 00 01 00 70 00 00"
      CellVoltages: "00 0C E4 0C A8 00 00 00"
      Product: "47 54 01 00 00 00 0D 7A"
      Rating: "00 00 00 00 00 01 66 00"
      Energy: "01 00 03 E8 01 00 04 D2"
  - name: too cold to charge, with more current than the protocol allows
    values: {<<: *healthy, current: 0, charge_current_limit: 0, discharge_current_limit: 400}
    protections: [charge_temperature_low]
    warnings: [soc_low]
    frames:
      Limits: "0F 18 00 00 0B B8 30 41"
      Alarms: "00 00 10 00 00 02 00 00"
