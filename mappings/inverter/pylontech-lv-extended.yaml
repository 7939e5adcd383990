extends: pylontech-lv
title: Pylontech low-voltage CAN with cell extremes and capacity (V2)
evidence: capture
sources:
  - "Layout: published frames of a compatible battery in its Pylon V2.0.6 mode. We had no copy of Pylontech's own text for V2."
  - "https://github.com/Sleeper85/esphome-yambms agrees on 0x372 to 0x377 and 0x379. Unlike this profile, it leaves out 0x370 and 0x371 and sends 0x35A."
notes:
  inverter: For inverters that show cell voltages or want the capacity, such as GoodWe and Solis.

dbc: pylontech-lv-extended.dbc

requires:
  low_voltage:
    that: rated.charge_voltage <= 70
    otherwise: it is for batteries of up to 70 V; choose a high-voltage protocol

frames:
  FineExtremes:
    signals:
      temperature_max_c: highest_temperature
      temperature_min_c: lowest_temperature
      cell_voltage_max_v: cell_voltage_max
      cell_voltage_min_v: cell_voltage_min
  Positions:
    signals:
      temperature_max_cell: first(temperature_max_position, 0)
      temperature_max_module: first(temperature_max_pack, 0)
      temperature_min_cell: first(temperature_min_position, 0)
      temperature_min_module: first(temperature_min_pack, 0)
      voltage_max_cell: first(cell_voltage_max_position, 0)
      voltage_max_module: first(cell_voltage_max_pack, 0)
      voltage_min_cell: first(cell_voltage_min_position, 0)
      voltage_min_module: first(cell_voltage_min_pack, 0)
  Modules:
    signals:
      modules_online: packs_online
      modules_blocking_charge: 0 if may_charge else packs_online
      modules_blocking_discharge: 0 if may_discharge else packs_online
      modules_offline: pack_count - packs_online
  Extremes:
    signals:
      cell_voltage_min_v: cell_voltage_min
      cell_voltage_max_v: cell_voltage_max
      # Real batteries drop the fraction.
      cell_temperature_min_k: (lowest_temperature + 273.15) // 1
      cell_temperature_max_k: (highest_temperature + 273.15) // 1
  LowestCell:
    format: {cell_voltage_min_id: "{cell_voltage_min_pack:02}{cell_voltage_min_position:02}"}
  HighestCell:
    format: {cell_voltage_max_id: "{cell_voltage_max_pack:02}{cell_voltage_max_position:02}"}
  ColdestCell:
    format: {cell_temperature_min_id: "{temperature_min_pack:02}{temperature_min_position:02}"}
  WarmestCell:
    format: {cell_temperature_max_id: "{temperature_max_pack:02}{temperature_max_position:02}"}
  Capacity:
    signals:
      installed_capacity_ah: first(capacity_design, full_capacity)

inverters:
  - maker: GoodWe
    models: ES, S-BP
    setting: Battery LX U5.4-L. The choice implies a cell count, 16 for this one and 15 for a Pylontech
    evidence: Reports from users of several projects
  - maker: Solis
    models: 48 V models, such as RHI-48ES and S5-EH1P-L. An RHI-3P HVES is high-voltage
    setting: Pylon LV, which is reported to need a 3.3 V transceiver
    at_zero_limits: >-
      CCL 0 made one S6-EH1P stop its solar production and run the house from the grid. DCL 0 left
      another unit idle, with the battery uncharged. It keeps to CVL only loosely
    evidence: Users' reports
  - maker: Schneider
    models: XW Pro
    setting: Connect CAN to the Insight gateway
    evidence: Users' reports
  - maker: Studer
    models: XTM with Xcom-CAN
    setting: Pylontech; DIP switches 1 to 8 at 11000110
    evidence: One user's report
  - maker: SRNE
    models: HESP
    setting: UZE, not PYLON. It shows a wrong temperature
    evidence: Users' reports

vectors:
  - name: a healthy bank of two, charging
    values: &healthy
      voltage: 53.12
      current: 41.5
      soc: 72.4
      soh: 97
      cycles: 300
      capacity_full: 560
      capacity_remaining: 405.44
      cell_voltage_min: 3.31
      cell_voltage_max: 3.335
      temperature_min: 21.9
      temperature_mean: 23.4
      temperature_max: 25
      pack_count: 2
      charge_voltage_limit: 55.2
      charge_current_limit: 150
      discharge_current_limit: 200
      discharge_voltage_limit: 46.4
      packs_online: 2
      cell_voltage_min_pack: 2
      cell_voltage_min_position: 4
      cell_voltage_max_pack: 1
      cell_voltage_max_position: 16
    frames:
      Limits: "28 02 DC 05 D0 07 D0 01"
      Alarms: "00 00 00 00 02 50 4E 00"
      FineExtremes: "FA 00 DB 00 07 0D EE 0C"
      Positions: "00 00 00 00 10 01 04 02"
      Modules: "02 00*7"
      Extremes: "EE 0C 07 0D 27 01 2A 01"
      LowestCell: "30 32 30 34 00*4"
      HighestCell: "30 31 31 36 00*4"
      ColdestCell: "00*8"
      Capacity: "30 02 00*6"
  - name: one pack is lost, and charging barred
    values: {<<: *healthy, packs_online: 1, charge_current_limit: 0}
    frames:
      Modules: "01 00 01 00 00 00 01 00"
