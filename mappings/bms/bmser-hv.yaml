kind: bms
title: BMSer high-voltage cluster, as in the BYD Battery-Box Commercial C130 (Modbus RTU)
evidence: document
sources:
  - "BMSer's communication protocol for BMS and PCS, V3.1 of 2019-07-05."
  - "The C130 driver of https://github.com/OpenEMS/openems, in io.openems.edge.battery.bydcommercial."
  - "The sibling protocols in io.openems.edge.battery.soltaro of the same repository, for the current's sign."
notes:
  wiring: >-
    RS-485 at 57600 baud, 8N1, unit 1; try 9600 if it stays silent. The BMS needs 300 ms between
    requests, so one cycle of one cluster takes over 1.2 s.
  clusters: >-
    Each cluster is a source of its own with its `base_address`. Only 0x2000 is documented; sibling
    racks have the second at 0x3000, the third at 0x4000 and so on.
  cells: >-
    The BMS reports neither its number of cells nor of probes. The cell list follows `pack.cells`, and the
    probe list the option `probes`. Limits use only the extremes that the BMS reports itself.
  contactor: >-
    The rack waits for its controller to close the contactor, and both current limits are 0 until
    then. `set` can close it, and so can a target's command where the source has `control: true`.
    Some racks read 3 once closed, and 1 while they precharge; by the document, 1 is closed. So 1 counts
    as closed once 10 A flow, or 2 A for 5 s, or after 30 s.
  alarms: >-
    The document does not rank its levels. Here level 1 warns, and levels 2 and 3 stop the affected
    direction. An alarm without a direction, such as low insulation, stops both.
    An extremely high or low cell stops both at any level, as the document confuses the two bits.
  run_state: >-
    Full stops charging, empty stops discharging, and stopped or an undocumented state stops both.
    Standby is left to the BMS's limits and contactor: if it means idle, a zero would never end.
  soltaro: >-
    Do not use this profile for a Soltaro rack. Its voltage, current and cells read correctly, but its
    severe alarms would pass for warnings, its alarm bits differ, and its current limits are elsewhere.
    No register is known to tell the two apart, so compare the limits in `read` with the rack's own.
  untested: >-
    No real frame is known. The current's sign comes from sibling protocols; if `current_sign_fault` is
    raised, change `current_positive`. Sibling masters trip after 90 s without a request; this may too.

line:
  baudrate: 57600
  address: 1
  address_range: [0, 255]
  timeout: 300 ms
  gap: 300 ms
  max_registers: 119 # the longest read known to be in use

options:
  base_address:
    description: Where the cluster's registers begin
    default: 0x2000
    range: [0x2000, 0xF000]
    step: 0x1000
    hexadecimal: true
  current_positive:
    description: The direction that the BMS counts as positive
    default: discharge
    choices:
      charge: {blocks: {status: {fields: {current: {scale: 0.1}}}}}
      discharge: {blocks: {status: {fields: {current: {scale: -0.1}}}}}
  probes:
    description: How many cell temperature probes the cluster has
    default: 108
    range: [1, 224]
    step: 1

base: options.base_address

