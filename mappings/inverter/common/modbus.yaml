# What the built-in register maps share. It is not a profile of its own.
kind: modbus

alarm_groups:
  pack_overvoltage: [pack_voltage_high, soc_high, charger_fault, charge_voltage_ignored]
  pack_undervoltage: [pack_voltage_low, soc_low]
  overvoltage: [cell_voltage_high, pack_overvoltage]
  undervoltage: [cell_voltage_low, pack_undervoltage]
  charge_overcurrent: [charge_current_high, current_high, charge_limit_ignored]
  discharge_overcurrent: [discharge_current_high, current_high, discharge_limit_ignored]
  link_failure: [bms_lost, internal_link_fault, gateway_stalled]
  # What blocks both directions, and has no bit of its own in most maps.
  battery_failure: [link_failure, bms_fault, measurement_fault, current_sign_fault, cell_fault, soh_low,
                    insulation_fault, enclosure_fault, critical_alarm, temperature_imbalance]
