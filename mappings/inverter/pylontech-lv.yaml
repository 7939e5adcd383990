extends: common/can.yaml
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
    Choose the lithium battery type for Pylontech. Users report it to work with Deye,
    Growatt SPF and Sofar models.
  victron: >-
    A Victron GX that takes the battery for a Pylontech replaces the limits with its own and may
    go on charging at a limit of 0 A. Use the profile victron there.

dbc: pylontech-lv.dbc
period: 1 s
frame_gap: 20 ms # receivers with two buffers lose frames of a tight burst
pad_to: 8 # Sol-Ark takes nothing shorter

requires:
  battery_voltage:
    that: rated.charge_voltage <= 70
    otherwise: it is for batteries of up to 70 V; choose a high-voltage protocol
    run: warns # an update must not stop a gateway in service
    with_dbc: pylontech-lv.dbc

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
  Measurements:
    signals:
      voltage_v: voltage
      current_a: current
      temperature_c: mean_temperature
  Alarms:
    signals:
      protection_voltage_high: protection.voltage_high
      protection_voltage_low: protection.voltage_low
      protection_temperature_high: protection.hot_charging or protection.hot_discharging
      protection_temperature_low: protection.cold_charging or protection.cold_discharging
      protection_discharge_current: protection.discharge_current or protection.short_circuit
      protection_charge_current: protection.charge_current
      protection_system_error: protection.system
      warning_voltage_high: warning.voltage_high
      warning_voltage_low: warning.voltage_low
      warning_temperature_high: warning.hot_charging or warning.hot_discharging
      warning_temperature_low: warning.cold_charging or warning.cold_discharging
      warning_discharge_current: warning.discharge_current or warning.short_circuit
      warning_charge_current: warning.charge_current
      warning_system_error: warning.system
      module_count: pack_count
    text:
      signature: PN
  Requests:
    signals:
      charge_enable: may_charge
      discharge_enable: may_discharge
      # Makers disagree on which of the two is which.
      force_charge_1: force_charge
      force_charge_2: force_charge
      full_charge_request: false
  Manufacturer:
    text:
      manufacturer: "PYLON   "

hears:
  Heartbeat: {id: 0x305, simulate: {data: "00*8", every: 1 s}}
  WideHeartbeat: {id: 0x305, extended: true} # from a Schneider

inverters:
  - maker: Deye
    models: Deye SUN-3.6K to 12K; presumably Sunsynk too
    setting: Lithium, mode 00
    at_zero_limits: >-
      At CCL 0 on a full battery, one discharged the pack. Off-grid, high-voltage models heed only SOC
      and not DCL, and these may too: see `force_soc`
    on_silence: W31 or F58. Whether it then stops is not known
    evidence: Reports from users of several projects
  - maker: Growatt
    models: SPF 5000ES
    setting: LI, protocol L52
    at_zero_limits: One stopped charging at CCL 0
    on_silence: It cuts its AC output, by the manual of a smaller SPF
    evidence: Users' reports
  - maker: Sofar
    models: HYD-ES, ME3000SP
    options: {zero_current: 0.1 A}
    setting: Battery type Automatic. The inverter's end may need a 120 ohm terminator, as it did in one report
    at_zero_limits: A limit of 0 A appears to have no effect, so 0.1 A is sent instead
    evidence: Users' reports; one source for the zeros
  - maker: Sol-Ark
    models: 48 V models
    evidence: Sol-Ark's document
  - maker: MidNite
    models: AIO
    setting: PYLON
    evidence: Users' reports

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
  - name: the quirks, on an empty battery that may charge
    options: {zero_current: 0.1, force_soc: true, force_charge_below: 10}
    values: {<<: *healthy, soc: 6, discharge_current_limit: 0}
    frames:
      Limits: "28 02 DC 05 01 00 D0 01"
      Charge: "00 00 61 00 00 00 00 00"
      Requests: "B0 00 00 00 00 00 00 00"