blocks:
  status:
    table: holding
    start: 0x100
    count: 13
    fields:
      voltage: {address: 0x100, scale: 0.1}
      current: {address: 0x101, type: int16, scale: -0.1}
      work_state:
        address: 0x102
        description: Direction of the current
        labels: {0: standby, 1: discharging, 2: charging}
        serve: 2 if charging else 1 if discharging else 0
      soc: {address: 0x103}
      soh: {address: 0x104}
      cell_voltage_max_position: {address: 0x105, description: Number of the highest cell, serve: 1}
      cell_voltage_max: {address: 0x106, scale: 0.001}
      cell_voltage_min_position: {address: 0x107, description: Number of the lowest cell, serve: 1}
      cell_voltage_min: {address: 0x108, scale: 0.001}
      temperature_max_position: {address: 0x109, description: Number of the warmest probe, serve: 2}
      temperature_max: {address: 0x10A, type: int16, scale: 0.1}
      temperature_min_position: {address: 0x10B, description: Number of the coldest probe, serve: 1}
      temperature_min: {address: 0x10C, type: int16, scale: 0.1}
    derived:
      charging: {value: work_state == 2}
      discharging: {value: work_state == 1}
      charge_current_limit:
        value: least(charge_current_allowed, 0 if run_state == 1 or run_state >= 4 else unknown)
      discharge_current_limit:
        value: least(discharge_current_allowed, 0 if run_state == 2 or run_state >= 4 else unknown)

  alarms:
    table: holding
    start: 0x140
    count: 8
    fields:
      cell_alarms_1: &cell_alarms
        address: 0x140
        description: Level 1 alarm bits of cells and current
        bit_labels: {9: terminal too hot}
      cell_alarms_2: {<<: *cell_alarms, address: 0x141, description: Level 2 alarm bits of cells and current}
      run_state:
        address: 0x142
        description: State of the cluster
        labels: {0: normal, 1: full, 2: empty, 3: standby, 4: stopped}
      cell_alarms_3: {<<: *cell_alarms, address: 0x143, description: Level 3 alarm bits of cells and current}
      fault_flags:
        address: 0x144
        description: Fault bits of the cluster's controller
        bit_labels:
          0: a slave has a fault
          1: controller's temperature probe failed
          2: contactor welded
          3: link to the slaves lost
          4: EEPROM failed
          5: current sensor failed
          6: insulation monitor failed
          7: link to the array controller (BAU) lost
          8: isolator switch state
          9: fuse blown
      system_alarms_1: &system_alarms
        address: 0x145
        description: Level 1 alarm bits of the system
        bit_labels:
          2: total voltages too far apart
          4: insulation low at the positive pole
          5: insulation low at the negative pole
          9: high-voltage box too hot
          10: cell extremely high (low in the English text)
          11: cell extremely low (high in the English text)
      system_alarms_2: {<<: *system_alarms, address: 0x146, description: Level 2 alarm bits of the system}
      system_alarms_3: {<<: *system_alarms, address: 0x147, description: Level 3 alarm bits of the system}
    alarms:
      cell_level_1:
        severity: warning
        field: cell_alarms_1
        bits: &cell_bits # 8 is spare
          0: cell_voltage_high
          1: cell_voltage_low
          2: cell_imbalance
          3: discharge_temperature_high
          4: discharge_temperature_low
          5: charge_temperature_high
          6: charge_temperature_low
          7: temperature_imbalance
          9: switch_temperature_high
          10: discharge_current_high
          11: charge_current_high
      system_level_1:
        severity: warning
        field: system_alarms_1
        bits: &system_bits
          0: pack_voltage_high
          1: pack_voltage_low
          2: cell_imbalance
          3: insulation_fault
          4: insulation_fault
          5: insulation_fault
          6: soc_low
          7: soc_high
          8: soh_low
          9: switch_temperature_high
          10: cell_voltage_high # 10 and 11 follow the Chinese text
          11: cell_voltage_low
      cell_level_2: {severity: protection, field: cell_alarms_2, bits: *cell_bits}
      system_level_2: {severity: protection, field: system_alarms_2, bits: *system_bits}
      cell_level_3: {severity: protection, field: cell_alarms_3, bits: *cell_bits}
      system_level_3: {severity: protection, field: system_alarms_3, bits: *system_bits}
      both_directions:
        severity: protection
        when:
          # The document's two languages disagree on which of bits 10 and 11 is the high cell.
          critical_alarm: >-
            bits(system_alarms_1, 10, 11) != 0 or bits(system_alarms_2, 10, 11) != 0
            or bits(system_alarms_3, 10, 11) != 0
      faults:
        severity: protection
        field: fault_flags
        bits: # 8 is a switch's position, of unknown polarity
          0: bms_fault
          1: temperature_sensor_fault
          2: switch_fault
          3: internal_link_fault
          4: bms_fault
          5: measurement_fault
          6: insulation_fault
          9: switch_fault
      # The cluster watches its cells without the array controller above it, and may have none.
      array_link: {severity: warning, field: fault_flags, bits: {7: internal_link_fault}}

  limits:
    table: holding
    start: 0x16C
    count: 2
    fields:
      charge_current_allowed: &allowed
        address: 0x16C
        type: int16
        scale: 0.1
        magnitude: true
        unit: A
        description: Charge current that the BMS allows, whatever its run state
        serve: charge_current_limit
      discharge_current_allowed:
        <<: *allowed
        address: 0x16D
        description: Discharge current that the BMS allows, whatever its run state
        serve: discharge_current_limit

  contactor:
    table: holding
    start: 0x10
    count: 1
    fields:
      contactor:
        address: 0x10
        description: State of the main contactor
        labels: {0: open, 1: on or precharging, 2: precharging, 3: closed, 4: precharge failed}
        serve: 3 if charge_switch or discharge_switch else 0
    derived:
      contactor_on_for: &timer
        {value: contactor == 1, timer: true, unit: s, watch: false, description: Time for which it has read 1}
      contactor_loaded_for:
        <<: *timer
        value: contactor == 1 and first(abs(current), 0) >= 2
        description: Time for which it has read 1 while a current flows
      # A precharge resistor passes a few amperes, and only for a moment.
      contactor_on:
        value: >-
          contactor == 1
          and (first(abs(current), 0) >= 10 or contactor_loaded_for >= 5 or contactor_on_for >= 30)
        until: contactor != 1
        watch: false
        description: It reads 1, and that cannot be a precharge
      charge_switch: &closed {value: contactor == 3 or contactor_on}
      discharge_switch: *closed
      contactor_closed: *closed
      precharging: {value: 1 <= contactor <= 2 and not contactor_closed}
      precharge_failed: {value: contactor == 4}
    alarms:
      precharge: {severity: protection, when: {switch_fault: contactor == 4}}

  # Only newer hardware has these. The read begins two registers early, so that a late reply cannot
  # pass for the current limits.
  voltage_limits:
    table: holding
    start: 0x16C
    count: 4
    every: 10 s # the BMS may move them
    ages: false # the last ones are safer than none
    optional: true
    fields:
      charge_voltage_limit: {address: 0x16E, scale: 0.1, unknown: [0, 0xFFFF]}
      discharge_voltage_limit: {address: 0x16F, scale: 0.1, unknown: [0, 0xFFFF]}

  # The detail behind bits 0 and 3 of `fault_flags`, which act every cycle.
  slaves:
    table: holding
    start: 0x183
    count: 3
    every: 10 s
    optional: true
    fields:
      slaves_lost_17_to_32:
        {address: 0x183, watch: false, description: "Slaves that do not answer, from bit 0 for 17"}
      slaves_lost_1_to_16:
        {address: 0x184, watch: false, description: "Slaves that do not answer, from bit 0 for 1"}
      slave_fault_flags:
        address: 0x185
        description: Fault bits of the slaves
        bit_labels:
          0: start-up failed
          1: voltage sense wire failed
          2: connecting cable failed
          3: measuring chip failed
          4: voltage measurement failed
          5: temperature measurement failed
          6: temperature probe failed
          7: contactor failed
          8: EEPROM failed
          9: passive balancer failed
          10: passive balancer's temperature fault
          11: active balancer failed
    derived:
      slaves_lost:
        value: slaves_lost_1_to_16 + 0x10000 * slaves_lost_17_to_32
        positions: true
        description: Slaves that do not answer
    alarms:
      faults:
        severity: protection
        field: slave_fault_flags
        bits:
          0: bms_fault
          1: measurement_fault
          2: internal_link_fault
          3: measurement_fault
          4: measurement_fault
          5: temperature_sensor_fault
          6: temperature_sensor_fault
          7: switch_fault
          8: bms_fault
        when:
          internal_link_fault: slaves_lost_1_to_16 != 0 or slaves_lost_17_to_32 != 0
      # The cells are still watched without a balancer.
      balancers:
        {severity: warning, field: slave_fault_flags, bits: {9: bms_fault, 10: bms_fault, 11: bms_fault}}

  cells:
    table: holding
    start: 0x800
    count: 224
    used: pack.cells
    every: 10 s
    optional: true
    fields:
      cell_voltages:
        {address: 0x800, length: 224, scale: 0.001, count: pack.cells, padding: [0, 0xFFFF], unknown: 0xFFFF}

  probes:
    table: holding
    start: 0xC00
    count: 224
    used: options.probes
    every: 10 s
    optional: true
    fields:
      cell_temperatures:
        address: 0xC00
        type: int16
        length: 224
        scale: 0.1
        # What an unused slot holds is undocumented. The margin is for drift between the two reads.
        padding: [0, 0xFFFF]
        within: [temperature_min - 1, temperature_max + 1]

  # Only newer hardware has these.
  modules:
    table: holding
    start: 0x10D
    count: 2
    every: request
    fields:
      module_count: {address: 0x10D, description: Modules in the cluster, serve: (cell_count + 11) // 12}
      module_voltage:
        address: 0x10E
        description: Voltage of one module, in an undocumented unit
        serve: 10 * voltage / ((cell_count + 11) // 12)

  # The registers around these two are undefined, so each needs a read of its own.
  insulation:
    table: holding
    start: 0x116
    count: 1
    every: 10 s
    optional: true
    fields:
      insulation_resistance: {address: 0x116, serve: 5000}

  charge_request:
    table: holding
    start: 0x11D
    count: 1
    every: 10 s
    optional: true
    fields:
      charge_state:
        address: 0x11D
        description: Charge state, of which the document defines only 1
        labels: {0: none, 1: charge needed, 2: charge needed according to OpenEMS}
    derived:
      charge_request: {value: charge_state == 1}

writes:
  contactor:
    description: Precharges and closes the cluster's main contactor, or opens it even under load
    method: single
    choices: {close: 1, open: 0, "on": 1, "off": 0}
    reads_back: 3 if value == 1 else 0
    may_read_back: value # by the document, a closed rack reads 1
    pending: contactor == 1 or contactor == 2

commands:
  connect: {contactor: close}
  disconnect: {contactor: open}

as_target:
  values:
    soh: min(first(soh, 100), 100)
    # The map cannot say "unknown". Without a probe, charging is barred.
    temperature_max: first(temperature_max, 20)
    temperature_min: first(temperature_min, 20)
    cell_voltage_max_position: cell_voltage_max_position
    cell_voltage_min_position: cell_voltage_min_position
    temperature_max_position: temperature_max_position
    temperature_min_position: temperature_min_position
    run_state: >-
      (0 if discharge_current_limit > 0 else 2) if charge_current_limit > 0
      else 1 if discharge_current_limit > 0 else 4 if any.protection else 3
    insulation_resistance: first(insulation_resistance, 0xFFFF) # 0 would be a fault
    charge_state: 1 if first(charge_request, false) and charge_current_limit > 0 else 0
  # The nearest alarm that has a bit.
  warnings: &nearest
    current_high: [charge_current_high, discharge_current_high]
    temperature_high: &hot [charge_temperature_high, discharge_temperature_high]
    temperature_low: &cold [charge_temperature_low, discharge_temperature_low]
    ambient_temperature_high: *hot
    ambient_temperature_low: *cold
    short_circuit: discharge_current_high
    charger_fault: pack_voltage_high
    charge_limit_ignored: charge_current_high
    charge_voltage_ignored: pack_voltage_high
    discharge_limit_ignored: discharge_current_high
    bms_lost: internal_link_fault
    bms_fault: [] # its only warning bits name a balancer
  protections:
    <<: *nearest
    short_circuit: [charge_current_high, discharge_current_high]
    bms_fault: bms_fault
    critical_alarm: bms_fault
    enclosure_fault: bms_fault
    gateway_stalled: bms_fault
    current_sign_fault: measurement_fault
    cell_fault: measurement_fault
    configuration_mismatch: pack_voltage_high

vectors:
  - name: charging, with every block
    cells: 216
    registers:
      status: &charging 1BD8 FF06 0002 0050 0063 0002 0CEE 00D8 0CDA 0001 0104 006C 00F0
      alarms: &quiet "0000*8"
      limits: &limits 01F4 03E8
      contactor: "0003"
      voltage_limits: 01F4 03E8 1DF6 1878
      slaves: "0000*3"
      modules: 0012 018C
      insulation: "1388"
      charge_request: "0001"
    values:
      voltage: 712.8
      current: 25.0
      work_state: 2
      charging: true
      discharging: false
      soc: 80
      soh: 99
      cell_voltage_max_position: 2
      cell_voltage_max: 3.31
      cell_voltage_min_position: 216
      cell_voltage_min: 3.29
      temperature_max_position: 1
      temperature_max: 26.0
      temperature_min_position: 108
      temperature_min: 24.0
      charge_current_limit: 50.0
      discharge_current_limit: 100.0
      charge_switch: true
      discharge_switch: true
      charge_voltage_limit: 767.0
      discharge_voltage_limit: 626.4
      module_count: 18
      module_voltage: 396
      insulation_resistance: 5000
      charge_request: true
      contactor_closed: true
      precharging: false
      precharge_failed: false
      slaves_lost: []
    cases:
      - {at: 0x102, bytes: "0000", values: {charging: false, discharging: false}}
      - {at: 0x142, bytes: "0001", values: {charge_current_limit: 0, discharge_current_limit: 100}}
      - {at: 0x142, bytes: "0002", values: {charge_current_limit: 50, discharge_current_limit: 0}}
      - {at: 0x142, bytes: "0003", values: {charge_current_limit: 50, discharge_current_limit: 100}}
      - {at: 0x142, bytes: "0004", values: {charge_current_limit: 0, discharge_current_limit: 0}}
      - {at: 0x142, bytes: "0005", values: {charge_current_limit: 0, discharge_current_limit: 0}}
      - {at: 0x16C, bytes: "0000 FC18", values: {charge_current_limit: 0, discharge_current_limit: 100}}
      - {at: 0x16E, bytes: "0000 FFFF", values: {charge_voltage_limit: null, discharge_voltage_limit: null}}
      - {at: 0x10, bytes: "0000", values: &open {charge_switch: false, discharge_switch: false}}
      - {at: 0x10, bytes: "0001", values: {charge_switch: true, discharge_switch: true}} # 25 A flow
      - {at: 0x10, bytes: "0002", values: {<<: *open, precharging: true}}
      - {at: 0x10, bytes: "0004", values: {<<: *open, precharge_failed: true}, protections: [switch_fault]}
      - {at: 0x116, bytes: "04D2", values: {insulation_resistance: 1234}}
      - {at: 0x11D, bytes: "0000", values: {charge_request: false}}
      - {at: 0x11D, bytes: "0002", values: {charge_request: false, charge_state: 2}}
      - {at: 0x183, bytes: "8001 0004", values: {slaves_lost: [3, 17, 32]}, protections: [internal_link_fault]}
  - name: a fresh 1 without a current is a precharge
    registers:
      status: 1BD8 0000 0000 0050 0063 0002 0CEE 00D8 0CDA 0001 0104 006C 00F0
      contactor: "0001"
    values: {<<: *open, contactor_closed: false, precharging: true}
  - name: discharging in frost, with a dead cell and unused probe slots
    cells: 4
    options: {probes: 6}
    registers:
      status: 0060 04D2 0001 001E 0064 0002 0C8A 0004 0000 0003 FFF1 0001 FFC9
      cells: 0C80 0C8A 0C76 0000
      probes: FFC9 FE70 FFF1 00FA FFFF 0000
    values:
      voltage: 9.6
      current: -123.4
      charging: false
      discharging: true
      temperature_max: -1.5
      temperature_min: -5.5
      cell_voltages: [3.2, 3.21, 3.19, 0]
      cell_temperatures: [-5.5, null, -1.5]
  - name: unused slots, where neither count is configured
    registers: {status: *charging, cells: 0CEE 0CDA 0000*221 FFFF, probes: 0104 0000 00F0 0000*105}
    values: {cell_voltages: [3.31, 3.29], cell_temperatures: [26.0, null, 24.0]}
  - name: a second cluster that counts charge as positive
    options: {base_address: 0x3000, current_positive: charge}
    registers: {status: 1BD8 00FA 0002 0050 0063 0002 0CEE 00D8 0CDA 0001 0104 006C 00F0, limits: *limits}
    values: {voltage: 712.8, current: 25.0, charging: true, charge_current_limit: 50.0}
  - name: every alarm bit
    registers: {alarms: *quiet, slaves: "0000*3"}
    cases:
      - {at: 0x140, bytes: "0001", warnings: [cell_voltage_high]}
      - {at: 0x140, bytes: "0002", warnings: [cell_voltage_low]}
      - {at: 0x140, bytes: "0004", warnings: [cell_imbalance]}
      - {at: 0x140, bytes: "0008", warnings: [discharge_temperature_high]}
      - {at: 0x140, bytes: "0010", warnings: [discharge_temperature_low]}
      - {at: 0x140, bytes: "0020", warnings: [charge_temperature_high]}
      - {at: 0x140, bytes: "0040", warnings: [charge_temperature_low]}
      - {at: 0x140, bytes: "0080", warnings: [temperature_imbalance]}
      - {at: 0x140, bytes: "0100"}
      - {at: 0x140, bytes: "0200", warnings: [switch_temperature_high]}
      - {at: 0x140, bytes: "0400", warnings: [discharge_current_high]}
      - {at: 0x140, bytes: "0800", warnings: [charge_current_high]}
      - {at: 0x141, bytes: "0001", protections: [cell_voltage_high]}
      - {at: 0x141, bytes: "0002", protections: [cell_voltage_low]}
      - {at: 0x141, bytes: "0004", protections: [cell_imbalance]}
      - {at: 0x141, bytes: "0008", protections: [discharge_temperature_high]}
      - {at: 0x141, bytes: "0010", protections: [discharge_temperature_low]}
      - {at: 0x141, bytes: "0020", protections: [charge_temperature_high]}
      - {at: 0x141, bytes: "0040", protections: [charge_temperature_low]}
      - {at: 0x141, bytes: "0080", protections: [temperature_imbalance]}
      - {at: 0x141, bytes: "0100"}
      - {at: 0x141, bytes: "0200", protections: [switch_temperature_high]}
      - {at: 0x141, bytes: "0400", protections: [discharge_current_high]}
      - {at: 0x141, bytes: "0800", protections: [charge_current_high]}
      - {at: 0x143, bytes: "0001", protections: [cell_voltage_high]}
      - {at: 0x143, bytes: "0002", protections: [cell_voltage_low]}
      - {at: 0x143, bytes: "0004", protections: [cell_imbalance]}
      - {at: 0x143, bytes: "0008", protections: [discharge_temperature_high]}
      - {at: 0x143, bytes: "0010", protections: [discharge_temperature_low]}
      - {at: 0x143, bytes: "0020", protections: [charge_temperature_high]}
      - {at: 0x143, bytes: "0040", protections: [charge_temperature_low]}
      - {at: 0x143, bytes: "0080", protections: [temperature_imbalance]}
      - {at: 0x143, bytes: "0100"}
      - {at: 0x143, bytes: "0200", protections: [switch_temperature_high]}
      - {at: 0x143, bytes: "0400", protections: [discharge_current_high]}
      - {at: 0x143, bytes: "0800", protections: [charge_current_high]}
      - {at: 0x144, bytes: "0001", protections: [bms_fault]}
      - {at: 0x144, bytes: "0002", protections: [temperature_sensor_fault]}
      - {at: 0x144, bytes: "0004", protections: [switch_fault]}
      - {at: 0x144, bytes: "0008", protections: [internal_link_fault]}
      - {at: 0x144, bytes: "0010", protections: [bms_fault]}
      - {at: 0x144, bytes: "0020", protections: [measurement_fault]}
      - {at: 0x144, bytes: "0040", protections: [insulation_fault]}
      - {at: 0x144, bytes: "0080", warnings: [internal_link_fault]}
      - {at: 0x144, bytes: "0100"}
      - {at: 0x144, bytes: "0200", protections: [switch_fault]}
      - {at: 0x145, bytes: "0001", warnings: [pack_voltage_high]}
      - {at: 0x145, bytes: "0002", warnings: [pack_voltage_low]}
      - {at: 0x145, bytes: "0004", warnings: [cell_imbalance]}
      - {at: 0x145, bytes: "0008", warnings: [insulation_fault]}
      - {at: 0x145, bytes: "0010", warnings: [insulation_fault]}
      - {at: 0x145, bytes: "0020", warnings: [insulation_fault]}
      - {at: 0x145, bytes: "0040", warnings: [soc_low]}
      - {at: 0x145, bytes: "0080", warnings: [soc_high]}
      - {at: 0x145, bytes: "0100", warnings: [soh_low]}
      - {at: 0x145, bytes: "0200", warnings: [switch_temperature_high]}
      - {at: 0x145, bytes: "0400", warnings: [cell_voltage_high], protections: [critical_alarm]}
      - {at: 0x145, bytes: "0800", warnings: [cell_voltage_low], protections: [critical_alarm]}
      - {at: 0x146, bytes: "0001", protections: [pack_voltage_high]}
      - {at: 0x146, bytes: "0002", protections: [pack_voltage_low]}
      - {at: 0x146, bytes: "0004", protections: [cell_imbalance]}
      - {at: 0x146, bytes: "0008", protections: [insulation_fault]}
      - {at: 0x146, bytes: "0010", protections: [insulation_fault]}
      - {at: 0x146, bytes: "0020", protections: [insulation_fault]}
      - {at: 0x146, bytes: "0040", protections: [soc_low]}
      - {at: 0x146, bytes: "0080", protections: [soc_high]}
      - {at: 0x146, bytes: "0100", protections: [soh_low]}
      - {at: 0x146, bytes: "0200", protections: [switch_temperature_high]}
      - {at: 0x146, bytes: "0400", protections: [cell_voltage_high, critical_alarm]}
      - {at: 0x146, bytes: "0800", protections: [cell_voltage_low, critical_alarm]}
      - {at: 0x147, bytes: "0001", protections: [pack_voltage_high]}
      - {at: 0x147, bytes: "0002", protections: [pack_voltage_low]}
      - {at: 0x147, bytes: "0004", protections: [cell_imbalance]}
      - {at: 0x147, bytes: "0008", protections: [insulation_fault]}
      - {at: 0x147, bytes: "0010", protections: [insulation_fault]}
      - {at: 0x147, bytes: "0020", protections: [insulation_fault]}
      - {at: 0x147, bytes: "0040", protections: [soc_low]}
      - {at: 0x147, bytes: "0080", protections: [soc_high]}
      - {at: 0x147, bytes: "0100", protections: [soh_low]}
      - {at: 0x147, bytes: "0200", protections: [switch_temperature_high]}
      - {at: 0x147, bytes: "0400", protections: [cell_voltage_high, critical_alarm]}
      - {at: 0x147, bytes: "0800", protections: [cell_voltage_low, critical_alarm]}
      - {at: 0x185, bytes: "0001", protections: [bms_fault]}
      - {at: 0x185, bytes: "0002", protections: [measurement_fault]}
      - {at: 0x185, bytes: "0004", protections: [internal_link_fault]}
      - {at: 0x185, bytes: "0008", protections: [measurement_fault]}
      - {at: 0x185, bytes: "0010", protections: [measurement_fault]}
      - {at: 0x185, bytes: "0020", protections: [temperature_sensor_fault]}
      - {at: 0x185, bytes: "0040", protections: [temperature_sensor_fault]}
      - {at: 0x185, bytes: "0080", protections: [switch_fault]}
      - {at: 0x185, bytes: "0100", protections: [bms_fault]}
      - {at: 0x185, bytes: "0200", warnings: [bms_fault]}
      - {at: 0x185, bytes: "0400", warnings: [bms_fault]}
      - {at: 0x185, bytes: "0800", warnings: [bms_fault]}
      - {at: 0x183, bytes: "0001", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0002", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0004", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0008", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0010", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0020", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0040", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0080", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0100", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0200", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0400", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "0800", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "1000", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "2000", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "4000", protections: [internal_link_fault]}
      - {at: 0x183, bytes: "8000", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0001", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0002", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0004", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0008", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0010", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0020", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0040", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0080", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0100", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0200", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0400", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "0800", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "1000", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "2000", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "4000", protections: [internal_link_fault]}
      - {at: 0x184, bytes: "8000", protections: [internal_link_fault]}
