kind: bms
title: Movicom Electric BMS Main 2.x (Modbus RTU and TCP)
evidence: document
sources:
  - "BMS Main 2.1, section 5.2 (Modbus protocol), version 16.3, at https://docs.movicomelectric.com"
notes:
  wiring: >-
    RS-485 at 9600 baud, no parity, unit 32, or Modbus TCP on port 502. One stop bit is assumed.
    BMS Main 3 has the same defaults and another map.
  word_order: >-
    The document's "little endian" can mean the low word first (`cdab`) or all bytes reversed (`dcba`).
    The gateway takes the one under which cell count and voltages agree, and refuses readings until one does.
  contactors: >-
    Which contactor signals exist depends on the installation. With `contactors: any`, a direction conducts
    while the main, the combined or its own contactor is closed, unless one of these that was seen closed is
    now open, or only the other direction's own contactor is closed. What was seen is forgotten on a restart,
    and a main contactor that is closed alone then counts as conducting. So name the real ones if you know
    them: `separate`, `combined` or `main`. With no contactor signal, both current limits stay 0.
  permissions: >-
    "Allow charging", "Ready to charge" and "Ready to discharge" read 0 where they are not set up. So each
    zeroes its limit only once it has been seen set, in two polls running since the gateway started. The two
    "Ready" signals count as a pair: one that is set shows that the other is set up too. Under
    `permissions: required` they count even if both are clear from the start, and under `separate` each
    counts only once it has itself been seen set, for an installation that has only one of them.
    The two "Inhibit" inputs and the BMS's initialisation always zero the limits.
  limits: >-
    Each current limit is the lower of the live value and the fixed maximum. The voltage limits may be per
    cell or per pack, which their size tells; one that is neither is ignored.
  cells: >-
    To read the cells, the gateway writes each Logic board's address to register 0x4000, which only selects
    what is shown. Another master that does the same disturbs the cell lists, but not the limits.
  writes: >-
    `inhibit_charging` and `inhibit_discharging` set those inputs by software. `off` hands them back to the
    physical input, and never clears a wired inhibit.
  untested: >-
    No real frame is known. The maker's current sensor counts charging as positive, but the register's sign is
    not stated; if `current_sign_fault` is raised, change `current_positive`. The longest read, the journal's
    century and the order of bytes in versions, clock and network addresses are assumptions.

line:
  baudrate: 9600
  address: 32
  timeout: 500 ms
  max_registers: 106 # even, so that no float is split; a longer read would hold up the limits

word_order: little

options:
  word_order:
    description: The order of a 32-bit value's bytes on the wire, A being the highest
    default: auto
    detect: true
    choices:
      cdab: {byte_order: big}
      dcba: {byte_order: little}
  current_positive:
    description: The direction that the BMS counts as positive
    default: charge
    choices:
      charge: {blocks: {current: {fields: {current: {scale: 1}}}}}
      discharge: {blocks: {current: {fields: {current: {scale: -1}}}}}
  contactors:
    description: The contactor signals that say whether the battery conducts
    default: any
    choices:
      any: {}
      separate:
        blocks:
          signals:
            derived:
              charge_switch: {value: "bit(signals, 2)"}
              discharge_switch: {value: "bit(signals, 5)"}
      combined:
        blocks:
          signals: {derived: {charge_switch: &both {value: "bit(signals, 22)"}, discharge_switch: *both}}
      main:
        blocks:
          signals: {derived: {charge_switch: &main {value: "bit(signals, 20)"}, discharge_switch: *main}}
  permissions:
    description: When a cleared "Allow charging" or "Ready" signal zeroes a current limit
    default: learned
    choices:
      learned: {}
      required:
        blocks:
          signals:
            fields:
              ready_to_charge: {zero_is_not_provided_until: null}
              ready_to_discharge: {zero_is_not_provided_until: null}
      separate:
        blocks: {status: {derived: {ready_signals: {value: "false"}}}}

