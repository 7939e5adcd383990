extends: common/can.yaml
title: SMA Sunny Island with an external BMS (48 V)
evidence: document
sources:
  - "Layout and behaviour: SMA's FSS-ConnectingBat-TI-en-10 of 2013, for the SI 6.0H-11. Later models may differ."
  - "The layout agrees with MG Energy's guide and https://github.com/madsci1016/SMAVenusDriver"
notes:
  wiring: >-
    ComSync RJ45: CAN-H on pin 4, CAN-L on pin 5, ground on pin 2; 500 kbit/s, 120 ohm at both ends.
    SMA asks for the SYNC pair, on pins 3 and 6, to be terminated as well.
    Clustered inverters talk on this bus, so put nothing else on it.
  alarms: >-
    Any alarm stops the inverter, so what bars only charging is sent as a warning with CCL 0. What
    bars discharging is an alarm, since off-grid the inverter ignores DCL. Its autostart setting
    decides whether it runs again afterwards.
  discharge-limit: >-
    DCL 0 without a protection (a low cell, heat, the BMS's own limit, a stop of the gateway) raises
    the general alarm while more than 0.3 A a pack flows out. The alarm clears when that ends, so
    that an empty battery can be recharged. With autostart the inverter can therefore cycle: it
    starts, discharges and is stopped again. Set its SOC thresholds to act first. A DC load on the
    battery keeps the alarm raised.

dbc: sma-sunny-island.dbc # its ranges clamp each value to what the inverter accepts
shares_bus: false
period: 1 s
frame_gap: 100 ms
# SMA asks for 200 ms between values. Known senders leave 100 ms between different frames.
least_period: 200 ms
least_gap: 100 ms

# The protocol has no such request.
options: {force_charge_below: null, force_charge_on_request: null}
let: {force_charge: null}

requires:
  charge_voltage:
    that: rated.float_voltage >= 41 and rated.charge_voltage <= 63
    otherwise: the inverter takes charge and float voltages from 41 to 63 V only
  discharge_voltage:
    that: rated.discharge_voltage <= 48
    otherwise: the inverter takes a discharge voltage of at most 48 V

alarm_groups:
  internal: [link, failure]
  only_charge_current: [charge_current_high, charge_limit_ignored]
  only_charge: [voltage_high, charge_temperature_high, charge_temperature_low, only_charge_current,
                temperature_sensor_fault, configuration_mismatch]
  stops_discharge: [stop, voltage_low, hot_discharging, cold_discharging, discharge_current]

hears:
  InverterMeasurements: {simulate: {data: "00*8", every: 1 s}}
  InverterState: {}
  InverterRelays: {}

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
      temperature_c: first(temperature_mean, -3276.8) # 0x8000, unknown
  Alarms:
    # 1 raises and 2 clears. With 0, an alarm would stay raised.
    signals:
      # Off-grid DCL 0 is ignored. At rest the alarm must clear, or nothing could recharge.
      alarm_general: 1 if protection.stops_discharge or (discharging and not may_discharge) else 2
      alarm_voltage_high: 2
      alarm_voltage_low: 1 if protection.voltage_low else 2
      alarm_temperature_high: 1 if protection.hot_discharging else 2
      alarm_temperature_low: 1 if protection.cold_discharging else 2
      alarm_charge_temperature_high: 2
      alarm_charge_temperature_low: 2
      alarm_discharge_current: 1 if protection.discharge_current else 2
      alarm_charge_current: 1 if protection.current_high else 2
      alarm_contactor: 1 if protection.switch_fault else 2
      alarm_short_circuit: 1 if protection.short_circuit else 2
      alarm_internal: 1 if protection.internal else 2
      alarm_cell_imbalance: 1 if protection.imbalance else 2
      warning_general: >-
        1 if warning.stops_discharge or warning.only_charge or protection.only_charge else 2
      warning_voltage_high: 1 if warning.voltage_high or protection.voltage_high else 2
      warning_voltage_low: 1 if warning.voltage_low else 2
      warning_temperature_high: 1 if warning.hot_discharging else 2
      warning_temperature_low: 1 if warning.cold_discharging else 2
      warning_charge_temperature_high: >-
        1 if warning.charge_temperature_high or protection.charge_temperature_high else 2
      warning_charge_temperature_low: >-
        1 if warning.charge_temperature_low or protection.charge_temperature_low else 2
      warning_discharge_current: 1 if warning.discharge_current else 2
      warning_charge_current: 1 if warning.charge_current or protection.only_charge_current else 2
      warning_contactor: 1 if warning.switch_fault else 2
      warning_short_circuit: 1 if warning.short_circuit else 2
      warning_internal: >-
        1 if warning.internal or warning.temperature_sensor_fault or protection.temperature_sensor_fault else 2
      warning_cell_imbalance: 1 if warning.imbalance else 2
  Manufacturer: {text: {manufacturer: BMSBRDGE}}
  Product:
    signals:
      battery_type: 0xFFFF
      bms_version: 0xFFFF
      installed_capacity_ah: first(capacity_full, capacity_design, 0xFFFF)
      manufacturer_id: 0xFFFF

inverters:
  - maker: SMA
    models: Sunny Island
    setting: Lithium battery with external BMS. Terminate both CAN and the SYNC pair, on pins 3 and 6
    at_zero_limits: >-
      CCL is obeyed after about 10 s. Off-grid it heeds alarms, its SOC thresholds and the discharge
      voltage, but not DCL. So a discharge at DCL 0 is sent as an alarm, and with autostart it can cycle
    on_silence: For 60 s it goes on as last told, then takes SOC as 0 % and shuts down completely
    evidence: SMA's document of 2013 and three open senders; no complete recording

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
      Charge: "48 00 61 00 48 1C"
      Measurements: "C0 14 9F 01 EA 00"
      Alarms: "AA AA AA 02 AA AA AA 02"
      Product: "FF FF FF FF 30 02 FF FF"
  - name: a high cell only warns
    values: *healthy
    protections: [cell_voltage_high]
    frames:
      Alarms: "AA AA AA 02 A5 AA AA 02"
  - name: a lost BMS is an alarm
    values: *healthy
    protections: [bms_lost]
    frames:
      Alarms: "A9 AA 6A 02 AA AA AA 02"
  - name: values are clamped to what the inverter accepts
    values:
      voltage: 50
      current: 0
      charge_voltage_limit: 64
      charge_current_limit: 1500
      discharge_current_limit: 0
      discharge_voltage_limit: 49
    frames:
      Limits: "76 02 E0 2E 00 00 E0 01"
      Measurements: "88 13 00 00 00 80"
