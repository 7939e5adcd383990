kind: bms
title: A made-up BMS that uses every key
evidence: inferred
sources: [Invented for this test]
notes: {wiring: None}
line:
  {baudrate: 19200, parity: even, stop_bits: 2, address: 2, address_range: [1, 8], poll_interval: 1 s,
   timeout: 1 s, gap: 10 ms}
byte_order: little
word_order: little
blocks:
  live:
    table: holding
    start: 0
    count: 11
    every: cycle
    fields:
      cell_voltages: {address: 0, length: 4, scale: 0.001, unknown: [0]}
      current: {address: 4, type: float32, byte_order: big, word_order: big, scale: -1}
      soc: {address: 6, type: uint8, unknown_if: soc > 100}
      temperature_min: {address: 6, type: uint8, byte: 1, offset: -40}
      temperature_max:
        {address: 7, type: int16, unknown: 0xFFFF, unless_near: {fields: [temperature_min], within: 5}}
      flags: {address: 8, bits: [0, 7], description: Alarm bits}
      charge_switch: {address: 8, bit: 8}
      discharge_current_limit:
        {address: 9, type: int16, magnitude: true, zero_is_not_provided_until: {at_least: 1, polls: 2}}
      power: {address: 10, unit: W, description: Power, serve: abs(voltage * current)}
    derived:
      voltage: {value: sum(cell_voltages)}
      cell_voltage_min: {value: min(cell_voltages)}
      cell_voltage_max: {value: max(cell_voltages)}
    alarms:
      tripped: {severity: protection, field: flags, bits: {1: cell_voltage_low}}
      low: {severity: warning, when: {soc_low: soc < 10}}
  identity:
    {table: input, start: 100, count: 2, every: connect, optional: true,
     fields: {model: {address: 100, type: text, length: 4}}}
vectors:
  - name: nearly empty
    registers: {live: "B80B B80B B80B B80B 4120 0000 0526 FFFF 0201 CEFF 7800", identity: "4142 4320"}
    values:
      {voltage: 12, current: -10, soc: 5, temperature_min: -2, temperature_max: -1, charge_switch: true,
       discharge_current_limit: 50, power: 120, model: ABC}
    warnings: [soc_low]
    protections: [cell_voltage_low]
