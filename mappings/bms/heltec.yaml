kind: bms
title: Heltec Smart BMS and YanYang (YYBMS)
evidence: document
sources:
  - "The maker's Modbus protocol description and its worked examples."
  - "https://github.com/mr-manuel/venus-os_dbus-serialbattery, dbus-serialbattery/bms/heltecmodbus.py"
notes:
  wiring: RS-485 at 9600 baud, 8N1, address 1. The Heltec and NEEY balancers speak another protocol.
  silence: The board is at times slow or silent, and never answers a read of more than 35 registers.
  sleep: >-
    An idle board may go to sleep. It then counts as lost, and the zero limits can keep it asleep. In
    `read --all`, `feature_flags` should show "wake on communication", or not show "automatic sleep";
    `sleep_delay` is the idle time. `set` changes the two as `wake_on_communication` and `sleep`.
  limits: >-
    It has no live limits. Currents are 0.9 of the over-current trips. The charge voltage is 1 % under
    its full protection and its over-voltage trips. The discharge voltage is its under-voltage
    release, at least 1 % over the trips.
  temperatures: >-
    The document gives both orders for the switch and balancer bytes of register 112. The hotter byte
    is the switch temperature, and a lone probe counts in either. Two probes are named as in its example.
  cells: >-
    The map lists 30 cells. Any further ones are judged by what the listed cells leave of the pack's
    voltage, and by which cell the board calls highest and lowest. While one may be high, charging stops;
    while one may be low, discharging does.
  writes: >-
    Writes use function 0x11, whose reply codes are undefined, so only the read-back shows success. The
    printed range of `discharge_cold_trip` excludes its own example; it takes that of `charge_cold_trip`.
    Only seven examples show how to write half a register. The other halves are written alike, and `set`
    checks that the neighbouring half has not changed. Ranges that the document lacks are this profile's.
  untested: >-
    No frame of a real board is known. The thresholds are read across the reserved register 187, for
    which the document names no access. The offset of 40 on the switch's temperature thresholds is inferred.

line:
  baudrate: 9600
  address: 1
  poll_interval: 250 ms
  timeout: 400 ms
  gap: 30 ms
  max_registers: 35
  ignores_long_reads: true
byte_order: little
word_order: little
secrets:
  - {table: holding, start: 47, count: 2}

options:
  current_positive:
    description: The direction that the BMS counts as positive
    default: discharge
    choices:
      charge: {blocks: {live: {fields: {current: {sign: positive}}}}}
      discharge: {}

