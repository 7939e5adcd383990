kind: modbus
title: A made-up PCS with input registers, a row for each pack and a watchdog
evidence: inferred
sources: [Invented for this test]
line: {baudrate: 19200, parity: even, address: 9}
word_order: little
markers: {int16: 0x8000}
options:
  reserve: {description: SOC that is kept back, default: 10, range: [0, 50], unit: "%"}
  site: {description: Name, default: home, length: 4}
let:
  usable: max(soc - options.reserve, 0)
groups:
  bank:
    table: input
    start: 0x100
    points:
      charge: {scale: 0.1, value: charge_current_limit}
      discharge: {scale: 0.1, value: discharge_current_limit}
      power: {type: int32, value: power}
      usable: {bits: [0, 7], value: usable}
      packs: {address: 0x104, bits: [8, 15], value: packs_online}
      site: {type: text, length: 4, value: options.site}
    groups:
      pack: {table: input, each: pack, count: 2, points: {room: {type: int16, value: ambient_temperature}}}
  control:
    start: 0
    points:
      alive: {write: {watchdog: 30}}
      switch: {value: connected, write: {range: [0, 1], commands: {0: disconnect, 1: connect}}}
vectors:
  - name: discharging
    values: {voltage: 50, current: -10, soc: 60, charge_current_limit: 40.09, discharge_current_limit: 50}
    registers: {0x100: 0190 01F4 FE0C FFFF 0132 686F 6D65 8000 0000}
