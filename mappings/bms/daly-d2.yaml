kind: bms
title: Daly Smart BMS with the Modbus map at address 0xD2
evidence: capture
sources:
  - "The maker's two Modbus sheets and real frames, in https://github.com/syssi/esphome-daly-bms (docs/)"
  - "https://github.com/patman15/aiobmsble, aiobmsble/bms/daly_bms.py"
  - "A switch command of the phone app, in https://github.com/fl4p/batmon-ha (tools/bit_finder.py)"
notes:
  wiring: RS-485 at 9600 baud, 8N1. The address is always 0xD2 (210), so each pack needs its own line.
  identity: >-
    Daly has three protocols. The H, K, M and S series need `daly-81`, and older boards use frames that
    begin with 0xA5, which are not Modbus.
  sleep: >-
    An idle board goes to sleep after `sleep_delay`, and the pack then counts as lost. On the related 0x81
    boards RS-485 traffic does not wake it, so expect the same here: the zero limits can keep it asleep.
    Turn sleep off in the app.
  limits: >-
    It has no live limits. Currents are 0.9 of the lower over-current level, and voltages lie 1 % inside
    the cell and pack levels.
  untested: >-
    Every real frame came over Bluetooth; which boards answer this map on RS-485 is unknown. Of the alarms,
    only the temperature spread has been seen set. Only one of the two sheets defines the bits of 0x3D.

line:
  baudrate: 9600
  address: 0xD2
  address_range: [0xD2, 0xD2]
  poll_interval: 500 ms
  timeout: 500 ms
  gap: 50 ms # not documented
