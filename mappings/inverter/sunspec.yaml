extends: common/modbus.yaml
title: SunSpec battery, models 1, 802, 803, 713, 804 and 805 (Modbus TCP or RTU)
evidence: document
sources:
  - "Points, types and symbols: the model files of https://github.com/sunspec/models"
  - "Encoding, markers and writes: SunSpec's Device Information Model Specification 1.2.1."
notes:
  clients: >-
    It is not certified. Energy managers and monitors read model 802; we know of no inverter that
    does. The layouts are those of Draft 4; a controller made for Draft 3 misreads them.
  sign: >-
    The standard does not say which direction is positive, and devices differ. Here it is
    discharge, as evcc expects. ChaSt shows the direction under either sign.
  modules: >-
    Model 805 has a row for each cell. It makes a scan several times longer, and Home Assistant
    slow, so it is served only on request.

markers: {uint16: 0xFFFF, int16: 0x8000, uint32: 0xFFFFFFFF}
stale_values: unknown
cells_per_module: options.cells_per_module

options:
  current_positive:
    description: The direction of a positive current or power
    default: discharge
    choices:
      charge: {let: {sign: 1}}
      discharge: {let: {sign: -1}}
  model_805: {description: "Serve model 805, with every cell", default: false}
  cells_per_module:
    description: Cells in each module of a pack; 0 makes the pack one module
    default: 0
    range: [0, 1000]
    step: 1
  controller_timeout:
    description: Both current limits are 0 once CtrlHb has stood still for this long; 0 is never
    default: 0
    range: [0, 3600]
    unit: s
  control_mode:
    description: What LocRemCtl says; by default, remote if commands reach a BMS
    default: by_control
    choices:
      by_control: {let: {is_remote: control.enabled}}
      remote: {let: {is_remote: true}}
      local: {let: {is_remote: false}}
  serial_number:
    description: Tells gateways apart; clients know the device by it, so keep it
    default: bms-bridge-1
    length: 32