blocks:
  live:
    table: holding
    start: 76
    count: 35
    fields:
      voltage: {address: 76, type: uint32, scale: 0.001}
      current: {address: 78, type: int32, scale: -0.01} # the board counts discharge as positive
      power: {address: 80, unit: W, description: Power, serve: abs(voltage * current)}
      cell_voltages: {address: 81, length: 30, scale: 0.001, count: cell_count, padding: 0}
    derived:
      cell_voltage_min: {value: min(cell_voltages)}
      cell_voltage_max: {value: max(cell_voltages)}
      # In the document's examples the pack's voltage is the sum of its cells, to 2 mV.
      unlisted_mean:
        value: (voltage - sum(cell_voltages)) / (cell_count - 30) if cell_count > 30 else unknown
        unit: V
        description: Mean voltage of the cells past the 30th
      # Cells may be numbered from 0 or from 1, so number 30 may be an unlisted one.
      unlisted_floor:
        value: >-
          cell_voltage_min if first(lowest_cell, 30) < 30 and unlisted_mean > cell_voltage_min - 0.03
          else least(first(cell_low_trip, 0), unlisted_mean) if known(unlisted_mean) else unknown
        unit: V
        description: What no cell past the 30th is below
        watch: false
      unlisted_ceiling:
        value: >-
          cell_voltage_max if first(highest_cell, 30) < 30 and unlisted_mean < cell_voltage_max + 0.03
          else greatest(first(cell_high_trip, 5), unlisted_mean) if known(unlisted_mean) else unknown
        unit: V
        description: What no cell past the 30th is above
        watch: false
      # One cell is at its worst if all the others are at the opposite bound. That does no harm
      # beside the listed cells, nor in the middle of the range of NMC, LFP or LTO.
      unlisted_high:
        value: >-
          least(unlisted_mean + (cell_count - 31) * (unlisted_mean - unlisted_floor),
          unlisted_ceiling if unlisted_ceiling == cell_voltage_max else unknown)
          > greatest(cell_voltage_max + 0.03, item(list(4.0, 3.4, 2.5), chemistry + 1))
        description: A cell past the 30th may be high
      unlisted_low:
        value: >-
          greatest(unlisted_mean - (cell_count - 31) * (unlisted_ceiling - unlisted_mean),
          unlisted_floor if unlisted_floor == cell_voltage_min else unknown)
          < least(cell_voltage_min - 0.03, item(list(3.2, 2.9, 2.0), chemistry + 1))
        description: A cell past the 30th may be low
      unlisted_probe:
        value: probe_count > 8 and max(coldest_probe, hottest_probe) >= 8
        description: The coldest or hottest probe is not among the 8 listed
        watch: false
      charge_current_limit:
        value: >-
          least(0 if full or charge_protected or unlisted_high or unlisted_probe else unknown,
          0.9 * charge_current_trip)
      discharge_current_limit:
        value: >-
          least(0 if empty or discharge_protected or unlisted_low else unknown,
          0.9 * discharge_current_trip, 0.9 * discharge_current_trip_2)
      charge_voltage_limit:
        value: 0.99 * least(full_voltage, pack_high_trip, cell_high_trip * cell_count)
      discharge_voltage_limit:
        value: >-
          greatest(pack_low_release, cell_low_release * cell_count,
          1.01 * pack_low_trip, 1.01 * cell_low_trip * cell_count)
    alarms:
      unlisted:
        severity: warning
        when:
          cell_voltage_high: unlisted_high
          cell_voltage_low: unlisted_low
          temperature_sensor_fault: unlisted_probe

  gauge:
    table: holding
    start: 111
    count: 10
    fields:
      # The document does not say whether these numbers begin at 0 or 1. Positions come from the lists.
      highest_cell: {address: 111, type: uint8, description: Number of the highest cell, watch: false}
      lowest_cell: {address: 111, type: uint8, byte: 1, description: Number of the lowest cell, watch: false}
      fet_and_balancer:
        <<: &celsius {type: uint8, offset: -40, unit: °C}
        address: 112
        length: 2
        unknown: 0xFF
        description: Temperatures of the FETs and the balancer, in either order
        watch: false
      balancer_temperature:
        <<: *celsius
        address: 112
        unknown: 0xFF
        unknown_if: >-
          balancer_probe_count == 0 or fet_probe_count == 0 and balancer_temperature < max(fet_and_balancer)
        description: Temperature of the balancer
        serve: switch_temperature
      fet_temperature:
        <<: *celsius
        address: 112
        byte: 1
        unknown: 0xFF
        unknown_if: >-
          fet_probe_count == 0 or balancer_probe_count == 0 and fet_temperature < max(fet_and_balancer)
        description: Temperature of the FETs
        serve: switch_temperature
      cell_temperatures: {<<: *celsius, address: 113, length: 8, count: probe_count, padding: [0, 0xFF]}
      coldest_probe: {address: 117, type: uint8, description: Number of the coldest probe, watch: false}
      hottest_probe:
        {address: 117, type: uint8, byte: 1, description: Number of the hottest probe, watch: false}
      capacity_design: {address: 118, scale: 0.1, unknown: [0, 0xFFFF]}
      capacity_full: {address: 119, scale: 0.1, unknown: [0, 0xFFFF]}
      soc: {address: 120, type: uint8}
      soh: {address: 120, type: uint8, byte: 1}
    derived:
      temperature_min: {value: min(cell_temperatures)}
      temperature_max: {value: max(cell_temperatures)}
      switch_temperature:
        value: max(fet_and_balancer) if first(fet_probe_count, 1) else unknown

  status:
    table: holding
    start: 152
    count: 6
    fields:
      status_flags:
        address: 152
        type: uint32
        description: Status bits
        watch: false # its parts are shown by name
        bit_labels:
          {0: discharge switch on, 1: charge switch on, 2: precharge switch on, 16: button,
           20: RS-485 link, 21: CAN link, 22: Bluetooth link, 23: debug port link, 24: manual mode,
           25: temperatures not checked, 28: charge protection, 29: discharge protection}
      discharge_switch: {<<: &status {address: 152, type: uint32}, bit: 0}
      charge_switch: {<<: *status, bit: 1}
      precharging: {<<: *status, bit: 2}
      manual_mode: {<<: *status, bit: 24, description: The board is in manual mode}
      temperatures_unchecked: {<<: *status, bit: 25, description: The board does not check temperatures}
      load: {<<: *status, bits: [3, 4], description: Load, labels: &plug {0: absent, 1: present, 2: unknown}}
      charger: {<<: *status, bits: [5, 6], description: Charger, labels: *plug}
      run_light:
        <<: *status
        bits: [7, 9]
        description: Running light
        watch: false
        labels: &signal {0: "off", 1: steady, 2: pattern 1, 3: pattern 2, 4: pattern 3}
      warning_light: {<<: *status, bits: [10, 12], description: Warning light, labels: *signal, watch: false}
      soc_lights: {<<: *status, bits: [13, 15], description: Lit bars of the charge display, watch: false}
      buzzer: {<<: *status, bits: [17, 19], description: Buzzer, labels: *signal, watch: false}
      state:
        <<: *status
        bits: [26, 27]
        description: State
        labels: {0: idle, 1: charging, 2: discharging}
        serve: 1 if charging else 2 if discharging else 0
      charge_protected: {<<: *status, bit: 28, description: Charge is barred, serve: not charge_switch}
      discharge_protected:
        {<<: *status, bit: 29, description: Discharge is barred, serve: not discharge_switch}
      alarm_flags:
        address: 156
        type: uint32
        description: Alarm bits
        bit_labels:
          {2: storage mode, 6: discharge over-current 1, 7: discharge over-current 2, 15: full, 16: empty,
           17: front-end over-voltage, 18: front-end under-voltage, 24: any failure, 25: front end failed,
           26: EEPROM failed, 27: voltage sensing failed, 29: current sensing failed,
           30: discharge switch failed, 31: charge switch failed}
      full: {address: 156, type: uint32, bit: 15, description: The pack is full}
      empty: {address: 156, type: uint32, bit: 16, description: The pack is empty}
    derived:
      charging: {value: state == 1}
      discharging: {value: state == 2}
    alarms:
      warnings: {severity: warning, field: alarm_flags, bits: {14: soc_low}}
      # Bits 15 and 16 are ordinary end states and only zero a limit. Bits 19 to 23 are reserved.
      protections:
        severity: protection
        field: alarm_flags
        bits:
          0: cell_voltage_high
          1: cell_voltage_low
          2: cell_voltage_low
          3: pack_voltage_high
          4: pack_voltage_low
          5: charge_current_high
          6: discharge_current_high
          7: discharge_current_high
          8: short_circuit
          9: charge_temperature_high
          10: charge_temperature_low
          11: discharge_temperature_high
          12: discharge_temperature_low
          13: switch_temperature_high
          17: cell_voltage_high
          18: cell_voltage_low
          25: bms_fault
          26: bms_fault
          27: measurement_fault
          28: temperature_sensor_fault
          29: measurement_fault
          30: switch_fault
          31: switch_fault
        when: # bit 24 sums up those above it, so it counts only where none of them says more
          bms_fault: bits(alarm_flags, 24, 31) == 1

  settings:
    table: holding
    start: 52
    count: 24
    every: 1 min
    ages: false
    watch: false
    fields:
      switch_kind:
        address: 52
        type: uint8
        description: Kind of power switch
        labels: {0: FET, 1: relay 1, 2: relay 2, 3: latching relay 1, 4: latching relay 2}
      probe_count:
        {address: 52, type: uint8, byte: 1, description: Cell probes, serve: count(cell_temperatures)}
      fet_probe_count: {address: 53, type: uint8, description: FET probes, serve: 1}
      balancer_probe_count: {address: 53, type: uint8, byte: 1, description: Balancer probes}
      supported_cells: # the document gives both orders
        address: 56
        type: uint8
        length: 2
        description: Fewest and most cells that the board takes, in either order
        serve: list(3, 30)
      rated_current: {address: 57, unit: A, description: Highest current of the board, serve: 150}
      boot_version: {address: 62, type: uint8, description: Boot loader version, serve: 1}
      firmware_version: {address: 62, type: uint8, byte: 1, format: "{x}", serve: 1}
      running_time:
        {address: 71, type: uint32, unit: s, description: Total running time, watch: true, serve: 86400}
      restarts: {address: 73, description: Restarts, watch: true, serve: 1}
      cell_count: {address: 75, type: uint8, unknown: 0}
      chemistry:
        address: 75
        type: uint8
        byte: 1
        description: Chemistry
        labels: {0: NMC, 1: LFP, 2: LTO}
        serve: >-
          0 if charge_voltage_limit > 3.8 * cell_count else 1 if charge_voltage_limit > 3 * cell_count else 2

  thresholds:
    table: holding
    start: 169
    count: 27
    every: 1 min
    ages: false
    watch: false
    fields:
      cell_high_trip:
        <<: &cell {scale: 0.001, unit: V, unknown: [0, 0xFFFF]}
        address: 169
        description: Cell over-voltage trip
        serve: charge_voltage_limit / cell_count + 0.15
      cell_high_release:
        {<<: *cell, address: 170, description: Its release, serve: charge_voltage_limit / cell_count}
      cell_high_trip_delay:
        {<<: &delay {type: uint8, unit: s, serve: 2}, address: 171, description: Delay of the trip}
      cell_high_release_delay: {<<: *delay, address: 171, byte: 1, description: Delay of the release}
      cell_low_trip:
        <<: *cell
        address: 172
        description: Cell under-voltage trip
        serve: discharge_voltage_limit / cell_count - 0.3
      cell_low_release:
        {<<: *cell, address: 173, description: Its release, serve: discharge_voltage_limit / cell_count - 0.1}
      cell_low_trip_delay: {<<: *delay, address: 174, description: Delay of the trip}
      cell_low_release_delay: {<<: *delay, address: 174, byte: 1, description: Delay of the release}
      storage_voltage:
        <<: *cell
        address: 175
        description: Cell voltage at which storage mode begins
        serve: discharge_voltage_limit / cell_count - 0.5
      storage_delay: {address: 177, unit: s, description: Delay of storage mode, serve: 60}
      pack_high_trip:
        <<: &pack {scale: 0.01, unit: V, unknown: [0, 0xFFFF]}
        address: 178
        description: Pack over-voltage trip
        serve: charge_voltage_limit + 0.1 * cell_count
      pack_high_release: {<<: *pack, address: 179, description: Its release, serve: charge_voltage_limit}
      pack_high_trip_delay: {<<: *delay, address: 180, description: Delay of the trip}
      pack_high_release_delay: {<<: *delay, address: 180, byte: 1, description: Delay of the release}
      pack_low_trip:
        <<: *pack
        address: 181
        description: Pack under-voltage trip
        serve: discharge_voltage_limit - 0.2 * cell_count
      pack_low_release: {<<: *pack, address: 182, description: Its release, serve: discharge_voltage_limit}
      pack_low_trip_delay: {<<: *delay, address: 183, description: Delay of the trip}
      pack_low_release_delay: {<<: *delay, address: 183, byte: 1, description: Delay of the release}
      full_voltage:
        <<: *pack
        address: 184
        description: Voltage of the full protection
        serve: charge_voltage_limit / 0.99 + 0.01
      full_current:
        <<: &amperes {scale: 0.01, unit: A, unknown: [0, 0xFFFF], serve: 125}
        address: 185
        description: Current when full
        serve: 2
      full_delay: {<<: *delay, address: 186, description: Delay of the full state}
      full_count_limit: {address: 186, type: uint8, byte: 1, description: Count limit of the full state}
      charge_current_trip: {<<: *amperes, address: 191, description: Charge over-current trip}
      discharge_current_trip: {<<: *amperes, address: 194, description: Discharge over-current trip}
      discharge_current_trip_2: {<<: *amperes, address: 195, description: Its second stage, serve: 200}

  identity:
    table: holding
    start: 0
    count: 20
    every: connect
    optional: true
    watch: false
    fields:
      unit_address: {address: 0, description: RS-485 address, serve: 1}
      serial_number:
        address: 2
        type: uint8
        length: 8
        format: "{x0:02X}{x1:02X}{x2:02X}{x3:02X}{x4:02X}{x5:02X}{x6:02X}{x7:02X}"
        serve: list(0, 0, 0, 0, 0, 0, 0, 1)
      ports:
        address: 6
        type: uint8
        description: Charge and discharge terminals
        labels: {0: separate, 1: common}
        serve: 1
      model: {address: 7, type: text, length: 26}

  nameplate:
    table: holding
    start: 20
    count: 21
    every: connect
    optional: true
    watch: false
    fields:
      product: {address: 20, type: text, length: 36, description: Product type, serve: model}
      hardware_version: {address: 38, type: uint8, format: "{x}", serve: 1}
      made:
        address: 39
        length: 2
        format: "{x0}-{bits(x1, 0, 7):02}-{bits(x1, 8, 15):02}"
        description: Date of manufacture
        serve: list(2024, 0x0101)

  name:
    <<: &on_request {table: holding, every: request}
    start: 41
    count: 6
    fields:
      device_name: {address: 41, type: text, length: 12, description: Device name, serve: model}

  counters:
    <<: &slow {table: holding, every: 10 s, optional: true}
    start: 121
    count: 11
    fields:
      energy_remaining:
        {address: 121, type: uint32, unit: Wh, description: Energy left, serve: capacity_remaining * voltage}
      # 123 and 128 are typed as 32 bits, but have one register each.
      time_to_full: {address: 123, unit: min, unknown: 0xFFFF}
      time_to_empty: {address: 124, unit: min, unknown: 0xFFFF}
      learning_count: {address: 125, description: Times that the capacity was learnt}
      learnt_capacity: {address: 126, description: "Capacity last learnt, in no stated unit"}
      learning_state: {address: 127, type: uint8, description: State of capacity learning}
      cycles_or_learnings:
        {address: 127, type: uint8, byte: 1, description: Cycles or learning runs; the document says both}
      charge_moved: {address: 128, scale: 0.1, unit: Ah, description: Charge moved in the present state}
      requested_charge_rate:
        {address: 129, type: uint8, scale: 0.1, unit: C, description: Requested charge rate, serve: 1}
      current_gain: {address: 130, description: Slope of the current's calibration, watch: false}
      current_offset: {address: 131, description: Offset of the current's calibration, watch: false}

  balancer:
    <<: *slow
    every: 5 s
    start: 138
    count: 3
    fields:
      balance_mode:
        address: 138
        type: uint8
        description: Balancing mode
        labels: {0: automatic, 1: odd cells, 2: even cells, 3: static, 4: chosen cells}
      balance_state:
        {address: 138, type: uint8, byte: 1, description: Balancing, labels: {0: idle, 1: running, 2: done}}
      balancing_cells:
        {address: 139, type: uint32, description: "Cells being balanced, from bit 0", watch: false}
    derived:
      balancing: {value: balancing_cells != 0 or balance_state == 1}
      cells_balancing: {value: balancing_cells, positions: true}

  balancing:
    <<: *on_request
    start: 141
    count: 3
    fields:
      balance_start_voltage:
        <<: *cell
        address: 141
        description: Cell voltage above which balancing starts
        serve: charge_voltage_limit / cell_count - 0.1
      balance_start_spread: {<<: *cell, address: 142, description: Spread that starts balancing, serve: 0.02}
      balance_static_voltage: {<<: *cell, address: 143, description: Target of static balancing}

  features:
    <<: *on_request
    start: 150
    count: 2
    fields:
      button_kind: {address: 150, type: uint8, description: Button, labels: {0: momentary, 1: latching}}
      panel_kind: {address: 150, type: uint8, byte: 1, description: Display, labels: {0: LCD, 1: LEDs}}
      feature_flags:
        address: 151
        description: Enabled features
        bit_labels:
          {1: buzzer, 2: wake on discharge, 5: wake on charge, 6: wake on communication, 7: wake by button,
           8: wake by timer, 9: advanced button, 10: automatic sleep, 11: display off in discharge,
           12: wake by Bluetooth}
      wake_current_mode: {address: 151, bits: [3, 4], description: Choice of the current that wakes it}

  low_warning:
    <<: *on_request
    start: 166
    count: 2
    fields:
      low_warning_basis:
        address: 166
        type: uint8
        description: What raises the low-charge warning
        labels: {0: state of charge, 1: cell voltage, 2: either}
      soc_low_alarm: {address: 166, type: uint8, byte: 1, unit: "%", description: Its level, serve: 10}
      cell_low_alarm:
        {<<: *cell, address: 167, description: Its cell voltage, serve: discharge_voltage_limit / cell_count}

  more_thresholds:
    <<: *on_request
    start: 199
    count: 8
    fields:
      short_circuit_delay: {address: 199, type: uint8, byte: 1, description: Short-circuit delay code}
      charge_hot_trip: {<<: *celsius, address: 200, description: Too hot to charge, serve: 55}
      charge_hot_release: &release {<<: *celsius, address: 200, byte: 1, description: Its release, serve: 50}
      charge_cold_trip: {<<: *celsius, address: 201, description: Too cold to charge, serve: 0}
      charge_cold_release: {<<: *release, address: 201, serve: 5}
      discharge_hot_trip: {<<: *celsius, address: 202, description: Too hot to discharge, serve: 60}
      discharge_hot_release: {<<: *release, address: 202, serve: 55}
      discharge_cold_trip: {<<: *celsius, address: 203, description: Too cold to discharge, serve: -20}
      discharge_cold_release: {<<: *release, address: 203, serve: -15}
      switch_hot_trip: {<<: *celsius, address: 204, description: FETs too hot, serve: 90}
      switch_hot_release: {<<: *release, address: 204, serve: 70}
      switch_hot_trip_delay: {address: 205, type: uint8, description: Delay of the trip, serve: 2}
      short_circuit_current: {<<: *amperes, address: 206, description: Short-circuit trip, serve: 400}

  sleep:
    <<: *on_request
    start: 230
    count: 1
    fields:
      sleep_delay: {address: 230, description: "Idle time before sleep, in no stated unit"}

write_method: counted
write_function: 0x11
# Where a register holds two values, the examples put 1 before its low half and 0 before its high half.
writes:
  soc: {range: [0, 100], prefix: "01"}
  capacity_design: {range: [0.1, 600]}
  cell_count: {range: [3, 25], prefix: "01"}
  chemistry: {choices: {nmc: 0, lfp: 1, lto: 2}, prefix: "00"}
  cell_high_trip: {range: [2, 4.5]}
  cell_low_trip: {range: [1.5, 3.9]}
  charge_hot_trip: {range: [30, 125], prefix: "01"}
  charge_cold_trip: {range: [-40, 40], prefix: "01"}
  discharge_hot_trip: {range: [30, 125], prefix: "01"}
  discharge_cold_trip: {range: [-40, 40], prefix: "01"}
  discharge_current_trip: {range: [0.01, 655.34]} # 0xFFFF would read back as unset
  charge_current_trip: {range: [0.01, 655.34]}
  # The document has no example of the rest. Each takes the range of its like above, if there is one.
  capacity_full: {range: [0.1, 600]}
  cell_high_release: {range: [2, 4.5], description: Release of the cell over-voltage trip}
  cell_low_release: {range: [1.5, 3.9], description: Release of the cell under-voltage trip}
  cell_low_alarm: {range: [1.5, 3.9], description: Cell voltage of the low-charge warning}
  storage_voltage: {range: [1.2, 3.9], window: cell_low}
  storage_delay: {range: [1, 65535]}
  pack_high_trip: {range: [6, 144]} # 3 to 32 cells
  pack_high_release: {range: [6, 144], description: Release of the pack over-voltage trip}
  pack_low_trip: {range: [4.5, 124.8]}
  pack_low_release: {range: [4.5, 124.8], description: Release of the pack under-voltage trip}
  full_voltage: {range: [6, 144], window: pack_high}
  full_current: {range: [0.01, 655.34]}
  discharge_current_trip_2: {range: [0.01, 655.34], description: Second discharge over-current trip}
  short_circuit_current: {range: [0.01, 655.34]}
  balance_start_voltage: {range: [2, 4.5], window: cell_high_release}
  balance_start_spread: {range: [0.001, 0.5], window: none}
  balance_static_voltage: {range: [2, 4.5], window: cell}
  sleep: &feature
    field: feature_flags
    bit: 10
    choices: {"on": 1, "off": 0}
    description: Whether an idle board goes to sleep; the maker means `off` for tests
  wake_on_discharge: {<<: *feature, bit: 2, description: Whether a load wakes the board}
  wake_on_charge:
    {<<: *feature, bit: 5, description: "Whether a charger wakes the board; the maker means `off` for tests"}
  wake_on_communication: {<<: *feature, bit: 6, description: Whether a request wakes the board}
  wake_on_bluetooth: {<<: *feature, bit: 12, description: Whether Bluetooth wakes the board}
  sound: {<<: *feature, bit: 1, description: Whether the buzzer sounds}
  balance_mode: {choices: {automatic: 0, odd: 1, even: 2, static: 3}, prefix: "01"}
  low_warning_basis: {choices: {soc: 0, voltage: 1, either: 2}, prefix: "01"}
  soc_low_alarm: {range: [0, 100], prefix: "00", description: State of charge of the low-charge warning}
  cell_high_trip_delay: &trip_delay {range: [1, 60], prefix: "01"}
  cell_high_release_delay: &release_delay {range: [1, 255], prefix: "00"}
  cell_low_trip_delay: *trip_delay
  cell_low_release_delay: *release_delay
  pack_high_trip_delay: *trip_delay
  pack_high_release_delay: *release_delay
  pack_low_trip_delay: *trip_delay
  pack_low_release_delay: *release_delay
  full_delay: {range: [1, 255], prefix: "01"}
  charge_hot_release: {range: [20, 125], prefix: "00", description: Cool enough to charge again}
  charge_cold_release: {range: [-40, 40], prefix: "00", description: Warm enough to charge again}
  discharge_hot_release: {range: [20, 125], prefix: "00", description: Cool enough to discharge again}
  discharge_cold_release: {range: [-40, 40], prefix: "00", description: Warm enough to discharge again}
  switch_hot_trip: {range: [30, 125], prefix: "01"}
  switch_hot_release: {range: [20, 125], prefix: "00", description: FETs cool enough again}

vectors:
  - name: charging, with every alarm bit
    registers: &charging
      live: "9033 0000 18FC FFFF 8400 E40C DA0C EE0C E40C 0000*26"
      gauge: "0201 4B46 3C3E 0000*3 0001 E803 D403 5063"
      status: "AB80 1004 0000*4"
      settings: "0002 0101 0000*2 1803 9600 0000*4 0211 0000*8 A086 0100 0700 0000 0401"
      thresholds: >-
        420E 480D 0203 C409 F00A 0405 D007 0000 3C00 A005 5005 0607 1004 7404 0809 7805 C800 0A03
        0000*4 1027 0000*2 983A A861
    values:
      {voltage: 13.2, current: 10, power: 132, cell_voltages: [3.3, 3.29, 3.31, 3.3], cell_voltage_min: 3.29,
       cell_voltage_max: 3.31, highest_cell: 2, lowest_cell: 1, balancer_temperature: 35, fet_temperature: 30,
       switch_temperature: 35, cell_temperatures: [20, 22], temperature_min: 20, temperature_max: 22,
       coldest_probe: 0, hottest_probe: 1, capacity_design: 100, capacity_full: 98, soc: 80, soh: 99,
       charge_switch: true, discharge_switch: true, load: 1, charger: 1, run_light: 1, soc_lights: 4,
       charging: true, discharging: false, probe_count: 2, supported_cells: [24, 3], rated_current: 150,
       boot_version: 2, firmware_version: "17", running_time: 100000, restarts: 7, cell_count: 4,
       chemistry: 1, cell_high_trip: 3.65, cell_high_release: 3.4, cell_high_trip_delay: 2,
       cell_high_release_delay: 3, cell_low_trip: 2.5, cell_low_release: 2.8, storage_voltage: 2,
       storage_delay: 60, pack_high_trip: 14.4, pack_high_release: 13.6, pack_low_trip: 10.4,
       pack_low_release: 11.4, pack_low_release_delay: 9, full_voltage: 14, full_current: 2, full_delay: 10,
       charge_current_trip: 100, discharge_current_trip: 150, discharge_current_trip_2: 250,
       charge_current_limit: 90, discharge_current_limit: 135, charge_voltage_limit: 13.86,
       discharge_voltage_limit: 11.4}
    cases:
      - {at: 156, bytes: "0100 0000", protections: [cell_voltage_high]}
      - {at: 156, bytes: "0200 0000", protections: [cell_voltage_low]}
      - {at: 156, bytes: "0400 0000", protections: [cell_voltage_low]}
      - {at: 156, bytes: "0800 0000", protections: [pack_voltage_high]}
      - {at: 156, bytes: "1000 0000", protections: [pack_voltage_low]}
      - {at: 156, bytes: "2000 0000", protections: [charge_current_high]}
      - {at: 156, bytes: "4000 0000", protections: [discharge_current_high]}
      - {at: 156, bytes: "8000 0000", protections: [discharge_current_high]}
      - {at: 156, bytes: "0001 0000", protections: [short_circuit]}
      - {at: 156, bytes: "0002 0000", protections: [charge_temperature_high]}
      - {at: 156, bytes: "0004 0000", protections: [charge_temperature_low]}
      - {at: 156, bytes: "0008 0000", protections: [discharge_temperature_high]}
      - {at: 156, bytes: "0010 0000", protections: [discharge_temperature_low]}
      - {at: 156, bytes: "0020 0000", protections: [switch_temperature_high]}
      - {at: 156, bytes: "0040 0000", warnings: [soc_low]}
      - {at: 156, bytes: "0080 0000", values: {charge_current_limit: 0, discharge_current_limit: 135}}
      - {at: 156, bytes: "0000 0100", values: {charge_current_limit: 90, discharge_current_limit: 0}}
      - {at: 156, bytes: "0000 0200", protections: [cell_voltage_high]}
      - {at: 156, bytes: "0000 0400", protections: [cell_voltage_low]}
      - {at: 156, bytes: "0000 0800"}
      - {at: 156, bytes: "0000 1000"}
      - {at: 156, bytes: "0000 2000"}
      - {at: 156, bytes: "0000 4000"}
      - {at: 156, bytes: "0000 8000"}
      - {at: 156, bytes: "0000 0001", protections: [bms_fault]}
      - {at: 156, bytes: "0000 0002", protections: [bms_fault]}
      - {at: 156, bytes: "0000 0004", protections: [bms_fault]}
      - {at: 156, bytes: "0000 0008", protections: [measurement_fault]}
      - {at: 156, bytes: "0000 0010", protections: [temperature_sensor_fault]}
      - {at: 156, bytes: "0000 0020", protections: [measurement_fault]}
      - {at: 156, bytes: "0000 0040", protections: [switch_fault]}
      - {at: 156, bytes: "0000 0080", protections: [switch_fault]}
      - {at: 156, bytes: "0000 0011", protections: [temperature_sensor_fault]}
      # A protection state without an alarm bit
      - {at: 152, bytes: "0300 0010", values: {charge_current_limit: 0, discharge_current_limit: 135}}
      - {at: 152, bytes: "0300 0020", values: {charge_current_limit: 90, discharge_current_limit: 0}}
      # A dead last cell, and absent probes
      - {at: 84, bytes: "0000", values: {cell_voltages: [3.3, 3.29, 3.31, 0], cell_voltage_min: 0}}
      - {at: 52, bytes: "0000", values: {cell_temperatures: null, temperature_min: null}}
      - {at: 53, bytes: "0100", values: {balancer_temperature: null, switch_temperature: 35}}
      - {at: 53, bytes: "0001", values: {fet_temperature: null, switch_temperature: null}}
      - at: 152
        bytes: "0700 0003"
        values: {precharging: true, manual_mode: true, temperatures_unchecked: true}
      # Unset thresholds leave the others in force
      - {at: 184, bytes: "0000", values: {charge_voltage_limit: 14.256}}
      - {at: 178, bytes: "FFFF 0000*6", values: {charge_voltage_limit: 14.454, discharge_voltage_limit: 11.2}}
      - {at: 173, bytes: "0000*8 1004 0000", values: {discharge_voltage_limit: 10.504}}
      - {at: 191, bytes: "0000*4", values: {charge_current_limit: null, discharge_current_limit: 225}}
  - name: discharging in frost, with the charge switch open
    registers:
      <<: *charging
      live: "0032 0000 C409 0000 4001 800C*4 0000*26"
      gauge: "0000 2D2D 2326 0000*3 0001 E803 D403 1E63"
      status: "0100 0018 0000*2 0004 0000"
    values:
      {voltage: 12.8, current: -25, cell_temperatures: [-5, -2], temperature_min: -5, soc: 30,
       charging: false, discharging: true, charge_switch: false, discharge_switch: true,
       charge_current_limit: 0, discharge_current_limit: 135}
    protections: [charge_temperature_low]
  - name: 32 cells, of which the last is highest, and 9 probes
    registers:
      <<: *charging
      live: "109E 0100 0000*3 E40C*30" # 106 V, and 30 cells of 3.3 V
      gauge: "1F00 7800 3C3C*4 0001 E803 D403 5063"
      settings: "0009 0100 0000*21 2001"
    values: {unlisted_mean: 3.5, charge_current_limit: 0, discharge_current_limit: 135, switch_temperature: 80}
    warnings: [cell_voltage_high]
    cases:
      - {at: 76, bytes: "8A9C 0100", values: {charge_current_limit: 90}} # 105.61 V
      - at: 76
        bytes: "C499 0100" # 104.9 V
        values: {charge_current_limit: 90, discharge_current_limit: 0}
        warnings: [cell_voltage_low]
      - {at: 117, bytes: "0800", warnings: [cell_voltage_high, temperature_sensor_fault]}
  - name: identity, counters and the other settings
    registers:
      identity: "0500 0000 0123 4567 89AB CDEF 0100 4857 2D31 0000*11"
      nameplate: "5052 2D32 0000*16 0300 E707 0B1C"
      name: "5368 6564 0000*4"
      counters: "7011 0100 5A00 2C01 0200 D403 0109 7B00 0500 E803 0400"
      balancer: "0301 0500 0100"
      balancing: "480D 1400 E40C"
      features: "0100 5204"
      low_warning: "020F 540B"
      more_thresholds: "0003 5F5A 282D 645F 1419 826E 0500 409C"
      sleep: "100E"
    values:
      {unit_address: 5, serial_number: 0123456789ABCDEF, ports: 1, model: HW-1, product: PR-2,
       hardware_version: "3", made: "2023-11-28", device_name: Shed, energy_remaining: 70000,
       time_to_full: 90, time_to_empty: 300, learning_count: 2, learnt_capacity: 980, learning_state: 1,
       cycles_or_learnings: 9, charge_moved: 12.3, requested_charge_rate: 0.5, current_gain: 1000,
       current_offset: 4, balance_mode: 3, balance_state: 1, balancing_cells: 0x10005,
       balancing: true, cells_balancing: [1, 3, 17],
       balance_start_voltage: 3.4, balance_start_spread: 0.02, balance_static_voltage: 3.3, button_kind: 1,
       panel_kind: 0, feature_flags: 0x0452, wake_current_mode: 2, low_warning_basis: 2, soc_low_alarm: 15,
       cell_low_alarm: 2.9, short_circuit_delay: 3, charge_hot_trip: 55, charge_hot_release: 50,
       charge_cold_trip: 0, charge_cold_release: 5, discharge_hot_trip: 60, discharge_hot_release: 55,
       discharge_cold_trip: -20, discharge_cold_release: -15, switch_hot_trip: 90, switch_hot_release: 70,
       switch_hot_trip_delay: 5, short_circuit_current: 400, sleep_delay: 3600}
  - name: a unit that counts charge as positive
    options: {current_positive: charge}
    registers:
      live: "9033 0000 18FC FFFF 8400 E40C DA0C EE0C E40C 0000*26"
    values: {current: -10}
