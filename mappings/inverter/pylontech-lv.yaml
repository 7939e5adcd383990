kind: can
title: Pylontech low-voltage CAN (48 V)
evidence: capture
sources:
  - "Layout: Pylontech's low-voltage CAN protocol V1.2, checked against published frames of a US2000/US3000 stack."
  - "Bit positions also agree with the receiver in https://github.com/hoylabs/OpenDTU-OnBattery"
notes:
  wiring: >-
    500 kbit/s, 120 ohm at both ends. The RJ45 pins differ between makers, so take CAN-H and CAN-L
    from the inverter's manual.
  inverter: >-
    Choose the lithium battery type for Pylontech. Users report it to work with Deye, GoodWe,
    Growatt SPF, Sofar and Sol-Ark models.
  victron: >-
    A Victron GX that takes the battery for a Pylontech replaces the limits with its own and may
    go on charging at a limit of 0 A. Do not use this profile there.

dbc: pylontech-lv.dbc
bitrate: 500000
period: 1 s
frame_gap: 20 ms # receivers with two buffers lose frames of a tight burst
pad_to: 8 # Sol-Ark takes nothing shorter

frames:
  Limits:
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      charge_current_limit_a: charge_current_limit
      discharge_current_limit_a: discharge_current_limit
      discharge_voltage_limit_v: discharge_voltage_limit
  Charge:
    signals:
      soc_pct: soc
      soh_pct: first(soh, 100)
  Measurements:
    signals:
      voltage_v: voltage
      current_a: current
      # The frame cannot say "unknown". Without a probe, charging is barred and a warning is set.
      temperature_c: first(temperature_mean, 20)
  Alarms:
    signals:
      protection_voltage_high: >-
        protection.cell_voltage_high or protection.pack_voltage_high or protection.soc_high
        or protection.charger_fault
      protection_voltage_low: >-
        protection.cell_voltage_low or protection.pack_voltage_low or protection.soc_low
      protection_temperature_high: >-
        protection.temperature_high or protection.charge_temperature_high
        or protection.discharge_temperature_high or protection.ambient_temperature_high
        or protection.switch_temperature_high
      protection_temperature_low: >-
        protection.temperature_low or protection.charge_temperature_low
        or protection.discharge_temperature_low or protection.ambient_temperature_low
      protection_discharge_current: >-
        protection.discharge_current_high or protection.current_high or protection.short_circuit
      protection_charge_current: >-
        protection.charge_current_high or protection.current_high or protection.charge_limit_ignored
      protection_system_error: >-
        protection.bms_lost or protection.bms_fault or protection.internal_link_fault
        or protection.measurement_fault or protection.temperature_sensor_fault
        or protection.gateway_stalled or protection.soh_low or protection.cell_imbalance
        or protection.temperature_imbalance or protection.insulation_fault
        or protection.enclosure_fault or protection.switch_fault or protection.critical_alarm
        or protection.current_sign_fault
      warning_voltage_high: >-
        warning.cell_voltage_high or warning.pack_voltage_high or warning.soc_high
        or warning.charger_fault
      warning_voltage_low: warning.cell_voltage_low or warning.pack_voltage_low or warning.soc_low
      warning_temperature_high: >-
        warning.temperature_high or warning.charge_temperature_high
        or warning.discharge_temperature_high or warning.ambient_temperature_high
        or warning.switch_temperature_high
      warning_temperature_low: >-
        warning.temperature_low or warning.charge_temperature_low
        or warning.discharge_temperature_low or warning.ambient_temperature_low
      warning_discharge_current: >-
        warning.discharge_current_high or warning.current_high or warning.short_circuit
      warning_charge_current: >-
        warning.charge_current_high or warning.current_high or warning.charge_limit_ignored
      warning_system_error: >-
        warning.bms_lost or warning.bms_fault or warning.internal_link_fault
        or warning.measurement_fault or warning.temperature_sensor_fault
        or warning.gateway_stalled or warning.soh_low or warning.cell_imbalance
        or warning.temperature_imbalance or warning.insulation_fault
        or warning.enclosure_fault or warning.switch_fault or warning.critical_alarm
        or warning.current_sign_fault
      module_count: pack_count
    text:
      signature: PN
  Requests:
    signals:
      # Inverters differ in whether they read the flag or the limit, so the two must agree.
      charge_enable: charge_current_limit >= 0.1
      discharge_enable: discharge_current_limit >= 0.1
      force_charge_1: false
      force_charge_2: false
      full_charge_request: false
  Manufacturer:
    text:
      manufacturer: "PYLON   "

vectors:
  - name: a healthy bank of two, charging
    values: &healthy
      voltage: 53.12
      current: 41.5
      soc: 72.4
      soh: 97
      temperature_mean: 23.4
      pack_count: 2
      charge_voltage_limit: 55.2
      charge_current_limit: 150
      discharge_current_limit: 200
      discharge_voltage_limit: 46.4
    frames:
      Limits: "28 02 DC 05 D0 07 D0 01"
      Charge: "48 00 61 00 00 00 00 00"
      Measurements: "C0 14 9F 01 EA 00 00 00"
      Alarms: "00 00 00 00 02 50 4E 00"
      Requests: "C0 00 00 00 00 00 00 00"
      Manufacturer: "50 59 4C 4F 4E 20 20 20"
  - name: discharging in frost, with charging barred
    values: {<<: *healthy, current: -12.3, temperature_mean: -1.5, charge_current_limit: 0}
    protections: [charge_temperature_low]
    warnings: [cell_voltage_low]
    frames:
      Limits: "28 02 00 00 D0 07 D0 01"
      Measurements: "C0 14 85 FF F1 FF 00 00"
      Alarms: "10 00 04 00 02 50 4E 00"
      Requests: "40 00 00 00 00 00 00 00"
  - name: limits round to the safe side and saturate
    values:
      <<: *healthy
      charge_voltage_limit: 55.29
      charge_current_limit: 0.09
      discharge_current_limit: 5000
      discharge_voltage_limit: 46.41
    frames:
      Limits: "28 02 00 00 FF 7F D1 01"
      Requests: "40 00 00 00 00 00 00 00"
