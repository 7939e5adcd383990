kind: bms
title: Seplos V3 (XZH)
evidence: capture
sources:
  - "XZH BMS Modbus RTU Protocol V0.1 and real frames, in https://github.com/syssi/esphome-seplos-bms"
  - "Register tables and the replies of a pack, in https://github.com/marcelrv/seplosBMSv3"
notes:
  wiring: >-
    RS-485 at 19200 baud, 8N1. In a bank, the first pack already polls the others on the bus between them,
    and a second master there would collide with it.
  address: The first pack is address 0, which it answers like any other. The maker's program calls it 1.
  identity: >-
    Seplos V2 speaks an ASCII protocol instead. Tian Power and Narada answer the same request with other
    layouts, so compare `read` with the pack's display.
  limits: >-
    The packs seen ask the inverter for 57.6 V, which is also their over-voltage trip. The limit is held 1 %
    under the over-voltage alarms. Each current is the lowest of the live limit, the setting for the
    inverter, and 0.9 of the over-current thresholds.
  untested: >-
    No alarm bit has been seen set. The bank totals at 0x2000 have been seen only over Bluetooth, so they
    are known to `decode` but never read.

line:
  baudrate: 19200
  address: 0
  address_range: [0, 127]
  poll_interval: 500 ms
  timeout: 400 ms
  gap: 200 ms

options:
  current_positive:
    description: The direction that the BMS counts as positive
    default: charge
    choices:
      charge: {}
      discharge:
        blocks:
          live: &reversed {fields: {current: {sign: negative}}}
          bank: *reversed

