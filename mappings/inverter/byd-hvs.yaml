extends: common/can.yaml
title: BYD Battery-Box Premium HVS and HVM, CAN
evidence: inferred
sources:
  - "Layout: https://github.com/SunshadeCorp/can-service, whose author studied an HVS's traffic with a Sungrow inverter."
  - "https://github.com/dalathegreat/Battery-Emulator runs it on six makes of inverter. BYD publishes no document."
notes:
  wiring: 500 kbit/s, 120 ohm at both ends. Nothing is sent until the inverter is heard.
  faults: >-
    The alarm frame has never been decoded, so a fault shows only as zero limits. Where the
    inverter ignores those, the BMS's own contactor is all that is left.

dbc: byd-hvs.dbc
frame_gap: 10 ms
start: when_heard
silent_after: 60 s
# A GoodWe may never ask for the identity. No other name is known to be accepted.
greeting: &identity [Product, Serial, Manufacturer, Model1, Model2, Model3, Model4]

# The protocol has no such request.
options: {force_charge_below: null, force_charge_on_request: null}
let: {force_charge: null}

hears:
  InverterIdentity:
    match: {0: 1} # with 0, the inverter only gives its own name
    reply: *identity
    simulate: {data: "01 00*7", every: 60 s}
  InverterMeasurements: {simulate: {data: "00*8", every: 1 s}}
  InverterCharge: {}
  InverterClock: {}
  InverterUnknown: {}

# The periods keep just inside the longest that are known to work: 2 s, 10 s and 60 s.
frames:
  Limits:
    period: 1.9 s
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      discharge_voltage_limit_v: discharge_voltage_limit
      discharge_current_limit_a: sent_discharge_limit
      charge_current_limit_a: sent_charge_limit
  Charge:
    period: 1.9 s # a forced SOC stands in for the limits, so it must keep up with them
    signals:
      soc_pct: sent_soc
      soh_pct: first(soh, 100)
      remaining_capacity_ah: remaining_capacity
      full_capacity_ah: full_capacity
  Measurements:
    period: 9.9 s
    signals:
      voltage_v: voltage
      current_a: current
      temperature_c: mean_temperature
      trailer: 0x0308
  Temperatures:
    period: 9.9 s
    signals:
      temperature_max_c: highest_temperature
      temperature_min_c: lowest_temperature
  Alarms: {period: 59.9 s, data: "00 00 03 00 00 00 00 00"}
  Product:
    signals:
      firmware_major: 0x03
      firmware_minor: 0x29
      product_code: 0x0066
      rated_energy_wh: full_capacity * rated.voltage
      trailer: 0x0209
  Serial: {data: "06 37 10 D9 00 00 00 00"}
  Manufacturer: {signals: {chunk: 0}, text: {manufacturer: BYD}}
  Model1: {message: Model, signals: {chunk: 0}, text: {model: Battery}}
  Model2: {message: Model, signals: {chunk: 1}, text: {model: "-Box Pr"}}
  Model3: {message: Model, signals: {chunk: 2}, text: {model: emium H}}
  Model4: {message: Model, signals: {chunk: 3}, text: {model: VS}}

inverters:
  - maker: Deye
    models: Deye and Sunsynk SG01HP2, SG01HP3, SG02HP3
    options: {force_soc: true}
    setting: Lithium mode 01, then restart it. A discharge limit of 150 A has raised F58
    at_zero_limits: Users report that 0 A has no effect. What stops it is a voltage limit, or an SOC that says empty or full
    evidence: Users' reports
  - maker: Solis
    models: RHI-3P HVES, S6-EH1P-H, S6-EH3P-H
    options: {force_soc: true}
    setting: BYD in the battery menu. Old firmware shows BatName-FAIL
    at_zero_limits: Reported to go on discharging at 0 A
    evidence: Users' reports
  - maker: GoodWe
    models: ET, BT, EH, BH, EHB, A-ES
    evidence: Users' reports, and frames from one inverter. ARM firmware 17(449) is reported to refuse an emulated BYD
  - maker: Sungrow
    models: SH-RT, SH-RS, SH-T
    evidence: The layout comes from an installation with an SH10RT. Several Australian models take only Sungrow's own protocol

vectors:
  - name: discharging in frost
    values:
      voltage: 368.2
      current: -20.5
      soc: 64.25
      soh: 98
      capacity_full: 100
      capacity_remaining: 64.2
      temperature_mean: 1.5
      temperature_max: 4
      temperature_min: -2
      charge_voltage_limit: 386.4
      discharge_voltage_limit: 324.8
      charge_current_limit: 10
      discharge_current_limit: 50
      rated.voltage: 358.4
    frames:
      Limits: "0F 18 0C B0 01 F4 00 64"
      Charge: "19 19 26 48 02 82 03 E8"
      Measurements: "0E 62 FF 33 00 0F 03 08"
      Temperatures: "00 28 FF EC 00*4"
      Product: "03 29 00 66 01 66 02 09"
      Manufacturer: "00 42 59 44 00*4"
      Model1: "00 42 61 74 74 65 72 79"
      Model2: "01 2D 42 6F 78 20 50 72"
      Model3: "02 65 6D 69 75 6D 20 48"
      Model4: "03 56 53 00*5"
  - name: an inverter that ignores zero limits is told that the battery is full
    options: {force_soc: true}
    values: {soc: 80, capacity_full: 100, charge_current_limit: 0, discharge_current_limit: 50}
    frames:
      Charge: "27 10 27 10 03 20 03 E8"
