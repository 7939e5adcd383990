kind: bms
title: A made-up rack with options, block rates, coils, pages and writes
evidence: inferred
sources: [Invented for this test]
line: {baudrate: 9600, max_registers: 8, ignores_long_reads: true, reply_address_offset: 16}
options:
  bank: {description: First register, default: 0x100, range: [0x100, 0x400], step: 0x100, hexadecimal: true}
  current_positive:
    description: The positive direction
    default: charge
    choices:
      charge: {}
      discharge: {blocks: {live: {fields: {current: {scale: -0.1}}}}}
  order:
    description: The order of bytes
    default: auto
    detect: true
    choices: {big: {byte_order: big}, little: {byte_order: little}}
base: options.bank
secrets:
  - {table: holding, start: 0x70, count: 2}
blocks:
  live:
    table: holding
    start: 0
    count: 10
    expect:
      marked: {that: marker == 0x1234, otherwise: this is not the made-up rack}
    fields:
      marker: {address: 0, description: Always 0x1234, serve: "0x1234"}
      cell_count: {address: 1}
      cell_voltages: {address: 2, length: 4, scale: 0.001, count: cell_count, padding: 0}
      current: {address: 6, type: int16, scale: 0.1}
      soc: {address: 7, within: ["0", "100"]}
      mode: {address: 8, description: Mode, labels: {0: idle, 1: busy}}
      contactor: {address: 9, description: Contactor, labels: {0: open, 3: closed}}
    derived:
      voltage: {value: sum(cell_voltages)}
      cell_voltage_min: {value: min(cell_voltages)}
      cell_voltage_max: {value: max(cell_voltages)}
      charge_current_limit: {value: 0.9 * charge_current_trip}
  coils:
    table: coil
    start: 0
    count: 16
    fields:
      flags: {address: 0, type: uint8, description: Alarm coils, bit_labels: {1: high cell}}
      charge_switch: {address: 8, type: uint8, bit: 0}
    alarms:
      tripped: {severity: protection, field: flags, bits: {1: cell_voltage_high}}
  probes:
    table: input
    start: 0x10
    count: 6
    every: 5 s
    optional: true
    used: 2 * least(pack.cells, 3)
    fields:
      probe_flags: {address: 0x11, length: 3, stride: 2, description: Bit 0 for a fitted probe, serve: "1"}
      cell_temperatures:
        {address: 0x10, type: int16, length: 3, stride: 2, present: {field: probe_flags, bit: 0}}
  settings:
    table: holding
    start: 0x20
    count: 3
    every: 1 min
    ages: false
    optional: true
    fields:
      charge_current_trip: {address: 0x20, scale: 0.1, unit: A, description: Charge trip, serve: "100"}
      buzzer: {address: 0x21, description: Buzzer}
      volume: {address: 0x22, type: uint8, description: Volume}
  boards:
    table: input
    start: 0x30
    count: 3
    every: 30 s
    optional: true
    pages: {select: 0x60, confirm: board, present: board_fitted, count: "2", range: [1, 4]}
    fields:
      board: {address: 0x30, description: Board, serve: page}
      board_fitted: {address: 0x31, bit: 0, description: Fitted, serve: page <= 2}
      board_temperature: {address: 0x32, unit: °C, description: Board temperature}
  identity:
    table: input
    start: 0x40
    count: 4
    every: connect
    optional: true
    fields:
      firmware_version: {address: 0x40, format: "V{bits(x, 8, 15)}.{bits(x, 0, 7):02}"}
      built: {address: 0x41, length: 3, format: "{x0}-{x1:02}-{x2:02X}", description: Date and batch}
  counters:
    table: input
    start: 0x50
    count: 4
    every: request
    optional: true
    fields:
      energy: {address: 0x50, type: uint64, unit: Wh, description: Energy delivered}
  summary:
    {table: input, start: 0x58, count: 1, every: never, fields: {soc: {address: 0x58, scale: 0.1}}}
write_method: counted
write_function: 0x41
writes:
  charge_current_trip: {range: [10, 200]}
  volume: {range: [0, 9], prefix: "01"}
  beep: {field: buzzer, method: multiple, choices: {"on": 1, "off": 0}}
  contactor:
    description: Closes or opens the contactor
    method: single
    choices: {close: 1, open: 0}
    reads_back: 3 if value == 1 else 0
    pending: mode == 1
vectors:
  - name: three cells, discharging
    options: {order: big}
    cells: 3
    registers:
      live: "1234 0003 0CE4*3 0000 FF9C 0032 0000 0003"
      coils: "00 01"
      probes: "FFFE 0001 0015 0001 0000 0000"
      settings: "03E8 0000 0000"
      boards: "0001 0001 0019 0002 0001 001B"
      identity: "0105 07E8 0003 001F"
      counters: "0000 0000 0001 0000"
    values:
      {voltage: 9.9, current: -10, soc: 50, cell_voltages: [3.3, 3.3, 3.3], cell_temperatures: [-2, 21],
       charge_current_limit: 90, charge_switch: true, board_temperature: [25, 27],
       firmware_version: V1.05, built: 2024-03-1F, energy: 65536}
  - name: variations
    options: {order: big, current_positive: discharge}
    registers: {live: "1234 0004 0CE4*4 0064 0032 0000 0003"}
    values: {current: -10}
    cases:
      - {at: 7, bytes: "00C8", values: {soc: null}}
      - {at: 0, bytes: "0000", rejected: true}
  - name: the other byte order, tripped
    options: {order: little}
    registers: {live: "3412 0400 E40C*4 6400 3200 0000 0000", coils: "02 00"}
    values: {voltage: 13.2, current: 10, charge_switch: false}
    protections: [cell_voltage_high]
