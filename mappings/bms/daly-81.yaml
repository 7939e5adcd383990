kind: bms
title: Daly H, K, M and S series (the Modbus map at address 0x81)
evidence: capture
sources:
  - "Registers and alarm bits, in https://github.com/patagonaa/esphome-daly-hkms-bms and its issue 2"
  - "Real frames and a register map, in https://github.com/syssi/esphome-daly-bms (docs/)"
notes:
  wiring: RS-485 at 9600 baud, 8N1. Connect the ground too.
  address: >-
    The address is 0x80 plus the board number, which Daly's PC program sets: 0x81 (129) for board 1. The
    reply comes from 0x50 plus the board number, which other Modbus masters discard.
  sleep: >-
    By default an idle board goes to sleep after an hour, and the pack then counts as lost. RS-485 traffic
    does not wake it; current, its switch input or Bluetooth does, so the zero limits can keep it asleep.
    Turn sleep off by setting the sleep time to 65535.
  limits: >-
    The BMS gives no limits, and none is derived, because the sources disagree on its settings from 0x100.
    Configure currents and voltages that lie inside the thresholds which the app shows.
  alarms: >-
    The bits at 0x6D to 0x73 come from a driver, not from the maker, and no battery alarm has been seen set.
    Like that driver, the profile takes level 1 as a warning and higher levels as protections; the level at
    which the BMS itself disconnects is unknown. One source gives these registers for the K series only.
    Other boards may use 0x66 to 0x69, whose bits are unknown and not all 0 on a healthy pack. On those,
    only an open switch shows a trip.
  untested: The real frames came over Bluetooth. On RS-485 the driver uses shorter reads.

line:
  baudrate: 9600
  address: 0x81
  address_range: [0x81, 0x90] # the highest board number is not documented
  reply_address_offset: -48
  poll_interval: 500 ms
  timeout: 500 ms
  gap: 50 ms # not documented
secrets:
  - {table: holding, start: 0x126, count: 3} # six ASCII digits on a real board, by all signs its password

options:
  current_positive:
    description: The direction that the BMS counts as positive
    default: charge
    choices:
      charge: {}
      discharge: {blocks: {live: {fields: {current: {sign: negative}}}}}

