extends: expertpower
title: EG4-LL and EG4 wall mount, which count current in 10 mA
evidence: capture
sources:
  - "EG4's Modbus protocol V01.06, in docs/ref of https://github.com/gonzalop/wombatt"
  - "Replies of a real EG4-LL V2, in internal/bms/bms_test.go of the same repository."
  - "A 12 V pack's values and thresholds, logged in the README of https://github.com/tuxntoast/eg4-ll"
  - "The map at unit 1, in docs/BATTERY_RS485_PROTOCOLS.md of https://github.com/joyfulhouse/pylxpweb"
  - "For the settings and writes, ExpertPower's V01.11 of the same protocol."
notes:
  dip: The DIP switches give the address, and ID 0 is address 16. The default here is 2, to avoid the master.
  identity: >-
    `eg4-ll` and `expertpower` have one layout, with currents a factor of ten apart. Only a measured
    current tells them apart: under load, compare `read` with a clamp meter or the inverter's display.
    If it shows a tenth, use `expertpower`. The older EG4 LifePower4 speaks an ASCII protocol instead.
  untested: >-
    No alarm bit has been seen set, and no write has been tried. The thresholds are known only from a 12 V
    pack. Registers 39 to 55 and 128 to 135 are named as in V01.11, and a pack may lack them.

line: {address: 2}

blocks:
  live:
    expect:
      own_map: {that: "first(voltage > 0, not 4000 <= charge_current_allowed <= 6000)"}
    fields:
      current: {scale: 0.01}
      capacity_remaining: {scale: 1, unknown: 0xFFFF, unknown_if: capacity_remaining == 0 and soc > 5}
      charge_current_allowed: {scale: 1}
      # Here "float stopped" is a warning bit, and its place among the protections means low capacity.
      warning_flags: {bit_labels: {13: float stopped}}
      protection_flags: {bit_labels: {12: null}}
      float_stopped: {address: 26, bit: 13}
    alarms:
      protections: {bits: {12: soc_low}}

