extends: common/can-high-voltage.yaml
title: Pylontech high-voltage CAN
evidence: capture
sources:
  - "Layout: Pylontech's high-voltage CAN protocol V1.18, checked against published frames of two batteries."
  - "Flavours: the emulators in https://github.com/dalathegreat/Battery-Emulator and https://github.com/stuartpittaway/diyBMSv4ESP32"
notes:
  wiring: 500 kbit/s, 29-bit identifiers, 120 ohm at both ends. The battery speaks only when asked.
  discharge-sign: >-
    Some inverters want DCL negative and others positive, and the wrong sign can read as no limit
    at all. Set a small limit first and check it on the inverter's display.
  current-sign: >-
    Positive is charging, as in other implementations. The document is silent, and no published
    frame has current flowing.
  modules: >-
    The BMS's values are for the whole stack, so each module is reported at the mean voltage.
  ferroamp: >-
    A Ferroamp takes the capacity from the cell count, so it is told of 120 cells for each 14.2 kWh of
    the bank, to the nearest. The rest describes a Pylontech Force H2, whatever module_cells says: 4
    modules of 30 cells, 384 V and 37 Ah, or as many of those in series as the voltage needs. A battery
    is refused if its nominal voltage would make those cells less than 2.5 V or more than 3.65 V. The
    module voltage saturates at 65.535 V.
  ferroamp-eso15: >-
    An ESO15 is told of 96 cells for each 15.4 kWh, and of a Force H3: 3 modules of 32 cells, 308 V and
    50 Ah. Its commands to open the relay, to mask a link fault and to run are acknowledged, as it
    expects, but none reaches the BMS.

dbc: pylontech-hv.dbc
frame_gap: 5 ms
id_offset: options.address