# These are the two reads that real boards are known to answer. Neither holds 0x40, the lowest cell.
blocks:
  live:
    table: holding
    start: 0x00
    count: 64
    fields:
      cell_voltages: {address: 0x00, length: 48, scale: 0.001, count: cell_count, padding: 0}
      cell_temperatures:
        <<: &celsius {offset: -40, unknown: [0xFF, 0xFFFF]}
        address: 0x30
        length: 8
        count: probe_count
        padding: 0
      voltage: {address: 0x38, scale: 0.1}
      current: {address: 0x39, scale: 0.1, offset: -3000}
      soc: {address: 0x3A, scale: 0.1}
      heartbeat: {address: 0x3B, watch: false, description: A counter that wraps} # not the state of health
      cell_count: {address: 0x3C, unknown: 0}
      probe_count: {address: 0x3D, description: Cell probes, serve: count(cell_temperatures)}
    derived:
      cell_voltage_min: {value: min(cell_voltages)}
      cell_voltage_max: {value: max(cell_voltages)}

  status:
    table: holding
    start: 0x41
    count: 62
    fields:
      temperature_max: {<<: *celsius, address: 0x43, unknown_if: probe_count == 0}
      temperature_min: {<<: *celsius, address: 0x45, unknown_if: probe_count == 0}
      state:
        address: 0x48
        description: State
        labels: {0: idle, 1: charging, 2: discharging}
        serve: 1 if charging else 2 if discharging else 0
      capacity_remaining: {address: 0x4B, scale: 0.1}
      cycles: {address: 0x4C}
      balance_state: {address: 0x4D, unknown: 0xFFFF, description: State of the balancer; 0 is off}
      balancing_1_to_16: &balancing
        {address: 0x4F, watch: false, description: "Cells being balanced, a bit for each"}
      balancing_17_to_32: {<<: *balancing, address: 0x50}
      balancing_33_to_48: {<<: *balancing, address: 0x51}
      charge_switch: {address: 0x52}
      discharge_switch: {address: 0x53}
      power: {address: 0x58, unit: W, description: "Power, without a sign", serve: abs(voltage * current)}
      switch_temperature: {<<: *celsius, address: 0x5A, unknown: [0xFF, 0xFFFF, 0]}
      # The first four words hold levels of three bits each, from bits 0, 3, 8 and 11.
      alarm_flags_1:
        address: 0x6D
        description: Levels of cell high, cell low, cell spread and hot in charge
        bit_labels: {6: smart charger linked, 7: its link failed, 14: smart load linked, 15: its link failed}
      alarm_flags_2:
        address: 0x6E
        description: Levels of cold in charge, hot and cold in discharge, and temperature spread
        bit_labels: {6: charge FET hot, 7: charge FET probe, 14: discharge FET hot, 15: discharge FET probe}
      alarm_flags_3:
        address: 0x6F
        description: Levels of pack high, pack low, charge current and discharge current
        bit_labels: {6: short circuit, 7: upgrade mark, 14: too low to charge, 15: too high to discharge}
      alarm_flags_4:
        address: 0x70
        description: Levels of low charge, low health, FETs hot and thermal runaway
        bit_labels: {6: parallel packs linked, 7: no link to parallel packs}
      undefined_flags: {address: 0x71, watch: false, description: Alarm bits of no known meaning}
      fault_flags_1:
        address: 0x72
        description: Fault bits
        bit_labels:
          {8: front end, 9: front-end link, 10: front-end sampling, 11: cell sensing, 12: cell lead open,
           13: pack voltage sensing, 14: current sensing, 15: temperature sensing}
      fault_flags_2:
        address: 0x73
        description: Fault and status bits
        bit_labels:
          {0: probe open, 1: EEPROM, 2: flash, 3: clock, 4: charge FET, 5: discharge FET, 6: precharge FET,
           7: precharge failed, 8: charge off by command, 9: discharge off by command,
           10: charge off by switch, 11: discharge off by switch, 12: fan on, 13: heater on, 14: limiter on,
           15: heater failed}
      cooling: {address: 0x73, bit: 12}
      heating: {address: 0x73, bit: 13}
      charge_limiter: {address: 0x73, bit: 14}
    derived:
      balancing: {value: balance_state != 0}
      cells_balancing:
        value: balancing_1_to_16 + 0x10000 * balancing_17_to_32 + 0x100000000 * balancing_33_to_48
        positions: true
      charging: {value: state == 1}
      discharging: {value: state == 2}
      # These two bits bar the direction that their standard alarms would leave open.
      charge_current_limit: {value: "0 if bit(alarm_flags_3, 14) else unknown"}
      discharge_current_limit: {value: "0 if bit(alarm_flags_3, 15) else unknown"}
    # A level's lowest bit warns, and either of the other two means level 2 or more. Links to chargers, loads
    # and parallel packs raise nothing: a healthy pack has been seen with bit 7 of 0x70 set.
    alarms:
      undefined: {severity: warning, field: undefined_flags} # so that a set bit is shown
      warnings_1:
        severity: warning
        field: alarm_flags_1
        bits: {0: cell_voltage_high, 3: cell_voltage_low, 8: cell_imbalance, 11: charge_temperature_high}
      protections_1:
        severity: protection
        field: alarm_flags_1
        bits:
          {1: cell_voltage_high, 2: cell_voltage_high, 4: cell_voltage_low, 5: cell_voltage_low,
           9: cell_imbalance, 10: cell_imbalance, 12: charge_temperature_high, 13: charge_temperature_high}
      warnings_2:
        severity: warning
        field: alarm_flags_2
        bits: # the FETs' probes do not guard the cells
          {0: charge_temperature_low, 3: discharge_temperature_high, 7: temperature_sensor_fault,
           8: discharge_temperature_low, 11: temperature_imbalance, 15: temperature_sensor_fault}
      protections_2:
        severity: protection
        field: alarm_flags_2
        bits:
          {1: charge_temperature_low, 2: charge_temperature_low, 4: discharge_temperature_high,
           5: discharge_temperature_high, 6: switch_temperature_high, 9: discharge_temperature_low,
           10: discharge_temperature_low, 12: temperature_imbalance, 13: temperature_imbalance,
           14: switch_temperature_high}
      warnings_3: # bit 7 is about firmware upgrades
        severity: warning
        field: alarm_flags_3
        bits:
          {0: pack_voltage_high, 3: pack_voltage_low, 8: charge_current_high, 11: discharge_current_high,
           14: pack_voltage_low, 15: pack_voltage_high}
      protections_3:
        severity: protection
        field: alarm_flags_3
        bits:
          {1: pack_voltage_high, 2: pack_voltage_high, 4: pack_voltage_low, 5: pack_voltage_low,
           6: short_circuit, 9: charge_current_high, 10: charge_current_high, 12: discharge_current_high,
           13: discharge_current_high}
      warnings_4:
        severity: warning
        field: alarm_flags_4
        bits: # charge and health are estimates, and only warn at any level
          {0: soc_low, 1: soc_low, 2: soc_low, 3: soh_low, 4: soh_low, 5: soh_low, 8: switch_temperature_high}
      protections_4:
        severity: protection
        field: alarm_flags_4
        bits: # thermal runaway stops the battery at any level
          {9: switch_temperature_high, 10: switch_temperature_high, 11: critical_alarm, 12: critical_alarm,
           13: critical_alarm}
      sensing_faults:
        severity: protection
        field: fault_flags_1
        bits:
          {8: bms_fault, 9: internal_link_fault, 10: measurement_fault, 11: measurement_fault,
           12: measurement_fault, 13: measurement_fault, 14: measurement_fault, 15: temperature_sensor_fault}
      # The clock and the heater do not guard the cells. Bits 8 to 14 are states.
      minor_faults: {severity: warning, field: fault_flags_2, bits: {3: bms_fault, 15: bms_fault}}
      faults:
        severity: protection
        field: fault_flags_2
        bits:
          {0: temperature_sensor_fault, 1: bms_fault, 2: bms_fault, 4: switch_fault, 5: switch_fault,
           6: switch_fault, 7: switch_fault}

  identity:
    table: holding
    start: 0x178
    count: 21
    every: connect
    optional: true
    fields:
      firmware_version: {address: 0x178, type: text, length: 28}
      hardware_version: {address: 0x186, type: text, length: 14}

