extends: common/can.yaml
title: Victron CAN-bus BMS (GX devices)
evidence: capture
sources:
  - "Layout: published frames of BYD, Seplos and REC batteries. There is no public document from Victron."
  - "What a GX does with the limits: its DVCC code in https://github.com/victronenergy/dbus-systemcalc-py"
notes:
  wiring: >-
    500 kbit/s, 120 ohm at both ends. A GX has CAN-H on RJ45 pin 7 and CAN-L on pin 8. An adapter
    that uses pins 4 and 5 needs a cable wired for the purpose.
  identity: >-
    A GX that recognises a make replaces the limits with its own, and may turn 0 A into a real
    current. So this profile uses the gateway's own name, and never sends Pylontech's 0x359.

dbc: victron.dbc
period: 1 s
frame_gap: 20 ms

requires:
  low_voltage:
    that: rated.charge_voltage <= 70
    otherwise: it is for batteries of up to 70 V; choose a high-voltage protocol

alarm_groups:
  internal: [link, failure, temperature_sensor_fault]
  anything: [voltage_high, voltage_low, hot_charging, hot_discharging, cold_charging,
             cold_discharging, charge_current, discharge_current, short_circuit, system]

hears:
  InverterHeartbeat: {simulate: {data: "00*8", every: 1 s}}
  InverterIdentity: {simulate: {data: "12 34 56 78 56 49 43 00", every: 1 s}}

frames:
  Limits:
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      charge_current_limit_a: sent_charge_limit
      discharge_current_limit_a: sent_discharge_limit
      discharge_voltage_limit_v: discharge_voltage_limit
  Charge:
    signals:
      soc_pct: sent_soc
      soh_pct: first(soh, 100)
      soc_high_res_pct: sent_soc
  Measurements:
    signals:
      voltage_v: voltage
      current_a: current
      temperature_c: mean_temperature
  Alarms:
    signals:
      alarm_general: 1 if protection.anything else 2
      alarm_voltage_high: 1 if protection.voltage_high else 2
      alarm_voltage_low: 1 if protection.voltage_low else 2
      alarm_temperature_high: 1 if protection.hot_discharging else 2
      alarm_temperature_low: 1 if protection.cold_discharging else 2
      alarm_charge_temperature_high: 1 if protection.charge_temperature_high else 2
      alarm_charge_temperature_low: 1 if protection.charge_temperature_low else 2
      alarm_discharge_current: 1 if protection.discharge_current else 2
      alarm_charge_current: 1 if protection.charge_current else 2
      alarm_contactor: 1 if protection.switch_fault else 2
      alarm_short_circuit: 1 if protection.short_circuit else 2
      alarm_internal: 1 if protection.internal else 2
      alarm_cell_imbalance: 1 if protection.imbalance else 2
      warning_general: 1 if warning.anything else 2
      warning_voltage_high: 1 if warning.voltage_high else 2
      warning_voltage_low: 1 if warning.voltage_low else 2
      warning_temperature_high: 1 if warning.hot_discharging else 2
      warning_temperature_low: 1 if warning.cold_discharging else 2
      warning_charge_temperature_high: 1 if warning.charge_temperature_high else 2
      warning_charge_temperature_low: 1 if warning.charge_temperature_low else 2
      warning_discharge_current: 1 if warning.discharge_current else 2
      warning_charge_current: 1 if warning.charge_current else 2
      warning_contactor: 1 if warning.switch_fault else 2
      warning_short_circuit: 1 if warning.short_circuit else 2
      warning_internal: 1 if warning.internal else 2
      warning_cell_imbalance: 1 if warning.imbalance else 2
  Manufacturer: {text: {manufacturer: BMSBRDGE}}
  Product:
    signals:
      model: 0
      firmware: 0x0100
      available_capacity_ah: remaining_capacity
  ChargeRequest:
    signals:
      charge_request: 0xFF if force_charge else 0
  Name1: {text: {battery_name_1: bms-brid}}
  Name2: {text: {battery_name_2: ge}}
  Modules:
    signals:
      modules_online: packs_online
      modules_blocking_charge: 0 if may_charge else packs_online
      modules_blocking_discharge: 0 if may_discharge else packs_online
      modules_offline: pack_count - packs_online
  Extremes:
    signals:
      cell_voltage_min_v: cell_voltage_min
      cell_voltage_max_v: cell_voltage_max
      # Real batteries drop the fraction.
      cell_temperature_min_k: (lowest_temperature + 273.15) // 1
      cell_temperature_max_k: (highest_temperature + 273.15) // 1
  LowestCell:
    format: {cell_voltage_min_id: "P{cell_voltage_min_pack} #{cell_voltage_min_position}"}
  HighestCell:
    format: {cell_voltage_max_id: "P{cell_voltage_max_pack} #{cell_voltage_max_position}"}
  ColdestCell:
    format: {cell_temperature_min_id: "P{temperature_min_pack} #{temperature_min_position}"}
  WarmestCell:
    format: {cell_temperature_max_id: "P{temperature_max_pack} #{temperature_max_position}"}
  Energy:
    signals:
      energy_charged_wh: energy_charged
      energy_discharged_wh: energy_discharged
  Capacity:
    signals:
      installed_capacity_ah: first(capacity_design, full_capacity)

inverters:
  - maker: Victron
    models: A GX device with MultiPlus
    setting: CAN-bus BMS LV at 500 kbit/s, and DVCC on
    at_zero_limits: >-
      CCL does not bind the MPPTs while DC feed-in is enabled, and they can exceed CVL by 0.4 V. At DCL 0
      discharge stops, and without a grid the inverter shuts down
    on_silence: After about 3 s the chargers are left to time out, and the inverter raises alarms
    evidence: Frames from three makes of battery, and Victron's manuals and code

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
      packs_online: 2
      cell_voltage_min_pack: 2
      cell_voltage_min_position: 4
      cell_voltage_max_pack: 1
      cell_voltage_max_position: 16
      energy_charged: 123400
      energy_discharged: 100000
    frames:
      Limits: "28 02 DC 05 D0 07 D0 01"
      Charge: "48 00 61 00 48 1C 00 00"
      Measurements: "C0 14 9F 01 EA 00 00 00"
      Alarms: "AA AA AA 02 AA AA AA 02"
      Product: "00 00 01 00 95 01 00 00"
      ChargeRequest: "00*8"
      Modules: "02 00*7"
      Extremes: "EE 0C 07 0D 27 01 2A 01"
      LowestCell: "50 32 20 23 34 00*3"
      Energy: "D2 04 00 00 E8 03 00 00"
      Capacity: "30 02 00*6"
  - name: a high cell, and a warning of imbalance
    values: *healthy
    protections: [cell_voltage_high]
    warnings: [cell_imbalance]
    frames:
      Alarms: "A5 AA AA 02 A9 AA AA 01"
  - name: nearly empty
    options: {force_charge_below: 10}
    values: {<<: *healthy, soc: 9}
    frames:
      ChargeRequest: "FF 00*7"
