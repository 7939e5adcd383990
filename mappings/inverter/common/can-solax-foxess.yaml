# What SolaX and FoxESS share: both ask with 0x1871, and read the same status frames.
extends: can.yaml
evidence: capture
notes:
  wiring: >-
    500 kbit/s, 29-bit identifiers, 120 ohm at both ends. The adapter must be galvanically isolated,
    because this port may float at some 110 V from ground. Foreign frames make the inverter fault,
    so connect nothing else.
  faults: >-
    No table of alarm bits is known. A protection that stops both directions is reported as an open
    contactor, and any other only by its zero limit.

shares_bus: false
frame_gap: 2 ms
silent_after: 5 s

options:
  force_charge_below: null # the protocol has no such request
  force_charge_on_request: null
  await_wish:
    description: Report the contactor closed only once the inverter has asked for that
    default: true
  serial_number:
    description: The battery's serial number; give each gateway on a site its own, in quotes if it is all digits
    default: BRIDGE00000001
    length: 14

let:
  force_charge: null
  # Both makes build their stacks of 51.2 V modules.
  likely_modules: max(1, (rated.voltage + 25.6) // 51.2)
  # "Closed" before it was asked for can keep the inverter from starting.
  is_wanted: first(input.close == 1, false) if options.await_wish else true
  is_closed: is_wanted and connected and not protection.stop
  # Only the master has one.
  serial_number_of_unit: options.serial_number if index == 0 else unknown

wish: input.close == 1 if options.await_wish else true

hears:
  StatusRequest:
    message: Request
    match: {0: 1, 4: 0}
    reply: [Limits, Measurements, Extremes, Status, CellVoltages, Unit, Energy]
    simulate: {data: "01 00 01 00*5", every: 1 s}
  ContactorWish:
    message: Request
    match: {0: 2}
    latch: {close: argument}
    simulate: {data: "02 00 01 00 01 00*3", every: 1 s}
  SerialRequest:
    message: Request
    match: {0: 5}
    reply: [Serial1, Serial2]
    repeat: 9 # the master and eight modules
    simulate: {data: "05 00 01 00*5", every: 60 s}

frames:
  Limits:
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      discharge_voltage_limit_v: discharge_voltage_limit
      charge_current_limit_a: sent_charge_limit
      discharge_current_limit_a: sent_discharge_limit
  Measurements:
    signals:
      voltage_v: voltage
      current_a: current
      soc_pct: sent_soc
      remaining_energy_wh: remaining_capacity * rated.voltage
  Extremes:
    signals:
      temperature_max_c: highest_temperature
      temperature_min_c: lowest_temperature
      coarse_cell_voltage_max_v: cell_voltage_max
      coarse_cell_voltage_min_v: cell_voltage_min
  Status:
    signals:
      temperature_c: mean_temperature
      module_count: modules
      contactor_closed: is_closed
      cycle_count: first(cycles, 0)
  CellVoltages:
    signals:
      cell_voltage_max_v: cell_voltage_max
      cell_voltage_min_v: cell_voltage_min
  Energy:
    signals:
      constant: 2567
      lifetime_energy_wh: energy_charged
  Serial1:
    signals: {unit: index}
    format: {serial: "{slice(serial_number_of_unit, 1, 7)}"}
  Serial2:
    signals: {unit: index}
    format: {serial: "{slice(serial_number_of_unit, 8, 7)}"}
