kind: bms
title: PACE BMS (Modbus V1.3), as in SOK, BSLBatt and PowMr packs
evidence: capture
sources:
  - "The register table of PACE's Modbus protocol V1.3, in https://github.com/syssi/esphome-pace-bms"
  - "Reads that work on real boards, in the README of https://github.com/desperado0044/ESP32-PaceBMS"
  - "Replies of a JK BMS that emulates PACE, in https://github.com/dnc392/rs485-bms-probe"
  - "A clone's reply, in tests/bms/test_buknuwo_bms.py of https://github.com/patman15/aiobmsble"
notes:
  wiring: >-
    RS-485 at 9600 baud, 8N1, on the socket beside the CAN socket: pin 1 is B, 2 is A and 3 is ground.
    The daisy-chain sockets speak an ASCII protocol.
    Each pack answers only for itself, so wire the Modbus sockets of all packs in parallel.
  protocol: >-
    Select PACE_MODBUS for that socket with the maker's PbmsTools; on a JK BMS it is protocol 004. Under
    another protocol the pack answers with exception 2, or with nonsense that has a valid CRC.
  dip: The switches give the address in binary. Use 1 to 15, since requests to 0 are not specified.
  sleep: >-
    The BMS goes to sleep once a cell has been under `sleep_voltage` for `sleep_delay`. It then counts as
    lost, and the zero limits can keep it asleep. Have the inverter stop discharging above that voltage.
  limits: >-
    No limit is live. All come from the pack's thresholds; if it does not give those, as clones and
    emulations may not, the configured limits are all there is.
  untested: >-
    The real replies are from JK's emulation and a clone, none from a PACE board, and none holds thresholds
    or identity. JK's emulation is known to answer registers 0 to 2 and 21 to 36; the rest is assumed.
    What a PACE board sends for an absent probe is unknown.

line:
  baudrate: 9600
  address: 1
  address_range: [0, 16]
  poll_interval: 500 ms
  timeout: 400 ms # the document's 200 ms, and the reply's own length
  gap: 110 ms # the document asks for more than 100 ms

options:
  current_positive:
    description: The direction that the BMS counts as positive
    default: charge
    choices:
      charge: {}
      discharge: {blocks: {live: {fields: {current: {sign: negative}}}}}

