kind: bms
title: JK-PB inverter BMS (RS485 Modbus V1.0 and V1.1)
evidence: capture
sources:
  - "The maker's protocol V1.1 and logs, in https://github.com/phinix-org/Multiple-JK-BMS-by-Modbus-RS485"
  - "Register dumps of a PB2A16S20P with firmware 15.41, in https://github.com/basmeerman/jkbms2mqtt"
  - "https://github.com/syssi/esphome-jk-bms, esp32-jk-pb-modbus-example.yaml"
  - "https://github.com/mr-manuel/venus-os_dbus-serialbattery, bms-docs/JKBMS-PB.md"
  - "Alarm bits from 22 up: components/jk_bms_ble/jk_bms_ble.cpp of https://github.com/syssi/esphome-jk-bms"
notes:
  wiring: >-
    RS-485, 8N1. The two RS485-2 sockets follow the DIP switches, not the app. For RS485-1, give UART1 the
    protocol 001 in the app for 115200 baud, or 013 for 9600 baud. Protocol 004 imitates a PACE and needs the
    `pace` profile.
  dip: >-
    Set an address from 1 to 15. At 0 the BMS becomes the master of the sockets between packs, and answers
    only on its first port.
  limits: >-
    Its continuous currents also arm the over-current trips, so the limits are 0.9 of them. The charge
    voltage is the requested one, at least 1 % under the cell trip. The discharge voltage is 1 % over the
    voltage for 0 % and the cell trip.
  probes: >-
    The lowest and highest temperature are those of probes 1 and 2. Probes 4 and 5 need a read that some
    boards refuse; where it works, all four are listed and limit the current. "Probe 3" repeats the FETs,
    so the gateway counts the app's 4 and 5 as 3 and 4. A board without them may report both as present and
    at 0 °C, which stops charging: set `ignore_probes: [3, 4]`.
  silence: >-
    One tester saw half of all reads go unanswered, and long ones refused. If 120 registers are too many,
    extend this profile with a lower `line.max_registers`.
  untested: The real frames show no current, and none of the alarm bits that stop the battery.

line:
  baudrate: 115200
  address: 1
  address_range: [0, 15]
  poll_interval: 500 ms
  timeout: 500 ms # the live reply alone takes 255 ms at 9600 baud
  gap: 100 ms
  max_registers: 120
addressing: bytes
secrets:
  - {table: holding, start: 0x1420, count: 120} # the rest of the device block, with its passwords

options:
  current_positive:
    description: The direction that the BMS counts as positive
    default: charge
    choices:
      charge: {}
      discharge: {blocks: {live: {fields: {current: {sign: negative}}}}}

