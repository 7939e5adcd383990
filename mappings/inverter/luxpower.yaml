extends: pylontech-lv
title: LuxPower and EG4 low-voltage CAN (48 V)
evidence: document
sources:
  - "Layout: LuxPower's battery CAN protocol V04.2."
  - "https://github.com/Sleeper85/esphome-yambms sends the same, and is in use with these inverters."
notes:
  inverter: Choose battery type Lithium 6. Its rapid-shutdown request is not passed on to the BMS.
  victron: null

dbc: luxpower.dbc

requires:
  low_voltage:
    that: rated.charge_voltage <= 70
    otherwise: it is for batteries of up to 70 V; choose a high-voltage protocol

hears:
  WideHeartbeat: null
  InverterCommand: {}

frames:
  Charge:
    signals:
      cell_voltage_max_v: cell_voltage_max
      cell_voltage_min_v: cell_voltage_min
  Measurements:
    signals:
      temperature_c: highest_temperature
      temperature_min_c: lowest_temperature
  Alarms:
    signals:
      installed_capacity_ah: full_capacity
    text: null
  Requests:
    signals:
      cycle_count: first(cycles, 0)

inverters:
  - maker: LuxPower
    models: LuxPower SNA, LXP; EG4 6000XP, 12000XP, 18kPV
    setting: Lithium 6
    evidence: The maker's document and users' reports; no recorded frames

vectors:
  - name: a healthy bank of two, charging
    values: &healthy
      voltage: 53.12
      current: 41.5
      soc: 72.4
      soh: 97
      cycles: 300
      capacity_full: 560
      capacity_remaining: 405.44
      cell_voltage_min: 3.31
      cell_voltage_max: 3.335
      temperature_min: 21.9
      temperature_mean: 23.4
      temperature_max: 25
      pack_count: 2
      charge_voltage_limit: 55.2
      charge_current_limit: 150
      discharge_current_limit: 200
      discharge_voltage_limit: 46.4
    frames:
      Limits: "28 02 DC 05 D0 07 D0 01"
      Charge: "48 00 61 00 07 0D EE 0C"
      Measurements: "C0 14 9F 01 FA 00 DB 00"
      Alarms: "00 00 00 00 02 30 02 00"
      Requests: "C0 00 2C 01 00*4"