let:
  sign: -1
  is_remote: control.enabled

  # As fine as they can be with headroom: 100 % for currents and powers, and 25 % for the rest.
  most_current: max(rated.charge_current, rated.discharge_current, 1)
  most_capacity: first(rated.capacity, 1000 * rated.packs)
  voltage_sf: max(-2, decade(1.25 * rated.charge_voltage / 65534))
  module_voltage_sf: >-
    max(-2, decade(1.25 * rated.charge_voltage * rated.module_cells / rated.cells / 65534))
  current_sf: max(-1, decade(2 * most_current / 32767))
  power_sf: max(0, decade(2 * most_current * rated.charge_voltage / 32767))
  charge_sf: max(-1, decade(1.25 * most_capacity / 65534))
  energy_sf: max(0, decade(1.25 * most_capacity * rated.voltage / 65534))

  rated_energy: capacity_design * rated.voltage
  is_empty: protection.undervoltage
  # What blocks one direction leaves the battery in use.
  is_faulty: >-
    protection.bms_lost or protection.gateway_stalled
    or (control.failed and (control.wants_open or not connected))
    or (any.protection and charge_current_limit == 0 and discharge_current_limit == 0
    and not first(control.wants_open, false))
  depth: max(0, min(100, 100 * capacity_used / capacity_full))
  # None, precharge, ground fault, contactor, or any other fault of the string.
  connection_failure: >-
    unknown if not known(contactor_closed) else 7 if first(precharge_failed, false)
    else 0 if contactor_closed else 2 if protection.insulation_fault
    else 6 if protection.switch_fault else 8 if any.protection else 0
  probes_per_module: >-
    count(cell_temperatures) // rated.modules if count(cell_temperatures) % rated.modules == 0
    else unknown
  only_module: 1 if rated.modules == 1 and known(voltage) else unknown
  highest_module: first(only_module, (cell_voltage_max_position - 1) // rated.module_cells + 1)
  lowest_module: first(only_module, (cell_voltage_min_position - 1) // rated.module_cells + 1)
  warmest_module: first(only_module, (temperature_max_position - 1) // probes_per_module + 1)
  coldest_module: first(only_module, (temperature_min_position - 1) // probes_per_module + 1)
  # Only with a probe on every cell does a probe's number name a cell.
  has_cell_probes: count(cell_temperatures) == cell_count

groups:
  marker:
    start: 40000
    points:
      SunS: {type: text, length: 4, text: SunS}

  model_1:
    points:
      ID: 1
      L: &length {counts_rest: true}
      Mn: {type: text, length: 32, text: bms-bridge}
      Md: {type: text, length: 32, text: Battery gateway}
      Opt: {type: text, length: 16}
      Vr: {type: text, length: 16, value: gateway.version}
      SN: {type: text, length: 32, value: options.serial_number}
      DA: unknown
      Pad: &pad {type: int16}

  model_802:
    points:
      ID: 802
      L: *length
      AHRtg: {exponent: charge_sf, value: capacity_design}
      WHRtg: &rated_energy {exponent: energy_sf, value: rated_energy}
      WChaRteMax: {exponent: power_sf, value: rated.charge_current * rated.voltage}
      WDisChaRteMax: {exponent: power_sf, value: rated.discharge_current * rated.voltage}
      DisChaRte: unknown
      SoCMax: unknown
      SoCMin: unknown
      # Controllers write these two to hold or force a charge, which a battery cannot do.
      SocRsvMax: unknown
      SoCRsvMin: unknown
      SoC: &soc {exponent: -1, value: soc}
      DoD: &depth {exponent: -1, value: depth}
      SoH: &soh {exponent: -1, value: "min(soh, 100)"}
      NCyc: &cycles {type: uint32, value: cycles}
      ChaSt: >-
        unknown if lost else 4 if charging else 3 if discharging else 1 if not connected
        else 5 if floating or soc >= 100 else 2 if is_empty or soc <= 0 else 6
      LocRemCtl: 0 if is_remote else 1
      Hb: gateway.heartbeat % 65535
      # A plain 16-bit counter passes through the marker for unknown.
      CtrlHb: {marked: false, write: {watchdog: options.controller_timeout}}
      AlmRst: {write: {range: [0, 1], commands: {1: acknowledge}, reverts_after: 2 s}}
      Typ: 4 # lithium-ion
      State: >-
        2 if starting else 99 if first(is_faulty, false) else 1 if not connected
        else 6 if first(control.wants_open, false) else 5 if is_empty else 3
      StateVnd: unknown
      WarrDt: {type: uint32}
      Evt1: &events
        type: uint32
        flags:
          0: warning.bms_lost or protection.link_failure or warning.internal_link_fault
          1: >-
            protection.temperature_high or protection.charge_temperature_high
            or protection.discharge_temperature_high or protection.ambient_temperature_high
            or protection.switch_temperature_high
          2: >-
            warning.temperature_high or warning.charge_temperature_high
            or warning.discharge_temperature_high or warning.ambient_temperature_high
            or warning.switch_temperature_high
          3: >-
            protection.temperature_low or protection.charge_temperature_low
            or protection.discharge_temperature_low or protection.ambient_temperature_low
          4: >-
            warning.temperature_low or warning.charge_temperature_low
            or warning.discharge_temperature_low or warning.ambient_temperature_low
          5: protection.charge_overcurrent
          6: warning.charge_overcurrent
          7: protection.discharge_overcurrent or protection.short_circuit
          8: warning.discharge_overcurrent or warning.short_circuit
          9: protection.cell_voltage_high or protection.pack_voltage_high or protection.charge_voltage_ignored
          10: warning.cell_voltage_high or warning.pack_voltage_high or warning.charge_voltage_ignored
          11: protection.cell_voltage_low or protection.pack_voltage_low
          12: warning.cell_voltage_low or warning.pack_voltage_low
          13: protection.soc_low
          14: warning.soc_low
          15: protection.soc_high
          16: warning.soc_high
          17: warning.cell_imbalance or protection.cell_imbalance
          18: protection.temperature_imbalance
          19: warning.temperature_imbalance
          20: warning.switch_fault or protection.switch_fault or (control.failed and not known(pack.number))
          22: warning.insulation_fault or protection.insulation_fault
          23: warning.enclosure_fault or protection.enclosure_fault
          # Alarms without a bit of their own, and the severity of those that have only one.
          25: >-
            protection.short_circuit or protection.soh_low or protection.cell_imbalance
            or protection.insulation_fault or protection.enclosure_fault or protection.switch_fault
            or protection.charger_fault or protection.critical_alarm
            or protection.temperature_sensor_fault or protection.measurement_fault
            or protection.internal_link_fault or protection.bms_fault or protection.pack_isolated
            or protection.gateway_stalled or protection.cell_fault
          26: >-
            warning.short_circuit or warning.soh_low or warning.charger_fault or warning.critical_alarm
            or warning.temperature_sensor_fault or warning.measurement_fault or warning.bms_fault
            or warning.pack_isolated or warning.gateway_stalled or warning.cell_fault
          28: protection.current_sign_fault or protection.configuration_mismatch
          29: warning.current_sign_fault or warning.configuration_mismatch
      Evt2: &zero32 {type: uint32, value: 0}
      # Which alarm is behind bit 25, and which behind bit 26.
      EvtVnd1: &other_protections
        type: uint32
        flags:
          0: protection.short_circuit
          1: protection.soh_low
          2: protection.charger_fault
          3: protection.critical_alarm
          4: protection.temperature_sensor_fault
          5: protection.measurement_fault
          6: protection.bms_fault
          7: protection.pack_isolated
          8: protection.gateway_stalled
          9: protection.internal_link_fault
          10: protection.cell_fault
      EvtVnd2: &other_warnings
        type: uint32
        flags:
          0: warning.short_circuit
          1: warning.soh_low
          2: warning.charger_fault
          3: warning.critical_alarm
          4: warning.temperature_sensor_fault
          5: warning.measurement_fault
          6: warning.bms_fault
          7: warning.pack_isolated
          8: warning.gateway_stalled
          9: warning.internal_link_fault
          10: warning.cell_fault
      V: &voltage {exponent: voltage_sf, value: voltage}
      VMax: {exponent: voltage_sf, value: charge_voltage_limit}
      VMin: {exponent: voltage_sf, value: discharge_voltage_limit}
      CellVMax: &highest_cell {exponent: -3, value: cell_voltage_max}
      CellVMaxStr: cell_voltage_max_pack
      CellVMaxMod: highest_module
      CellVMin: &lowest_cell {exponent: -3, value: cell_voltage_min}
      CellVMinStr: cell_voltage_min_pack
      CellVMinMod: lowest_module
      CellVAvg: &mean_cell {exponent: -3, value: cell_voltage_mean}
      A: &current {type: int16, exponent: current_sf, value: sign * current}
      AChaMax: {exponent: current_sf, value: charge_current_limit}
      ADisChaMax: {exponent: current_sf, value: discharge_current_limit}
      W: {type: int16, exponent: power_sf, value: sign * power}
      ReqInvState: unknown
      ReqW: {type: int16}
      SetOp:
        value: 2 if first(control.wants_open, control.enabled and fresh and not connected) else 1
        write: {range: [1, 2], commands: {1: connect, 2: disconnect}}
      SetInvState: {write: {range: [1, 3], initial: 1}}
      AHRtg_SF: {type: int16, value: charge_sf}
      WHRtg_SF: &energy_sf {type: int16, value: energy_sf}
      WChaDisChaMax_SF: &power_sf {type: int16, value: power_sf}
      DisChaRte_SF: {type: int16}
      SoC_SF: &tenths {type: int16, value: -1}
      DoD_SF: *tenths
      SoH_SF: *tenths
      V_SF: &voltage_sf {type: int16, value: voltage_sf}
      CellV_SF: &thousandths {type: int16, value: -3}
      A_SF: &current_sf {type: int16, value: current_sf}
      AMax_SF: *current_sf
      W_SF: *power_sf

  model_803:
    points:
      ID: 803
      L: *length
      NStr: rated.packs
      NStrCon: packs_connected
      ModTmpMax: &warmest {type: int16, exponent: -1, value: temperature_max}
      ModTmpMaxStr: temperature_max_pack
      ModTmpMaxMod: warmest_module
      ModTmpMin: &coldest {type: int16, exponent: -1, value: temperature_min}
      ModTmpMinStr: temperature_min_pack
      ModTmpMinMod: coldest_module
      ModTmpAvg: {type: int16} # older clients would read it ten times too high
      StrVMax: {exponent: voltage_sf, value: max(pack_voltages)}
      StrVMaxStr: argmax(pack_voltages)
      StrVMin: {exponent: voltage_sf, value: min(pack_voltages)}
      StrVMinStr: argmin(pack_voltages)
      StrVAvg: {exponent: voltage_sf, value: mean(pack_voltages)}
      StrAMax: {<<: *current, value: max(pack_currents) if sign > 0 else -min(pack_currents)}
      StrAMaxStr: argmax(pack_currents) if sign > 0 else argmin(pack_currents)
      StrAMin: {<<: *current, value: min(pack_currents) if sign > 0 else -max(pack_currents)}
      StrAMinStr: argmin(pack_currents) if sign > 0 else argmax(pack_currents)
      StrAAvg: {<<: *current, value: sign * mean(pack_currents)}
      NCellBal: balancing_count
      CellV_SF: *thousandths
      ModTmp_SF: *tenths
      A_SF: *current_sf
      SoH_SF: *tenths
      SoC_SF: *tenths
      V_SF: *voltage_sf
    groups:
      string:
        each: pack
        points:
          StrNMod: rated.modules
          StrSt: &string_status {type: uint32, flags: {0: fresh, 1: connected}}
          StrConFail: connection_failure
          StrSoC: *soc
          StrSoH: *soh
          StrA: *current
          StrCellVMax: *highest_cell
          StrCellVMaxMod: highest_module
          StrCellVMin: *lowest_cell
          StrCellVMinMod: lowest_module
          StrCellVAvg: *mean_cell
          StrModTmpMax: *warmest
          StrModTmpMaxMod: warmest_module
          StrModTmpMin: *coldest
          StrModTmpMinMod: coldest_module
          StrModTmpAvg: &mean_temperature {type: int16, exponent: -1, value: temperature_mean}
          StrDisRsn: 0 if fresh else 1 if any.protection else 4 # none, fault, other
          StrConSt: &contactors {type: uint32, value: 1 if contactor_closed else 0}
          StrEvt1: *events
          StrEvt2: *zero32
          StrEvtVnd1: *other_protections
          StrEvtVnd2: *other_warnings
          StrSetEna: unknown
          StrSetCon: unknown
          Pad1: *pad
          Pad2: *pad

  model_713:
    points:
      ID: 713
      L: *length
      WHRtg: *rated_energy
      WHAvail: {exponent: energy_sf, value: "rated_energy * soc / 100 * min(first(soh, 100), 100) / 100"}
      SoC: *soc
      SoH: *soh
      Sta: 2 if first(is_faulty, false) else 1 if starting or any.warning or any.protection else 0
      WH_SF: *energy_sf
      Pct_SF: *tenths

  model_804:
    each: pack
    points:
      ID: 804
      L: *length
      Idx: pack.number
      NMod: rated.modules
      St: *string_status
      ConFail: connection_failure
      NCellBal: balancing_count
      SoC: *soc
      DoD: *depth
      NCyc: *cycles
      SoH: *soh
      A: *current
      V: *voltage
      CellVMax: *highest_cell
      CellVMaxMod: highest_module
      CellVMin: *lowest_cell
      CellVMinMod: lowest_module
      CellVAvg: *mean_cell
      ModTmpMax: *warmest
      ModTmpMaxMod: warmest_module
      ModTmpMin: *coldest
      ModTmpMinMod: coldest_module
      ModTmpAvg: *mean_temperature
      Pad1: *pad
      ConSt: *contactors
      Evt1: *events
      Evt2: *zero32
      EvtVnd1: *other_protections
      EvtVnd2: *other_warnings
      SetEna: unknown
      SetCon: unknown
      SoC_SF: *tenths
      SoH_SF: *tenths
      DoD_SF: *tenths
      A_SF: *current_sf
      V_SF: *voltage_sf
      CellV_SF: *thousandths
      ModTmp_SF: *tenths
      Pad2: *pad
      Pad3: *pad
      Pad4: *pad
    groups:
      module:
        each: module
        points:
          ModNCell: cell_count
          ModSoC: *soc
          ModSoH: *soh
          ModCellVMax: *highest_cell
          ModCellVMaxCell: cell_voltage_max_position
          ModCellVMin: *lowest_cell
          ModCellVMinCell: cell_voltage_min_position
          ModCellVAvg: *mean_cell
          ModCellTmpMax: *warmest
          ModCellTmpMaxCell: &warmest_cell temperature_max_position if has_cell_probes else unknown
          ModCellTmpMin: *coldest
          ModCellTmpMinCell: &coldest_cell temperature_min_position if has_cell_probes else unknown
          ModCellTmpAvg: *mean_temperature
          Pad5: *pad
          Pad6: *pad
          Pad7: *pad

  model_805:
    each: module
    when: options.model_805
    points:
      ID: 805
      L: *length
      StrIdx: pack.number
      ModIdx: module.number
      NCell: cell_count
      SoC: *soc
      DoD: *depth
      SoH: *soh
      NCyc: *cycles
      V: {exponent: module_voltage_sf, value: voltage}
      CellVMax: *highest_cell
      CellVMaxCell: cell_voltage_max_position
      CellVMin: *lowest_cell
      CellVMinCell: cell_voltage_min_position
      CellVAvg: *mean_cell
      CellTmpMax: *warmest
      CellTmpMaxCell: *warmest_cell
      CellTmpMin: *coldest
      CellTmpMinCell: *coldest_cell
      CellTmpAvg: *mean_temperature
      NCellBal: balancing_count
      SN: {type: text, length: 32, value: serial_number}
      SoC_SF: *tenths
      SoH_SF: *tenths
      DoD_SF: *tenths
      V_SF: {type: int16, value: module_voltage_sf}
      CellV_SF: *thousandths
      Tmp_SF: *tenths
    groups:
      cell:
        each: cell
        points:
          CellV: {exponent: -3, value: voltage}
          CellTmp: *mean_temperature
          CellSt: {type: uint32, value: 1 if balancing else 0}

  end:
    points:
      ID: {marked: false, value: 0xFFFF}
      L: 0

# For one pack that is rated 100 A each way.
vectors:
  - name: discharging
    values: &healthy
      voltage: 52.48
      current: -12.5
      soc: 58.3
      soh: 98
      cycles: 31
      capacity_full: 100
      cell_voltage_min: 3.276
      cell_voltage_max: 3.284
      temperature_min: 21
      temperature_max: 22
      charge_voltage_limit: 55.2
      discharge_voltage_limit: 46.4
      charge_current_limit: 80
      discharge_current_limit: 100
    registers:
      40000: 5375 6E53 0001 0042
      40069: 8000 0322 003E 03E8 1400 1400 1400
      40081: 0247 FFFF 03D4 0000 001F 0003 0001
      40091: 0004 0003 FFFF FFFF FFFF 0000*8
      40104: 1480 1590 1220 0CD4 0001 0001 0CCC 0001 0001 0CD0 007D 0320 03E8 0290 FFFF 8000
      40122: FFFF 0000 0000 8000 FFFF FFFF FFFF FFFE FFFD FFFF FFFF 0000 0323 003A 0001 0001
  - name: charging barred by frost, with limits rounded to the safe side
    values:
      <<: *healthy
      current: 0
      temperature_min: -1.5
      charge_current_limit: 0
      discharge_current_limit: 62.59
      charge_voltage_limit: 53.609
      discharge_voltage_limit: 46.401
    protections: [charge_temperature_low]
    warnings: [cell_voltage_low]
    registers:
      40086: "0006"
      40092: "0003"
      40096: 0000 1008
      40105: 14F0 1221
      40115: 0000 0271
      40141: FFF1