secrets:
  - {table: holding, start: 0xC9, count: 3}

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
    start: 0x00
    count: 62
    fields:
      cell_voltages: {address: 0x00, length: 32, scale: 0.001, count: cell_count, padding: 0}
      cell_temperatures:
        <<: &celsius {offset: -40, unit: °C, unknown: [0xFFFF, 0xFF]}
        address: 0x20
        length: 8
        count: probe_count
        padding: 0
      voltage: {address: 0x28, scale: 0.1}
      # The sheets count discharge as positive; real packs count charge.
      current: {address: 0x29, scale: 0.1, offset: -3000}
      soc: {address: 0x2A, scale: 0.1}
      cell_voltage_max: {address: 0x2B, scale: 0.001}
      cell_voltage_min: {address: 0x2C, scale: 0.001}
      temperature_max: {<<: *celsius, address: 0x2D, unknown_if: probe_count == 0}
      temperature_min: {<<: *celsius, address: 0x2E, unknown_if: probe_count == 0}
      state:
        address: 0x2F
        description: State
        labels: {0: idle, 1: charging, 2: discharging}
        serve: 1 if charging else 2 if discharging else 0
      capacity_remaining: {address: 0x30, scale: 0.1}
      cell_count: {address: 0x31, unknown: 0}
      probe_count: {address: 0x32, description: Cell probes, serve: count(cell_temperatures)}
      cycles: {address: 0x33}
      balancing: {address: 0x34, description: Balancer, labels: &on_off {0: "off", 1: "on"}}
      charge_switch: {address: 0x35}
      discharge_switch: {address: 0x36}
      cell_voltage_mean:
        {address: 0x37, scale: 0.001, unit: V, description: Mean cell voltage, serve: mean(cell_voltages)}
      cell_voltage_spread:
        address: 0x38
        scale: 0.001
        unit: V
        description: Highest cell less the lowest
        serve: cell_voltage_max - cell_voltage_min
      power: {address: 0x39, unit: W, description: "Power, without a sign", serve: abs(voltage * current)}
      alarm_flags_1: {address: 0x3A, description: Voltage and temperature alarm bits}
      alarm_flags_2: {address: 0x3B, description: "Current, charge state and spread alarm bits"}
      alarm_flags_3:
        address: 0x3C
        description: Fault bits
        bit_labels:
          {0: charge FET hot, 1: discharge FET hot, 2: charge FET probe, 3: discharge FET probe,
           4: charge FET stuck, 5: discharge FET stuck, 6: charge FET open, 7: discharge FET open,
           8: front end, 9: cell sensing, 10: cell probe, 11: EEPROM, 12: clock, 13: precharge,
           14: vehicle link, 15: internal link}
      alarm_flags_4:
        address: 0x3D
        description: More fault bits
        bit_labels:
          {0: current sensing, 1: pack voltage sensing, 2: short circuit, 3: too low to charge,
           4: turned off by GPS or soft switch, 5: charging cabinet offline}
    derived:
      charging: {value: state == 1}
      discharging: {value: state == 2}
      charge_current_limit:
        value: >-
          least(0 if bit(alarm_flags_4, 3) else unknown, 0.9 * charge_current_alarm, 0.9 * charge_current_trip)
      discharge_current_limit:
        value: 0.9 * least(discharge_current_alarm, discharge_current_trip)
      charge_voltage_limit:
        value: >-
          0.99 * least(pack_high_alarm, pack_high_trip, least(cell_high_alarm, cell_high_trip) * cell_count)
      discharge_voltage_limit:
        value: >-
          1.01 * greatest(pack_low_alarm, pack_low_trip, greatest(cell_low_alarm, cell_low_trip) * cell_count)
    alarms:
      level_1:
        severity: warning
        field: alarm_flags_1
        bits:
          {0: cell_voltage_high, 2: cell_voltage_low, 4: pack_voltage_high, 6: pack_voltage_low,
           8: charge_temperature_high, 10: charge_temperature_low, 12: discharge_temperature_high,
           14: discharge_temperature_low}
      level_2:
        severity: protection
        field: alarm_flags_1
        bits:
          {1: cell_voltage_high, 3: cell_voltage_low, 5: pack_voltage_high, 7: pack_voltage_low,
           9: charge_temperature_high, 11: charge_temperature_low, 13: discharge_temperature_high,
           15: discharge_temperature_low}
      more_level_1:
        severity: warning
        field: alarm_flags_2
        bits:
          {0: charge_current_high, 2: discharge_current_high, 4: soc_high, 6: soc_low, 8: cell_imbalance,
           10: temperature_imbalance}
      more_level_2:
        severity: protection
        field: alarm_flags_2
        bits:
          {1: charge_current_high, 3: discharge_current_high, 5: soc_high, 7: soc_low, 9: cell_imbalance,
           11: temperature_imbalance}
      # The FETs' probes and the clock do not guard the cells. Bit 14 is the link to a vehicle.
      minor_faults:
        severity: warning
        field: alarm_flags_3
        bits: {2: temperature_sensor_fault, 3: temperature_sensor_fault, 12: bms_fault}
      faults:
        severity: protection
        field: alarm_flags_3
        bits:
          {0: switch_temperature_high, 1: switch_temperature_high, 4: switch_fault, 5: switch_fault,
           6: switch_fault, 7: switch_fault, 8: bms_fault, 9: measurement_fault, 10: temperature_sensor_fault,
           11: bms_fault, 13: switch_fault, 15: internal_link_fault}
      # Bit 3 also zeroes the charge limit. Bit 4 shows in the switches, and bit 5 is about a charger.
      more_faults:
        severity: protection
        field: alarm_flags_4
        bits: {0: measurement_fault, 1: measurement_fault, 2: short_circuit, 3: cell_voltage_low}

  fets:
    table: holding
    start: 0x3E
    count: 9
    every: 10 s
    optional: true # some boards end at 0x3D
    fields:
      switch_temperature: {<<: *celsius, address: 0x42, unknown: [0xFFFF, 0xFF, 0]}

  settings:
    table: holding
    start: 0x80
    count: 41
    every: 1 min
    ages: false
    watch: false
    fields:
      capacity_design: {address: 0x80, scale: 0.1, unknown: [0, 0xFFFF]}
      sleep_delay: {address: 0x8A, unit: s, description: Idle time before sleep, serve: 65535}
      cell_high_alarm:
        <<: &cell {scale: 0.001, unit: V, unknown: [0, 0xFFFF]}
        address: 0x8B
        description: Cell over-voltage, level 1
        serve: charge_voltage_limit / cell_count + 0.1
      cell_high_trip:
        {<<: *cell, address: 0x8C, description: Its level 2, serve: charge_voltage_limit / cell_count + 0.15}
      cell_low_alarm:
        <<: *cell
        address: 0x8D
        description: Cell under-voltage, level 1
        serve: discharge_voltage_limit / cell_count - 0.1
      cell_low_trip:
        <<: *cell
        address: 0x8E
        description: Its level 2
        serve: discharge_voltage_limit / cell_count - 0.3
      pack_high_alarm:
        <<: &pack {scale: 0.1, unit: V, unknown: [0, 0xFFFF]}
        address: 0x8F
        description: Pack over-voltage, level 1
        serve: charge_voltage_limit / 0.99
      pack_high_trip:
        {<<: *pack, address: 0x90, description: Its level 2, serve: charge_voltage_limit + 0.1 * cell_count}
      pack_low_alarm:
        <<: *pack
        address: 0x91
        description: Pack under-voltage, level 1
        serve: discharge_voltage_limit / 1.01
      pack_low_trip:
        <<: *pack
        address: 0x92
        description: Its level 2
        serve: discharge_voltage_limit - 0.2 * cell_count
      charge_current_alarm:
        # Real thresholds lie on either side of 30000, whatever their direction.
        <<: &amperes {scale: 0.1, offset: -3000, magnitude: true, unit: A, unknown: [0, 0xFFFF, 30000]}
        address: 0x93
        description: Charge over-current, level 1
        serve: -120
      charge_current_trip: {<<: *amperes, address: 0x94, description: Its level 2, serve: -125}
      discharge_current_alarm:
        {<<: *amperes, address: 0x95, description: "Discharge over-current, level 1", serve: 120}
      discharge_current_trip: {<<: *amperes, address: 0x96, description: Its level 2, serve: 125}
      charge_hot_alarm: {<<: *celsius, address: 0x97, description: "Hot in charge, level 1", serve: 50}
      charge_hot_trip: {<<: *celsius, address: 0x98, description: Its level 2, serve: 55}
      charge_cold_alarm: {<<: *celsius, address: 0x99, description: "Cold in charge, level 1", serve: 5}
      charge_cold_trip: {<<: *celsius, address: 0x9A, description: Its level 2, serve: 0}
      discharge_hot_alarm: {<<: *celsius, address: 0x9B, description: "Hot in discharge, level 1", serve: 55}
      discharge_hot_trip: {<<: *celsius, address: 0x9C, description: Its level 2, serve: 60}
      discharge_cold_alarm:
        {<<: *celsius, address: 0x9D, description: "Cold in discharge, level 1", serve: -15}
      discharge_cold_trip: {<<: *celsius, address: 0x9E, description: Its level 2, serve: -20}
      charge_enabled: {address: 0xA5, description: The charge switch may close, labels: *on_off, serve: 1}
      discharge_enabled:
        {address: 0xA6, description: The discharge switch may close, labels: *on_off, serve: 1}

