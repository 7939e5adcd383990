pack:
  chemistry: lfp
  cells: 16
  max_charge_current: 100 A
  max_discharge_current: 100 A
  heater_current: 5 A
sources: {profile: tianpower, port: /dev/ttyUSB0, addresses: [1, 2]}
charging:
  soc: bms
  min_soc: 20 %
  max_soc: 90
  full_charge_voltage: 3.55 V
  balance_spread: 20 mV
  voltage_offset: -0.3 V
