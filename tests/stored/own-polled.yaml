kind: can
title: A protocol that uses every key
evidence: inferred
sources: [Made up]
inverters:
  - {maker: Nobody, models: All, preferred: false, options: {address: 1}, setting: None,
     at_zero_limits: Stops, on_silence: Stops, evidence: None}
dbc: solax.dbc
bitrate: 500000
shares_bus: true
period: 1 s
frame_gap: 50 ms
least_gap: 10 ms
least_period: 100 ms
id_offset: 0x10 * options.address
start: when_heard
silent_after: 30 s
greeting: [Hello]
options:
  address: {description: Address, default: 0, range: [0, 3], step: 1}
  name: {description: Name, default: HOME, length: 5}
alarm_groups:
  flat: [soc_low, cell_voltage_low]
let:
  capped: min(charge_current_limit, 50)
requires:
  size: {that: rated.cells <= 32, otherwise: it takes 32 cells at most}
wish: input.close == 1
hears:
  Wish: {message: Request, addressed: false, match: {0: 2}, latch: {close: argument}, expires: 2 s}
  Names:
    id: 0x1871
    extended: true
    match: {0: 7}
    reply: [Name]
    repeat: 2
    simulate: {data: "07", every: 5 s}
frames:
  Hello: {id: 0x123, addressed: false, data: "", periodic: false}
  Limits:
    dbc: foxess.dbc
    period: 500 ms
    counter: 4
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      discharge_voltage_limit_v: counter / 10
      charge_current_limit_a: capped
      discharge_current_limit_a: 0 if warning.flat else discharge_current_limit
  Name:
    message: Serial1
    periodic: false
    id_step: 2
    signals: {unit: index}
    format: {serial: "{options.name} {index}"}
vectors:
  - name: flat
    options: {name: AB}
    values: {charge_voltage_limit: 50, charge_current_limit: 80, counter: 3, index: 1}
    warnings: [soc_low]
    frames: {Limits: "F4 01 03 00 F4 01 00 00", Name: "01 41 42 20 31 00 00 00"}