# Addresses are decimal. Real boards answer 0 to 36 in one read, but JK's emulation has refused a long read
# from 0, so the live reads keep off the reserved 8, 13 and 14.
blocks:
  live:
    table: holding
    start: 0
    count: 8
    expect:
      own_map:
        that: soc <= 0xFF # one byte in the document
        otherwise: this is not PACE's map; select the protocol PACE_MODBUS for this socket with the maker's tool
    fields:
      current: {address: 0, type: int16, scale: 0.01}
      voltage: {address: 1, scale: 0.01}
      soc: {address: 2}
      soh: {address: 3, unknown: &unset [0, 0xFFFF]}
      capacity_remaining: {address: 4, scale: 0.01, unknown: 0xFFFF}
      capacity_full: {address: 5, scale: 0.01, unknown: *unset}
      capacity_design: {address: 6, scale: 0.01, unknown: *unset}
      cycles: {address: 7, unknown: 0xFFFF}
    derived:
      charge_current_limit:
        value: 0.9 * least(charge_current_alarm, charge_current_trip, charge_current_trip_2)
      discharge_current_limit:
        value: 0.9 * least(discharge_current_alarm, discharge_current_trip, discharge_current_trip_2)
      charge_voltage_limit:
        value: >-
          least(full_voltage, 0.99 * least(pack_high_alarm, pack_high_trip,
          first(pack.cells, count(cell_voltages)) * least(cell_high_alarm, cell_high_trip)))
      discharge_voltage_limit:
        value: >-
          1.01 * greatest(pack_low_alarm, pack_low_trip,
          first(pack.cells, count(cell_voltages)) * greatest(cell_low_alarm, cell_low_trip))

  flags:
    table: holding
    start: 9
    count: 4
    fields:
      warning_flags: {address: 9, description: Warning bits}
      protection_flags: {address: 10, description: Protection bits, bit_labels: {7: charger voltage too high}}
      status_flags:
        address: 11
        description: Fault and status bits
        bit_labels:
          0: charge switch fault
          1: discharge switch fault
          2: probe fault
          4: cell fault
          5: no link to the measuring chip
          8: charging
          9: discharging
          10: charge switch on
          11: discharge switch on
          12: charge limiter on
          14: charger reversed
          15: heating
      charging: {address: 11, bit: 8}
      discharging: {address: 11, bit: 9}
      charge_switch: {address: 11, bit: 10}
      discharge_switch: {address: 11, bit: 11}
      charge_limiter: {address: 11, bit: 12, description: The BMS's charge limiter is on}
      heating: {address: 11, bit: 15, description: The heater is on}
      balancing_flags:
        address: 12
        watch: false
        description: The cells that are being balanced
        bit_labels:
          {0: cell 1, 1: cell 2, 2: cell 3, 3: cell 4, 4: cell 5, 5: cell 6, 6: cell 7, 7: cell 8,
           8: cell 9, 9: cell 10, 10: cell 11, 11: cell 12, 12: cell 13, 13: cell 14, 14: cell 15, 15: cell 16}
    derived:
      cells_balancing: {value: balancing_flags, positions: true}
      balancing: {value: balancing_flags != 0}
    alarms: # the bits that are left out are reserved, or status
      warnings:
        severity: warning
        field: warning_flags
        bits:
          <<: &common_bits
            0: cell_voltage_high
            1: cell_voltage_low
            2: pack_voltage_high
            3: pack_voltage_low
            4: charge_current_high
            5: discharge_current_high
            8: charge_temperature_high
            9: discharge_temperature_high
            10: charge_temperature_low
            11: discharge_temperature_low
          12: ambient_temperature_high
          13: ambient_temperature_low
          14: switch_temperature_high
          15: soc_low
      protections:
        severity: protection
        field: protection_flags
        bits: # a healthy clone sets the reserved bit 15 while it charges near full
          <<: *common_bits
          6: short_circuit
          7: charger_fault
          12: switch_temperature_high
          13: ambient_temperature_high
          14: ambient_temperature_low
      faults:
        severity: protection
        field: status_flags
        bits:
          0: switch_fault
          1: switch_fault
          2: temperature_sensor_fault
          4: bms_fault
          5: internal_link_fault
          14: charger_fault

  cells:
    table: holding
    start: 15
    count: 22
    fields:
      cell_voltages: {address: 15, length: 16, scale: 0.001, count: pack.cells, padding: 0}
      # 0xF830, or -200 °C, is an absent probe.
      cell_temperatures: {address: 31, type: int16, length: 4, scale: 0.1, unknown: 0xF830}
      switch_temperature: {address: 35, type: int16, scale: 0.1, unknown: 0xF830}
      ambient_temperature: {address: 36, type: int16, scale: 0.1, unknown: 0xF830}
    derived:
      cell_count: {value: count(cell_voltages)}
      cell_voltage_min: {value: min(cell_voltages)}
      cell_voltage_max: {value: max(cell_voltages)}
      temperature_min: {value: min(cell_temperatures)}
      temperature_max: {value: max(cell_temperatures)}
      temperature_mean: {value: mean(cell_temperatures)}

  thresholds:
    table: holding
    start: 60
    count: 24
    every: 1 min
    ages: false
    optional: true
    watch: false
    fields:
      pack_high_alarm: &volts
        address: 60
        scale: 0.001
        unit: V
        unknown: *unset
        description: High pack alarm
        serve: 1.02 * charge_voltage_limit
      pack_high_trip:
        {<<: *volts, address: 61, description: High pack trip, serve: 1.04 * charge_voltage_limit}
      pack_high_release:
        {<<: *volts, address: 62, description: High pack release, serve: 0.97 * charge_voltage_limit}
      pack_high_trip_delay: &delay
        {address: 63, scale: 0.1, unit: s, description: Delay of the trip, serve: 1}
      cell_high_alarm:
        <<: *volts
        address: 64
        description: High cell alarm
        serve: 1.02 * charge_voltage_limit / cell_count
      cell_high_trip:
        <<: *volts
        address: 65
        description: High cell trip
        serve: 1.04 * charge_voltage_limit / cell_count
      cell_high_release:
        <<: *volts
        address: 66
        description: High cell release
        serve: 0.97 * charge_voltage_limit / cell_count
      cell_high_trip_delay: {<<: *delay, address: 67, description: Delay of the trip, serve: 1}
      pack_low_alarm:
        {<<: *volts, address: 68, description: Low pack alarm, serve: 0.98 * discharge_voltage_limit}
      pack_low_trip:
        {<<: *volts, address: 69, description: Low pack trip, serve: 0.9 * discharge_voltage_limit}
      pack_low_release:
        {<<: *volts, address: 70, description: Low pack release, serve: 1.03 * discharge_voltage_limit}
      pack_low_trip_delay: {<<: *delay, address: 71, description: Delay of the trip, serve: 1}
      cell_low_alarm:
        <<: *volts
        address: 72
        description: Low cell alarm
        serve: 0.98 * discharge_voltage_limit / cell_count
      cell_low_trip:
        <<: *volts
        address: 73
        description: Low cell trip
        serve: 0.9 * discharge_voltage_limit / cell_count
      cell_low_release:
        <<: *volts
        address: 74
        description: Low cell release
        serve: 1.03 * discharge_voltage_limit / cell_count
      cell_low_trip_delay: {<<: *delay, address: 75, description: Delay of the trip, serve: 1}
      charge_current_alarm: &amperes
        {address: 76, unit: A, unknown: *unset, description: Charge current alarm, serve: 120}
      charge_current_trip: {<<: *amperes, address: 77, description: Charge current trip, serve: 125}
      charge_current_trip_delay: {<<: *delay, address: 78, description: Delay of the trip, serve: 1}
      discharge_current_alarm: {<<: *amperes, address: 79, description: Discharge current alarm, serve: 120}
      discharge_current_trip: {<<: *amperes, address: 80, description: Discharge current trip, serve: 125}
      discharge_current_trip_delay: {<<: *delay, address: 81, description: Delay of the trip, serve: 1}
      discharge_current_trip_2:
        {<<: *amperes, address: 82, description: Second discharge current trip, serve: 150}
      discharge_current_trip_2_delay:
        {address: 83, scale: 0.025, unit: s, description: Delay of the trip, serve: 0.1}

  # Apart from the thresholds, because 96 to 104 are not valid on every board.
  settings:
    table: holding
    start: 105
    count: 10
    every: 1 min
    ages: false
    optional: true
    watch: false
    fields:
      balance_voltage: {<<: *volts, address: 105, description: Cell voltage that starts balancing, serve: 3.4}
      balance_difference: {<<: *volts, address: 106, description: Spread that starts balancing, serve: 0.03}
      full_voltage: {<<: *volts, address: 107, description: Voltage when full, serve: charge_voltage_limit}
      full_current: {address: 108, scale: 0.001, unit: A, description: Current when full, serve: 2}
      sleep_voltage:
        {<<: *volts, address: 109, description: Cell voltage under which the BMS sleeps, serve: 3.1}
      sleep_delay: {address: 110, unit: min, description: Delay before sleep, serve: 5}
      short_circuit_delay:
        {address: 111, scale: 25, unit: µs, description: Delay of the short-circuit trip, serve: 300}
      soc_low_alarm: {address: 112, unit: "%", description: Low state of charge alarm, serve: 5}
      charge_current_trip_2: {<<: *amperes, address: 113, description: Second charge current trip, serve: 150}
      charge_current_trip_2_delay:
        {address: 114, scale: 0.025, unit: s, description: Delay of the trip, serve: 0.1}

  identity:
    table: holding
    start: 150
    count: 30
    every: connect
    optional: true
    watch: false
    fields:
      firmware_version: {address: 150, type: text, length: 20}
      serial_number: {address: 160, type: text, length: 20}
      pack_serial_number:
        {address: 170, type: text, length: 20, description: Serial number of the pack, serve: serial_number}

  temperature_thresholds:
    table: holding
    start: 84
    count: 12
    every: request
    fields:
      charge_hot_alarm: &celsius
        {address: 84, type: int16, scale: 0.1, unit: °C, description: Hot charge alarm, serve: 50}
      charge_hot_trip: {<<: *celsius, address: 85, description: Hot charge trip, serve: 55}
      charge_hot_release: {<<: *celsius, address: 86, description: Hot charge release, serve: 45}
      discharge_hot_alarm: {<<: *celsius, address: 87, description: Hot discharge alarm, serve: 55}
      discharge_hot_trip: {<<: *celsius, address: 88, description: Hot discharge trip, serve: 60}
      discharge_hot_release: {<<: *celsius, address: 89, description: Hot discharge release, serve: 50}
      charge_cold_alarm: {<<: *celsius, address: 90, description: Cold charge alarm, serve: 2}
      charge_cold_trip: {<<: *celsius, address: 91, description: Cold charge trip, serve: 0}
      charge_cold_release: {<<: *celsius, address: 92, description: Cold charge release, serve: 5}
      discharge_cold_alarm: {<<: *celsius, address: 93, description: Cold discharge alarm, serve: -15}
      discharge_cold_trip: {<<: *celsius, address: 94, description: Cold discharge trip, serve: -20}
      discharge_cold_release: {<<: *celsius, address: 95, description: Cold discharge release, serve: -10}

  ambient_thresholds:
    table: holding
    start: 96
    count: 9
    every: request
    fields:
      switch_hot_alarm: {<<: *celsius, address: 96, description: Hot switch alarm, serve: 90}
      switch_hot_trip: {<<: *celsius, address: 97, description: Hot switch trip, serve: 100}
      switch_hot_release: {<<: *celsius, address: 98, description: Hot switch release, serve: 80}
      ambient_hot_alarm: {<<: *celsius, address: 99, description: Hot ambient alarm, serve: 60}
      ambient_hot_trip: {<<: *celsius, address: 100, description: Hot ambient trip, serve: 70}
      ambient_hot_release: {<<: *celsius, address: 101, description: Hot ambient release, serve: 60}
      ambient_cold_alarm: {<<: *celsius, address: 102, description: Cold ambient alarm, serve: -20}
      ambient_cold_trip: {<<: *celsius, address: 103, description: Cold ambient trip, serve: -25}
      ambient_cold_release: {<<: *celsius, address: 104, description: Cold ambient release, serve: -20}

vectors:
  - name: charging, with every block
    registers:
      live: &live "09C4 14D0 0050 0063 1F40 2710 2904 002A"
      flags: "0000 0000 0D00 0002"
      cells: &cells "0CFD 0D07 0D02*14 00DC 00F0 00E6 00E6 012C 00C8"
      thresholds: &thresholds >-
        DEA8 E420 D480 000A 0E10 0E42 0D48 0014 ABE0 9C40 BB80 001E 0A8C 09C4 0B54 0028
        0064 006E 0032 0078 0082 003C 00A0 0004
      settings: "0D48 001E DAC0 07D0 0C1C 0005 000C 000A 0096 0008"
      identity: "5031 3653 2D31 2E30 3220 2020*5 424D 5330 3037 0000*7 504B 3030 3432 2020*7"
      temperature_thresholds: "01F4 0226 01C2 023A 0258 0208 0014 0000 0032 FF6A FF38 FF9C"
      ambient_thresholds: "0384 03E8 0320 0258 02BC 024E FF38 FF06 FF4C"
    values:
      cell_temperatures: [22.0, 24.0, 23.0, 23.0]
      current: 25.0
      voltage: 53.28
      soc: 80
      soh: 99
      capacity_remaining: 80.0
      capacity_full: 100.0
      capacity_design: 105.0
      cycles: 42
      charging: true
      discharging: false
      charge_switch: true
      discharge_switch: true
      balancing_flags: 2
      cells_balancing: [2]
      balancing: true
      cell_count: 16
      cell_voltage_min: 3.325
      cell_voltage_max: 3.335
      temperature_min: 22.0
      temperature_max: 24.0
      temperature_mean: 23.0
      switch_temperature: 30.0
      ambient_temperature: 20.0
      charge_current_limit: 90.0 # 0.9 x 100 A
      discharge_current_limit: 108.0 # 0.9 x 120 A
      charge_voltage_limit: 56.0 # the voltage when full, under 0.99 x 57 V
      discharge_voltage_limit: 44.44 # 1.01 x 44 V
      pack_high_alarm: 57.0
      pack_high_trip: 58.4
      pack_high_release: 54.4
      cell_high_alarm: 3.6
      cell_high_trip: 3.65
      cell_high_release: 3.4
      pack_low_alarm: 44.0
      pack_low_trip: 40.0
      pack_low_release: 48.0
      cell_low_alarm: 2.7
      cell_low_trip: 2.5
      cell_low_release: 2.9
      pack_high_trip_delay: 1.0
      cell_high_trip_delay: 2.0
      pack_low_trip_delay: 3.0
      cell_low_trip_delay: 4.0
      charge_current_trip: 110
      charge_current_trip_delay: 5.0
      charge_current_trip_2: 150
      charge_current_trip_2_delay: 0.2
      discharge_current_trip: 130
      discharge_current_trip_delay: 6.0
      discharge_current_trip_2: 160
      discharge_current_trip_2_delay: 0.1
      balance_voltage: 3.4
      balance_difference: 0.03
      full_current: 2.0
      sleep_voltage: 3.1
      sleep_delay: 5
      short_circuit_delay: 300
      soc_low_alarm: 10
      firmware_version: P16S-1.02
      serial_number: BMS007
      pack_serial_number: PK0042
      charge_hot_trip: 55.0
      discharge_hot_trip: 60.0
      charge_cold_trip: 0
      discharge_cold_trip: -20.0
      switch_hot_trip: 100.0
      ambient_hot_trip: 70.0
      ambient_cold_trip: -25.0
    cases:
      - {at: 107, bytes: "E420", values: {charge_voltage_limit: 56.43}}
      - {at: 107, bytes: "0000", values: {charge_voltage_limit: 56.43}}
      - {at: 113, bytes: "0032", values: {charge_current_limit: 45.0}}
      - {at: 2, bytes: "0CE4", rejected: true} # another protocol's map
  - name: limits from the thresholds alone
    cells: 16
    registers: {live: *live, thresholds: *thresholds}
    values: {charge_current_limit: 90.0, charge_voltage_limit: 56.43}
    cases:
      - {at: 60, bytes: "FFFF", values: {charge_voltage_limit: 57.024}} # 0.99 x 16 x 3.6 V
      - {at: 61, bytes: "DAC0", values: {charge_voltage_limit: 55.44}}
      - {at: 65, bytes: "0DAC", values: {charge_voltage_limit: 55.44}}
      - {at: 68, bytes: "0000", values: {discharge_voltage_limit: 43.632}} # 1.01 x 16 x 2.7 V
      - {at: 69, bytes: "BB80", values: {discharge_voltage_limit: 48.48}}
      - {at: 73, bytes: "0BB8", values: {discharge_voltage_limit: 48.48}}
      - {at: 76, bytes: "0000", values: {charge_current_limit: 99.0}}
      - {at: 79, bytes: "FFFF", values: {discharge_current_limit: 117.0}}
      - {at: 82, bytes: "0064", values: {discharge_current_limit: 90.0}}
      - {at: 60, bytes: "0000*24", values: {charge_current_limit: null, charge_voltage_limit: null}}
  - name: eight cells discharging in frost, with two probes and no thresholds
    registers:
      live: "F830 0A00 001E 0064 0BB8 2710 2710 0007"
      flags: "0400 0400 0A00 0000"
      cells: "0C80*8 0000*8 FFCE FFFF F830 F830 0014 F830"
    values:
      cell_voltages: [3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2]
      cell_temperatures: [-5.0, -0.1]
      current: -20.0
      voltage: 25.6
      cell_count: 8
      temperature_min: -5.0
      temperature_max: -0.1
      ambient_temperature: null
      discharging: true
      charge_switch: false
      discharge_switch: true
      charge_current_limit: null
      discharge_current_limit: null
      charge_voltage_limit: null
      discharge_voltage_limit: null
    warnings: [charge_temperature_low]
    protections: [charge_temperature_low]
  - name: a dead last cell is not an absent one
    cells: 16
    registers: {cells: *cells}
    cases:
      - {at: 30, bytes: "0000", values: {cell_count: 16, cell_voltage_min: 0}}
      - {at: 31, bytes: "F830*4", values: {cell_temperatures: null, temperature_min: null}}
  - name: every alarm bit
    registers: {flags: "0000*4"}
    cases:
      - {at: 9, bytes: "0001", warnings: [cell_voltage_high]}
      - {at: 9, bytes: "0002", warnings: [cell_voltage_low]}
      - {at: 9, bytes: "0004", warnings: [pack_voltage_high]}
      - {at: 9, bytes: "0008", warnings: [pack_voltage_low]}
      - {at: 9, bytes: "0010", warnings: [charge_current_high]}
      - {at: 9, bytes: "0020", warnings: [discharge_current_high]}
      - {at: 9, bytes: "0040"}
      - {at: 9, bytes: "0080"}
      - {at: 9, bytes: "0100", warnings: [charge_temperature_high]}
      - {at: 9, bytes: "0200", warnings: [discharge_temperature_high]}
      - {at: 9, bytes: "0400", warnings: [charge_temperature_low]}
      - {at: 9, bytes: "0800", warnings: [discharge_temperature_low]}
      - {at: 9, bytes: "1000", warnings: [ambient_temperature_high]}
      - {at: 9, bytes: "2000", warnings: [ambient_temperature_low]}
      - {at: 9, bytes: "4000", warnings: [switch_temperature_high]}
      - {at: 9, bytes: "8000", warnings: [soc_low]}
      - {at: 10, bytes: "0001", protections: [cell_voltage_high]}
      - {at: 10, bytes: "0002", protections: [cell_voltage_low]}
      - {at: 10, bytes: "0004", protections: [pack_voltage_high]}
      - {at: 10, bytes: "0008", protections: [pack_voltage_low]}
      - {at: 10, bytes: "0010", protections: [charge_current_high]}
      - {at: 10, bytes: "0020", protections: [discharge_current_high]}
      - {at: 10, bytes: "0040", protections: [short_circuit]}
      - {at: 10, bytes: "0080", protections: [charger_fault]}
      - {at: 10, bytes: "0100", protections: [charge_temperature_high]}
      - {at: 10, bytes: "0200", protections: [discharge_temperature_high]}
      - {at: 10, bytes: "0400", protections: [charge_temperature_low]}
      - {at: 10, bytes: "0800", protections: [discharge_temperature_low]}
      - {at: 10, bytes: "1000", protections: [switch_temperature_high]}
      - {at: 10, bytes: "2000", protections: [ambient_temperature_high]}
      - {at: 10, bytes: "4000", protections: [ambient_temperature_low]}
      - {at: 10, bytes: "8000"}
      - {at: 11, bytes: "0001", protections: [switch_fault]}
      - {at: 11, bytes: "0002", protections: [switch_fault]}
      - {at: 11, bytes: "0004", protections: [temperature_sensor_fault]}
      - {at: 11, bytes: "0008"}
      - {at: 11, bytes: "0010", protections: [bms_fault]}
      - {at: 11, bytes: "0020", protections: [internal_link_fault]}
      - {at: 11, bytes: "0040"}
      - {at: 11, bytes: "0080"}
      - {at: 11, bytes: "0100", values: {charging: true, discharging: false}}
      - {at: 11, bytes: "0200", values: {charging: false, discharging: true}}
      - {at: 11, bytes: "0400", values: {charge_switch: true, discharge_switch: false}}
      - {at: 11, bytes: "0800", values: {charge_switch: false, discharge_switch: true}}
      - {at: 11, bytes: "1000", values: {charge_limiter: true}}
      - {at: 11, bytes: "2000"}
      - {at: 11, bytes: "4000", protections: [charger_fault]}
      - {at: 11, bytes: "8000", values: {heating: true}}
  - name: a unit that counts discharge as positive
    options: {current_positive: discharge}
    registers:
      live: *live
    values: {current: -25}
