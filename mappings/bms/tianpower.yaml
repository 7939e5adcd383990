kind: bms
title: Tian Power BMS (Modbus RTU)
evidence: capture
sources:
  - "The maker's Modbus protocol, V1.0.2 of 2022-06-19."
  - "Replies of two real packs, logged in https://github.com/ai-republic/bms-to-inverter/issues/79"
notes:
  wiring: RS-485 at 9600 baud, 8N1. The gateway must be the only master on the line.
  dip: >-
    The four switches give the address in binary: switch 1 up is 1, switch 2 up is 2, all up is 15.
    All down is 0, which this BMS answers like any other address.
  identity: >-
    Some Tian Power boards speak another protocol, in frames that begin with 0x7E or 0x7C. Seplos V3
    and Narada answer the same request with other layouts, so compare `read` with the pack's display.
  capacity: >-
    The document calls 0x1002 the full capacity, but on the recorded packs it is the remaining one. Where it
    lies nearer to the full capacity than to the state of charge, the remaining capacity comes from 0x2052.
  writes: >-
    The switch registers came with V1.0.2, whose text still says that nothing can be written. It draws
    a successful write as an exception reply with code 0. A switch that is forced off may stay off
    until it is set to `on` again.
  untested: >-
    No alarm bit has been seen set on a real pack. Only the live block is known from real replies, so
    all others are optional. No write has been tried.

line:
  baudrate: 9600
  address: 1
  address_range: [0, 15]
  poll_interval: 250 ms
  timeout: 300 ms # a real pack has finished its reply after about 70 ms

options:
  current_positive:
    description: The direction that the BMS counts as positive
    default: charge
    choices:
      charge: {}
      discharge: {blocks: {live: {fields: {current: {sign: negative}}}}}