options:
  flavour:
    description: The inverter's dialect, which also sets the defaults of address and discharge_sign
    default: standard
    choices:
      standard: {}
      deye:
        options: {discharge_sign: {default: positive}}
        frames:
          Name1: {text: {name_1: Deye}}
          Name2: {text: null, data: "00*8"}
          StatusName1: {text: {name_1: Deye}}
          StatusName2: {data: "00*8"}
        hears:
          StatusRequest:
            reply: [Measurements, Limits, CellVoltages, CellTemperatures, Status, ModuleVoltages,
                    ModuleTemperatures, Prohibitions, MoreFaults, StatusName1, StatusName2]
      sofar:
        options: {address: {default: 1}, discharge_sign: {default: positive}}
      hoymiles:
        options: {discharge_sign: {default: positive}}
      ferroamp:
        options: {address: {default: 1}}
        requires:
          chemistry: &ferroamp_chemistry
            {that: chemistry.lfp, otherwise: a Ferroamp takes only LFP cell voltages}
          geometry:
            that: rated.voltage >= 2.5 * stack_cells and rated.voltage <= 3.65 * stack_cells
            otherwise: a Ferroamp is told of 120 cells or a multiple in series, and none fits this voltage
        # It must see towers of Pylontech's own in parallel, and no position outside one.
        let: &ferroamp_let
          tower_cells: 120
          tower_energy: 14200
          stack_cells: 120 * max(1, (rated.cells + 60) // 120)
          module_cells: 30
          modules: stack_cells // module_cells
          towers: clamp((full_capacity * rated.voltage / tower_energy + 0.5) // 1, 1, 0xFFFF // tower_cells)
          last_cell: min(stack_cells, towers * tower_cells)
          highest_cell: min(first(cell_voltage_max_position, 1), last_cell)
          lowest_cell: min(first(cell_voltage_min_position, 1), last_cell)
          warmest_probe: min(first(temperature_max_position, 1), last_cell)
          coldest_probe: min(first(temperature_min_position, 1), last_cell)
        frames:
          Geometry:
            signals: {cell_count: towers * tower_cells, nominal_voltage_v: 3.2 * stack_cells,
                      nominal_capacity_ah: 37}
          ModuleVoltages: &ferroamp_modules
            signals: # these modules are beyond the field, which says nothing against the battery
              module_voltage_max_v: min(voltage / modules, 65.535)
              module_voltage_min_v: min(voltage / modules, 65.535)
          Prohibitions: {signals: {stop_mark: 0xAAAA if protection.stop else 0}}
          Name1: null
          Name2: null
        hears: {IdentityRequest: {reply: [Versions, Geometry]}}
      ferroamp-eso15:
        options: {address: {default: 1}}
        requires:
          chemistry: *ferroamp_chemistry
          high_voltage:
            that: rated.charge_voltage >= 174
            otherwise: a Ferroamp takes batteries from 174 V
        let: {<<: *ferroamp_let, tower_cells: 96, tower_energy: 15400, stack_cells: 96, module_cells: 32}
        frames:
          Versions: {data: "02 00 0A 04 01 06 35 06"}
          Geometry:
            signals: {cell_count: towers * tower_cells, nominal_voltage_v: 308, nominal_capacity_ah: 50}
          ModuleVoltages: *ferroamp_modules
          Prohibitions:
            dbc: &eso15 pylontech-hv-eso15.dbc
            counter: 256
            signals: {stop_mark: null, reply_count: counter, soc_pct: sent_soc}
          Undecoded: {dbc: *eso15, data: "E8 03 E8 03 00*4"}
          MoreMeasurements:
            dbc: *eso15
            signals: {voltage_v: voltage, current_a: current, soc_pct: sent_soc, soh_pct: "first(soh, 100)"}
          VoltageLimits:
            dbc: *eso15
            signals:
              temperature_c: mean_temperature
              charge_voltage_limit_v: charge_voltage_limit
              discharge_voltage_limit_v: discharge_voltage_limit
          CurrentLimits:
            dbc: *eso15
            signals:
              charge_current_limit_a: sent_charge_limit
              discharge_current_limit_a: discharge_sign * sent_discharge_limit
          WideModuleVoltages:
            dbc: *eso15
            signals:
              module_voltage_max_v: voltage / modules
              module_voltage_min_v: voltage / modules
              module_voltage_max_index: highest_module - 1
              module_voltage_min_index: lowest_module - 1
          # Each answer repeats its request.
          OpenAnswer: {dbc: *eso15, signals: {command: "first(input.open, 0)"}}
          MaskAnswer: {dbc: *eso15, signals: {accepted: "first(input.mask, 0)"}}
          RunAnswer: {dbc: *eso15, signals: {command: "first(input.run, 0)"}}
        hears:
          StatusRequest:
            reply: [Measurements, Limits, CellVoltages, CellTemperatures, Status, ModuleVoltages,
                    ModuleTemperatures, Prohibitions, MoreFaults, Undecoded, MoreMeasurements,
                    VoltageLimits, CurrentLimits, WideModuleVoltages]
          OpenRequest: {dbc: *eso15, latch: {open: command}, reply: [OpenAnswer]}
          MaskRequest: {match: null, latch: {mask: mask_link_fault}}
          RunRequest: {dbc: *eso15, latch: {run: command}, reply: [RunAnswer]}
      solis:
        hears:
          StatusRequest:
            reply: [Measurements, Limits, CellVoltages, CellTemperatures, Status, ModuleVoltages,
                    ModuleTemperatures, Prohibitions]
        frames: {MoreFaults: null}
      solxpow:
        options: {discharge_sign: {default: positive}}
        frames:
          Measurements: {dbc: pylontech-hv-solxpow.dbc}
          Limits:
            dbc: pylontech-hv-solxpow.dbc
            signals: {discharge_current_limit_a: sent_discharge_limit} # the field has no sign
  address:
    description: The battery's address, as set on the inverter
    default: 0
    range: [0, 15]
    step: 1
  discharge_sign:
    description: The sign with which the discharge limit is sent
    default: negative
    choices:
      negative: {let: {discharge_sign: -1}}
      positive: {let: {discharge_sign: 1}}

hears:
  StatusRequest:
    message: Request
    addressed: false
    match: {0: 0} # a Growatt fills other bytes too
    reply: [Measurements, Limits, CellVoltages, CellTemperatures, Status, ModuleVoltages,
            ModuleTemperatures, Prohibitions, MoreFaults]
    simulate: {data: "00*8", every: 1 s}
  IdentityRequest:
    message: Request
    addressed: false
    match: {0: 2}
    reply: [Versions, Geometry, Name1, Name2]
    simulate: {data: "02 00*7", every: 10 s}
  MaskRequest: {match: {0: 0xAA}, reply: [MaskAnswer]}
  # Some inverters repeat these all the time. They change nothing.
  SleepCommand: {}
  RelayCommand: {}

frames:
  Measurements:
    signals:
      voltage_v: voltage
      current_a: current
      temperature_c: mean_temperature
      soc_pct: sent_soc
      soh_pct: first(soh, 100)
  Limits:
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      discharge_voltage_limit_v: discharge_voltage_limit
      charge_current_limit_a: sent_charge_limit
      discharge_current_limit_a: discharge_sign * sent_discharge_limit
  CellVoltages:
    signals:
      cell_voltage_max_v: cell_voltage_max
      cell_voltage_min_v: cell_voltage_min
      cell_voltage_max_index: highest_cell
      cell_voltage_min_index: lowest_cell
  CellTemperatures:
    signals:
      temperature_max_c: highest_temperature
      temperature_min_c: lowest_temperature
      temperature_max_index: warmest_probe
      temperature_min_index: coldest_probe
  Status:
    signals:
      state: 1 if charging else 2 if discharging else 3
      force_charge: force_charge
      balancing_charge_request: false
      cycle_count: first(cycles, 0)
      fault_voltage_sensor: protection.measurement_fault
      fault_temperature_sensor: protection.temperature_sensor_fault
      fault_internal_link: protection.link
      fault_input_voltage_high: false
      fault_input_reversed: false
      fault_relay: protection.switch_fault
      fault_battery_damaged: protection.soh_low or protection.cell_fault
      fault_other: >-
        protection.hazard or protection.bms_fault or protection.current_sign_fault
        or protection.imbalance or protection.configuration_mismatch
      warning_cell_voltage_low: warning.cell_voltage_low
      warning_cell_voltage_high: warning.cell_voltage_high
      warning_pack_voltage_low: warning.pack_low
      warning_pack_voltage_high: warning.pack_high
      warning_charge_temperature_low: warning.cold_charging
      warning_charge_temperature_high: warning.hot_charging
      warning_discharge_temperature_low: warning.cold_discharging
      warning_discharge_temperature_high: warning.hot_discharging
      warning_charge_current: warning.charge_current
      warning_discharge_current: warning.discharge_current or warning.short_circuit
      warning_module_voltage_low: false
      warning_module_voltage_high: false
      protection_cell_voltage_low: protection.cell_voltage_low
      protection_cell_voltage_high: protection.cell_voltage_high
      protection_pack_voltage_low: protection.pack_low
      protection_pack_voltage_high: protection.pack_high
      protection_charge_temperature_low: protection.cold_charging
      protection_charge_temperature_high: protection.hot_charging
      protection_discharge_temperature_low: protection.cold_discharging
      protection_discharge_temperature_high: protection.hot_discharging
      protection_charge_current: protection.charge_current
      protection_discharge_current: protection.discharge_current or protection.short_circuit
      protection_module_voltage_low: false
      protection_module_voltage_high: false
  ModuleVoltages:
    signals:
      module_voltage_max_v: voltage * module_cells / rated.cells
      module_voltage_min_v: voltage * module_cells / rated.cells
      module_voltage_max_index: highest_module
      module_voltage_min_index: lowest_module
  ModuleTemperatures:
    signals:
      module_temperature_max_c: highest_temperature
      module_temperature_min_c: lowest_temperature
      module_temperature_max_index: 1
      module_temperature_min_index: 1
  Prohibitions:
    signals:
      charge_forbidden: 0 if may_charge else 0xAA
      discharge_forbidden: 0 if may_discharge else 0xAA
      stop_mark: 0
  MoreFaults:
    signals:
      fault_shutdown_circuit: false
      fault_cell_monitor: false
      fault_internal_bus: false
      fault_self_test: false
      fault_safety_function: protection.hazard
  Versions: {data: "01 00 02 01 01 02 00 00"}
  Geometry:
    signals:
      cell_count: rated.cells
      module_count: modules
      cells_per_module: module_cells
      nominal_voltage_v: rated.voltage
      nominal_capacity_ah: full_capacity
  Name1: {text: {name_1: PYLONTEC}}
  Name2: {text: {name_2: H}}
  # The gateway cannot promise to keep the relay closed.
  MaskAnswer: {signals: {accepted: 0}}

inverters:
  - maker: Deye
    models: Deye and Sunsynk SG01HP2, SG01HP3, SG02HP3
    preferred: false
    options: {flavour: deye, force_soc: true}
    at_zero_limits: Users report that 0 A has no effect. What stops it is a voltage limit, or an SOC that says empty or full
    evidence: Users' reports. The dialect has one source, and its address is inferred
  - maker: Growatt
    models: Older SPH TL3 BH
    at_zero_limits: >-
      Given a positive discharge limit, one charged from the grid, never discharged and ignored the
      prohibitions. The default here is negative
    evidence: Frames from one such inverter and its battery
  - maker: Solis
    models: RHI-3P HVES, S6-EH1P-H, S6-EH3P-H
    preferred: false
    options: {flavour: solis, force_soc: true}
    setting: Pylontech in the battery menu
    at_zero_limits: Reported to go on at 0 A
    evidence: >-
      One source, and DCL's sign is unsettled: one unit showed a negative limit
      as thousands of amperes. Check its display, and try `discharge_sign`
  - maker: GoodWe
    models: ET, BT, EH, BH, EHB, A-ES
    preferred: false
    evidence: One open BMS runs them this way
  - maker: Sofar
    models: HYD 5-20KTL-3PH, also sold as ZCS Azzurro
    options: {flavour: sofar}
    setting: >-
      Pylontech battery at address 01. The round COM plug has CAN-H on pin 7 and CAN-L on pin 8. An
      Azzurro HYD-ZP1 differs, with CAN-H on pin 8 and CAN-L on pin 9
    evidence: Users' reports; the dialect has one source. Only the pins of the HYD-ZP1 are known, from its manual
  - maker: Ferroamp
    models: EnergyHub with an ESO older than the ESO15
    options: {flavour: ferroamp}
    setting: Nothing known. It shows the capacity in steps of 14.2 kWh
    evidence: Users' reports; the dialect has one source
  - maker: Ferroamp
    models: EnergyHub with an ESO15
    options: {flavour: ferroamp-eso15}
    setting: Nothing known. It shows the capacity in steps of 15.4 kWh
    evidence: One emulator, which follows recordings of a Pylontech Force H3
  - maker: Hoymiles
    models: HYT, HAT
    options: {flavour: hoymiles}
    evidence: Users' reports. The dialect has one source, and its address is inferred
  - maker: Solxpow
    models: Solxpow, Solinteg, Wattsonic, M-TEC
    options: {flavour: solxpow}
    evidence: Users' reports; the dialect has one source

vectors:
  - name: seven modules, discharging
    values: &healthy
      voltage: 368.2
      current: -20.5
      soc: 64
      soh: 98
      cycles: 300
      capacity_full: 100
      temperature_mean: 21.5
      temperature_max: 24
      temperature_min: -2
      cell_voltage_max: 3.3
      cell_voltage_min: 3.28
      cell_voltage_max_position: 33
      cell_voltage_min_position: 16
      charge_voltage_limit: 386.4
      discharge_voltage_limit: 324.8
      charge_current_limit: 40
      discharge_current_limit: 50
      pack_count: 1
      rated.cells: 112
      rated.voltage: 358.4
    frames:
      Measurements: "62 0E 63 74 BF 04 40 62"
      Limits: "18 0F B0 0C C0 76 3C 73"
      CellVoltages: "E4 0C D0 0C 21 00 10 00"
      CellTemperatures: "D8 04 D4 03 01 00 01 00"
      Status: "02 2C 01 00 00 00 00 00"
      ModuleVoltages: "78 CD 78 CD 03 00 01 00"
      ModuleTemperatures: "D8 04 D4 03 01 00 01 00"
      Prohibitions: "00*8"
      MoreFaults: "00*8"
      Geometry: "70 00 07 10 66 01 64 00"
      Name1: "50 59 4C 4F 4E 54 45 43"
      Name2: "48 00*7"
      MaskAnswer: "00*8"
  - name: too cold to charge, and a limit rounded toward zero
    values: {<<: *healthy, charge_current_limit: 0, discharge_current_limit: 25.09}
    protections: [charge_temperature_low]
    warnings: [discharge_current_high]
    frames:
      Limits: "18 0F B0 0C 30 75 36 74"
      Status: "02 2C 01 00 00 02 10 00"
      Prohibitions: "AA 00*7"
  - name: Deye
    options: {flavour: deye}
    values: *healthy
    frames:
      Limits: "18 0F B0 0C C0 76 24 77"
      Name1: "44 65 79 65 00*4"
      Name2: "00*8"
      StatusName1: "44 65 79 65 00*4"
  - name: a Ferroamp is told of a lost BMS
    options: {flavour: ferroamp}
    values: {<<: *healthy, charge_current_limit: 0, discharge_current_limit: 0}
    protections: [bms_lost]
    frames:
      Status: "02 2C 01 04 00*4"
      Prohibitions: "AA*4 00*4"
      Geometry: "68 01 04 1E 80 01 25 00" # 35.8 kWh is three towers
  - name: a Ferroamp ESO15
    options: {flavour: ferroamp-eso15}
    values: {<<: *healthy, counter: 7, input.run: 0xAA}
    frames:
      Geometry: "C0 00 03 20 34 01 32 00"
      Prohibitions: "00 00 07 40 00*4"
      MoreMeasurements: "62 0E 33 FF 00 00 40 62"
      VoltageLimits: "BF 04 00 00 18 0F B0 0C"
      CurrentLimits: "90 01 00 00 0C FE FF FF"
      WideModuleVoltages: "F1 2F F1 2F 01 00 00 00"
      RunAnswer: "AA"
  - name: Solxpow
    options: {flavour: solxpow}
    values: *healthy
    frames:
      Measurements: "62 0E 33 FF BF 04 40 62"
      Limits: "18 0F B0 0C 90 01 F4 01"