blocks:
  live:
    table: input
    start: 0x1000
    count: 17
    fields:
      voltage: {address: 0x1000, scale: 0.01}
      current: {address: 0x1001, type: int16, scale: 0.01}
      capacity_remaining: {address: 0x1002, scale: 0.01}
      capacity_full: {address: 0x1003, scale: 0.01, unknown: 0}
      total_discharge:
        {address: 0x1004, scale: 10, unit: Ah, description: Lifetime discharge, serve: cycles * capacity_full}
      soc: {address: 0x1005, scale: 0.1}
      soh: {address: 0x1006, scale: 0.1}
      cycles: {address: 0x1007}
      cell_voltage_mean:
        {address: 0x1008, scale: 0.001, unit: V, description: Mean cell voltage, serve: mean(cell_voltages)}
      temperature_mean: {<<: &kelvin {scale: 0.1, offset: -273.1, unknown: 0xFFFF}, address: 0x1009}
      cell_voltage_max: {address: 0x100A, scale: 0.001}
      cell_voltage_min: {address: 0x100B, scale: 0.001}
      temperature_max: {<<: *kelvin, address: 0x100C}
      temperature_min: {<<: *kelvin, address: 0x100D}
      live_discharge_current:
        address: 0x100F
        unit: A
        unknown: 0xFFFF
        description: Discharge current that the BMS allows now
        serve: discharge_current_limit
      live_charge_current:
        address: 0x1010
        unit: A
        unknown: 0xFFFF
        description: Charge current that the BMS allows now
        serve: charge_current_limit
    derived:
      charge_current_limit:
        value: >-
          least(0 if full or shut_down else unknown, live_charge_current, inverter_charge_current,
          0.9 * least(charge_current_alarm, charge_current_trip, charge_current_trip_2))
      discharge_current_limit:
        value: >-
          least(0 if shut_down else unknown, live_discharge_current, inverter_discharge_current,
          0.9 * least(discharge_current_alarm, discharge_current_trip, discharge_current_trip_2))
      charge_voltage_limit:
        value: >-
          least(inverter_charge_voltage, 0.99 * least(pack_high_alarm, pack_high_trip),
          0.99 * least(cell_high_alarm, cell_high_trip) * cell_count)
      discharge_voltage_limit:
        value: >-
          1.01 * greatest(pack_low_alarm, pack_low_trip, greatest(cell_low_alarm, cell_low_trip) * cell_count)

  status:
    table: coil
    start: 0x1200
    count: 144
    fields:
      low_cells: {address: 0x1200, watch: false, description: "Cells too low, from bit 0"}
      high_cells: {address: 0x1210, watch: false, description: "Cells too high, from bit 0"}
      cold_probes: {address: 0x1220, type: uint8, watch: false, description: "Probes too cold, from bit 0"}
      hot_probes: {address: 0x1228, type: uint8, watch: false, description: "Probes too hot, from bit 0"}
      balancing_cells: {address: 0x1230, watch: false, description: "Cells being balanced, from bit 0"}
      state:
        address: 0x1240
        type: uint8
        description: State
        bit_labels: {0: discharging, 1: charging, 2: float, 3: full, 4: standby, 5: shut down}
        serve: 0x10 if current == 0 else 0
      discharging: {address: 0x1240, type: uint8, bit: 0}
      charging: {address: 0x1240, type: uint8, bit: 1}
      full: {address: 0x1240, type: uint8, bit: 3, description: The pack is full}
      shut_down: {address: 0x1240, type: uint8, bit: 5, description: The pack is turned off}
      voltage_flags: {address: 0x1248, type: uint8, description: Voltage alarm bits}
      temperature_flags: {address: 0x1250, type: uint8, description: Cell temperature alarm bits}
      ambient_flags:
        {address: 0x1258, type: uint8, description: Ambient and FET alarm bits, bit_labels: {6: heating}}
      current_flags:
        address: 0x1260
        type: uint8
        description: Current alarm bits
        bit_labels: {2: second charge trip, 5: second discharge trip}
      latch_flags:
        address: 0x1268
        type: uint8
        description: Latched trips
        bit_labels: {0: short circuit, 2: charge over-current, 3: discharge over-current}
      capacity_flags: {address: 0x1270, type: uint8, description: Charge state and spread alarm bits}
      discharge_switch: {address: 0x1278, type: uint8, bit: 0}
      charge_switch: {address: 0x1278, type: uint8, bit: 1}
      charge_limiter: {address: 0x1278, type: uint8, bit: 2, description: The charge limiter is on}
      heater: {address: 0x1278, type: uint8, bit: 3, watch: false, description: The heater is on}
      fault_flags:
        address: 0x1288
        type: uint8
        description: Fault bits
        bit_labels:
          {0: probe, 1: front end, 2: charge FET, 3: discharge FET, 4: cell, 5: broken lead, 6: button,
           7: fire aerosol}
    derived:
      heating: {value: heater}
      balancing: {value: balancing_cells != 0}
      cells_balancing: {value: balancing_cells, positions: true}
      cells_too_low: {value: low_cells, positions: true, description: Cells that are too low}
      cells_too_high: {value: high_cells, positions: true, description: Cells that are too high}
      probes_too_cold: {value: cold_probes, positions: true, description: Probes that are too cold}
      probes_too_hot: {value: hot_probes, positions: true, description: Probes that are too hot}
    alarms:
      single_cells:
        severity: warning
        when:
          cell_voltage_low: low_cells != 0
          cell_voltage_high: high_cells != 0
          temperature_low: cold_probes != 0
          temperature_high: hot_probes != 0
      voltage_warnings:
        severity: warning
        field: voltage_flags
        bits: {0: cell_voltage_high, 2: cell_voltage_low, 4: pack_voltage_high, 6: pack_voltage_low}
      voltage_trips:
        severity: protection
        field: voltage_flags
        bits: {1: cell_voltage_high, 3: cell_voltage_low, 5: pack_voltage_high, 7: pack_voltage_low}
      temperature_warnings:
        severity: warning
        field: temperature_flags
        bits:
          {0: charge_temperature_high, 2: charge_temperature_low,
           4: discharge_temperature_high, 6: discharge_temperature_low}
      temperature_trips:
        severity: protection
        field: temperature_flags
        bits:
          {1: charge_temperature_high, 3: charge_temperature_low,
           5: discharge_temperature_high, 7: discharge_temperature_low}
      ambient_warnings: # bit 6 only says that the cells are being heated
        severity: warning
        field: ambient_flags
        bits: {0: ambient_temperature_high, 2: ambient_temperature_low, 4: switch_temperature_high}
      ambient_trips:
        severity: protection
        field: ambient_flags
        bits: {1: ambient_temperature_high, 3: ambient_temperature_low, 5: switch_temperature_high}
      current_warnings:
        {severity: warning, field: current_flags, bits: {0: charge_current_high, 3: discharge_current_high}}
      current_trips:
        severity: protection
        field: current_flags
        bits:
          {1: charge_current_high, 2: charge_current_high, 4: discharge_current_high,
           5: discharge_current_high, 6: short_circuit}
      latched_trips:
        severity: protection
        field: latch_flags
        bits: {0: short_circuit, 2: charge_current_high, 3: discharge_current_high}
      capacity_warnings: {severity: warning, field: capacity_flags, bits: {2: soc_low, 4: cell_imbalance}}
      capacity_trips: {severity: protection, field: capacity_flags, bits: {3: soc_low}}
      button: {severity: warning, field: fault_flags, bits: {6: bms_fault}} # no danger to the cells
      faults:
        severity: protection
        field: fault_flags
        bits:
          {0: temperature_sensor_fault, 1: internal_link_fault, 2: switch_fault, 3: switch_fault,
           4: cell_imbalance, 5: measurement_fault, 7: critical_alarm}

  cells:
    table: input
    start: 0x1100
    count: 26
    every: 5 s
    optional: true
    fields:
      cell_voltages: {address: 0x1100, length: 16, scale: 0.001, count: cell_count, padding: 0}
      # An unused slot reads 2731, which is also 0 °C.
      cell_temperatures: {<<: *kelvin, address: 0x1110, length: 4, count: probe_count, padding: 2731}
      ambient_temperature: {<<: *kelvin, address: 0x1118}
      switch_temperature: {<<: *kelvin, address: 0x1119}

  settings:
    table: input
    start: 0x1300
    count: 106
    every: 1 min
    ages: false
    watch: false
    fields:
      probe_count: {address: 0x1300, description: Cell probes, serve: count(cell_temperatures)}
      cell_count: {address: 0x1301, unknown: 0}
      pack_high_alarm:
        <<: &pack {scale: 0.01, unit: V, unknown: [0, 0xFFFF]}
        address: 0x1303
        description: Pack over-voltage alarm
        serve: charge_voltage_limit + 0.05 * cell_count
      pack_high_trip:
        {<<: *pack, address: 0x1305, description: Its trip, serve: charge_voltage_limit + 0.1 * cell_count}
      pack_low_alarm:
        <<: *pack
        address: 0x1307
        description: Pack under-voltage alarm
        serve: discharge_voltage_limit / 1.01
      pack_low_trip:
        {<<: *pack, address: 0x1309, description: Its trip, serve: discharge_voltage_limit - 0.2 * cell_count}
      cell_high_alarm:
        <<: &cell {scale: 0.001, unit: V, unknown: [0, 0xFFFF]}
        address: 0x130B
        description: Cell over-voltage alarm
        serve: charge_voltage_limit / cell_count + 0.1
      cell_high_trip:
        {<<: *cell, address: 0x130D, description: Its trip, serve: charge_voltage_limit / cell_count + 0.15}
      cell_low_alarm:
        <<: *cell
        address: 0x130F
        description: Cell under-voltage alarm
        serve: discharge_voltage_limit / cell_count - 0.1
      cell_low_trip:
        {<<: *cell, address: 0x1311, description: Its trip, serve: discharge_voltage_limit / cell_count - 0.3}
      # Discharge currents are negative, also where the document types them unsigned.
      charge_current_alarm:
        <<: &amperes {type: int16, magnitude: true, unit: A, unknown: [0, 0xFFFF]}
        address: 0x1316
        description: Charge over-current alarm
        serve: 120
      charge_current_trip: {<<: *amperes, address: 0x1317, description: Its trip, serve: 125}
      charge_current_trip_2: {<<: *amperes, address: 0x1319, description: Its second trip, serve: 200}
      discharge_current_alarm:
        {<<: *amperes, address: 0x131C, description: Discharge over-current alarm, serve: -120}
      discharge_current_trip: {<<: *amperes, address: 0x131D, description: Its trip, serve: -125}
      discharge_current_trip_2: {<<: *amperes, address: 0x131F, description: Its second trip, serve: -200}
      capacity_design: {address: 0x1358, scale: 0.01, unknown: 0}
      inverter_charge_voltage:
        {<<: *pack, address: 0x1365, description: Charge voltage to ask for, serve: charge_voltage_limit}
      inverter_charge_current:
        <<: *amperes
        address: 0x1366
        unknown: 0xFFFF # a request for 0 A is a real one
        description: Charge current to ask for
        serve: charge_current_limit
      inverter_discharge_current:
        <<: *amperes
        address: 0x1367
        unknown: 0xFFFF
        description: Discharge current to ask for
        serve: -discharge_current_limit

  identity:
    table: input
    start: 0x1700
    count: 51
    every: connect
    optional: true
    watch: false
    fields:
      maker: {address: 0x1700, type: text, length: 20, description: Maker, serve: model}
      model: {address: 0x170A, type: text, length: 20}
      firmware_version: {address: 0x1714, type: text, length: 2}
      serial_number: {address: 0x1715, type: text, length: 30}
      pack_serial_number:
        {address: 0x1724, type: text, length: 30, description: Serial of the pack, serve: serial_number}

  bank:
    table: input
    start: 0x2000
    count: 26
    every: never
    fields:
      voltage: {<<: &long {type: uint32, word_order: little}, address: 0x2000, scale: 0.01}
      current: {<<: *long, address: 0x2002, type: int32, scale: 0.1}
      capacity_remaining: {<<: *long, address: 0x2004, scale: 0.01}
      capacity_full: {<<: *long, address: 0x2006, scale: 0.01}
      discharge_current_limit: {<<: *long, address: 0x2010, scale: 0.1}
      charge_current_limit: {<<: *long, address: 0x2012, scale: 0.1}
      charge_voltage_limit: {address: 0x2014, scale: 0.1}
      discharge_voltage_limit: {address: 0x2015, scale: 0.1}
      pack_count: {address: 0x2016, description: Packs in the bank}
      soc: {address: 0x2018, scale: 0.1}
      soh: {address: 0x2019, scale: 0.1}

