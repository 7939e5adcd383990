extends: common/can-solax-foxess.yaml
title: SolaX high-voltage CAN (Triple Power)
sources:
  - "Layout: recordings of two batteries in https://github.com/rand12345/solax_can_bus"
  - "Battery types and the Ultra's frames: https://github.com/dalathegreat/Battery-Emulator and its wiki."
notes:
  battery-type: >-
    The inverter works out a voltage window from battery_type and modules, and raises BattVoltFault
    outside it. Type 0x83 is 2 to 13 LFP modules of 44.8 to 58.4 V; nothing is known of more. Type
    0x50 with 0 modules suits 290 to 404 V on old firmware, and 0x51 where that gives IE102.
    While both options have their defaults, a battery that does not fit type 0x83 is refused.
    Of a single module, run only warns.
  cell-voltages: >-
    Newer firmware raises IE102 unless the two cell voltages in 0x1874 are from 2.9 to 3.6 V, so they
    are kept there. NMC and LTO cells are first scaled, so that their discharge voltage reads 3.0 V and
    their charge voltage 3.5 V. The limits, and the millivolts in 0x1876, follow the true cells.

dbc: solax.dbc

options:
  battery_type:
    description: The type code that the inverter is told
    default: 0x83
    range: [0, 0xFF]
    step: 1
    hexadecimal: true
  modules:
    description: The module count that it is told; with type 0x83, 0 counts one for each 51.2 V
    default: 0
    range: [0, 32]
    step: 1
  lfp_cell_range:
    description: Keep the cell voltages that the inverter checks within 2.9 to 3.6 V, or newer firmware raises IE102
    default: true
  series:
    description: The inverter's series; an Ultra gets two more frames
    default: standard
    choices:
      standard: {}
      ultra:
        frames:
          UltraMark: {data: "01 50 00*6"}
          UltraCharge:
            signals:
              rated_energy_wh: full_capacity * rated.voltage
              soh_pct: first(soh, 100)
              soc_pct: sent_soc
        hears:
          StatusRequest:
            reply: [Limits, Measurements, Extremes, Status, CellVoltages, Unit, Energy, UltraMark,
                    UltraCharge]

let:
  # Whoever sets the type or the count may know of a window that is not known here.
  counts_modules: options.modules == 0 and options.battery_type == 0x83
  modules: likely_modules if counts_modules else options.modules
  # Another chemistry's window is laid over 3.0 to 3.5 V, so that its cells do not rest on a bound.
  empty_cell: rated.discharge_voltage / rated.cells
  lfp_scale: unknown if chemistry.lfp else 0.5 / (rated.charge_voltage / rated.cells - empty_cell)
  highest_as_lfp: clamp(first(3 + (cell_voltage_max - empty_cell) * lfp_scale, cell_voltage_max), 2.9, 3.6)
  lowest_as_lfp: clamp(first(3 + (cell_voltage_min - empty_cell) * lfp_scale, cell_voltage_min), 2.9, 3.6)

requires:
  most_modules:
    that: not counts_modules or modules <= 13
    otherwise: &module_count >-
      type 0x83 has 2 to 13 modules of 51.2 V; if the inverter takes something else, set the
      options `battery_type` and `modules`
  fewest_modules:
    that: not counts_modules or modules >= 2
    otherwise: *module_count
    run: warns # one module is enough to try the protocol on a bench
  window:
    # The 0.01 V lets a voltage lie exactly on the edge.
    that: >-
      not counts_modules
      or (rated.discharge_voltage + 0.01 >= 44.8 * modules and rated.charge_voltage - 0.01 <= 58.4 * modules)
    otherwise: >-
      the inverter would raise BattVoltFault outside 44.8 to 58.4 V a module; narrow the charge and
      discharge voltages, or set the options `battery_type` and `modules`

frames:
  Extremes:
    signals:
      coarse_cell_voltage_max_v: highest_as_lfp if options.lfp_cell_range else cell_voltage_max
      coarse_cell_voltage_min_v: lowest_as_lfp if options.lfp_cell_range else cell_voltage_min
  Unit:
    signals:
      fault_code: 0
      battery_type_code: options.battery_type
      firmware: 0x22
      unit: 2

inverters:
  - maker: SolaX
    models: X1, X3
    setting: Nothing known; on BattVoltFault, change `battery_type` and `modules`
    evidence: Frames from an X3 with its battery, and users' reports
  - maker: SolaX
    models: Ultra
    options: {series: ultra}
    evidence: Users' reports; the extra frames have one source
  - maker: FoxESS
    models: AC1, and some H1 and KH
    evidence: Frames from one inverter with a battery of this kind, and users' reports

vectors:
  - name: seven modules, discharging, before the inverter's wish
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
    frames:
      Limits: "18 0F B0 0C 90 01 F4 01"
      Measurements: "62 0E 33 FF 40 00 F6 08"
      Extremes: "F0 00 EC FF 21 00 20 00"
      Status: "D7 00 07 00 00 00 2C 01"
      CellVoltages: "00 00 E4 0C 00 00 A8 0C"
      Unit: "00 00 00 00 83 00 22 02"
      Energy: "07 0A 00 00 08 E2 01 00"
      Serial1: "00 42 52 49 44 47 45 30"
  - name: asked to close, as a type without modules
    options: {battery_type: 0x51}
    values: {<<: *healthy, input.close: 1, index: 3}
    frames:
      Status: "D7 00 00 00 01 00 2C 01"
      Unit: "00 00 00 00 51 00 22 02"
      Serial1: "03 00*7"
  - name: cells beyond both ends of what the inverter takes
    values: {<<: *healthy, cell_voltage_max: 3.7, cell_voltage_min: 2.6}
    frames:
      Extremes: "F0 00 EC FF 24 00 1D 00"
      CellVoltages: "00 00 74 0E 00 00 28 0A"
  - name: an Ultra
    options: {series: ultra}
    values: *healthy
    frames:
      UltraCharge: "00 8C 00 00 62 40 00 00"