# Arrays of bytes fill each register from its low byte, and so follow the detected order.
blocks:
  status:
    table: input
    start: 0x2100
    count: 41
    fields:
      soc: {address: 0x2100, type: float32}
      board_count: {address: 0x2102, description: Logic boards, serve: (cell_count + 19) // 20}
      cell_count: {address: 0x2103}
      voltage: {address: 0x2104, type: float32}
      resistance: {address: 0x2106, type: float32, serve: cell_count / 2000}
      capacity_full: {address: 0x2108, type: float32, unknown: 0}
      balancing_efficiency:
        {address: 0x210A, type: float32, unit: "%", description: Balancing efficiency, serve: 100}
      soh: {address: 0x210C, type: float32, unknown: 0}
      depth_of_discharge:
        address: 0x210E
        type: float32
        unit: Ah
        watch: false
        description: Charge missing from full
        serve: capacity_full - capacity_remaining
      board_temperature_min: &board_temperature
        {address: 0x2110, type: float32, unit: °C, description: Coldest board, serve: switch_temperature}
      board_temperature_min_board: {address: 0x2112, description: Address of the coldest board, serve: 1}
      board_temperature_max: {<<: *board_temperature, address: 0x2113, description: Warmest board}
      board_temperature_max_board: {address: 0x2115, description: Address of the warmest board, serve: 1}
      board_poll_rate:
        {address: 0x2116, type: float32, unit: 1/s, description: Commands to the boards, serve: 20}
      temperature_min: &extreme
        address: 0x2118
        type: float32
        unknown_if: first(bit(errors_1, 27), false) # there are no probes
      temperature_min_board: {address: 0x211A, description: Board of the coldest cell, serve: 1}
      temperature_min_input: &input
        {address: 0x211B, watch: false, description: Input of the coldest cell, serve: 1}
      temperature_max: {<<: *extreme, address: 0x211C}
      temperature_max_board: {address: 0x211E, description: Board of the warmest cell, serve: 1}
      temperature_max_input: {<<: *input, address: 0x211F, description: Input of the warmest cell, serve: 2}
      cell_voltage_min: {address: 0x2120, type: float32}
      cell_voltage_min_board: {address: 0x2122, description: Board of the lowest cell, serve: 1}
      cell_voltage_min_input: {<<: *input, address: 0x2123, description: Input of the lowest cell, serve: 1}
      cell_voltage_max: {address: 0x2124, type: float32}
      cell_voltage_max_board: {address: 0x2126, description: Board of the highest cell, serve: 1}
      cell_voltage_max_input: {<<: *input, address: 0x2127, description: Input of the highest cell, serve: 5}
      error_flag: {address: 0x2128, description: Whether there is any error, labels: {0: none, 1: errors}}
    derived:
      capacity_used: {value: depth_of_discharge}
      # The BMS counts cells on each board. Until the boards have been read, they are taken to be alike.
      board_cells:
        value: cell_count // board_count if cell_count % board_count == 0 else unknown
        watch: false
        description: Cells on a board, if they divide evenly
      cell_voltage_min_position:
        description: Number of the lowest cell
        locate: {among: cell_voltages, page: cell_voltage_min_board, slot: cell_voltage_min_input}
        value: >-
          (cell_voltage_min_board - 1) * board_cells + cell_voltage_min_input
          if 1 <= cell_voltage_min_board <= board_count and 1 <= cell_voltage_min_input <= board_cells else unknown
      cell_voltage_max_position:
        description: Number of the highest cell
        locate: {among: cell_voltages, page: cell_voltage_max_board, slot: cell_voltage_max_input}
        value: >-
          (cell_voltage_max_board - 1) * board_cells + cell_voltage_max_input
          if 1 <= cell_voltage_max_board <= board_count and 1 <= cell_voltage_max_input <= board_cells else unknown
      temperature_min_position:
        description: Number of the coldest probe
        locate: {among: cell_temperatures, page: temperature_min_board, slot: temperature_min_input}
        value: >-
          (temperature_min_board - 1) * board_cells + temperature_min_input
          if 1 <= temperature_min_board <= board_count and 1 <= temperature_min_input <= board_cells else unknown
      temperature_max_position:
        description: Number of the warmest probe
        locate: {among: cell_temperatures, page: temperature_max_board, slot: temperature_max_input}
        value: >-
          (temperature_max_board - 1) * board_cells + temperature_max_input
          if 1 <= temperature_max_board <= board_count and 1 <= temperature_max_input <= board_cells else unknown
      ready_signals:
        value: known(ready_to_charge) or known(ready_to_discharge)
        watch: false
        description: The two "Ready" signals are set up
      # Bit 11 of the signals is the initialisation; bits 3 and 4 of the inputs inhibit a direction.
      charge_current_limit:
        value: >-
          least(charge_current_allowed, charge_current_max,
          0 if not allow_charging or not ready_to_charge or (ready_signals and not bit(signals, 23))
          or bit(signals, 11) or bit(inputs_1, 3) else unknown)
      discharge_current_limit:
        value: >-
          least(discharge_current_allowed, discharge_current_max,
          0 if not ready_to_discharge or (ready_signals and not bit(signals, 24))
          or bit(signals, 11) or bit(inputs_1, 4) else unknown)
      charge_voltage_limit:
        value: >-
          charge_voltage_max * cell_count if 2 <= charge_voltage_max <= 5
          else charge_voltage_max if 2 <= charge_voltage_max / cell_count <= 5 else unknown
      discharge_voltage_limit:
        value: >-
          discharge_voltage_min * cell_count if 1 <= discharge_voltage_min <= 4
          else discharge_voltage_min if 1 <= discharge_voltage_min / cell_count <= 4 else unknown
    expect:
      # With its bytes swapped, any count of boards is 256 or more.
      counts:
        that: board_count <= 33 and 1 <= cell_count <= 660 and 0.5 <= voltage / cell_count <= 5.5
        otherwise: its cell count and voltage do not fit; it may be starting up, or not a BMS Main 2.x
      extremes:
        that: >-
          0 <= 0.9 * cell_voltage_min <= voltage / cell_count <= 1.1 * cell_voltage_max
          and cell_voltage_max <= 5.5
        otherwise: its voltage does not fit its lowest and highest cell; it may not be a BMS Main 2.x

  current:
    table: input
    start: 0x2402
    count: 2
    fields:
      current: {address: 0x2402, type: float32}

  signals:
    table: input
    start: 0x2000
    count: 13
    fields:
      inputs_1:
        address: 0x2000
        description: Discrete inputs, first word
        bit_labels:
          0: battery cover
          1: charger connected
          2: power up or down request
          3: inhibit charging
          4: inhibit discharging
          5: charge contactor feedback
          6: discharge contactor feedback
          7: insulation status
          8: charge request
          9: precharge request
          10: discharge request
          11: precharge contactor feedback
          12: combined contactor feedback
          13: main contactor feedback
          14: interlock
          15: fuse 1
      primary_current:
        {address: 0x2001, type: float32, unit: A, description: Primary sensor's raw current, serve: current}
      ambient_temperature: {address: 0x2003, type: float32, within: [-50, 125]} # its probe may be absent
      humidity: {address: 0x2005, type: float32, within: [0, 100], serve: 45}
      errors_1:
        address: 0x2007
        type: uint32
        description: Error bits, first word
        bit_labels: &errors_1
          0: overcurrent
          1: undervoltage
          2: overvoltage
          3: too cold to discharge
          4: too hot to discharge
          5: battery cover
          6: high humidity
          7: water
          8: Logic board too hot
          9: Logic board offline
          10: critical error
          11: Crown forklift offline
          12: wrong cell count
          13: HYG forklift offline
          14: past errors await acknowledgement
          15: Combilift forklift offline
          16: short circuit
          17: contactor too hot
          18: wrong count of Logic boards
          19: current converter failed
          20: current sensor's wires damaged
          21: charge contactor switches too often
          22: discharge contactor switches too often
          23: shunt offline
          24: shunt failed
          25: settings corrupt
          26: reset by the watchdog
          27: no temperature probes
          28: temperature probe shorted
          29: Spirit truck offline
      signals:
        address: 0x2009
        type: uint32
        description: Internal signals
        bit_labels:
          0: low state of charge
          1: high charge current
          2: charge contactor
          3: allow charging
          4: charge current flows
          5: discharge contactor
          6: discharge current flows
          7: increased voltage
          8: heater
          9: cooler
          10: HYG shutdown
          11: initialising
          12: precharge contactor
          13: Combilift shutdown
          14: cell analysis
          15: balancing series 1
          16: balancing series 2
          17: auxiliary discharge contactor
          18: power down acknowledged
          19: Crown EWS
          20: main contactor
          21: service reset
          22: combined contactor
          23: ready to charge
          24: ready to discharge
          25: power up
          26: external 1
          27: auxiliary heater
      charging: {address: 0x2009, type: uint32, bit: 4}
      discharging: {address: 0x2009, type: uint32, bit: 6}
      cooling: {address: 0x2009, type: uint32, bit: 9}
      precharging: {address: 0x2009, type: uint32, bit: 12}
      # A signal that is not set up reads 0, so each of these is unknown until it has been seen set.
      charge_contactor: &charge_signal
        address: 0x2009
        type: uint32
        bit: 2
        zero_is_not_provided_until: {at_least: 1, polls: 2}
        description: The charge contactor is closed
        serve: charge_switch
      allow_charging: {<<: *charge_signal, bit: 3, description: The charger may run}
      ready_to_charge: {<<: *charge_signal, bit: 23, description: Cells and errors permit charging}
      discharge_contactor: &discharge_signal
        {<<: *charge_signal, bit: 5, description: The discharge contactor is closed, serve: discharge_switch}
      ready_to_discharge: {<<: *discharge_signal, bit: 24, description: Cells and errors permit discharging}
      main_contactor: &shared_signal
        <<: *charge_signal
        bit: 20
        description: The main contactor is closed
        serve: charge_switch or discharge_switch
      combined_contactor: {<<: *shared_signal, bit: 22, description: The combined contactor is closed}
      outputs:
        address: 0x200B
        description: Discrete outputs
        bit_labels: {0: output 1, 1: output 2, 2: output 3, 3: output 4}
      relays:
        address: 0x200C
        description: Relays
        bit_labels: {0: relay 1, 1: relay 2, 2: relay 3, 3: relay 4}
    derived:
      # Separate contactors come in pairs, so one that is closed alone shows the other to be open.
      charge_switch:
        value: >-
          first(least(charge_contactor, main_contactor, combined_contactor), false)
          and (bit(signals, 2) or not bit(signals, 5))
      discharge_switch:
        value: >-
          first(least(discharge_contactor, main_contactor, combined_contactor), false)
          and (bit(signals, 5) or not bit(signals, 2))
      contactor_closed: {value: charge_switch or discharge_switch}
      heating: {value: "bit(signals, 8) or bit(signals, 27)"}
    alarms:
      notices: {severity: warning, field: signals, bits: {0: soc_low, 1: charge_current_high}}
      errors:
        severity: protection
        field: errors_1
        bits: # 11, 13, 15 and 29 are links to vehicles, and 14 is about errors that have ended
          0: current_high
          1: cell_voltage_low
          2: cell_voltage_high
          3: discharge_temperature_low
          4: discharge_temperature_high
          5: enclosure_fault
          6: enclosure_fault
          7: enclosure_fault
          8: bms_fault
          9: internal_link_fault
          10: critical_alarm
          12: measurement_fault
          16: short_circuit
          17: switch_temperature_high
          18: internal_link_fault
          19: measurement_fault
          20: measurement_fault
          21: switch_fault
          22: switch_fault
          23: internal_link_fault
          24: measurement_fault
          25: bms_fault
          27: temperature_sensor_fault
          28: temperature_sensor_fault
      restarted: {severity: warning, field: errors_1, bits: {26: bms_fault}} # it runs again

  # 0x200D is undefined. The third register only makes the reply's length differ from the current's.
  errors:
    table: input
    start: 0x200E
    count: 3
    fields:
      errors_2:
        address: 0x200E
        type: uint32
        description: Error bits, second word
        bit_labels: &errors_2
          0: too cold to charge
          1: too hot to charge
          2: SD card not mounted
          3: SD card failed
          4: charging through the discharge contactor
          5: contactor stuck
          6: charge contactor feedback
          7: discharge contactor feedback
          8: insulation fault
          9: precharge contactor feedback
          10: combined contactor feedback
          11: main contactor feedback
          13: general error
          17: precharge failed
      precharge_failed: {address: 0x200E, type: uint32, bit: 17}
    alarms:
      errors:
        severity: protection
        field: errors_2
        bits: # 2 and 3 concern only the log on the SD card
          0: charge_temperature_low
          1: charge_temperature_high
          4: charger_fault
          5: switch_fault
          6: switch_fault
          7: switch_fault
          8: insulation_fault
          9: switch_fault
          10: switch_fault
          11: switch_fault
          13: bms_fault
          17: switch_fault
      unexplained: # only a warning, since the flag and the bits are read at different moments
        severity: warning
        when:
          bms_fault: >-
            first(error_flag != 0 and bits(errors_1, 0, 29) == 0 and bits(errors_2, 0, 11) == 0
            and not bit(errors_2, 13) and not bit(errors_2, 17), false)

  limits:
    table: input
    start: 0x219F
    count: 4
    fields:
      charge_current_allowed: &amperes
        address: 0x219F
        type: float32
        magnitude: true
        unit: A
        description: Live charge current limit
        serve: charge_current_limit
      discharge_current_allowed:
        <<: *amperes
        address: 0x21A1
        description: Live discharge current limit
        serve: discharge_current_limit

  ratings:
    table: input
    start: 0x2420
    count: 10
    every: 1 min
    ages: false
    optional: true
    watch: false
    fields:
      capacity_design: {address: 0x2420, type: float32, unknown: 0}
      charge_voltage_max: &volts
        address: 0x2422
        type: float32
        unknown: 0
        unit: V
        description: Highest charge voltage, of a cell or the pack
        serve: charge_voltage_limit
      discharge_voltage_min:
        <<: *volts
        address: 0x2424
        description: Lowest discharge voltage, of a cell or the pack
        serve: discharge_voltage_limit
      charge_current_max: &rated
        <<: *amperes
        address: 0x2426
        unknown: [0, 0x80000000] # 0 of either sign is unset
        description: Fixed maximum of the charge current
        serve: greatest(125, charge_current_limit)
      discharge_current_max:
        <<: *rated
        address: 0x2428
        description: Fixed maximum of the discharge current
        serve: greatest(125, discharge_current_limit)

  cells:
    table: input
    start: 0x2010
    count: 186
    every: 5 s
    optional: true
    pages:
      {select: 0x4000, confirm: board_addresses, present: boards_present, count: board_count, range: [0, 32]}
    fields:
      board_addresses: {address: 0x2010, description: Address of each Logic board, serve: page}
      boards_present:
        address: 0x2011
        bit: 0
        watch: false
        description: Whether each board is present
        serve: 1 <= page <= (cell_count + 19) // 20
      board_states:
        address: 0x2011
        description: State of each board
        bit_labels:
          0: present
          1: online
          2: ready
          4: probe 1 present
          5: probe 2 present
          6: probe 1 shorted
          7: probe 2 shorted
        serve: 7 if 1 <= page <= (cell_count + 19) // 20 else 0
      board_temperatures: {<<: *board_temperature, address: 0x2012, description: Temperature of each board}
      balancing_cells:
        {address: 0x2014, type: uint32, watch: false, description: "Cells being balanced, a bit for each"}
      cell_states:
        address: 0x2016
        length: 20
        watch: false
        description: State of each of a board's 20 cell inputs
        bit_labels:
          0: cell present
          1: probe present
          2: needs balancing
          3: balancing
          4: probe shorted
          5: wires connected
      cell_voltages: {address: 0x202A, type: float32, length: 20, present: {field: cell_states, bit: 0}}
      cell_temperatures: {address: 0x2052, type: float32, length: 20, present: {field: cell_states, bit: 1}}
      cell_socs: &of_each_cell
        address: 0x207A
        type: float32
        length: 20
        present: {field: cell_states, bit: 0}
        unit: "%"
        description: State of charge of each cell
        serve: soc
      cell_resistances:
        {<<: *of_each_cell, address: 0x20A2, unit: Ω, description: Resistance of each cell, serve: 0.0005}
      balancing_resistors:
        address: 0x2016
        length: 20
        bit: 3
        present: {field: cell_states, bit: 0}
        watch: false
        description: Whether each cell's balancing resistor is connected
    derived:
      cells_balancing: {value: balancing_resistors, positions: true}

  identity:
    table: input
    start: 0
    count: 5
    every: connect
    optional: true
    watch: false
    fields:
      hardware_version: {address: 0, format: "{bits(x, 8, 15)}.{bits(x, 0, 7)}", serve: 0x0201}
      firmware_version: &version
        address: 1
        length: 2
        format: "{bits(x1, 0, 7)}.{bits(x0, 8, 15)}.{bits(x0, 0, 7)}"
        serve: list(0, 1)
      bootloader_version: {<<: *version, address: 3, description: Bootloader version}

  # The document gives it four addresses, but three registers.
  clock:
    table: input
    start: 0x1000
    count: 3
    every: request
    fields:
      clock:
        address: 0x1000
        length: 3
        description: The BMS's clock
        format: >-
          20{bits(x1, 0, 7):02x}-{bits(x0, 8, 15):02x}-{bits(x0, 0, 7):02x}
          {bits(x1, 8, 15):02x}:{bits(x2, 0, 7):02x}:{bits(x2, 8, 15):02x}
        serve: list(0x0101, 0x1226, 0)

  inputs:
    table: input
    start: 0x20F4
    count: 1
    every: 10 s
    optional: true
    fields:
      inputs_2:
        address: 0x20F4
        description: Discrete inputs, second word
        bit_labels:
          0: fuse 2
          1: fuse 3
          2: circuit breaker status
          3: balancing request
          4: close main contactor
          5: close external 1

  energy:
    table: input
    start: 0x2130
    count: 6
    every: 5 s
    optional: true
    fields:
      energy_charged: &energy
        {address: 0x2130, type: float32, unit: Wh, description: Energy from the charger, serve: 61000}
      energy_discharged: {<<: *energy, address: 0x2132, description: Energy to the load, serve: 58000}
      energy_balanced: {<<: *energy, address: 0x2134, description: Energy spent on balancing, serve: 12}

  sd_card:
    table: input
    start: 0x2140
    count: 3
    every: request
    fields:
      sd_card: {address: 0x2140, description: SD card, labels: {0: not mounted, 1: mounted}, serve: 1}
      reserved: {address: 0x2141, length: 2, description: Reserved registers 0x2141 and 0x2142}

  wifi:
    table: input
    start: 0x2170
    count: 6
    every: request
    fields:
      wifi: {address: 0x2170, description: Wi-Fi, labels: {0: not connected, 1: connected}}
      wifi_address: &ip
        address: 0x2171
        length: 2
        description: IP address on Wi-Fi
        format: "{bits(x0, 0, 7)}.{bits(x0, 8, 15)}.{bits(x1, 0, 7)}.{bits(x1, 8, 15)}"
      wifi_mac:
        address: 0x2173
        length: 3
        description: MAC address of the Wi-Fi module
        format: "{bits(x0, 0, 7):02X}:{bits(x0, 8, 15):02X}:{bits(x1, 0, 7):02X}:\
          {bits(x1, 8, 15):02X}:{bits(x2, 0, 7):02X}:{bits(x2, 8, 15):02X}"
        serve: list(2, 0, 0x0100)

  counters:
    table: input
    start: 0x2179
    count: 14
    every: 10 s
    optional: true
    watch: false
    fields:
      capacity_instant: &charge
        address: 0x2179
        type: float32
        unit: Ah
        watch: true
        description: Momentary capacity
        serve: capacity_full
      charge_received: {<<: *charge, address: 0x217B, description: Charge from the charger, serve: 1200}
      charge_delivered: {<<: *charge, address: 0x217D, description: Charge to the load, serve: 1165}
      ethernet_address: {<<: *ip, address: 0x217F, description: IP address, serve: "list(0xC0, 0x0A02)"}
      ethernet_netmask: {<<: *ip, address: 0x2181, description: Netmask, serve: "list(0xFFFF, 0xFF)"}
      ethernet_gateway: {<<: *ip, address: 0x2183, description: IP gateway, serve: "list(0xC0, 0x0102)"}
      primary_calibration: &sensor
        address: 0x2185
        type: float32
        unit: V
        description: Calibrated reference of the primary current sensor
        serve: 2.5

  sensors:
    table: input
    start: 0x218E
    count: 8
    every: request
    fields:
      primary_output: {<<: *sensor, address: 0x218E, description: Output of the primary current sensor}
      primary_reference: {<<: *sensor, address: 0x2190, description: Reference of the primary current sensor}
      auxiliary_output: {<<: *sensor, address: 0x2192, description: Output of the auxiliary current sensor}
      auxiliary_reference:
        {<<: *sensor, address: 0x2194, description: Reference of the auxiliary current sensor}

  balancing:
    table: input
    start: 0x21B8
    count: 1
    every: 5 s
    optional: true
    fields:
      balancing: {address: 0x21B8, labels: {0: idle, 1: balancing}}

  calibration:
    table: input
    start: 0x21C6
    count: 2
    every: request
    fields:
      auxiliary_calibration:
        {<<: *sensor, address: 0x21C6, description: Calibrated reference of the auxiliary current sensor}

  mean_cell:
    table: input
    start: 0x21CA
    count: 2
    every: request
    fields:
      cell_voltage_mean:
        {address: 0x21CA, type: float32, unit: V, description: Mean cell voltage, serve: voltage / cell_count}

  journal:
    table: input
    start: 0x2200
    count: 128
    every: request
    fields:
      journal_times:
        address: 0x2200
        type: uint32
        length: 32
        stride: 4
        unknown: [0, 0xFFFFFFFF] # no date: an empty record
        description: Time of each record in the error journal
        format: >-
          20{bits(x, 0, 5):02}-{bits(x, 6, 9):02}-{bits(x, 10, 14):02}
          {bits(x, 15, 19):02}:{bits(x, 20, 25):02}:{bits(x, 26, 31):02}
      journal_errors_1: &record
        address: 0x2202
        type: uint32
        length: 32
        stride: 4
        padding: [0, 0xFFFFFFFF]
        description: First error word of each record
        bit_labels: *errors_1

  journal_end:
    table: input
    start: 0x2300
    count: 1
    every: request
    fields:
      journal_last_record: {address: 0x2300, description: "Number of the latest record, from 1", serve: 1}

  journal_data:
    table: input
    start: 0x2380
    count: 128
    every: request
    fields:
      journal_errors_2:
        {<<: *record, address: 0x2380, description: Second error word of each record, bit_labels: *errors_2}
      journal_extra:
        {<<: *record, address: 0x2382, description: Undocumented word of each record, bit_labels: {}}

  auxiliary:
    table: input
    start: 0x2400
    count: 2
    every: request
    fields:
      auxiliary_current: {address: 0x2400, type: float32, unit: A, description: Second sensor's raw current}

  state:
    table: input
    start: 0x2410
    count: 3
    every: request
    fields:
      battery_state:
        address: 0x2410
        description: State of the battery
        labels:
          0: unknown
          1: charging
          2: charging ended
          3: relaxed after charging
          4: discharging
          5: discharging ended
          6: relaxed after discharging
        serve: 1 if charging else 4 if discharging else 6
      battery_state_duration:
        {address: 0x2411, type: uint32, unit: s, description: Time in this state, serve: 600}

  selection:
    table: holding
    start: 0x4000
    count: 1
    every: request
    fields:
      selected_board: {address: 0x4000, description: The board whose cells are shown, serve: page}

  acknowledgement:
    table: holding
    start: 0x4100
    count: 2
    every: request
    fields:
      acknowledge_errors:
        {address: 0x4100, type: uint32, description: "Journal records being acknowledged, a bit for each"}

  # They can defeat the interlock and the contactors' feedback. Only the two inhibits are written, never with 0.
  overrides:
    table: holding
    start: 0x5100
    count: 22
    every: request
    fields:
      override_battery_cover: &override
        address: 0x5100
        description: Software override of this input; from 2 up, the physical input counts
        labels: {0: forced clear, 1: forced set, 2: physical input, 0xFFFF: physical input}
        serve: 2
      override_charger_connected: {<<: *override, address: 0x5101}
      override_power_down_request: {<<: *override, address: 0x5102}
      override_inhibit_charging: {<<: *override, address: 0x5103}
      override_inhibit_discharging: {<<: *override, address: 0x5104}
      override_charge_feedback: {<<: *override, address: 0x5105}
      override_discharge_feedback: {<<: *override, address: 0x5106}
      override_insulation_status: {<<: *override, address: 0x5107}
      override_charge_request: {<<: *override, address: 0x5108}
      override_precharge_request: {<<: *override, address: 0x5109}
      override_discharge_request: {<<: *override, address: 0x510A}
      override_precharge_feedback: {<<: *override, address: 0x510B}
      override_combined_feedback: {<<: *override, address: 0x510C}
      override_main_feedback: {<<: *override, address: 0x510D}
      override_interlock: {<<: *override, address: 0x510E}
      override_fuse_1: {<<: *override, address: 0x510F}
      override_fuse_2: {<<: *override, address: 0x5110}
      override_fuse_3: {<<: *override, address: 0x5111}
      override_circuit_breaker: {<<: *override, address: 0x5112}
      override_balancing_request: {<<: *override, address: 0x5113}
      override_close_main_contactor: {<<: *override, address: 0x5114}
      override_close_external_1: {<<: *override, address: 0x5115}

writes:
  acknowledge_errors:
    description: Acknowledges every record of the error journal; contactors that wait for this may close
    method: multiple
    choices: {all: 0xFFFFFFFF}
    reads_back: 0
    pending: acknowledge_errors != 0
  inhibit_charging: &inhibit
    field: override_inhibit_charging
    method: single
    choices: {"on": 1, "off": 2}
    description: "`on` stops charging; `off` leaves that to the physical input"
  inhibit_discharging:
    <<: *inhibit
    field: override_inhibit_discharging
    description: "`on` stops discharging, which cuts off the load; `off` leaves that to the physical input"

commands:
  acknowledge: {acknowledge_errors: all}

vectors:
  - name: charging, detected as cdab
    registers:
      status: &status_cdab >-
        0000 42A0 0002 0010 0000 4254 126F 3C03 0000 42C5 0000 42BE 0000 42C6 0000 419E 0000 41E0 0001 0000
        41F8 0002 0000 4220 0000 41C0 0001 0003 0000 41D4 0002 0004 3333 4053 0001 0005 CCCD 4054 0002 0006
        0000
      current: &current_cdab "0000 41C8"
      signals: &signals "0002 0000 41C8 0000 41B0 0000 4234 0000 0000 003C 0180 0005 0003"
      errors: &errors "0000 0000 0001"
      limits: &limits "0000 4248 0000 C316"
      ratings: "0000 42C8 3333 4063 3333 4233 0000 42A0 0000 42F0"
      cells: >-
        0001 0017 0000 41E0 0002 0000 0023 002D 0023 0000*17 3333 4053 CCCD 4054 0000 0000 0000*34 0000 41C0
        0000 0000 0000 C020 0000*114 0002 0017 0000 41F8 0000 0000 0000 0021 0000*18 0000 4110 D70A 4053
        0000*36 0000 0000 0000 0000 0000*116
      identity: "0201 3B07 0001 0203 0001"
      clock: "1124 1326 5837"
      wifi: "0001 00C0 1102 A102 C3B2 E5D4"
      journal: "611A ED75 0004 0000 FF19 005B 0000 0001 0000*120"
    values: &charging
      soc: 80.0
      board_count: 2
      cell_count: 16
      voltage: 53.0
      resistance: 0.008
      capacity_full: 98.5
      balancing_efficiency: 95.0
      soh: 99.0
      depth_of_discharge: 19.75
      board_temperature_min: 28.0
      board_temperature_min_board: 1
      board_temperature_max: 31.0
      board_temperature_max_board: 2
      board_poll_rate: 40.0
      temperature_min: 24.0
      temperature_min_board: 1
      temperature_min_input: 3
      temperature_max: 26.5
      temperature_max_board: 2
      temperature_max_input: 4
      cell_voltage_min: 3.3
      cell_voltage_min_board: 1
      cell_voltage_min_input: 5
      cell_voltage_max: 3.325
      cell_voltage_max_board: 2
      cell_voltage_max_input: 6
      current: 25.0
      inputs_1: 2
      primary_current: 25.0
      ambient_temperature: 22.0
      humidity: 45.0
      charging: true
      discharging: false
      charge_switch: true
      discharge_switch: true
      outputs: 5
      relays: 3
      capacity_design: 100.0
      charge_current_limit: 50.0 # the live value
      discharge_current_limit: 120.0 # the fixed maximum
      charge_voltage_limit: 56.8 # given per cell
      discharge_voltage_limit: 44.8 # given per pack
      board_addresses: [1, 2]
      board_states: [0x17, 0x17]
      board_temperatures: [28.0, 31.0]
      balancing_cells: [2, 0]
      cells_balancing: [2]
      capacity_used: 19.75
      contactor_closed: true
      heating: false
      cell_voltages: [3.3, 3.325, 0, 3.31] # a dead cell stays, an unused input does not
      cell_temperatures: [24.0, -2.5]
      hardware_version: "2.1"
      firmware_version: 1.59.7
      bootloader_version: 1.2.3
      clock: "2026-11-24 13:37:58"
      wifi: 1
      wifi_address: 192.0.2.17
      wifi_mac: "02:A1:B2:C3:D4:E5"
      journal_times: ["2026-04-24 10:23:59", "2025-12-31 23:05:00"]
      journal_errors_1: [0x4, 0x10000]
    cases:
      # Live limits of 0 and NaN; fixed maxima that are unset, and lower.
      - at: 0x219F
        bytes: "0000 0000 0000 0000"
        values: {charge_current_limit: 0, discharge_current_limit: 0}
      - at: 0x219F
        bytes: "0000 7FC0 0000 7FC0"
        values: {charge_current_limit: 80, discharge_current_limit: 120}
      - at: 0x2426
        bytes: "0000 0000 0000 8000"
        values: {charge_current_limit: 50, discharge_current_limit: 150}
      - at: 0x2426
        bytes: "0000 41F0 0000 C220"
        values: {charge_current_limit: 30, discharge_current_limit: 40}
      # Voltage limits per pack and per cell, unset, and of neither size.
      - at: 0x2422
        bytes: "0000 4260 999A 4039"
        values: {charge_voltage_limit: 56, discharge_voltage_limit: 46.4}
      - at: 0x2422
        bytes: "0000 0000 0000 0000"
        values: {charge_voltage_limit: null, discharge_voltage_limit: null}
      - at: 0x2422
        bytes: "0000 43C8 0000 4140"
        values: {charge_voltage_limit: null, discharge_voltage_limit: null}
      # Each inhibit input; initialising; permissions that were never seen set.
      - {at: 0x2000, bytes: "0008", values: {charge_current_limit: 0, discharge_current_limit: 120}}
      - {at: 0x2000, bytes: "0010", values: {charge_current_limit: 50, discharge_current_limit: 0}}
      - {at: 0x2009, bytes: "0824 0000", values: {charge_current_limit: 0, discharge_current_limit: 0}}
      - {at: 0x2009, bytes: "0024 0000", values: {charge_current_limit: 50, discharge_current_limit: 120}}
      # Ready for only one direction.
      - {at: 0x2009, bytes: "0024 0100", values: {charge_current_limit: 0, discharge_current_limit: 120}}
      - {at: 0x2009, bytes: "0024 0080", values: {charge_current_limit: 50, discharge_current_limit: 0}}
      # Low SOC, high charging current, either heater, the cooler and the precharge.
      - {at: 0x2009, bytes: "003D 0180", warnings: [soc_low], values: {discharge_current_limit: 120}}
      - {at: 0x2009, bytes: "003E 0180", warnings: [charge_current_high]}
      - {at: 0x2009, bytes: "013C 0180", values: {heating: true, cooling: false, precharging: false}}
      - {at: 0x2009, bytes: "003C 0980", values: {heating: true}}
      - {at: 0x2009, bytes: "023C 0180", values: {heating: false, cooling: true}}
      - {at: 0x2009, bytes: "1000 0180", values: {precharging: true, contactor_closed: false}}
      - {at: 0x200E, bytes: "0000 0002", values: {precharge_failed: true}, protections: [switch_fault]}
      # The highest cell at the second input of the second board, whose first is unused.
      - {at: 0x2126, bytes: "0002 0002", values: {cell_voltage_max_position: 4}}
      - {at: 0x2126, bytes: "0002 0001", values: {cell_voltage_max_position: null}}
      # The warmest cell at the third input of the first board, whose second has no probe.
      - {at: 0x211E, bytes: "0001 0003", values: {temperature_max_position: 2}}
      # Contactors: none, charge, discharge, main, combined, and main with each of the first two.
      - {at: 0x2009, bytes: "0000 0000", values: {charge_switch: false, discharge_switch: false}}
      - {at: 0x2009, bytes: "0004 0000", values: {charge_switch: true, discharge_switch: false}}
      - {at: 0x2009, bytes: "0020 0000", values: {charge_switch: false, discharge_switch: true}}
      - {at: 0x2009, bytes: "0000 0010", values: {charge_switch: true, discharge_switch: true}}
      - {at: 0x2009, bytes: "0000 0040", values: {charge_switch: true, discharge_switch: true}}
      - {at: 0x2009, bytes: "0004 0010", values: {charge_switch: true, discharge_switch: false}}
      - {at: 0x2009, bytes: "0020 0010", values: {charge_switch: false, discharge_switch: true}}
      # No probes; no external probe; an error that no bit explains.
      - at: 0x2007
        bytes: "0000 0800"
        values: {temperature_min: null, temperature_max: null}
        protections: [temperature_sensor_fault]
      - {at: 0x2003, bytes: "8000 C388", values: {ambient_temperature: null}}
      - {at: 0x2128, bytes: "0001", warnings: [bms_fault]}
  - name: charging, detected as dcba
    registers:
      status: &status_dcba >-
        0000 A042 0200 1000 0000 5442 6F12 033C 0000 C542 0000 BE42 0000 C642 0000 9E41 0000 E041 0100 0000
        F841 0200 0000 2042 0000 C041 0100 0300 0000 D441 0200 0400 3333 5340 0100 0500 CDCC 5440 0200 0600
        0000
      current: &current_dcba "0000 C841"
      signals: "0200 0000 C841 0000 B041 0000 3442 0000 0000 3C00 8001 0500 0300"
      errors: "0000 0000 0100"
      limits: "0000 4842 0000 16C3"
      ratings: "0000 C842 3333 6340 3333 3342 0000 A042 0000 F042"
      cells: >-
        0100 1700 0000 E041 0200 0000 2300 2D00 2300 0000*17 3333 5340 CDCC 5440 0000 0000 0000*34 0000 C041
        0000 0000 0000 20C0 0000*114 0200 1700 0000 F841 0000 0000 0000 2100 0000*18 0000 1041 0AD7 5340
        0000*36 0000 0000 0000 0000 0000*116
      identity: "0102 073B 0100 0302 0100"
      clock: "2411 2613 3758"
      wifi: "0100 C000 0211 02A1 B2C3 D4E5"
      journal: "1A61 75ED 0400 0000 19FF 5B00 0000 0100 0000*120"
    values: *charging
  - name: cdab by option
    options: {word_order: cdab}
    registers: {status: *status_cdab, current: *current_cdab}
    values: {voltage: 53.0, cell_count: 16, current: 25.0}
  - name: dcba by option, with discharge as positive
    options: {word_order: dcba, current_positive: discharge}
    registers: {status: *status_dcba, current: *current_dcba}
    values: {voltage: 53.0, cell_count: 16, current: -25.0}
  - name: cdab by option, from a dcba device
    options: {word_order: cdab}
    registers: {status: *status_dcba}
    rejected: true
  - name: dcba by option, from a cdab device
    options: {word_order: dcba}
    registers: {status: *status_cdab}
    rejected: true
  - name: the high word first, which no order passes
    registers:
      status: >-
        42A0 0000 0002 0010 4254 0000 3C03 126F 42C5 0000 42BE 0000 42C6 0000 419E 0000 41E0 0000 0001 41F8
        0000 0002 4220 0000 41C0 0000 0001 0003 41D4 0000 0002 0004 4053 3333 0001 0005 4054 CCCD 0002 0006
        0000
    rejected: true
  - name: a BMS that is starting up, which no order passes
    registers: {status: "0000*41"}
    rejected: true
  - name: a damaged battery is still detected
    registers:
      status: >-
        0000 42A0 0002 0010 0000 4220 126F 3C03 0000 42C5 0000 42BE 0000 42C6 0000 419E 0000 41E0 0001 0000
        41F8 0002 0000 4220 0000 41C0 0001 0003 0000 41D4 0002 0004 0000 3F00 0001 0005 0000 40B0 0002 0006
        0000
    values: {voltage: 40.0, cell_voltage_min: 0.5, cell_voltage_max: 5.5}
    cases:
      - {at: 0x2104, bytes: "0000 4100", values: {voltage: 8.0}}
      - {at: 0x2104, bytes: "0000 42B0", values: {voltage: 88.0}}
      - {at: 0x2104, bytes: "0000 7FC0", rejected: true}
      - {at: 0x2124, bytes: "0000 4000", rejected: true}
  - name: discharging in frost, with the charge contactor open
    registers:
      status: >-
        0000 42A0 0002 0010 0000 424C 126F 3C03 0000 42C5 0000 42BE 0000 42C6 0000 419E 0000 41E0 0001 0000
        41F8 0002 0000 4220 0000 C0B0 0001 0003 0000 BF80 0002 0004 851F 404B 0001 0005 7AE1 404C 0002 0006
        0001
      current: "0000 C1A4"
      signals: "0002 0000 C1A4 0000 C100 0000 4234 0000 0000 0060 0100 0005 0003"
      errors: "0001 0000 0001"
      limits: "0000 0000 0000 4270"
    values:
      voltage: 51.0
      current: -20.5
      temperature_min: -5.5
      temperature_max: -1.0
      ambient_temperature: -8.0
      charging: false
      discharging: true
      charge_switch: false
      discharge_switch: true
      charge_current_limit: 0
      discharge_current_limit: 60.0
      charge_voltage_limit: null
    protections: [charge_temperature_low]
    cases: # the error flag with only an SD card error, and with only a reserved bit
      - {at: 0x200E, bytes: "0004 0000"}
      - {at: 0x200E, bytes: "1000 0000", warnings: [bms_fault]}
  - name: contactors by option, separate
    options: {contactors: separate}
    registers: {status: *status_cdab, signals: *signals}
    values: {charge_switch: true, discharge_switch: true}
    cases:
      - {at: 0x2009, bytes: "0000 0050", values: {charge_switch: false, discharge_switch: false}}
      - {at: 0x2009, bytes: "0004 0010", values: {charge_switch: true, discharge_switch: false}}
      - {at: 0x2009, bytes: "0020 0040", values: {charge_switch: false, discharge_switch: true}}
  - name: contactors by option, combined
    options: {contactors: combined}
    registers: {status: *status_cdab, signals: *signals}
    values: {charge_switch: false, discharge_switch: false}
    cases:
      - {at: 0x2009, bytes: "0020 0040", values: {charge_switch: true, discharge_switch: true}}
      - {at: 0x2009, bytes: "0000 0010", values: {charge_switch: false, discharge_switch: false}}
  - name: contactors by option, main
    options: {contactors: main}
    registers: {status: *status_cdab, signals: *signals}
    values: {charge_switch: false, discharge_switch: false}
    cases:
      - {at: 0x2009, bytes: "0020 0010", values: {charge_switch: true, discharge_switch: true}}
      - {at: 0x2009, bytes: "0000 0040", values: {charge_switch: false, discharge_switch: false}}
  - name: permissions that count from the start
    options: {permissions: required}
    registers: {status: *status_cdab, signals: *signals, limits: *limits}
    values: {charge_current_limit: 50, discharge_current_limit: 150}
    cases:
      - {at: 0x2009, bytes: "0024 0100", values: {charge_current_limit: 0, discharge_current_limit: 150}}
      - {at: 0x2009, bytes: "0024 0080", values: {charge_current_limit: 50, discharge_current_limit: 0}}
      - {at: 0x2009, bytes: "0024 0000", values: {charge_current_limit: 0, discharge_current_limit: 0}}
  - name: an installation with only one of the two permissions
    options: {permissions: separate}
    registers: {status: *status_cdab, signals: *signals, limits: *limits}
    cases:
      - {at: 0x2009, bytes: "0024 0100", values: {charge_current_limit: 50, discharge_current_limit: 150}}
  - name: positions on 8 boards of 16 cells, before the boards have been read
    registers:
      status: >-
        0000 42A0 0008 0080 0000 43D4 126F 3C03 0000 42C5 0000 42BE 0000 42C6 0000 419E 0000 41E0 0001 0000
        41F8 0002 0000 4220 0000 41C0 0001 0003 0000 41D4 0008 0010 3333 4053 0007 000B CCCD 4054 0005 0003
        0000
    values:
      cell_voltage_max_position: 67
      cell_voltage_min_position: 107
      temperature_min_position: 3
      temperature_max_position: 128
    cases: # a board or an input that cannot be, and boards that cannot be alike
      - {at: 0x2126, bytes: "0000 0003", values: {cell_voltage_max_position: null}}
      - {at: 0x2126, bytes: "0005 0011", values: {cell_voltage_max_position: null}}
      - {at: 0x2102, bytes: "0007", values: {cell_voltage_max_position: null}}
  - name: the other blocks
    options: {word_order: cdab}
    registers:
      cells: >-
        0001 0017 0000 41E0 0002 0000 0023 002D 0023 0000*17 3333 4053 CCCD 4054 0000 0000 0000*34 0000 41C0
        0000 0000 0000 C020 0000*34 0000 42A0 0000 42A5 0000 0000 0000*34 126F 3A03 9BA6 3A44 0000 3E80
        0000*34 0002 0017 0000 41F8 0000 0000 0000 0021 0000*18 0000 4110 D70A 4053 0000*36 0000 0000 0000
        0000 0000*36 0000 40E0 0000 42A2 0000*36 0000 40E0 126F 3A83 0000*36
      inputs: "0024"
      energy: "4800 476E 9080 4762 0000 4144"
      sd_card: "0001 0000 0007"
      counters: "0000 42C3 0000 4496 B000 4491 00C0 0A02 FFFF 00FF 00C0 0102 0000 4020"
      sensors: "0000 4028 5C29 401F 0000 4018 A3D7 4020"
      balancing: "0001"
      calibration: "51EC 4020"
      mean_cell: "0000 4054"
      journal_end: "0002"
      journal_data: "0000 0000 0009 0000 0000 0002 0000 0000 0000*120"
      auxiliary: "0000 BFC0"
      state: "0004 1170 0001"
      selection: "0002"
      acknowledgement: "0001 8000"
      overrides: "0000 0002*13 0001 0002*6 FFFF"
    values:
      cell_socs: [80.0, 82.5, 0, 81.0]
      cell_resistances: [0.0005, 0.00075, 0.25, 0.001]
      inputs_2: 0x24
      energy_charged: 61000.0
      energy_discharged: 58000.5
      energy_balanced: 12.25
      sd_card: 1
      reserved: [0, 7]
      capacity_instant: 97.5
      charge_received: 1200.0
      charge_delivered: 1165.5
      ethernet_address: 192.0.2.10
      ethernet_netmask: 255.255.255.0
      ethernet_gateway: 192.0.2.1
      primary_calibration: 2.5
      primary_output: 2.625
      primary_reference: 2.49
      auxiliary_output: 2.375
      auxiliary_reference: 2.51
      balancing: 1
      auxiliary_calibration: 2.505
      cell_voltage_mean: 3.3125
      journal_last_record: 2
      journal_errors_2: [0, 0x20000]
      journal_extra: [9]
      auxiliary_current: -1.5
      battery_state: 4
      battery_state_duration: 70000
      selected_board: 2
      acknowledge_errors: 0x80000001
      override_battery_cover: 0
      override_main_feedback: 2
      override_interlock: 1
      override_close_external_1: 0xFFFF
  - name: every error bit
    registers: {status: *status_cdab, signals: *signals, errors: *errors}
    cases:
      - {at: 0x2007, bytes: "0001 0000", protections: [current_high]}
      - {at: 0x2007, bytes: "0002 0000", protections: [cell_voltage_low]}
      - {at: 0x2007, bytes: "0004 0000", protections: [cell_voltage_high]}
      - {at: 0x2007, bytes: "0008 0000", protections: [discharge_temperature_low]}
      - {at: 0x2007, bytes: "0010 0000", protections: [discharge_temperature_high]}
      - {at: 0x2007, bytes: "0020 0000", protections: [enclosure_fault]}
      - {at: 0x2007, bytes: "0040 0000", protections: [enclosure_fault]}
      - {at: 0x2007, bytes: "0080 0000", protections: [enclosure_fault]}
      - {at: 0x2007, bytes: "0100 0000", protections: [bms_fault]}
      - {at: 0x2007, bytes: "0200 0000", protections: [internal_link_fault]}
      - {at: 0x2007, bytes: "0400 0000", protections: [critical_alarm]}
      - {at: 0x2007, bytes: "0800 0000"}
      - {at: 0x2007, bytes: "1000 0000", protections: [measurement_fault]}
      - {at: 0x2007, bytes: "2000 0000"}
      - {at: 0x2007, bytes: "4000 0000"}
      - {at: 0x2007, bytes: "8000 0000"}
      - {at: 0x2007, bytes: "0000 0001", protections: [short_circuit]}
      - {at: 0x2007, bytes: "0000 0002", protections: [switch_temperature_high]}
      - {at: 0x2007, bytes: "0000 0004", protections: [internal_link_fault]}
      - {at: 0x2007, bytes: "0000 0008", protections: [measurement_fault]}
      - {at: 0x2007, bytes: "0000 0010", protections: [measurement_fault]}
      - {at: 0x2007, bytes: "0000 0020", protections: [switch_fault]}
      - {at: 0x2007, bytes: "0000 0040", protections: [switch_fault]}
      - {at: 0x2007, bytes: "0000 0080", protections: [internal_link_fault]}
      - {at: 0x2007, bytes: "0000 0100", protections: [measurement_fault]}
      - {at: 0x2007, bytes: "0000 0200", protections: [bms_fault]}
      - {at: 0x2007, bytes: "0000 0400", warnings: [bms_fault]}
      - {at: 0x2007, bytes: "0000 0800", protections: [temperature_sensor_fault]}
      - {at: 0x2007, bytes: "0000 1000", protections: [temperature_sensor_fault]}
      - {at: 0x2007, bytes: "0000 2000"}
      - {at: 0x2007, bytes: "0000 4000"}
      - {at: 0x2007, bytes: "0000 8000"}
      - {at: 0x200E, bytes: "0001 0000", protections: [charge_temperature_low]}
      - {at: 0x200E, bytes: "0002 0000", protections: [charge_temperature_high]}
      - {at: 0x200E, bytes: "0004 0000"}
      - {at: 0x200E, bytes: "0008 0000"}
      - {at: 0x200E, bytes: "0010 0000", protections: [charger_fault]}
      - {at: 0x200E, bytes: "0020 0000", protections: [switch_fault]}
      - {at: 0x200E, bytes: "0040 0000", protections: [switch_fault]}
      - {at: 0x200E, bytes: "0080 0000", protections: [switch_fault]}
      - {at: 0x200E, bytes: "0100 0000", protections: [insulation_fault]}
      - {at: 0x200E, bytes: "0200 0000", protections: [switch_fault]}
      - {at: 0x200E, bytes: "0400 0000", protections: [switch_fault]}
      - {at: 0x200E, bytes: "0800 0000", protections: [switch_fault]}
      - {at: 0x200E, bytes: "1000 0000"}
      - {at: 0x200E, bytes: "2000 0000", protections: [bms_fault]}
      - {at: 0x200E, bytes: "4000 0000"}
      - {at: 0x200E, bytes: "8000 0000"}
      - {at: 0x200E, bytes: "0000 0001"}
      - {at: 0x200E, bytes: "0000 0002", protections: [switch_fault]}