vectors:
  - name: charging, with every alarm bit
    registers:
      live: "0CE4 0CDA 0CEE 0CE4 0000*44 003C 003E 0000*6 0084 7594 0320 0011 0004 0002 0CEE 0003"
      status: >-
        0002 0014 003E 0002 003C 0001 0002 0001 0000*2 0320 002A 0000*5 0001 0001 0000*4 0084 0000 0046
        0000*36
      identity: "4657 2D31 0000*12 4857 2D32 0000*5"
    values:
      {voltage: 13.2, current: 10, soc: 80, heartbeat: 17, cell_count: 4, cell_voltage_min: 3.29,
       cell_voltage_max: 3.31, cell_voltages: [3.3, 3.29, 3.31, 3.3], cell_temperatures: [20, 22],
       temperature_min: 20, temperature_max: 22, charging: true, discharging: false, capacity_remaining: 80,
       cycles: 42, charge_switch: true, discharge_switch: true, power: 132, switch_temperature: 30,
       charge_current_limit: null, discharge_current_limit: null, firmware_version: FW-1,
       hardware_version: HW-2, balancing: false, cells_balancing: [], heating: false}
    cases:
      - {at: 0x4D, bytes: "0001 7530 0005 0001 8000", values: {balancing: true, cells_balancing: [1, 3, 17, 48]}}
      - {at: 0x73, bytes: "3000", values: {cooling: true, heating: true, charge_limiter: false}}
      - {at: 0x6D, bytes: "0001", warnings: [cell_voltage_high]}
      - {at: 0x6D, bytes: "0002", protections: [cell_voltage_high]}
      - {at: 0x6D, bytes: "0004", protections: [cell_voltage_high]}
      - {at: 0x6D, bytes: "0008", warnings: [cell_voltage_low]}
      - {at: 0x6D, bytes: "0010", protections: [cell_voltage_low]}
      - {at: 0x6D, bytes: "0020", protections: [cell_voltage_low]}
      - {at: 0x6D, bytes: "0040"}
      - {at: 0x6D, bytes: "0080"}
      - {at: 0x6D, bytes: "0100", warnings: [cell_imbalance]}
      - {at: 0x6D, bytes: "0200", protections: [cell_imbalance]}
      - {at: 0x6D, bytes: "0400", protections: [cell_imbalance]}
      - {at: 0x6D, bytes: "0800", warnings: [charge_temperature_high]}
      - {at: 0x6D, bytes: "1000", protections: [charge_temperature_high]}
      - {at: 0x6D, bytes: "2000", protections: [charge_temperature_high]}
      - {at: 0x6D, bytes: "4000"}
      - {at: 0x6D, bytes: "8000"}
      - {at: 0x6E, bytes: "0001", warnings: [charge_temperature_low]}
      - {at: 0x6E, bytes: "0002", protections: [charge_temperature_low]}
      - {at: 0x6E, bytes: "0004", protections: [charge_temperature_low]}
      - {at: 0x6E, bytes: "0008", warnings: [discharge_temperature_high]}
      - {at: 0x6E, bytes: "0010", protections: [discharge_temperature_high]}
      - {at: 0x6E, bytes: "0020", protections: [discharge_temperature_high]}
      - {at: 0x6E, bytes: "0040", protections: [switch_temperature_high]}
      - {at: 0x6E, bytes: "0080", warnings: [temperature_sensor_fault]}
      - {at: 0x6E, bytes: "0100", warnings: [discharge_temperature_low]}
      - {at: 0x6E, bytes: "0200", protections: [discharge_temperature_low]}
      - {at: 0x6E, bytes: "0400", protections: [discharge_temperature_low]}
      - {at: 0x6E, bytes: "0800", warnings: [temperature_imbalance]}
      - {at: 0x6E, bytes: "1000", protections: [temperature_imbalance]}
      - {at: 0x6E, bytes: "2000", protections: [temperature_imbalance]}
      - {at: 0x6E, bytes: "4000", protections: [switch_temperature_high]}
      - {at: 0x6E, bytes: "8000", warnings: [temperature_sensor_fault]}
      - {at: 0x6F, bytes: "0001", warnings: [pack_voltage_high]}
      - {at: 0x6F, bytes: "0002", protections: [pack_voltage_high]}
      - {at: 0x6F, bytes: "0004", protections: [pack_voltage_high]}
      - {at: 0x6F, bytes: "0008", warnings: [pack_voltage_low]}
      - {at: 0x6F, bytes: "0010", protections: [pack_voltage_low]}
      - {at: 0x6F, bytes: "0020", protections: [pack_voltage_low]}
      - {at: 0x6F, bytes: "0040", protections: [short_circuit]}
      - {at: 0x6F, bytes: "0080"}
      - {at: 0x6F, bytes: "0100", warnings: [charge_current_high]}
      - {at: 0x6F, bytes: "0200", protections: [charge_current_high]}
      - {at: 0x6F, bytes: "0400", protections: [charge_current_high]}
      - {at: 0x6F, bytes: "0800", warnings: [discharge_current_high]}
      - {at: 0x6F, bytes: "1000", protections: [discharge_current_high]}
      - {at: 0x6F, bytes: "2000", protections: [discharge_current_high]}
      - {at: 0x6F, bytes: "4000", warnings: [pack_voltage_low], values: {charge_current_limit: 0}}
      - {at: 0x6F, bytes: "8000", warnings: [pack_voltage_high], values: {discharge_current_limit: 0}}
      - {at: 0x70, bytes: "0001", warnings: [soc_low]}
      - {at: 0x70, bytes: "0002", warnings: [soc_low]}
      - {at: 0x70, bytes: "0004", warnings: [soc_low]}
      - {at: 0x70, bytes: "0008", warnings: [soh_low]}
      - {at: 0x70, bytes: "0010", warnings: [soh_low]}
      - {at: 0x70, bytes: "0020", warnings: [soh_low]}
      - {at: 0x70, bytes: "0040"}
      - {at: 0x70, bytes: "0080"}
      - {at: 0x70, bytes: "0100", warnings: [switch_temperature_high]}
      - {at: 0x70, bytes: "0200", protections: [switch_temperature_high]}
      - {at: 0x70, bytes: "0400", protections: [switch_temperature_high]}
      - {at: 0x70, bytes: "0800", protections: [critical_alarm]}
      - {at: 0x70, bytes: "1000", protections: [critical_alarm]}
      - {at: 0x70, bytes: "2000", protections: [critical_alarm]}
      - {at: 0x72, bytes: "0100", protections: [bms_fault]}
      - {at: 0x72, bytes: "0200", protections: [internal_link_fault]}
      - {at: 0x72, bytes: "0400", protections: [measurement_fault]}
      - {at: 0x72, bytes: "0800", protections: [measurement_fault]}
      - {at: 0x72, bytes: "1000", protections: [measurement_fault]}
      - {at: 0x72, bytes: "2000", protections: [measurement_fault]}
      - {at: 0x72, bytes: "4000", protections: [measurement_fault]}
      - {at: 0x72, bytes: "8000", protections: [temperature_sensor_fault]}
      - {at: 0x73, bytes: "0001", protections: [temperature_sensor_fault]}
      - {at: 0x73, bytes: "0002", protections: [bms_fault]}
      - {at: 0x73, bytes: "0004", protections: [bms_fault]}
      - {at: 0x73, bytes: "0008", warnings: [bms_fault]}
      - {at: 0x73, bytes: "0010", protections: [switch_fault]}
      - {at: 0x73, bytes: "0020", protections: [switch_fault]}
      - {at: 0x73, bytes: "0040", protections: [switch_fault]}
      - {at: 0x73, bytes: "0080", protections: [switch_fault]}
      - {at: 0x73, bytes: "0100"}
      - {at: 0x73, bytes: "0200"}
      - {at: 0x73, bytes: "0400"}
      - {at: 0x73, bytes: "0800"}
      - {at: 0x73, bytes: "1000"}
      - {at: 0x73, bytes: "2000"}
      - {at: 0x73, bytes: "4000"}
      - {at: 0x73, bytes: "8000", warnings: [bms_fault]}
      - {at: 0x6D, bytes: "0003", warnings: [cell_voltage_high], protections: [cell_voltage_high]}
      # A dead last cell, and absent probes
      - {at: 0x03, bytes: "0000", values: {cell_voltages: [3.3, 3.29, 3.31, 0], cell_voltage_min: 0}}
      - {at: 0x3D, bytes: "0000", values: {cell_temperatures: null, temperature_min: null}}
      - {at: 0x30, bytes: "00FF", values: {cell_temperatures: [null, 22]}}
      - {at: 0x5A, bytes: "00FF", values: {switch_temperature: null}}
  - name: discharging in frost, with the charge switch open
    registers:
      live: "0C80*4 0000*44 0023 0026 0000*6 0080 7436 012C 0012 0004 0002 0C80 0001"
      status: >-
        0001 0000 0026 0002 0023 0001 0003 0002 0000*2 012C 002A 0000*5 0000 0001 0000*4 0140 0000 002D
        0000*19 0002 0000*16
    values:
      {voltage: 12.8, current: -25, cell_temperatures: [-5, -2], temperature_min: -5, temperature_max: -2,
       charging: false, discharging: true, charge_switch: false, discharge_switch: true}
    protections: [charge_temperature_low]
  - name: a unit that counts discharge as positive
    options: {current_positive: discharge}
    registers:
      live: "0CE4 0CDA 0CEE 0CE4 0000*44 003C 003E 0000*6 0084 7594 0320 0011 0004 0002 0CEE 0003"
    values: {current: -10}