vectors:
  - name: charging, with every alarm bit
    registers: &charging
      live: "14A0 09C4 1F40 2710 0190 0320 03DE 002A 0CE4 0B7D 0CEE 0CDA 0B87 0B73 0000 0096 0050"
      status: "00*6 01 80 02 00*6 03 00 00"
      cells: "0CDA 0CEE 0CE4*14 0B73 0B87 0B7D 0B7D 0AAB*4 0B5F 0BD7"
      settings: >-
        0004 0010 0000 15E0 0000 1680 0000 11F8 0000 10E0 0000 0DDE 0000 0E42 0000 0AF0 0000 0A28 0000*4
        0096 00A0 0000 012C 0000*2 FF6A FF60 0000 FED4 0000*56 2904 0000*12 1680 0064 FF74 0000*2
      identity: "585A 4800 0000*8 424D 5331 0000*8 3134 534E 3031 0000*13 504B 3032 0000*13"
    values:
      {voltage: 52.8, current: 25, capacity_remaining: 80, capacity_full: 100, total_discharge: 4000, soc: 80,
       soh: 99, cycles: 42, cell_voltage_mean: 3.3, temperature_mean: 21, cell_voltage_max: 3.31,
       cell_voltage_min: 3.29, temperature_max: 22, temperature_min: 20, balancing_cells: 0x8001,
       cells_balancing: [1, 16], cells_too_low: [],
       charging: true, discharging: false, charge_switch: true, discharge_switch: true,
       cell_voltages: [3.29, 3.31, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3, 3.3],
       cell_temperatures: [20, 22, 21, 21], ambient_temperature: 18, switch_temperature: 30,
       pack_high_trip: 57.6, pack_low_trip: 43.2, cell_high_trip: 3.65, cell_low_trip: 2.6,
       charge_current_trip: 160, discharge_current_trip: 160, discharge_current_trip_2: 300,
       capacity_design: 105, inverter_charge_voltage: 57.6, inverter_discharge_current: 140,
       charge_current_limit: 80, discharge_current_limit: 135, charge_voltage_limit: 55.44,
       discharge_voltage_limit: 46.46, maker: XZH, model: BMS1, firmware_version: "14", serial_number: SN01,
       pack_serial_number: PK02}
    cases:
      - {at: 0x1200, bytes: "01", warnings: [cell_voltage_low]}
      - {at: 0x1208, bytes: "80", warnings: [cell_voltage_low], values: {low_cells: 0x8000}}
      - {at: 0x1210, bytes: "01", warnings: [cell_voltage_high]}
      - {at: 0x1218, bytes: "80", warnings: [cell_voltage_high]}
      - {at: 0x1220, bytes: "01", warnings: [temperature_low]}
      - {at: 0x1228, bytes: "08", warnings: [temperature_high]}
      - {at: 0x1240, bytes: "01", values: {discharging: true}}
      - {at: 0x1240, bytes: "02", values: {charging: true}}
      - {at: 0x1240, bytes: "04", values: {charge_current_limit: 80}}
      - {at: 0x1240, bytes: "08", values: {charge_current_limit: 0, discharge_current_limit: 135}}
      - {at: 0x1240, bytes: "10", values: {charging: false, discharging: false}}
      - {at: 0x1240, bytes: "20", values: {charge_current_limit: 0, discharge_current_limit: 0}}
      - {at: 0x1248, bytes: "01", warnings: [cell_voltage_high]}
      - {at: 0x1248, bytes: "02", protections: [cell_voltage_high]}
      - {at: 0x1248, bytes: "04", warnings: [cell_voltage_low]}
      - {at: 0x1248, bytes: "08", protections: [cell_voltage_low]}
      - {at: 0x1248, bytes: "10", warnings: [pack_voltage_high]}
      - {at: 0x1248, bytes: "20", protections: [pack_voltage_high]}
      - {at: 0x1248, bytes: "40", warnings: [pack_voltage_low]}
      - {at: 0x1248, bytes: "80", protections: [pack_voltage_low]}
      - {at: 0x1250, bytes: "01", warnings: [charge_temperature_high]}
      - {at: 0x1250, bytes: "02", protections: [charge_temperature_high]}
      - {at: 0x1250, bytes: "04", warnings: [charge_temperature_low]}
      - {at: 0x1250, bytes: "08", protections: [charge_temperature_low]}
      - {at: 0x1250, bytes: "10", warnings: [discharge_temperature_high]}
      - {at: 0x1250, bytes: "20", protections: [discharge_temperature_high]}
      - {at: 0x1250, bytes: "40", warnings: [discharge_temperature_low]}
      - {at: 0x1250, bytes: "80", protections: [discharge_temperature_low]}
      - {at: 0x1258, bytes: "01", warnings: [ambient_temperature_high]}
      - {at: 0x1258, bytes: "02", protections: [ambient_temperature_high]}
      - {at: 0x1258, bytes: "04", warnings: [ambient_temperature_low]}
      - {at: 0x1258, bytes: "08", protections: [ambient_temperature_low]}
      - {at: 0x1258, bytes: "10", warnings: [switch_temperature_high]}
      - {at: 0x1258, bytes: "20", protections: [switch_temperature_high]}
      - {at: 0x1258, bytes: "40"}
      - {at: 0x1260, bytes: "01", warnings: [charge_current_high]}
      - {at: 0x1260, bytes: "02", protections: [charge_current_high]}
      - {at: 0x1260, bytes: "04", protections: [charge_current_high]}
      - {at: 0x1260, bytes: "08", warnings: [discharge_current_high]}
      - {at: 0x1260, bytes: "10", protections: [discharge_current_high]}
      - {at: 0x1260, bytes: "20", protections: [discharge_current_high]}
      - {at: 0x1260, bytes: "40", protections: [short_circuit]}
      - {at: 0x1268, bytes: "01", protections: [short_circuit]}
      - {at: 0x1268, bytes: "02"}
      - {at: 0x1268, bytes: "04", protections: [charge_current_high]}
      - {at: 0x1268, bytes: "08", protections: [discharge_current_high]}
      - {at: 0x1270, bytes: "01"}
      - {at: 0x1270, bytes: "02"}
      - {at: 0x1270, bytes: "04", warnings: [soc_low]}
      - {at: 0x1270, bytes: "08", protections: [soc_low]}
      - {at: 0x1270, bytes: "10", warnings: [cell_imbalance]}
      - {at: 0x1288, bytes: "01", protections: [temperature_sensor_fault]}
      - {at: 0x1288, bytes: "02", protections: [internal_link_fault]}
      - {at: 0x1288, bytes: "04", protections: [switch_fault]}
      - {at: 0x1288, bytes: "08", protections: [switch_fault]}
      - {at: 0x1288, bytes: "10", protections: [cell_imbalance]}
      - {at: 0x1288, bytes: "20", protections: [measurement_fault]}
      - {at: 0x1288, bytes: "40", warnings: [bms_fault]}
      - {at: 0x1288, bytes: "80", protections: [critical_alarm]}
      # Each source of a limit
      - {at: 0x100F, bytes: "0000 0000", values: {charge_current_limit: 0, discharge_current_limit: 0}}
      - {at: 0x100F, bytes: "FFFF FFFF", values: {charge_current_limit: 100, discharge_current_limit: 135}}
      - {at: 0x1366, bytes: "0000 FFCE", values: {charge_current_limit: 0, discharge_current_limit: 50}}
      - {at: 0x1365, bytes: "1590", values: {charge_voltage_limit: 55.2}}
      - {at: 0x1303, bytes: "0000*8", values: {charge_voltage_limit: 56.232, discharge_voltage_limit: 45.248}}
      # The counts tell 0 °C from an unused slot
      - {at: 0x1113, bytes: "0AAB", values: {cell_temperatures: [20, 22, 21, 0]}}
      - {at: 0x1300, bytes: "0002 0002", values: {cell_temperatures: [20, 22], cell_voltages: [3.29, 3.31]}}
  - name: discharging in frost, with the charge switch open
    registers:
      <<: *charging
      live: "1400 F830 0BB8 2710 0190 012C 03DE 002A 0C80 0A83 0C80 0C80 0A8D 0A79 0000 0064 0000"
      status: "00*8 01 00 0C 40 00*3 09 00 00"
    values:
      {voltage: 51.2, current: -20, temperature_min: -5, temperature_max: -3, discharging: true, heater: true,
       heating: true,
       charge_switch: false, discharge_switch: true, charge_current_limit: 0, discharge_current_limit: 100}
    warnings: [charge_temperature_low]
    protections: [charge_temperature_low]
  - name: bank totals, low word first
    registers:
      bank: >-
        14A0 0000 FE0C FFFF 1170 0001 86A0 0001 0000*8 0BB8 0000 07D0 0000 0230 01D6 0004 0000 02BC 03DE
    values:
      {voltage: 52.8, current: -50, capacity_remaining: 700, capacity_full: 1000, pack_count: 4, soc: 70,
       soh: 99, discharge_current_limit: 300, charge_current_limit: 200, charge_voltage_limit: 56,
       discharge_voltage_limit: 47}
  - name: a unit that counts discharge as positive
    options: {current_positive: discharge}
    registers:
      live: "14A0 09C4 1F40 2710 0190 0320 03DE 002A 0CE4 0B7D 0CEE 0CDA 0B87 0B73 0000 0096 0050"
    values: {current: -25}
