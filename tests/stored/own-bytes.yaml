kind: bms
title: A made-up BMS whose addresses count bytes
evidence: inferred
sources: [Invented for this test]
line: {baudrate: 115200}
addressing: bytes
blocks:
  live:
    table: holding
    start: 0x100
    count: 6
    fields:
      voltage: {address: 0x100, type: uint32, scale: 0.001}
      current: {address: 0x104, type: int16, scale: 0.1}
      soc: {address: 0x106}
      cell_voltage_min: {address: 0x108, scale: 0.001}
      cell_voltage_max: {address: 0x10A, scale: 0.001}
vectors:
  - name: charging
    registers: {live: "0000 CE40 0064 0032 0CE4 0CE5"}
    values: {voltage: 52.8, current: 10, soc: 50, cell_voltage_min: 3.3, cell_voltage_max: 3.301}