# 0xFFFF marks an invalid value. Real packs also leave fields at 0 that they do not fill.
blocks:
  live:
    table: input
    start: 0x1000
    count: 23
    fields:
      voltage: {address: 0x1000, scale: 0.01, unknown: 0xFFFF}
      current: {address: 0x1001, type: int16, scale: 0.01} # here 0xFFFF is -0.01 A
      # The document calls this the full capacity; on real packs it follows the state of charge.
      capacity_remaining:
        address: 0x1002
        scale: 0.01
        unknown: 0xFFFF
        unknown_if: >-
          first(capacity_remaining > first(capacity_full, capacity_design) * (soc + 100) / 200
          and soc < 99, false)
      temperature_mean: &temperature
        address: 0x1003
        type: int16
        scale: 0.1
        unknown: 0xFFFF
        # 0xFFFF is also -0.1 °C. Only the cells can vouch for that: a cool room proves nothing, and
        # the other sensors may be unfilled.
        unless_near: {within: 5, fields: [temperature_mean, temperature_min, temperature_max]}
      ambient_temperature: {<<: *temperature, address: 0x1004}
      warning_flags: {address: 0x1005, unknown: 0xFFFF, description: Warning bits}
      protection_flags: {address: 0x1006, unknown: 0xFFFF, description: Protection bits}
      status_flags:
        address: 0x1007
        unknown: 0xFFFF
        description: Fault and status bits
        bit_labels:
          0: no link to the measuring chip
          1: broken probe
          8: charging
          9: discharging
          10: charge switch on
          11: discharge switch on
          12: charge limiter on
      charging: {address: 0x1007, bit: 8, unknown: 0xFFFF}
      discharging: {address: 0x1007, bit: 9, unknown: 0xFFFF}
      charge_switch:
        address: 0x1007
        bit: 10
        unknown: 0xFFFF
        serve: charge_switch and not first(charge_forced_off, 0)
      discharge_switch:
        address: 0x1007
        bit: 11
        unknown: 0xFFFF
        serve: discharge_switch and not first(discharge_forced_off, 0)
      charge_limiter:
        address: 0x1007
        bit: 12
        unknown: 0xFFFF
        description: The BMS's charge limiter is enabled, as it is in normal running
        serve: true
      soc: {address: 0x1008, scale: 0.1, unknown: 0xFFFF}
      soh: {address: 0x1009, scale: 0.1, unknown: [0xFFFF, 0]}
      capacity_full: {address: 0x100A, scale: 0.01, unknown: [0xFFFF, 0]}
      cycles: {address: 0x100B, unknown: 0xFFFF}
      charge_current_limit: &limit
        {address: 0x100C, type: int16, scale: 0.01, magnitude: true, unknown: 0xFFFF}
      cell_voltage_max: {address: 0x100D, scale: 0.001, unknown: 0xFFFF}
      cell_voltage_min: {address: 0x100E, scale: 0.001, unknown: 0xFFFF}
      discharge_current_limit:
        <<: *limit
        address: 0x100F
        # Healthy packs have been seen to report 0 while they discharge.
        zero_is_not_provided_until: {at_least: 1, polls: 3}
        serve: 0
      temperature_max: {<<: *temperature, address: 0x1010}
      temperature_min: {<<: *temperature, address: 0x1011}
      switch_temperature: {<<: *temperature, address: 0x1012}
      work_mode:
        address: 0x1013
        description: Work mode; real packs stay idle under load
        labels: {0: idle, 1: charging, 2: discharging, 3: failed}
      charge_voltage_limit: {address: 0x1014, scale: 0.01, unknown: [0xFFFF, 0]}
      capacity_design: {address: 0x1015, scale: 0.01, unknown: [0xFFFF, 0]}
    alarms: # the bits that are left out are reserved, or status
      warnings:
        severity: warning
        field: warning_flags
        bits:
          0: cell_voltage_high
          1: cell_voltage_low
          2: pack_voltage_high
          3: pack_voltage_low
          4: charge_current_high
          5: discharge_current_high
          6: temperature_high
          7: temperature_low
          8: ambient_temperature_high
          9: ambient_temperature_low
          10: switch_temperature_high
          11: soc_low
      protections:
        severity: protection
        field: protection_flags
        bits:
          0: cell_voltage_high
          1: cell_voltage_low
          2: pack_voltage_high
          3: pack_voltage_low
          4: short_circuit
          5: current_high
          6: charge_temperature_high
          7: charge_temperature_low
          8: discharge_temperature_high
          9: discharge_temperature_low
      faults:
        severity: protection
        field: status_flags
        bits:
          0: internal_link_fault
          1: temperature_sensor_fault
        when:
          bms_fault: work_mode == 3

  cells:
    table: input
    start: 0x2016
    count: 30
    every: 5 s
    optional: true
    fields:
      cell_voltages:
        address: 0x2016
        length: 30
        scale: 0.001
        unknown: [0, 0xFFFF]
        # The document gives 30 cells 60 addresses, so the layout must prove itself by its sum.
        unknown_if: abs(sum(cell_voltages) - voltage) > 0.02 * voltage

  identity:
    table: input
    start: 0x1021
    count: 20
    every: connect
    optional: true
    fields:
      model: {address: 0x1021, type: text, length: 16}
      firmware_version: &version
        address: 0x1029
        unknown: [0xFFFF, 0]
        format: "V{bits(x, 8, 15):x}.{bits(x, 0, 7):02x}"
        serve: 0x0100
      hardware_version: {<<: *version, address: 0x102A}
      serial_number: {address: 0x102B, type: text, length: 20}

  pack_identity:
    table: input
    start: 0x2001
    count: 10 # the document gives these 20 bytes 21 addresses
    every: request
    fields:
      pack_serial_number:
        address: 0x2001
        type: text
        length: 20
        description: Serial number of the pack
        serve: serial_number

  control:
    table: input
    start: 0x2052
    count: 3
    every: 5 s
    optional: true
    fields:
      capacity_usable:
        address: 0x2052
        scale: 0.01
        unknown: 0xFFFF
        unknown_if: first(capacity_usable == 0 and soc > 1, false) # left unfilled
        stands_in_for: capacity_remaining
        unit: Ah
        description: Remaining capacity, from the register that the document names for it
        serve: capacity_remaining
      charge_forced_off: &forced
        address: 0x2053
        unknown: 0xFFFF
        description: Override of the charge switch
        labels: {0: normal, 1: forced off}
        serve: 0
      discharge_forced_off: {<<: *forced, address: 0x2054, description: Override of the discharge switch}

writes:
  charge_switch:
    field: charge_forced_off
    choices: {"on": 0, "off": 1}
    description: "`off` forces the charge switch open; `on` leaves it to the BMS"
  discharge_switch:
    field: discharge_forced_off
    choices: {"on": 0, "off": 1}
    description: "`off` forces the discharge switch open, which cuts off the load; `on` leaves it to the BMS"

commands:
  connect: {charge_switch: "on", discharge_switch: "on"}
  disconnect: {charge_switch: "off", discharge_switch: "off"}

