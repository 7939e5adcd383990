kind: bms
title: ExpertPower and other packs of the EG4-LL family that count current in 100 mA
evidence: document
sources:
  - "ExpertPower's Modbus protocol between UPS and BMS, V01.11 of 2022-08-13."
  - "A reply over Bluetooth, in tests/bms/test_eg4_bms.py of https://github.com/patman15/aiobmsble"
  - "The thresholds of a 12 V EG4-LL, logged in the README of https://github.com/tuxntoast/eg4-ll"
  - "The map at unit 1, in docs/BATTERY_RS485_PROTOCOLS.md of https://github.com/joyfulhouse/pylxpweb"
notes:
  wiring: RS-485 at 9600 baud, 8N1. The gateway must be the only master on the line.
  dip: The document shows address 1 as switches 1 to 3 on and switch 4 off. Addresses run to 16.
  identity: >-
    `expertpower` and `eg4-ll` have one layout, with currents a factor of ten apart. Only a measured
    current tells them apart: under load, compare `read` with a clamp meter or the inverter's display.
    If it shows ten times too much, use `eg4-ll`.
  unit_1: >-
    A 48 V EG4 pack at address 1 is the bank's master and answers with another map, which the gateway
    recognises and refuses. Give every pack an address from 2 to 16. The 12 V packs work at 1 too.
  probes: >-
    An unused probe reads 0, and so does one at 0 °C. The pack's own count tells them apart. If `read`
    shows no `probe_count`, set the option `probes`, or a last probe at 0 °C is overlooked. Set it too
    if the count is too high, since the unused probes then read 0 °C and block charging.
  sleep: >-
    A pack that goes to sleep counts as lost, and the zero limits can keep it asleep. If `read --all`
    shows "sleep" under `enabled_hardware`, turn that off with `set CONFIG PACK sleep off`.
  limits: >-
    Only the charge current limit is live. The others come from the pack's thresholds; if it does not
    give those, the configured limits are all there is.
  switches: >-
    Register 40 is read every 5 s. It may be a setting and not the live state, but a switch that is off
    there carries nothing either way. With both bits clear it may be unfilled, and tells nothing.
  writes: >-
    Temperatures have the document's ranges. All other ranges are this profile's own, for LFP cells.
    They cover packs of 4 to 16 cells and up to 200 A, so check a value against your pack's data sheet.
    The document does not say whether registers 40 to 58 can be written, so only the read-back tells.
  untested: >-
    No reply is known from a pack of the ExpertPower brand, or from any pack with this scale on RS-485.
    No alarm bit has been seen set, and no write has been tried.

line:
  baudrate: 9600
  address: 1
  address_range: [1, 16]
  poll_interval: 250 ms
  timeout: 1 s
  gap: 100 ms

broken_probe: {at_least: 127} # the most that its signed byte can say

options:
  current_positive:
    description: The direction that the BMS counts as positive
    default: charge
    choices:
      charge: {}
      discharge: {blocks: {live: {fields: {current: {sign: negative}}}}}
  probes:
    description: How many cell probes the pack has; 0 takes the pack's own count, if it gives one
    default: 0
    range: [0, 6]
    step: 1