blocks:
  live:
    table: holding
    start: 0x1200
    count: 120
    fields:
      cell_voltages: {address: 0x1200, length: 32, scale: 0.001, count: cell_count, padding: 0}
      cells_present:
        address: 0x1240
        type: uint32
        description: Cells present, from bit 0
        serve: bits(0xFFFFFFFF, 0, cell_count - 1)
      cell_voltage_mean:
        {address: 0x1244, scale: 0.001, unit: V, description: Mean cell voltage, serve: mean(cell_voltages)}
      cell_voltage_spread:
        address: 0x1246
        scale: 0.001
        unit: V
        description: Highest cell less the lowest
        serve: cell_voltage_max - cell_voltage_min
      switch_temperature:
        <<: &probe {type: int16, scale: 0.1, unit: °C, unknown: 0xF830} # -200 °C is an open input
        address: 0x128A
        unknown_if: not bit(probes_present, 0)
      voltage: {address: 0x1290, type: uint32, scale: 0.001}
      power:
        address: 0x1294
        type: uint32
        scale: 0.001
        unit: W
        description: Power, without a sign
        serve: abs(voltage * current)
      current: {address: 0x1298, type: int32, scale: 0.001}
      probe_1:
        <<: *probe
        address: 0x129C
        unknown_if: not bit(probes_present, 1)
        watch: false
        description: Cell probe 1
        serve: temperature_min
      probe_2:
        <<: *probe
        address: 0x129E
        unknown_if: not bit(probes_present, 2)
        watch: false
        description: Cell probe 2
        serve: temperature_max
      alarm_flags:
        address: 0x12A0
        type: uint32
        description: Alarm bits
        bit_labels:
          {0: balance lead resistance, 2: wrong cell count, 3: current sensor failed,
           7: short circuit in charge, 14: short circuit in discharge, 16: charge FET failed,
           17: discharge FET failed, 18: GPS lost, 19: reminder to change the password,
           20: discharge failed to start, 24: short circuit not released, 25: second discharge trip,
           26: third discharge trip}
      balance_state: {address: 0x12A6, type: uint8, description: State of the balancer; 0 is off}
      soc: {address: 0x12A6, type: uint8, byte: 1}
      capacity_remaining: {address: 0x12A8, type: int32, scale: 0.001}
      capacity_full: {address: 0x12AC, type: uint32, scale: 0.001, unknown: 0}
      cycles: {address: 0x12B0, type: uint32}
      soh: {address: 0x12B8, type: uint8}
      precharge: {address: 0x12B8, type: uint8, byte: 1, description: State of the precharge; 0 is off}
      charge_switch: {address: 0x12C0, type: uint8}
      discharge_switch: {address: 0x12C0, type: uint8, byte: 1}
      probes_present:
        address: 0x12D0
        type: uint8
        description: Probes present
        bit_labels: {0: FETs, 1: probe 1, 2: probe 2, 3: probe 3, 4: probe 4, 5: probe 5}
        serve: 0x07
      heating: {address: 0x12D0, type: uint8, byte: 1}
    derived:
      balancing: {value: balance_state != 0}
      precharging: {value: precharge != 0}
      cell_voltage_min: {value: min(cell_voltages)}
      cell_voltage_max: {value: max(cell_voltages)}
      temperature_min: {value: "least(probe_1, probe_2)"}
      temperature_max: {value: "greatest(probe_1, probe_2)"}
      charge_current_limit: {value: 0.9 * charge_current_trip}
      discharge_current_limit:
        value: least(0 if bit(alarm_flags, 20) else unknown, 0.9 * discharge_current_trip)
      charge_voltage_limit:
        value: least(cell_charge_voltage, 0.99 * cell_high_trip) * cell_count
      discharge_voltage_limit:
        value: 1.01 * greatest(cell_empty_voltage, cell_low_trip) * cell_count
    alarms:
      # Bits 18 (GPS) and 19 (password reminder) say nothing about the battery.
      warnings:
        severity: warning
        field: alarm_flags
        bits:
          0: measurement_fault
          20: switch_fault # also zeroes the discharge limit; an empty pack must still charge
          21: temperature_high
          22: temperature_sensor_fault
          27: discharge_temperature_low
      protections:
        severity: protection
        field: alarm_flags
        bits:
          1: switch_temperature_high
          2: measurement_fault
          3: measurement_fault
          4: cell_voltage_high
          5: pack_voltage_high
          6: charge_current_high
          7: short_circuit
          8: charge_temperature_high
          9: charge_temperature_low
          10: internal_link_fault
          11: cell_voltage_low
          12: pack_voltage_low
          13: discharge_current_high
          14: short_circuit
          15: discharge_temperature_high
          16: switch_fault
          17: switch_fault
          24: short_circuit
          25: discharge_current_high
          26: discharge_current_high

  probes:
    table: holding
    start: 0x12F0
    count: 7
    optional: true # one board both answered and refused reads from here
    watch: false
    fields:
      probe_4:
        {<<: *probe, address: 0x12FA, unknown_if: "not bit(probes_present, 4)", description: Third cell probe}
      probe_5:
        {<<: *probe, address: 0x12FC, unknown_if: "not bit(probes_present, 5)", description: Fourth cell probe}
    derived:
      cell_temperatures: {value: "list(probe_1, probe_2, probe_4, probe_5)"}

  settings:
    table: holding
    start: 0x1000
    count: 64
    every: 1 min
    ages: false
    watch: false
    fields:
      cell_low_trip:
        <<: &cell {type: uint32, scale: 0.001, unit: V, unknown: [0, 0xFFFF, 0xFFFFFFFF]}
        address: 0x1004
        description: Cell under-voltage trip
        serve: discharge_voltage_limit / cell_count - 0.3
      cell_high_trip:
        <<: *cell
        address: 0x100C
        description: Cell over-voltage trip
        serve: charge_voltage_limit / cell_count + 0.15
      cell_full_voltage:
        <<: *cell
        address: 0x1018
        description: Cell voltage for 100 %
        serve: charge_voltage_limit / cell_count - 0.01
      cell_empty_voltage:
        <<: *cell
        address: 0x101C
        description: Cell voltage for 0 %
        serve: discharge_voltage_limit / cell_count / 1.01
      cell_charge_voltage:
        <<: *cell
        address: 0x1020
        description: Requested charge voltage of a cell
        serve: charge_voltage_limit / cell_count
      cell_float_voltage:
        <<: *cell
        address: 0x1024
        description: Requested float voltage of a cell
        serve: charge_voltage_limit / cell_count - 0.15
      charge_current_trip:
        <<: &amperes {type: uint32, scale: 0.001, unit: A, unknown: [0, 0xFFFFFFFF], serve: 125}
        address: 0x102C
        description: Continuous charge current, above which it trips
      discharge_current_trip:
        {<<: *amperes, address: 0x1038, description: "Continuous discharge current, above which it trips"}
      charge_hot_trip:
        <<: &celsius {type: int32, scale: 0.1, unit: °C}
        address: 0x104C
        description: Too hot to charge
        serve: 55
      discharge_hot_trip: {<<: *celsius, address: 0x1054, description: Too hot to discharge, serve: 60}
      charge_cold_trip: {<<: *celsius, address: 0x105C, description: Too cold to charge, serve: 0}
      cell_count: {address: 0x106C, type: uint32, unknown: 0}
      charge_enabled: {address: 0x1070, type: uint32, bit: 0, description: Charge is enabled, serve: true}
      discharge_enabled:
        {address: 0x1074, type: uint32, bit: 0, description: Discharge is enabled, serve: true}
      capacity_design: {address: 0x107C, type: uint32, scale: 0.001, unknown: 0}

  identity:
    table: holding
    start: 0x1400
    count: 16
    every: connect
    optional: true
    fields:
      model: {address: 0x1400, type: text, length: 16}
      hardware_version: {address: 0x1410, type: text, length: 8}
      firmware_version: {address: 0x1418, type: text, length: 8}