vectors:
  - name: charging
    registers:
      live: >-
        14C0 09C4 1F40 00FA 00DC 0000 0000 0D00 0320 03DE 2710 002A
        1388 0CFD 0CF3 2EE0 0104 00F0 012C 0001 1630 2904 0000
      cells: >-
        0CF3 0CFD 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8 0CF8
        0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000 0000
      identity: >-
        5031 3653 3130 3041 2D30 3030 3120 2020 0100 0120
        3230 3234 3031 3032 3030 3037 2020 2020 2020 2020
      pack_identity: "504B 3030 3432 2020*7"
      control: "1F36 0000 0001"
    values:
      voltage: 53.12
      current: 25.0
      capacity_remaining: 80.0
      temperature_mean: 25.0
      ambient_temperature: 22.0
      charging: true
      discharging: false
      charge_switch: true
      discharge_switch: true
      charge_limiter: false
      soc: 80.0
      soh: 99.0
      capacity_full: 100.0
      cycles: 42
      charge_current_limit: 50.0
      cell_voltage_max: 3.325
      cell_voltage_min: 3.315
      discharge_current_limit: 120.0
      temperature_max: 26.0
      temperature_min: 24.0
      switch_temperature: 30.0
      charge_voltage_limit: 56.8
      capacity_design: 105.0
      cell_voltages:
        [3.315, 3.325, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32, 3.32]
      model: P16S100A-0001
      firmware_version: V1.00
      hardware_version: V1.20
      serial_number: "202401020007"
      pack_serial_number: PK0042
      capacity_usable: 79.9
      charge_forced_off: 0
      discharge_forced_off: 1
    cases:
      - {at: 0x1029, bytes: "1205 FFFF", values: {firmware_version: V12.05, hardware_version: null}}
      # As in the document, 0x1002 holds the full capacity.
      - {at: 0x1002, bytes: "2710", values: {capacity_remaining: 79.9}}
      - {at: 0x2052, bytes: "0000", values: {capacity_remaining: 80.0, capacity_usable: null}}
      - {at: 0x2053, bytes: "0001 0000", values: {charge_forced_off: 1, discharge_forced_off: 0}}
  - name: a pack that follows the document, at 60 %
    registers:
      live: >-
        14C0 09C4 2710 00FA 00DC 0000 0000 0D00 0258 03DE 2710 002A
        1388 0CFD 0CF3 2EE0 0104 00F0 012C 0001 1630 2904 0000
      control: "1770 0000 0000"
    values: {soc: 60, capacity_remaining: 60, capacity_full: 100}
    cases:
      - {at: 0x2052, bytes: "FFFF", values: {capacity_remaining: null}}
  - name: discharging in frost, with the charge switch open
    registers:
      live: >-
        13EC F830 0BB8 FFF6 FFCE 0080 0080 0A00 012C 03E8 2710 002A
        0000 0C7B 0C6C 0000 FFFF FFF1 0032 0000 15E0 2710 0000
    values:
      voltage: 51.0
      current: -20.0
      temperature_mean: -1.0
      temperature_max: -0.1
      temperature_min: -1.5
      ambient_temperature: -5.0
      discharging: true
      charge_switch: false
      discharge_switch: true
      charge_current_limit: 0
      discharge_current_limit: null
    warnings: [temperature_low]
    protections: [charge_temperature_low]
  - name: invalid and unfilled fields, and cells that do not add up
    registers:
      live: >-
        14C0 FFFF FFFF 00FA FFFF 0000 0000 0C00 0320 0000 0000 FFFF
        FFFF 0CFD 0CF3 FFFF 0104 00F0 FFFF 0000 0000 0000 0000
      cells: >-
        0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000
        0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000 0CF8 0000
    values:
      current: -0.01
      capacity_remaining: null
      ambient_temperature: null
      switch_temperature: null
      soh: null
      capacity_full: null
      cycles: null
      charge_current_limit: null
      discharge_current_limit: null
      charge_voltage_limit: null
      cell_voltages: null
  - name: a broken probe is not -0.1 °C, in a room at 8 °C and beside an unfilled 0
    registers:
      live: >-
        14C0 0000 1F40 00B4 0050 0000 0000 0C00 0320 03DE 2710 002A
        1388 0CFD 0CF3 2EE0 00BE FFFF 0000 0000 1630 2904 0000
    values: {temperature_min: null, temperature_max: 19.0, ambient_temperature: 8.0, switch_temperature: 0}
    cases:
      - {at: 0x1004, bytes: "0000", values: {temperature_min: null}}
      - {at: 0x1010, bytes: "FFFF 00AA", values: {temperature_max: null, temperature_min: 17.0}}
      - {at: 0x1003, bytes: "FFFF", values: {temperature_mean: null, temperature_min: null}}
      - {at: 0x1010, bytes: "0032", values: {temperature_min: null}} # 5.1 °C away
      - {at: 0x1010, bytes: "0030", values: {temperature_min: -0.1}} # 4.9 °C away
  - name: every alarm bit
    registers:
      live: >-
        14C0 0000 1F40 00FA 00DC 0000 0000 0000 0320 03DE 2710 002A
        1388 0CFD 0CF3 2EE0 0104 00F0 012C 0000 1630 2904 0000
    cases:
      - {at: 0x1005, bytes: "0001", warnings: [cell_voltage_high]}
      - {at: 0x1005, bytes: "0002", warnings: [cell_voltage_low]}
      - {at: 0x1005, bytes: "0004", warnings: [pack_voltage_high]}
      - {at: 0x1005, bytes: "0008", warnings: [pack_voltage_low]}
      - {at: 0x1005, bytes: "0010", warnings: [charge_current_high]}
      - {at: 0x1005, bytes: "0020", warnings: [discharge_current_high]}
      - {at: 0x1005, bytes: "0040", warnings: [temperature_high]}
      - {at: 0x1005, bytes: "0080", warnings: [temperature_low]}
      - {at: 0x1005, bytes: "0100", warnings: [ambient_temperature_high]}
      - {at: 0x1005, bytes: "0200", warnings: [ambient_temperature_low]}
      - {at: 0x1005, bytes: "0400", warnings: [switch_temperature_high]}
      - {at: 0x1005, bytes: "0800", warnings: [soc_low]}
      - {at: 0x1005, bytes: "1000"}
      - {at: 0x1005, bytes: "2000"}
      - {at: 0x1005, bytes: "4000"}
      - {at: 0x1005, bytes: "8000"}
      - {at: 0x1006, bytes: "0001", protections: [cell_voltage_high]}
      - {at: 0x1006, bytes: "0002", protections: [cell_voltage_low]}
      - {at: 0x1006, bytes: "0004", protections: [pack_voltage_high]}
      - {at: 0x1006, bytes: "0008", protections: [pack_voltage_low]}
      - {at: 0x1006, bytes: "0010", protections: [short_circuit]}
      - {at: 0x1006, bytes: "0020", protections: [current_high]}
      - {at: 0x1006, bytes: "0040", protections: [charge_temperature_high]}
      - {at: 0x1006, bytes: "0080", protections: [charge_temperature_low]}
      - {at: 0x1006, bytes: "0100", protections: [discharge_temperature_high]}
      - {at: 0x1006, bytes: "0200", protections: [discharge_temperature_low]}
      - {at: 0x1006, bytes: "0400"}
      - {at: 0x1006, bytes: "0800"}
      - {at: 0x1006, bytes: "1000"}
      - {at: 0x1006, bytes: "2000"}
      - {at: 0x1006, bytes: "4000"}
      - {at: 0x1006, bytes: "8000"}
      - {at: 0x1006, bytes: "FFFF", rejected: true}
      - {at: 0x1007, bytes: "0001", protections: [internal_link_fault]}
      - {at: 0x1007, bytes: "0002", protections: [temperature_sensor_fault]}
      - {at: 0x1007, bytes: "0004"}
      - {at: 0x1007, bytes: "0008"}
      - {at: 0x1007, bytes: "0010"}
      - {at: 0x1007, bytes: "0020"}
      - {at: 0x1007, bytes: "0040"}
      - {at: 0x1007, bytes: "0080"}
      - {at: 0x1007, bytes: "0100", values: {charging: true, discharging: false}}
      - {at: 0x1007, bytes: "0200", values: {charging: false, discharging: true}}
      - {at: 0x1007, bytes: "0400", values: {charge_switch: true, discharge_switch: false}}
      - {at: 0x1007, bytes: "0800", values: {charge_switch: false, discharge_switch: true}}
      - {at: 0x1007, bytes: "1000", values: {charge_limiter: true}}
      - {at: 0x1007, bytes: "2000"}
      - {at: 0x1007, bytes: "4000"}
      - {at: 0x1007, bytes: "8000"}
      - {at: 0x1007, bytes: "FFFF", rejected: true}
      - {at: 0x1013, bytes: "0003", protections: [bms_fault]}
  - name: a unit that counts discharge as positive
    options: {current_positive: discharge}
    registers:
      live: >-
        14C0 09C4 1F40 00FA 00DC 0000 0000 0E00 0320 03DE 2710 002A
        1388 0CFD 0CF3 2EE0 0104 00F0 012C 0002 1630 2904 0000
    values: {current: -25}