vectors:
  - name: charging
    registers:
      live: &charging >-
        14D0 09C4 0CFD 0D07 0D02*14 001C 0019 0018 0050 0064 0063 0050 0001 0000 0000 0000
        0000 002A 1575 2A00 1618 1717 0000 0010 03E8 0000
      thresholds: >-
        0A8C 09C4 0B54 1130 0FA0 12C0 0E10 0E42 0D48 1644 16D0 1540 0230 0014 0000 0003 0003 003C 003C
        2EE0 32C8 88B8 3A98 3E80 000A 0002 000F 0003
      identity: "4C4C 2D34 3856 0000*9 5A30 3154 3039 3230 3234 2D30 312D 3032 0000*3"
    values:
      cell_temperatures: [22, 24, 23, 23]
      voltage: 53.28
      current: 25.0
      charging: true
      cell_count: 16
      cell_voltage_min: 3.325
      cell_voltage_max: 3.335
      temperature_mean: 23
      capacity_remaining: 80
      capacity_full: 100.0
      cycles: 42
      model: LL-48V
      firmware_version: Z01T09
      serial_number: "2024-01-02"
      charge_current_limit: 100 # the live one, under 0.9 x 120 A
      discharge_current_limit: 117.0 # 0.9 x 130 A
      charge_voltage_limit: 56.43 # 0.99 x 57 V
      discharge_voltage_limit: 44.44 # 1.01 x 44 V
    cases:
      - {at: 22, bytes: "00C8", values: {charge_current_limit: 108.0}}
      - {at: 22, bytes: "0000", values: {charge_current_limit: 0}}
      - {at: 21, bytes: "0000", values: {capacity_remaining: null}}
      - {at: 36, bytes: "0014", values: {charge_current_limit: 0}, warnings: [measurement_fault]}
      - {at: 17, bytes: "0000", values: {cell_voltage_min: 0}}
      - {at: 0, bytes: "0000*19 0062 0000 0050 14B4 0064", rejected: true} # the map at unit 1
  - name: four cells discharging in frost, with the probes given
    options: {probes: 3}
    registers:
      live: >-
        0500 FA24 0C80*4 0000*12 FFFE FFFC FFFD 0078 00C8 0064 001E 0002 0000 0000 0000
        0000 0007 55D4 A800 FBC8 0000 0000 0004 0FA0 0000
    values:
      cell_voltages: [3.2, 3.2, 3.2, 3.2]
      cell_temperatures: [-5, null, 0]
      current: -15.0
      discharging: true
      temperature_min: -5
      capacity_remaining: 120
      capacity_full: 400.0
      charge_current_limit: 200
      discharge_current_limit: null
    cases:
      - {at: 26, bytes: "0040", warnings: [ambient_temperature_low]}
      - {at: 27, bytes: "0040", protections: [ambient_temperature_low]}
  - name: every alarm bit
    registers: {live: *charging}
    cases:
      - {at: 26, bytes: "0001", warnings: [pack_voltage_high]}
      - {at: 26, bytes: "0002", warnings: [cell_voltage_high]}
      - {at: 26, bytes: "0004", warnings: [pack_voltage_low]}
      - {at: 26, bytes: "0008", warnings: [cell_voltage_low]}
      - {at: 26, bytes: "0010", warnings: [charge_current_high]}
      - {at: 26, bytes: "0020", warnings: [discharge_current_high]}
      - {at: 26, bytes: "0040", warnings: [ambient_temperature_high]}
      - {at: 26, bytes: "0080", warnings: [switch_temperature_high]}
      - {at: 26, bytes: "0100", warnings: [charge_temperature_high]}
      - {at: 26, bytes: "0200", warnings: [discharge_temperature_high]}
      - {at: 26, bytes: "0400", warnings: [charge_temperature_low]}
      - {at: 26, bytes: "0800", warnings: [discharge_temperature_low]}
      - {at: 26, bytes: "1000", warnings: [soc_low]}
      - {at: 26, bytes: "2000", values: {float_stopped: true, charge_current_limit: 0}}
      - {at: 26, bytes: "4000"}
      - {at: 26, bytes: "8000"}
      - {at: 27, bytes: "0001", protections: [pack_voltage_high]}
      - {at: 27, bytes: "0002", protections: [cell_voltage_high]}
      - {at: 27, bytes: "0004", protections: [pack_voltage_low]}
      - {at: 27, bytes: "0008", protections: [cell_voltage_low]}
      - {at: 27, bytes: "0010", protections: [charge_current_high]}
      - {at: 27, bytes: "0020", protections: [discharge_current_high]}
      - {at: 27, bytes: "0040", protections: [ambient_temperature_high]}
      - {at: 27, bytes: "0080", protections: [switch_temperature_high]}
      - {at: 27, bytes: "0100", protections: [charge_temperature_high]}
      - {at: 27, bytes: "0200", protections: [discharge_temperature_high]}
      - {at: 27, bytes: "0400", protections: [charge_temperature_low]}
      - {at: 27, bytes: "0800", protections: [discharge_temperature_low]}
      - {at: 27, bytes: "1000", protections: [soc_low], values: {charge_current_limit: 100}}
      - {at: 27, bytes: "2000", protections: [short_circuit]}
      - {at: 27, bytes: "4000"}
      - {at: 27, bytes: "8000"}
      - {at: 28, bytes: "0001", protections: [measurement_fault]}
      - {at: 28, bytes: "0002", protections: [temperature_sensor_fault]}
      - {at: 28, bytes: "0004", protections: [measurement_fault]}
      - {at: 28, bytes: "0008"}
      - {at: 28, bytes: "0010", warnings: [cell_imbalance]}
      - {at: 28, bytes: "FFE0"} # undefined
      - {at: 25, bytes: "0004", protections: [bms_fault]}
      - {at: 25, bytes: "0004 0000 1000", protections: [soc_low]}
      - {at: 25, bytes: "0004 2000", values: {charge_current_limit: 0}}
  - name: a unit that counts discharge as positive
    options: {current_positive: discharge}
    registers:
      live: *charging
    values: {current: -25}
