extends: common/can-solax-foxess.yaml
title: FoxESS high-voltage CAN (HV2600, ECS)
sources:
  - "Layout: https://github.com/FozzieUK/FoxESS-Canbus-Protocol, from a real HV2600 system."
  - "The frames that it shares with SolaX are checked against recordings in https://github.com/rand12345/solax_can_bus"
  - "The cell and probe frames have that one source. The cell voltages in a module's frame are inferred from its pictures."
notes:
  modules: >-
    The inverter expects at most eight modules of about 50 V, with LFP cell voltages. The cells are
    dealt out to the modules in order. Each module shows its highest and lowest cell and up to 18 cell
    voltages, with the current, SOC and temperatures of the whole stack. A cell or probe that the BMS
    does not list is sent at the mean.
  serial-number: >-
    Batteries with the same serial number show as one, so set the option serial_number on each
    gateway of a site.

dbc: foxess.dbc

options:
  battery_type:
    description: "The modules' type code: 0x82 HV2600 V1, 0x83 ECS4100, 0x84 HV2600 V2"
    default: 0x84
    range: [0, 0xFF]
    step: 1
    hexadecimal: true
  modules:
    description: The module count that the inverter is told; 0 counts one for each 51.2 V
    default: 0
    range: [0, 8]
    step: 1
  serial_number: {default: BRIDGE000000010, length: 21} # it has a third frame

let:
  modules: options.modules if options.modules else likely_modules
  # Each reply describes the next unit: the master, which is 0, and then the modules.
  unit: counter % (modules + 1)
  has_module: index < modules
  module_cells: (rated.cells + modules - 1) // modules
  cells_of_module: slice(cell_voltages, index * module_cells + 1, module_cells)
  # Each module has 18 slots. These are the cells in a frame's four, from 1, or 0 in a spare slot.
  slot: 4 * index
  cell_1: slot // 18 * module_cells + slot % 18 + 1 if slot % 18 < module_cells else 0
  cell_2: (slot + 1) // 18 * module_cells + (slot + 1) % 18 + 1 if (slot + 1) % 18 < module_cells else 0
  cell_3: (slot + 2) // 18 * module_cells + (slot + 2) % 18 + 1 if (slot + 2) % 18 < module_cells else 0
  cell_4: (slot + 3) // 18 * module_cells + (slot + 3) % 18 + 1 if (slot + 3) % 18 < module_cells else 0

requires:
  modules: {that: modules <= 8, otherwise: the inverter takes at most eight modules of about 50 V}
  chemistry: {that: chemistry.lfp, otherwise: the inverter expects LFP cell voltages}

hears:
  StatusRequest:
    reply: [Limits, Measurements, Extremes, Status, CellVoltages, Unit, Energy, State]
  SerialRequest: {reply: [Serial1, Serial2, Serial3]}
  ModuleRequest:
    message: Request
    match: {0: 1, 4: 1}
    reply: [Module1]
    repeat: 8
    simulate: {data: "01 00 01 00 01 00*3", every: 6 s}
  CellRequest:
    message: Request
    match: {0: 1, 4: 2}
    reply: [Cells1]
    repeat: 36
    simulate: {data: "01 00 01 00 02 00*3", every: 3 s}
  ProbeRequest:
    message: Request
    match: {0: 1, 4: 4}
    reply: [Probes1]
    repeat: 8
    simulate: {data: "01 00 01 00 04 00*3", every: 3 s}

frames:
  Status:
    signals:
      modules_healthy: bits(0xFF, 0, modules - 1)
  CellVoltages:
    signals:
      charge_forbidden: not may_charge # a KH needs this flag to stop
  Unit:
    counter: 2520 # a multiple of every number of units
    signals:
      fault_code: 2 if protection.stop else 0
      battery_type_code: options.battery_type if unit else 0x52
      firmware: 0x1F if unit else 0x12
      unit: 0x10 * unit if unit else 0x01
  State:
    signals:
      fault_link: 3 if protection.link else 0
      state: 0x5A if protection.stop else 0x1E if not is_closed else 0x35 if charging else 0x2B
  Serial3:
    signals: {unit: index}
    format: {serial: "{slice(serial_number_of_unit, 15, 7)}"}
  Module1:
    id_step: 1
    signals:
      module_current_a: current if has_module else 0
      module_temperature_max_c: highest_temperature if has_module else -50
      module_temperature_min_c: lowest_temperature if has_module else -50
      module_soc_pct: sent_soc if has_module else 0
      module_cell_voltage_max_v: first(max(cells_of_module), cell_voltage_max) if has_module else 0
      module_cell_voltage_min_v: first(min(cells_of_module), cell_voltage_min) if has_module else 0
  Cells1:
    id_step: 4
    signals:
      cell_1_v: first(item(cell_voltages, cell_1), cell_voltage_mean) if 0 < cell_1 <= rated.cells else 0
      cell_2_v: first(item(cell_voltages, cell_2), cell_voltage_mean) if 0 < cell_2 <= rated.cells else 0
      cell_3_v: first(item(cell_voltages, cell_3), cell_voltage_mean) if 0 < cell_3 <= rated.cells else 0
      cell_4_v: first(item(cell_voltages, cell_4), cell_voltage_mean) if 0 < cell_4 <= rated.cells else 0
  Probes1:
    id_step: 8
    signals:
      probe_1_c: first(item(cell_temperatures, 8 * index + 1), mean_temperature)
      probe_2_c: first(item(cell_temperatures, 8 * index + 2), mean_temperature)
      probe_3_c: first(item(cell_temperatures, 8 * index + 3), mean_temperature)
      probe_4_c: first(item(cell_temperatures, 8 * index + 4), mean_temperature)
      probe_5_c: first(item(cell_temperatures, 8 * index + 5), mean_temperature)
      probe_6_c: first(item(cell_temperatures, 8 * index + 6), mean_temperature)
      probe_7_c: first(item(cell_temperatures, 8 * index + 7), mean_temperature)
      probe_8_c: first(item(cell_temperatures, 8 * index + 8), mean_temperature)

inverters:
  - maker: FoxESS
    models: H1, H3, KH, KP
    at_zero_limits: The KH series is reported to need the flag that bars charging, which is sent
    evidence: Notes taken from a real battery, and users' reports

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
      input.close: 1
      cell_count: 112
      cell_voltages: [3.3, 3.3, 3.3, 3.3, 3.24, 3.25]
      cell_temperatures: [24, -2]
    frames:
      Limits: "18 0F B0 0C 90 01 F4 01"
      Extremes: "F0 00 EC FF 21 00 20 00"
      Status: "D7 00 7F 07 01 00 2C 01"
      CellVoltages: "00 00 E4 0C 00 00 A8 0C"
      Unit: "00 00 00 00 52 00 12 01"
      State: "00 2B 00*6"
      Module1: "33 FF 4A 30 40 E4 8C CA"
  - name: the second frame of cells, and the turn of the third module
    values: {<<: *healthy, voltage: 364, index: 1, counter: 11}
    frames:
      Cells1: "A8 0C B2 0C B2 0C B2 0C"
      Unit: "00 00 00 00 84 00 1F 30"
  - name: a lost BMS
    values: {<<: *healthy, temperature_mean: 21, charge_current_limit: 0, discharge_current_limit: 0}
    protections: [bms_lost]
    frames:
      Status: "D2 00 7F 07 00 00 2C 01"
      CellVoltages: "01 00 E4 0C 00 00 A8 0C"
      Unit: "02 00 00 00 52 00 12 01"
      State: "03 5A 00*6"
      Probes1: "4A 30 47*6"