# Addresses are decimal.
blocks:
  live:
    table: holding
    start: 0
    count: 39 # register 39 exists only in V01.11
    expect:
      own_map:
        # A read that begins later shows the other map by 40 to 60 V in register 22.
        that: first(voltage > 0, not 400 <= charge_current_allowed <= 600)
        otherwise: >-
          this is the map of bank totals that a 48 V EG4 pack serves at address 1, not the pack's own;
          set its DIP switches to an address from 2 to 16, restart it, and use that address
    fields:
      voltage: {address: 0, scale: 0.01}
      current: {address: 1, type: int16, scale: 0.1}
      cell_voltages: {address: 2, length: 16, scale: 0.001, count: "first(cell_count, pack.cells)", padding: 0}
      switch_temperature: {address: 18, type: int16} # the board's only sensor
      # A real pack's mean was above its maximum and all its probes, so these two are only shown.
      reported_temperature_mean:
        {address: 19, type: int16, unit: °C, description: Mean by the BMS's account, serve: temperature_mean}
      reported_temperature_max:
        {address: 20, type: int16, unit: °C, description: Highest by the BMS's account, serve: temperature_max}
      capacity_remaining:
        address: 21
        scale: 0.1
        # The document gives no unit, so the value must fit the state of charge.
        unknown_if: >-
          not known(capacity_full) or abs(capacity_remaining - capacity_full * soc / 100) > capacity_full / 10
      charge_current_allowed:
        address: 22
        scale: 0.1
        unknown: 0xFFFF
        unit: A
        description: The BMS's live charge current limit
        serve: charge_current_limit
      soh: {address: 23, unknown: [0xFFFF, 0]}
      soc: {address: 24, unknown: 0xFFFF}
      status_flags:
        address: 25
        description: Status bits; none means standby
        bit_labels: {0: charging, 1: discharging, 2: protecting, 3: charge limiter on, 15: heating}
      charging: {address: 25, bit: 0}
      discharging: {address: 25, bit: 1}
      protecting:
        address: 25
        bit: 2
        description: The BMS's status is protection
        serve: not (charge_switch and discharge_switch)
      charge_limiter: {address: 25, bit: 3, description: The BMS limits the charge current itself}
      heating: {address: 25, bit: 15, description: The heater is on}
      warning_flags: {address: 26, description: Warning bits, bit_labels: {6: ambient too hot or too cold}}
      protection_flags:
        address: 27
        description: Protection bits
        bit_labels: {6: ambient too hot or too cold, 12: float stopped}
      float_stopped: {address: 27, bit: 12, description: The pack is full and has paused charging}
      error_flags:
        address: 28
        description: Error bits
        bit_labels: {0: voltage sensing, 1: temperature sensing, 2: current sensing, 4: imbalance}
      cycles: {address: 29, type: uint32, unknown: 0xFFFFFFFF}
      # In mA·s, of which 3 600 000 make 1 Ah. The document's formula is upside down.
      capacity_full: {address: 31, type: uint32, scale: 2.777777777777778e-7, unknown: [0, 0xFFFFFFFF]}
      cell_temperatures:
        address: 33
        type: int8
        length: 6
        count: options.probes if options.probes > 0 else unknown
        least_count: probe_count
        padding: 0
        unknown: 0xC8 # -56 °C, from a socket without a probe
      cell_count: {address: 36, unknown: [0, 0xFFFF]}
      capacity_design: {address: 37, scale: 0.1, unknown: [0, 0xFFFF]}
      balancing_flags:
        address: 38
        description: The cells that are being balanced
        watch: false
        bit_labels:
          {0: cell 1, 1: cell 2, 2: cell 3, 3: cell 4, 4: cell 5, 5: cell 6, 6: cell 7, 7: cell 8,
           8: cell 9, 9: cell 10, 10: cell 11, 11: cell 12, 12: cell 13, 13: cell 14, 14: cell 15, 15: cell 16}
    derived:
      cell_voltage_min: {value: min(cell_voltages)}
      cell_voltage_max: {value: max(cell_voltages)}
      temperature_min: {value: min(cell_temperatures)}
      temperature_max: {value: max(cell_temperatures)}
      temperature_mean: {value: mean(cell_temperatures)}
      balancing: {value: balancing_flags != 0}
      cells_balancing: {value: balancing_flags, positions: true}
      # The map lists 16, and does not say which cell is highest.
      has_unlisted_cells:
        {value: "first(cell_count, pack.cells, 0) > 16", description: Some cells are not shown, watch: false}
      charge_current_limit:
        value: >-
          0 if float_stopped or has_unlisted_cells
          else least(charge_current_allowed, 0.9 * least(charge_current_trip, charge_current_trip_2))
      discharge_current_limit:
        value: 0.9 * least(discharge_current_trip, discharge_current_trip_2)
      # Without `full_voltage`, which has not been seen on a real pack.
      charge_voltage_limit:
        value: >-
          0.99 * least(pack_high_alarm, pack_high_trip,
          count(cell_voltages) * least(cell_high_alarm, cell_high_trip))
      discharge_voltage_limit:
        value: >-
          1.01 * greatest(pack_low_alarm, pack_low_trip,
          count(cell_voltages) * greatest(cell_low_alarm, cell_low_trip))
    # The bits that are left out are undefined. Bit 6 has no direction, so the board's temperature picks
    # the name; both names block the same.
    alarms:
      warnings:
        severity: warning
        field: warning_flags
        bits:
          <<: &common_bits
            0: pack_voltage_high
            1: cell_voltage_high
            2: pack_voltage_low
            3: cell_voltage_low
            4: charge_current_high
            5: discharge_current_high
            7: switch_temperature_high
            8: charge_temperature_high
            9: discharge_temperature_high
            10: charge_temperature_low
            11: discharge_temperature_low
          12: soc_low
        when:
          ambient_temperature_high: bit(warning_flags, 6) and switch_temperature >= 20
          ambient_temperature_low: bit(warning_flags, 6) and switch_temperature < 20
          measurement_fault: has_unlisted_cells
      protections:
        severity: protection
        field: protection_flags
        bits: {<<: *common_bits, 13: short_circuit} # 12 is `float_stopped`: full, and no alarm
        when:
          ambient_temperature_high: bit(protection_flags, 6) and switch_temperature >= 20
          ambient_temperature_low: bit(protection_flags, 6) and switch_temperature < 20
          # The BMS has cut off and does not say why.
          bms_fault: protecting and not float_stopped and bits(protection_flags, 0, 13) == 0
      errors:
        severity: protection
        field: error_flags
        bits: {0: measurement_fault, 1: temperature_sensor_fault, 2: measurement_fault}
      imbalance: # only charging can cure it, so it must not stop the pack
        severity: warning
        field: error_flags
        bits: {4: cell_imbalance}

  thresholds:
    table: holding
    start: 61
    count: 28 # real packs answer across the undefined 60, 75 and 89
    every: 1 min
    ages: false
    optional: true # only one real pack is known to have given them
    watch: false
    fields:
      cell_low_alarm: &cell
        address: 61
        scale: 0.001
        unit: V
        unknown: &unset [0, 0xFFFF]
        description: Low cell alarm
        serve: 0.98 * discharge_voltage_limit / cell_count
      cell_low_trip:
        <<: *cell
        address: 62
        description: Low cell trip
        serve: 0.9 * discharge_voltage_limit / cell_count
      cell_low_release:
        <<: *cell
        address: 63
        description: Low cell release
        serve: 1.03 * discharge_voltage_limit / cell_count
      pack_low_alarm: &pack
        address: 64
        scale: 0.01
        unit: V
        unknown: *unset
        description: Low pack alarm
        serve: 0.98 * discharge_voltage_limit
      pack_low_trip:
        {<<: *pack, address: 65, description: Low pack trip, serve: 0.9 * discharge_voltage_limit}
      pack_low_release:
        {<<: *pack, address: 66, description: Low pack release, serve: 1.03 * discharge_voltage_limit}
      cell_high_alarm:
        <<: *cell
        address: 67
        description: High cell alarm
        serve: 1.02 * charge_voltage_limit / cell_count
      cell_high_trip:
        {<<: *cell, address: 68, description: High cell trip, serve: 1.04 * charge_voltage_limit / cell_count}
      cell_high_release:
        <<: *cell
        address: 69
        description: High cell release
        serve: 0.97 * charge_voltage_limit / cell_count
      pack_high_alarm:
        {<<: *pack, address: 70, description: High pack alarm, serve: 1.02 * charge_voltage_limit}
      pack_high_trip:
        {<<: *pack, address: 71, description: High pack trip, serve: 1.04 * charge_voltage_limit}
      pack_high_release:
        {<<: *pack, address: 72, description: High pack release, serve: 0.97 * charge_voltage_limit}
      full_voltage:
        {<<: *pack, address: 73, scale: 0.1, description: Voltage when full, serve: charge_voltage_limit}
      full_current:
        {address: 74, scale: 0.1, unit: A, unknown: *unset, description: Current when full, serve: 2}
      charge_current_trip_count: {address: 76, description: Number of charge over-current trips, serve: 3}
      discharge_current_trip_count:
        {address: 77, description: Number of discharge over-current trips, serve: 3}
      charge_current_release_delay: {address: 78, unit: s, description: Pause after a charge trip, serve: 60}
      discharge_current_release_delay:
        {address: 79, unit: s, description: Pause after a discharge trip, serve: 60}
      charge_current_trip: &amperes
        {address: 80, scale: 0.01, unit: A, unknown: *unset, description: Charge current trip, serve: 125}
      discharge_current_trip: {<<: *amperes, address: 81, description: Discharge current trip, serve: 125}
      short_circuit_current: {<<: *amperes, address: 82, description: Short-circuit trip, serve: 350}
      charge_current_trip_2: {<<: *amperes, address: 83, description: Second charge current trip, serve: 150}
      discharge_current_trip_2:
        {<<: *amperes, address: 84, description: Second discharge current trip, serve: 150}
      charge_current_trip_delay: {address: 85, unit: s, description: Delay of the charge trip, serve: 10}
      charge_current_trip_2_delay:
        {address: 86, unit: s, description: Delay of the second charge trip, serve: 3}
      discharge_current_trip_delay:
        {address: 87, unit: s, description: Delay of the discharge trip, serve: 10}
      discharge_current_trip_2_delay:
        {address: 88, unit: s, description: Delay of the second discharge trip, serve: 3}

  # Older firmware may refuse this block or the next, so they are read apart. They bear on the limits, and
  # so come before the identity.
  probes:
    table: holding
    start: 39
    count: 1
    every: connect
    optional: true
    watch: false
    fields:
      probe_count:
        address: 39
        within: [1, 6] # the document's Chinese remark calls it the number of cells
        description: Number of temperature probes
        serve: count(cell_temperatures)

  setup:
    table: holding
    start: 40
    count: 5
    every: 5 s
    optional: true
    watch: false
    fields:
      enabled_hardware:
        address: 40
        description: Hardware that is enabled
        bit_labels: {0: charge switch, 1: discharge switch, 2: sleep, 3: sound}
        watch: true
        serve: (1 if charge_switch else 0) + (2 if discharge_switch else 0)
      enabled_warnings: &enabled
        address: 41
        description: Warnings that are enabled
        bit_labels: &guards
          {0: high pack, 1: high cell, 2: low pack, 3: low cell, 4: charge current, 5: discharge current,
           6: ambient temperature, 7: hot switch, 8: hot charge, 9: hot discharge, 10: cold charge,
           11: cold discharge, 12: hot board, 13: low capacity}
        serve: 0x3FFF
      enabled_protections: {<<: *enabled, address: 42, description: Protections that are enabled}
      log_interval_idle: {address: 43, unit: min, description: Time between records at rest, serve: 60}
      log_interval_active: {address: 44, unit: min, description: Time between records in use, serve: 10}
    derived:
      charge_switch: {value: "bit(enabled_hardware, 0) if bits(enabled_hardware, 0, 1) else unknown"}
      discharge_switch: {value: "bit(enabled_hardware, 1) if bits(enabled_hardware, 0, 1) else unknown"}
      protections_off:
        # Firmware that does not fill these registers leaves them all at 0.
        value: >-
          0x3FFF - bits(enabled_protections, 0, 13)
          if enabled_hardware or enabled_warnings or enabled_protections else unknown
        description: Protections that are switched off
        bit_labels: *guards
        watch: true

  identity:
    table: holding
    start: 105
    count: 23
    every: connect
    optional: true
    fields:
      model: {address: 105, type: text, length: 24}
      firmware_version: {address: 117, type: text, length: 6}
      serial_number: {address: 120, type: text, length: 16} # on some packs a date

  settings:
    table: holding
    start: 45
    count: 16
    every: request
    fields:
      clock: {address: 45, type: uint32, format: "{x:08X}", description: Date and time in an unknown encoding}
      limiter_mode:
        address: 47
        description: When the BMS limits the charge current itself
        labels:
          {0: never, 1: always, 2: precharge, 4: after an over-current, 8: precharge and after an over-current}
      limiter_voltage: {address: 48, scale: 0.001, unit: V, description: Voltage at which the limiter starts}
      float_stop_soc: {address: 49, unit: "%", description: State of charge that stops float, serve: 100}
      float_resume_soc: {address: 50, unit: "%", description: State of charge that resumes float, serve: 95}
      float_duration: {address: 51, unit: s, description: Length of a timed float}
      float_pause: {address: 52, unit: s, description: Pause between timed floats}
      float_stop_voltage:
        {address: 53, scale: 0.1, unit: V, description: Voltage that stops float, serve: charge_voltage_limit}
      float_resume_voltage:
        address: 54
        scale: 0.1
        unit: V
        description: Voltage that resumes float
        serve: 0.96 * charge_voltage_limit
      float_mode:
        address: 55
        description: What stops and resumes float
        labels: {0: continuous, 1: voltage, 2: time, 3: state of charge}
      # The document describes both as the difference; a real pack holds 3.4 V and 40 mV.
      balance_voltage: {<<: *cell, address: 56, description: Cell voltage that starts balancing, serve: 3.4}
      balance_difference: {<<: *cell, address: 57, description: Spread that starts balancing, serve: 0.04}
      capacity_low_alarm: {address: 58, description: Low capacity alarm in an unknown unit, serve: 10}
      erase_log: {address: 59, description: Command register that erases the log}

  temperature_thresholds:
    table: holding
    start: 89 # has no name or meaning in the document
    count: 16
    every: request
    fields:
      charge_cold_alarm: &celsius
        address: 90
        type: int16
        offset: -50
        unit: °C
        unknown: *unset
        description: Cold charge alarm
        serve: 2
      charge_cold_trip: {<<: *celsius, address: 91, description: Cold charge trip, serve: 0}
      charge_cold_release: {<<: *celsius, address: 92, description: Cold charge release, serve: 5}
      charge_hot_alarm: {<<: *celsius, address: 93, description: Hot charge alarm, serve: 50}
      charge_hot_trip: {<<: *celsius, address: 94, description: Hot charge trip, serve: 55}
      charge_hot_release: {<<: *celsius, address: 95, description: Hot charge release, serve: 45}
      discharge_cold_alarm: {<<: *celsius, address: 96, description: Cold discharge alarm, serve: -15}
      discharge_cold_trip: {<<: *celsius, address: 97, description: Cold discharge trip, serve: -20}
      discharge_cold_release: {<<: *celsius, address: 98, description: Cold discharge release, serve: -10}
      discharge_hot_alarm: {<<: *celsius, address: 99, description: Hot discharge alarm, serve: 55}
      discharge_hot_trip: {<<: *celsius, address: 100, description: Hot discharge trip, serve: 60}
      discharge_hot_release: {<<: *celsius, address: 101, description: Hot discharge release, serve: 50}
      switch_hot_alarm: {<<: *celsius, address: 102, description: Hot board alarm, serve: 90}
      switch_hot_trip: {<<: *celsius, address: 103, description: Hot board trip, serve: 100}
      switch_hot_release: {<<: *celsius, address: 104, description: Hot board release, serve: 80}

  ambient_thresholds:
    table: holding
    start: 128
    count: 8
    every: request
    fields:
      heater_start: {<<: *celsius, address: 128, description: Temperature that starts the heater, serve: 5}
      heater_stop: {<<: *celsius, address: 129, description: Temperature that stops the heater, serve: 12}
      ambient_cold_alarm: {<<: *celsius, address: 130, description: Cold ambient alarm, serve: -20}
      ambient_cold_trip: {<<: *celsius, address: 131, description: Cold ambient trip, serve: -25}
      ambient_cold_release: {<<: *celsius, address: 132, description: Cold ambient release, serve: -20}
      ambient_hot_alarm: {<<: *celsius, address: 133, description: Hot ambient alarm, serve: 60}
      ambient_hot_trip: {<<: *celsius, address: 134, description: Hot ambient trip, serve: 70}
      ambient_hot_release: {<<: *celsius, address: 135, description: Hot ambient release, serve: 60}

# Cycles and the serial number are records, not settings; the short-circuit current is read-only.
writes:
  capacity_full: {range: [1, 1190]} # the most that 32 bits of mA·s hold
  charge_switch: &hardware
    field: enabled_hardware
    bit: 0
    choices: {"on": 1, "off": 0}
    description: "`off` opens the charge switch; `on` leaves it to the BMS"
    expect:
      filled:
        that: bits(enabled_hardware, 0, 1) != 0
        otherwise: >-
          both switches read as off. Either they are, or this firmware does not fill the register, and
          then the write may open a switch that is closed and cut off the load
  discharge_switch:
    <<: *hardware
    bit: 1
    description: "`off` opens the discharge switch, which cuts off the load; `on` leaves it to the BMS"
  sleep: {<<: *hardware, bit: 2, description: Whether the pack may go to sleep}
  sound: {<<: *hardware, bit: 3, description: Whether the buzzer sounds}
  enabled_warnings: {choices: {all: 0x3FFF}, description: Switches every warning on}
  enabled_protections:
    {choices: {all: 0x3FFF}, description: "Switches every protection on, also that for low capacity"}
  log_interval_idle: {range: [1, 1440]}
  log_interval_active: {range: [1, 1440]}
  limiter_mode:
    choices: {never: 0, always: 1, precharge: 2, overcurrent: 4, precharge_and_overcurrent: 8}
  limiter_voltage: {range: [2.5, 58.4]} # the document does not say whether of a cell or of the pack
  float_stop_soc: {range: [50, 100]}
  float_resume_soc: {range: [20, 100]}
  float_duration: {range: [0, 65535]}
  float_pause: {range: [0, 65535]}
  float_stop_voltage: {range: [13.2, 58.4], window: pack_high}
  float_resume_voltage: {range: [12.8, 57.6], window: pack_high_release}
  float_mode: {choices: {continuous: 0, voltage: 1, time: 2, soc: 3}}
  balance_voltage: {range: [3.2, 3.65], window: cell_high_release}
  balance_difference: {range: [0.005, 0.3], window: none}
  capacity_low_alarm: {range: [0, 100]}
  # The document has no ranges for these. No cell or current trip can be made looser than on a real
  # 400 Ah pack. Pack voltages span 4 to 16 cells.
  cell_low_alarm: {range: [2.5, 3.1]}
  cell_low_trip: {range: [2.0, 3.0]}
  cell_low_release: {range: [2.5, 3.2]}
  pack_low_alarm: {range: [10, 49.6]}
  pack_low_trip: {range: [9.6, 48]}
  pack_low_release: {range: [10, 51.2]}
  cell_high_alarm: {range: [3.45, 3.65]}
  cell_high_trip: {range: [3.5, 3.9]}
  cell_high_release: {range: [3.3, 3.6]}
  pack_high_alarm: {range: [13.8, 59.2]}
  pack_high_trip: {range: [14, 60.8]}
  pack_high_release: {range: [13.2, 57.6]}
  full_voltage: {range: [13.6, 58.4], window: pack_high}
  full_current: {range: [0.5, 20]}
  charge_current_trip_count: {range: [1, 10]}
  discharge_current_trip_count: {range: [1, 10]}
  charge_current_release_delay: {range: [10, 600]}
  discharge_current_release_delay: {range: [10, 600]}
  charge_current_trip: {range: [5, 220]}
  discharge_current_trip: {range: [5, 220]}
  charge_current_trip_2: {range: [5, 250]}
  discharge_current_trip_2: {range: [5, 250]}
  charge_current_trip_delay: {range: [1, 30]}
  charge_current_trip_2_delay: {range: [1, 5]}
  discharge_current_trip_delay: {range: [1, 30]}
  discharge_current_trip_2_delay: {range: [1, 5]}
  # The document's ranges.
  charge_cold_alarm: {range: [-30, 30]}
  charge_cold_trip: {range: [-30, 30]}
  charge_cold_release: {range: [-30, 35]}
  charge_hot_alarm: {range: [10, 80]}
  charge_hot_trip: {range: [10, 80]}
  charge_hot_release: {range: [10, 80]}
  discharge_cold_alarm: {range: [-30, 30]}
  discharge_cold_trip: {range: [-30, 30]}
  discharge_cold_release: {range: [-30, 35]}
  discharge_hot_alarm: {range: [10, 80]}
  discharge_hot_trip: {range: [10, 80]}
  discharge_hot_release: {range: [10, 80]}
  switch_hot_alarm: {range: [60, 100]}
  switch_hot_trip: {range: [60, 100]}
  switch_hot_release: {range: [60, 100]}
  heater_start: {range: [-10, 25]}
  heater_stop: {range: [-10, 25]}
  ambient_cold_alarm: {range: [-30, 30]}
  ambient_cold_trip: {range: [-30, 30]}
  ambient_cold_release: {range: [-30, 35]}
  ambient_hot_alarm: {range: [20, 75]}
  ambient_hot_trip: {range: [20, 75]}
  ambient_hot_release: {range: [20, 75]}

vectors:
  - name: charging, with every block
    registers:
      live: &charging >-
        0532 00FA 0CFD 0D07 0D02*2 0000*12 001C 0017 0018 0320 03E8 0063 0050 0001 0000 0000 0000
        0001 0002 1575 2A00 1618 0000 0000 0004 041A 0002
      thresholds: &thresholds >-
        0A8C 09C4 0B54 044C 03E8 04B0 0E10 0E42 0D48 05AA 05C8 0550 008E 0014 0000 0003 0004 003C 0078
        2AF8 32C8 88B8 3A98 3E80 000A 0002 000F 0003
      identity: "4550 3132 3130 3000 0000*8 5630 3252 3137 534E 3030 3432 FFFF*5"
      probes: "0002"
      setup: "000B 3FFF 1FFF 003C 0005"
      settings: "1234 ABCD 0004 0D7A 0064 005F 0258 0E10 008C 0086 0003 0D48 001E 000A 0000 0000"
      temperature_thresholds: >-
        0000 0034 0032 0037 0064 0069 005F 0023 001E 0028 006B 006E 0066 008C 0096 0082
      ambient_thresholds: "0036 003E 001E 0019 0020 006E 0078 006D"
    values:
      cell_voltages: [3.325, 3.335, 3.33, 3.33]
      cell_temperatures: [22, 24]
      voltage: 13.3
      current: 25.0
      cell_count: 4
      cell_voltage_min: 3.325
      cell_voltage_max: 3.335
      temperature_min: 22
      temperature_max: 24
      temperature_mean: 23
      switch_temperature: 28
      reported_temperature_mean: 23
      reported_temperature_max: 24
      capacity_remaining: 80.0
      capacity_full: 100.0
      capacity_design: 105.0
      soh: 99
      soc: 80
      cycles: 65538
      charging: true
      discharging: false
      balancing_flags: 2
      balancing: true
      cells_balancing: [2]
      charge_switch: true
      discharge_switch: true
      charge_current_allowed: 100.0
      charge_current_limit: 99.0 # 0.9 x 110 A
      discharge_current_limit: 117.0 # 0.9 x 130 A
      charge_voltage_limit: 14.256 # 0.99 x 4 x 3.6 V
      discharge_voltage_limit: 11.11 # 1.01 x 11 V
      cell_low_alarm: 2.7
      cell_low_trip: 2.5
      cell_low_release: 2.9
      pack_low_alarm: 11.0
      pack_low_trip: 10.0
      pack_low_release: 12.0
      cell_high_alarm: 3.6
      cell_high_trip: 3.65
      cell_high_release: 3.4
      pack_high_alarm: 14.5
      pack_high_trip: 14.8
      pack_high_release: 13.6
      full_voltage: 14.2
      full_current: 2.0
      charge_current_trip_count: 3
      discharge_current_trip_count: 4
      charge_current_release_delay: 60
      discharge_current_release_delay: 120
      charge_current_trip: 110.0
      discharge_current_trip: 130.0
      short_circuit_current: 350.0
      charge_current_trip_2: 150.0
      discharge_current_trip_2: 160.0
      charge_current_trip_delay: 10
      charge_current_trip_2_delay: 2
      discharge_current_trip_delay: 15
      discharge_current_trip_2_delay: 3
      model: EP12100
      firmware_version: V02R17
      serial_number: SN0042
      probe_count: 2
      enabled_hardware: 0x000B
      enabled_warnings: 0x3FFF
      enabled_protections: 0x1FFF
      protections_off: 0x2000
      log_interval_idle: 60
      log_interval_active: 5
      clock: 1234ABCD
      limiter_mode: 4
      limiter_voltage: 3.45
      float_stop_soc: 100
      float_resume_soc: 95
      float_duration: 600
      float_pause: 3600
      float_stop_voltage: 14.0
      float_resume_voltage: 13.4
      float_mode: 3
      balance_voltage: 3.4
      balance_difference: 0.03
      capacity_low_alarm: 10
      erase_log: 0
      charge_cold_alarm: 2
      charge_cold_trip: 0
      charge_cold_release: 5
      charge_hot_alarm: 50
      charge_hot_trip: 55
      charge_hot_release: 45
      discharge_cold_alarm: -15
      discharge_cold_trip: -20
      discharge_cold_release: -10
      discharge_hot_alarm: 57
      discharge_hot_trip: 60
      discharge_hot_release: 52
      switch_hot_alarm: 90
      switch_hot_trip: 100
      switch_hot_release: 80
      heater_start: 4
      heater_stop: 12
      ambient_cold_alarm: -20
      ambient_cold_trip: -25
      ambient_cold_release: -18
      ambient_hot_alarm: 60
      ambient_hot_trip: 70
      ambient_hot_release: 59
  - name: derived limits
    registers: {live: *charging, thresholds: *thresholds}
    cases:
      - {at: 22, bytes: "00C8", values: {charge_current_limit: 20.0}}
      - {at: 22, bytes: "0000", values: {charge_current_limit: 0}}
      - {at: 22, bytes: "FFFF", values: {charge_current_limit: 99.0}}
      - {at: 22, bytes: "1388", values: {charge_current_limit: 99.0}} # 500 A, and not the other map
      - {at: 80, bytes: "0000 FFFF", values: {charge_current_limit: 100.0, discharge_current_limit: 144.0}}
      - {at: 83, bytes: "1388 1770", values: {charge_current_limit: 45.0, discharge_current_limit: 54.0}}
      - {at: 67, bytes: "0000 FFFF", values: {charge_voltage_limit: 14.355}}
      - {at: 68, bytes: "0DAC", values: {charge_voltage_limit: 13.86}}
      - {at: 71, bytes: "0578", values: {charge_voltage_limit: 13.86}}
      - {at: 64, bytes: "FFFF", values: {discharge_voltage_limit: 10.908}}
      - {at: 62, bytes: "0BB8", values: {discharge_voltage_limit: 12.12}}
      - {at: 65, bytes: "04B0", values: {discharge_voltage_limit: 12.12}}
      - at: 61
        bytes: "0000*28"
        values:
          charge_current_limit: 100.0
          discharge_current_limit: null
          charge_voltage_limit: null
          discharge_voltage_limit: null
  - name: discharging in frost, with the heater on, no capacities and no thresholds
    registers:
      live: &frost >-
        0500 FF6A 0C80*4 0000*12 FFFE FFFC FFFD 0000 01F4 0064 001E 8002 0000 0000 0000
        0000 0007 0000 0000 FBC8 FD00 0000 0004 0000 0000
    values:
      cell_temperatures: [-5, null, -3]
      voltage: 12.8
      current: -15.0
      temperature_min: -5
      temperature_max: -3
      switch_temperature: -2
      charging: false
      discharging: true
      heating: true
      capacity_remaining: null
      capacity_full: null
      capacity_design: null
      charge_current_limit: 50.0
      discharge_current_limit: null
    cases:
      - {at: 26, bytes: "0040", warnings: [ambient_temperature_low]}
      - {at: 27, bytes: "0040", protections: [ambient_temperature_low]}
      - {at: 33, bytes: "0000*3", values: {cell_temperatures: null, temperature_min: null}}
      - {at: 33, bytes: "0002 0000", values: {cell_temperatures: [0, 2]}}
  - name: a last probe at 0 °C counts once the probes are given
    options: {probes: 4}
    registers: {live: *frost}
    values: {cell_temperatures: [-5, null, -3, 0], temperature_max: 0}
    cases:
      - {at: 33, bytes: "0302 0100 1919", values: {cell_temperatures: [3, 2, 1, 0], temperature_min: 0}}
  - name: or once the pack counts them
    registers: {live: *frost, probes: "0004"}
    values: {cell_temperatures: [-5, null, -3, 0]}
    cases:
      - {at: 39, bytes: "0001", values: {cell_temperatures: [-5, null, -3]}}
      - {at: 39, bytes: "0010", values: {cell_temperatures: [-5, null, -3], probe_count: null}}
  - name: the switches
    registers: {setup: "000E 3FFF 3FFF 003C 0005"}
    values: {charge_switch: false, discharge_switch: true, protections_off: 0}
    cases:
      - {at: 40, bytes: "0001", values: {charge_switch: true, discharge_switch: false}}
      - {at: 40, bytes: "0000*5", values: {charge_switch: null, discharge_switch: null, protections_off: null}}
  - name: cells, capacity and the map at unit 1
    registers: {live: *charging}
    cases:
      - {at: 5, bytes: "0000", values: {cell_voltages: [3.325, 3.335, 3.33, 0], cell_voltage_min: 0}}
      - {at: 36, bytes: "0000", values: {cell_count: null, cell_voltages: [3.325, 3.335, 3.33, 3.33]}}
      - {at: 36, bytes: "0014", values: {charge_current_limit: 0}, warnings: [measurement_fault]}
      - {at: 21, bytes: "0050", values: {capacity_remaining: null}} # in whole Ah
      - {at: 0, bytes: "0000*19 0062 0000 0050 14B4 0064", rejected: true}
  - name: every alarm bit
    registers: {live: *charging}
    cases:
      - {at: 26, bytes: "0001", warnings: [pack_voltage_high]}
      - {at: 26, bytes: "0002", warnings: [cell_voltage_high]}
      - {at: 26, bytes: "0004", warnings: [pack_voltage_low]}
      - {at: 26, bytes: "0008", warnings: [cell_voltage_low]}
      - {at: 26, bytes: "0010", warnings: [charge_current_high]}
      - {at: 26, bytes: "0020", warnings: [discharge_current_high]}
      - {at: 26, bytes: "0040", warnings: [ambient_temperature_high]}
      - {at: 26, bytes: "0080", warnings: [switch_temperature_high]}
      - {at: 26, bytes: "0100", warnings: [charge_temperature_high]}
      - {at: 26, bytes: "0200", warnings: [discharge_temperature_high]}
      - {at: 26, bytes: "0400", warnings: [charge_temperature_low]}
      - {at: 26, bytes: "0800", warnings: [discharge_temperature_low]}
      - {at: 26, bytes: "1000", warnings: [soc_low]}
      - {at: 26, bytes: "2000"}
      - {at: 26, bytes: "4000"}
      - {at: 26, bytes: "8000"}
      - {at: 27, bytes: "0001", protections: [pack_voltage_high]}
      - {at: 27, bytes: "0002", protections: [cell_voltage_high]}
      - {at: 27, bytes: "0004", protections: [pack_voltage_low]}
      - {at: 27, bytes: "0008", protections: [cell_voltage_low]}
      - {at: 27, bytes: "0010", protections: [charge_current_high]}
      - {at: 27, bytes: "0020", protections: [discharge_current_high]}
      - {at: 27, bytes: "0040", protections: [ambient_temperature_high]}
      - {at: 27, bytes: "0080", protections: [switch_temperature_high]}
      - {at: 27, bytes: "0100", protections: [charge_temperature_high]}
      - {at: 27, bytes: "0200", protections: [discharge_temperature_high]}
      - {at: 27, bytes: "0400", protections: [charge_temperature_low]}
      - {at: 27, bytes: "0800", protections: [discharge_temperature_low]}
      - {at: 27, bytes: "1000", values: {float_stopped: true, charge_current_limit: 0}}
      - {at: 27, bytes: "2000", protections: [short_circuit]}
      - {at: 27, bytes: "4000"}
      - {at: 27, bytes: "8000"}
      - {at: 28, bytes: "0001", protections: [measurement_fault]}
      - {at: 28, bytes: "0002", protections: [temperature_sensor_fault]}
      - {at: 28, bytes: "0004", protections: [measurement_fault]}
      - {at: 28, bytes: "0008"}
      - {at: 28, bytes: "0010", warnings: [cell_imbalance]}
      - {at: 28, bytes: "FFE0"} # undefined
      - {at: 25, bytes: "0008", values: {charge_limiter: true}}
      - {at: 25, bytes: "0004", protections: [bms_fault]}
      - {at: 25, bytes: "0004 0000 4000", protections: [bms_fault]}
      - {at: 25, bytes: "0004 0000 0002", protections: [cell_voltage_high]}
      - {at: 25, bytes: "0004 0000 1000", values: {charge_current_limit: 0}}
  - name: a unit that counts discharge as positive
    options: {current_positive: discharge}
    registers:
      live: *charging
    values: {current: -25}
