# What the built-in CAN profiles share. It is not a profile of its own.
kind: can
bitrate: 500000

options:
  zero_current:
    description: Sent in place of a limit of 0 A, for an inverter that ignores a zero
    default: 0
    range: [0, 1]
    step: 0.1
    unit: A
  force_soc:
    description: >-
      Send SOC 100 % when the battery bars only charging, and 0 % when it bars only discharging, for an
      inverter that ignores zero limits
    default: false
  force_charge_below:
    description: >-
      Ask for a charge, from the grid if need be, from below this SOC until 3 points above it; 0 never does
    default: 0
    range: [0, 50]
    unit: "%"
  force_charge_on_request:
    description: Ask for a charge, from the grid if need be, while a BMS asks for one, as `bmser-hv` can
    default: false

let:
  # Inverters differ in whether they read a flag or the limit, so the two must agree.
  may_charge: charge_current_limit >= 0.1
  may_discharge: discharge_current_limit >= 0.1
  # Only what would go out as 0 A is replaced.
  sent_charge_limit: max(charge_current_limit, 0 if may_charge else options.zero_current)
  sent_discharge_limit: max(discharge_current_limit, 0 if may_discharge else options.zero_current)
  # SOC 0 and a charge request both start a charge from the grid: only a watched battery may ask.
  can_take_charge: fresh and may_charge
  # SOC 100 lifts the inverter's low-SOC cut-off: only a watched battery's own refusal is worth that.
  watches_discharge: fresh and first(discharge_switch, true) # else only a silent pack conducts
  refuses_charge: watches_discharge and not may_charge and not charge_withheld
  forced_soc: >-
    0 if can_take_charge and not may_discharge
    else 100 if may_discharge and refuses_charge
    else soc
  sent_soc: forced_soc if options.force_soc else soc
  force_charge: >-
    (options.force_charge_below and can_take_charge and soc_trough < options.force_charge_below)
    or (options.force_charge_on_request and can_take_charge and first(charge_request, false))
  # Few frames can say "unknown". Without a probe, charging is barred and a warning is set.
  mean_temperature: first(temperature_mean, 20)
  highest_temperature: first(temperature_max, mean_temperature)
  lowest_temperature: first(temperature_min, mean_temperature)
  full_capacity: first(capacity_full, capacity_design, 0)
  remaining_capacity: first(capacity_remaining, full_capacity * soc / 100)

# `pack_isolated` is in none: a full pack does that daily, and no bit says so mildly.
alarm_groups:
  pack_high: [pack_voltage_high, soc_high, charger_fault, charge_voltage_ignored]
  pack_low: [pack_voltage_low, soc_low]
  voltage_high: [cell_voltage_high, pack_high]
  voltage_low: [cell_voltage_low, pack_low]
  hot: [temperature_high, ambient_temperature_high, switch_temperature_high]
  cold: [temperature_low, ambient_temperature_low]
  hot_charging: [hot, charge_temperature_high]
  hot_discharging: [hot, discharge_temperature_high]
  cold_charging: [cold, charge_temperature_low]
  cold_discharging: [cold, discharge_temperature_low]
  charge_current: [charge_current_high, current_high, charge_limit_ignored]
  discharge_current: [discharge_current_high, current_high, discharge_limit_ignored]
  link: [bms_lost, internal_link_fault, gateway_stalled]
  hazard: [insulation_fault, enclosure_fault, critical_alarm]
  failure: [hazard, bms_fault, measurement_fault, current_sign_fault, soh_low, cell_fault]
  imbalance: [cell_imbalance, temperature_imbalance]
  system: [link, failure, imbalance, switch_fault, temperature_sensor_fault, configuration_mismatch]
  # All that blocks both directions.
  stop: [hot, cold, current_high, short_circuit, link, failure, imbalance, switch_fault]