write_method: single
writes:
  charge_switch: {field: charge_enabled, choices: &switch {"off": 0, "on": 1}}
  discharge_switch: {field: discharge_enabled, choices: *switch}

commands:
  connect: {charge_switch: "on", discharge_switch: "on"}
  disconnect: {charge_switch: "off", discharge_switch: "off"}

vectors:
  - name: charging, with every alarm bit
    registers: &charging
      live: >-
        0CE4 0CDA 0CEE 0CE4 0000*28 003C 003E 0000*6
        0084 7594 0320 0CEE 0CDA 003E 003C 0001 0320 0004 0002 002A 0001 0001 0001 0CE4 0014 0084 0000*4
      fets: "0000*2 7530 0000 0046 0000*4"
      settings: >-
        03E8 0000*9 0E10 0E10 0E42 0AF0 0A28 008E 0092 0070 0068 7148 7080 7B0C 6D60
        005A 005F 002D 0028 005F 0064 0019 0014 0000*6 0001 0001 0000*2
    values:
      {voltage: 13.2, current: 10, soc: 80, cell_voltages: [3.3, 3.29, 3.31, 3.3], cell_voltage_min: 3.29,
       cell_voltage_max: 3.31, cell_temperatures: [20, 22], temperature_min: 20, temperature_max: 22,
       charging: true, discharging: false, capacity_remaining: 80, cycles: 42, balancing: 1,
       charge_switch: true, discharge_switch: true, cell_voltage_mean: 3.3, cell_voltage_spread: 0.02,
       power: 132, switch_temperature: 30, capacity_design: 100, sleep_delay: 3600, cell_high_trip: 3.65,
       cell_low_trip: 2.6, pack_high_trip: 14.6, pack_low_trip: 10.4, charge_current_alarm: 100,
       charge_current_trip: 120, discharge_current_alarm: 150, discharge_current_trip: 200,
       charge_hot_alarm: 50, charge_cold_trip: 0, discharge_hot_trip: 60, discharge_cold_trip: -20,
       charge_enabled: 1, discharge_enabled: 1, charge_current_limit: 90, discharge_current_limit: 135,
       charge_voltage_limit: 14.058, discharge_voltage_limit: 11.312}
    cases:
      - {at: 0x3A, bytes: "0001", warnings: [cell_voltage_high]}
      - {at: 0x3A, bytes: "0002", protections: [cell_voltage_high]}
      - {at: 0x3A, bytes: "0004", warnings: [cell_voltage_low]}
      - {at: 0x3A, bytes: "0008", protections: [cell_voltage_low]}
      - {at: 0x3A, bytes: "0010", warnings: [pack_voltage_high]}
      - {at: 0x3A, bytes: "0020", protections: [pack_voltage_high]}
      - {at: 0x3A, bytes: "0040", warnings: [pack_voltage_low]}
      - {at: 0x3A, bytes: "0080", protections: [pack_voltage_low]}
      - {at: 0x3A, bytes: "0100", warnings: [charge_temperature_high]}
      - {at: 0x3A, bytes: "0200", protections: [charge_temperature_high]}
      - {at: 0x3A, bytes: "0400", warnings: [charge_temperature_low]}
      - {at: 0x3A, bytes: "0800", protections: [charge_temperature_low]}
      - {at: 0x3A, bytes: "1000", warnings: [discharge_temperature_high]}
      - {at: 0x3A, bytes: "2000", protections: [discharge_temperature_high]}
      - {at: 0x3A, bytes: "4000", warnings: [discharge_temperature_low]}
      - {at: 0x3A, bytes: "8000", protections: [discharge_temperature_low]}
      - {at: 0x3B, bytes: "0001", warnings: [charge_current_high]}
      - {at: 0x3B, bytes: "0002", protections: [charge_current_high]}
      - {at: 0x3B, bytes: "0004", warnings: [discharge_current_high]}
      - {at: 0x3B, bytes: "0008", protections: [discharge_current_high]}
      - {at: 0x3B, bytes: "0010", warnings: [soc_high]}
      - {at: 0x3B, bytes: "0020", protections: [soc_high]}
      - {at: 0x3B, bytes: "0040", warnings: [soc_low]}
      - {at: 0x3B, bytes: "0080", protections: [soc_low]}
      - {at: 0x3B, bytes: "0100", warnings: [cell_imbalance]}
      - {at: 0x3B, bytes: "0200", protections: [cell_imbalance]}
      - {at: 0x3B, bytes: "0400", warnings: [temperature_imbalance]}
      - {at: 0x3B, bytes: "0800", protections: [temperature_imbalance]}
      - {at: 0x3C, bytes: "0001", protections: [switch_temperature_high]}
      - {at: 0x3C, bytes: "0002", protections: [switch_temperature_high]}
      - {at: 0x3C, bytes: "0004", warnings: [temperature_sensor_fault]}
      - {at: 0x3C, bytes: "0008", warnings: [temperature_sensor_fault]}
      - {at: 0x3C, bytes: "0010", protections: [switch_fault]}
      - {at: 0x3C, bytes: "0020", protections: [switch_fault]}
      - {at: 0x3C, bytes: "0040", protections: [switch_fault]}
      - {at: 0x3C, bytes: "0080", protections: [switch_fault]}
      - {at: 0x3C, bytes: "0100", protections: [bms_fault]}
      - {at: 0x3C, bytes: "0200", protections: [measurement_fault]}
      - {at: 0x3C, bytes: "0400", protections: [temperature_sensor_fault]}
      - {at: 0x3C, bytes: "0800", protections: [bms_fault]}
      - {at: 0x3C, bytes: "1000", warnings: [bms_fault]}
      - {at: 0x3C, bytes: "2000", protections: [switch_fault]}
      - {at: 0x3C, bytes: "4000"}
      - {at: 0x3C, bytes: "8000", protections: [internal_link_fault]}
      - {at: 0x3D, bytes: "0001", protections: [measurement_fault]}
      - {at: 0x3D, bytes: "0002", protections: [measurement_fault]}
      - {at: 0x3D, bytes: "0004", protections: [short_circuit]}
      - {at: 0x3D, bytes: "0008", protections: [cell_voltage_low], values: {charge_current_limit: 0}}
      - {at: 0x3D, bytes: "0010"}
      - {at: 0x3D, bytes: "0020"}
      # A dead last cell, and absent probes
      - {at: 0x03, bytes: "0000", values: {cell_voltages: [3.3, 3.29, 3.31, 0]}}
      - {at: 0x32, bytes: "0000", values: {cell_temperatures: null, temperature_min: null}}
      - {at: 0x42, bytes: "FFFF", values: {switch_temperature: null}}
      # Unset thresholds leave the others in force
      - {at: 0x8F, bytes: "0000*4", values: {charge_voltage_limit: 14.256, discharge_voltage_limit: 11.312}}
      - {at: 0x93, bytes: "7530", values: {charge_current_limit: 108}}
      - {at: 0x95, bytes: "0000 FFFF", values: {discharge_current_limit: null}}
  - name: discharging in frost, with the charge switch open
    registers:
      <<: *charging
      live: >-
        0C80*4 0000*28 0023 0026 0000*6
        0080 7436 012C 0C80 0C80 0026 0023 0002 012C 0004 0002 002A 0000 0000 0001 0C80 0000 0140 0C00 0000*3
    values:
      {voltage: 12.8, current: -25, cell_temperatures: [-5, -2], temperature_min: -5, temperature_max: -2,
       charging: false, discharging: true, charge_switch: false, discharge_switch: true}
    warnings: [charge_temperature_low]
    protections: [charge_temperature_low]
  - name: a unit that counts discharge as positive
    options: {current_positive: discharge}
    registers:
      live: >-
        0CE4 0CDA 0CEE 0CE4 0000*28 003C 003E 0000*6
        0084 7594 0320 0CEE 0CDA 003E 003C 0002 0320 0004 0002 002A 0001 0001 0001 0CE4 0014 0084 0000*4
    values: {current: -10}
