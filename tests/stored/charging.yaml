pack:
  chemistry: lfp
  cells: 16
  max_charge_current: 140 A
  max_discharge_current: 140 A
  charge_voltage: 3.5 V
  float_voltage: 3.375 V
  rebulk_voltage: 3.3 V
  nominal_voltage: 3.21 V
  discharge_voltage: 3 V
  safe_voltage: [2.6 V, 3.65 V]
  possible_voltage: [1.5 V, 4.5 V]
  charge_hysteresis: 80 mV
  discharge_hysteresis: 0.15 V
  charge_by_voltage: {3.5 V: 100 %, 3.62 V: 0 %}
  discharge_by_voltage: {2.9 V: 0 %, 3.1 V: 100 %}
  charge_by_temperature: {2 °C: 0 %, 12 °C: 100 %, 40 °C: 100 %, 50 °C: 0 %}
  discharge_by_temperature: {-15 °C: 0 %, -5 °C: 100 %, 45 °C: 100 %, 55 °C: 0 %}
sources: {profile: tianpower, port: /dev/ttyUSB0, addresses: [1, 2]}
bank: {on_pack_lost: continue}
charging:
  mode: managed
  absorption_time: 1 h
  tail_current: 4 A
  tail_time: 5 min
  rebulk_soc_drop: 15 %
  rebulk_after: 7 d
  reaction_time: 20 s
state: {folder: kept}