vectors:
  - name: charging, with every alarm bit
    registers: &charging
      live: >-
        0CE4 0CDA 0CEE 0CE4*5 0000*24 0000 00FF 0CE4 0014 0000*33 012C 0000*2
        0000 6720 0008 0E80 0000 4E20 00C8 00DC 0000*3 0150 0001 3880 0001 86A0 0000 002A 0000*2
        6300 0000*3 0101 0000*7 3F00 0000*15
      probes: "0000*4 012C 00BE 00E6"
      settings: >-
        0000*2 0000 0A28 0000*2 0000 0E42 0000*4 0000 0D7A 0000 0AF0 0000 0DAC 0000 0D48 0000*2
        0001 86A0 0000*4 0002 49F0 0000*8 0000 0226 0000*2 0000 0258 0000*2 FFFF FFEC 0000*6
        0000 0008 0000 0001 0000 0001 0000*2 0001 9A28
      identity: "4A4B 5F50 4231 0000*5 3139 4100 0000*2 3139 2E30 3200 0000"
    values:
      {voltage: 26.4, current: 20, power: 528, cell_voltages: [3.3, 3.29, 3.31, 3.3, 3.3, 3.3, 3.3, 3.3],
       cell_voltage_min: 3.29, cell_voltage_max: 3.31, cells_present: 0xFF, cell_voltage_mean: 3.3,
       cell_voltage_spread: 0.02, switch_temperature: 30, temperature_min: 20, temperature_max: 22,
       cell_temperatures: [20, 22, 19, 23], balance_state: 1, soc: 80, capacity_remaining: 80,
       capacity_full: 100, cycles: 42, soh: 99, charge_switch: true, discharge_switch: true,
       cell_low_trip: 2.6, cell_high_trip: 3.65, cell_full_voltage: 3.45, cell_empty_voltage: 2.8,
       cell_charge_voltage: 3.5, cell_float_voltage: 3.4, charge_current_trip: 100,
       discharge_current_trip: 150, charge_hot_trip: 55, discharge_hot_trip: 60, charge_cold_trip: -2,
       cell_count: 8, charge_enabled: true, discharge_enabled: true, capacity_design: 105,
       charge_current_limit: 90, discharge_current_limit: 135, charge_voltage_limit: 28,
       discharge_voltage_limit: 22.624, model: JK_PB1, hardware_version: 19A, firmware_version: "19.02"}
    cases:
      - {at: 0x12A0, bytes: "0000 0001", warnings: [measurement_fault]}
      - {at: 0x12A0, bytes: "0000 0002", protections: [switch_temperature_high]}
      - {at: 0x12A0, bytes: "0000 0004", protections: [measurement_fault]}
      - {at: 0x12A0, bytes: "0000 0008", protections: [measurement_fault]}
      - {at: 0x12A0, bytes: "0000 0010", protections: [cell_voltage_high]}
      - {at: 0x12A0, bytes: "0000 0020", protections: [pack_voltage_high]}
      - {at: 0x12A0, bytes: "0000 0040", protections: [charge_current_high]}
      - {at: 0x12A0, bytes: "0000 0080", protections: [short_circuit]}
      - {at: 0x12A0, bytes: "0000 0100", protections: [charge_temperature_high]}
      - {at: 0x12A0, bytes: "0000 0200", protections: [charge_temperature_low]}
      - {at: 0x12A0, bytes: "0000 0400", protections: [internal_link_fault]}
      - {at: 0x12A0, bytes: "0000 0800", protections: [cell_voltage_low]}
      - {at: 0x12A0, bytes: "0000 1000", protections: [pack_voltage_low]}
      - {at: 0x12A0, bytes: "0000 2000", protections: [discharge_current_high]}
      - {at: 0x12A0, bytes: "0000 4000", protections: [short_circuit]}
      - {at: 0x12A0, bytes: "0000 8000", protections: [discharge_temperature_high]}
      - {at: 0x12A0, bytes: "0001 0000", protections: [switch_fault]}
      - {at: 0x12A0, bytes: "0002 0000", protections: [switch_fault]}
      - {at: 0x12A0, bytes: "0004 0000"}
      - {at: 0x12A0, bytes: "0008 0000"}
      - {at: 0x12A0, bytes: "0010 0000", warnings: [switch_fault], values: {discharge_current_limit: 0}}
      - {at: 0x12A0, bytes: "0020 0000", warnings: [temperature_high]}
      - {at: 0x12A0, bytes: "0040 0000", warnings: [temperature_sensor_fault]}
      - {at: 0x12A0, bytes: "0080 0000"}
      - {at: 0x12A0, bytes: "0100 0000", protections: [short_circuit]}
      - {at: 0x12A0, bytes: "0200 0000", protections: [discharge_current_high]}
      - {at: 0x12A0, bytes: "0400 0000", protections: [discharge_current_high]}
      - {at: 0x12A0, bytes: "0800 0000", warnings: [discharge_temperature_low]}
      - {at: 0x12D0, bytes: "3F01", values: {heating: 1, balancing: true, precharging: false}}
      # A dead last cell, and absent probes
      - {at: 0x120E, bytes: "0000", values: {cell_voltage_min: 0}}
      - {at: 0x12D0, bytes: "0700", values: {cell_temperatures: [20, 22]}}
      - {at: 0x12D0, bytes: "3D00", values: {cell_temperatures: [null, 22, 19, 23], temperature_min: 22}}
      - {at: 0x12D0, bytes: "0000", values: {temperature_max: null, switch_temperature: null}}
      - {at: 0x129E, bytes: "F830", values: {temperature_min: 20, temperature_max: 20}}
      # A requested voltage that is at the trip or unset, and other unset thresholds
      - {at: 0x1020, bytes: "0000 0E42", values: {charge_voltage_limit: 28.908}}
      - {at: 0x101C, bytes: "0000*4", values: {charge_voltage_limit: 28.908, discharge_voltage_limit: 21.008}}
      - {at: 0x102C, bytes: "0000*2", values: {charge_current_limit: null}}
  - name: discharging in frost, with the charge switch open
    registers:
      <<: *charging
      live: >-
        0C80*8 0000*24 0000 00FF 0C80 0000 0000*33 0032 0000*2
        0000 6400 0009 C400 FFFF 9E58 FFCE FFFF 0000 0200 0000 001E 0000 7530 0001 86A0 0000 002A 0000*2
        6300 0000*3 0001 0000*7 0700 0000*15
    values:
      {voltage: 25.6, current: -25, power: 640, soc: 30, temperature_min: -5, temperature_max: -0.1,
       cell_temperatures: [-5, -0.1], charge_switch: false, discharge_switch: true}
    protections: [charge_temperature_low]
  - name: a unit that counts discharge as positive
    options: {current_positive: discharge}
    registers:
      live: >-
        0CE4 0CDA 0CEE 0CE4*5 0000*24 0000 00FF 0CE4 0014 0000*33 012C 0000*2
        0000 6720 0008 0E80 0000 4E20 00C8 00DC 0000*3 0150 0001 3880 0001 86A0 0000 002A 0000*2
        6300 0000*3 0101 0000*7 3F00 0000*15
    values: {current: -20}
