extends: common/modbus.yaml
title: Growatt 48 V inverters over RS-485, and the "GT" battery type of SMG-II inverters
evidence: capture
sources:
  - "Growatt's BMS RS485 protocol 1xSxxP ESS, V2.02."
  - "An inverter's traffic with a JK BMS, from https://github.com/victorstoica114/sigrok-pylon-bms-decoders"
  - "The GT subset, as documented in https://github.com/syssi/esphome-smg-ii"
notes:
  wiring: RS-485 at 9600 baud, 8N1, unit 1, on the inverter's BMS socket.
  limits: >-
    The protocol has no discharge voltage limit, so set the inverter's own cut-off. Currents stop
    at 327.67 A and capacities at 327.67 Ah, as some inverters read them as signed.

line: {baudrate: 9600, address: 1}

let:
  may_charge: charge_current_limit >= 0.01
  may_discharge: discharge_current_limit >= 0.01
  # A larger bank is scaled down whole, so that the two capacities keep their ratio.
  shown_capacity: min(first(capacity_full, capacity_design), 327.67)

groups:
  battery:
    start: 0x0001
    count: 0x90 # inverters read across the gaps
    points:
      firmware_version: 0x0100
      gauge_version: 0x0100
      gauge_current: {address: 0x10, type: int16, scale: 0.01, value: current}
      status:
        address: 0x13
        value: 0 if starting else 2 if charging else 3 if discharging else 1
        flags:
          2: any.protection
          3: not (warning.cell_imbalance or protection.cell_imbalance)
          5: may_discharge
          6: may_charge
        write: {} # the inverter's handshake, which changes nothing
      protections:
        flags:
          0: protection.discharge_overcurrent
          1: protection.short_circuit
          2: protection.overvoltage or protection.configuration_mismatch
          3: protection.undervoltage
          4: protection.discharge_temperature_high or protection.temperature_high
          5: protection.charge_temperature_high or protection.temperature_high
          6: protection.discharge_temperature_low or protection.temperature_low
          7: protection.charge_temperature_low or protection.temperature_low
          # The only bit for a failure. What blocks just charging must not use it.
          9: protection.battery_failure or protection.switch_fault
          10: protection.cell_imbalance
          11: protection.charge_overcurrent
          12: protection.switch_temperature_high
          13: protection.ambient_temperature_high
          14: protection.ambient_temperature_low
      soc: soc
      voltage: {scale: 0.01, value: voltage}
      current: {type: int16, scale: 0.01, value: current}
      # The map cannot say "unknown". Without a probe, charging is barred.
      temperature: {type: int16, value: "first(temperature_mean, 20)"}
      charge_current_limit: {type: int16, scale: 0.01, value: charge_current_limit}
      capacity_remaining: {scale: 0.01, value: shown_capacity * soc / 100}
      capacity_full: {scale: 0.01, value: shown_capacity}
      versions: 0x0101
      cycles: {address: 0x1E, value: cycles}
      soh: {address: 0x20, value: "min(first(soh, 100), 100)"}
      charge_voltage_limit: {scale: 0.01, value: charge_voltage_limit}
      warnings:
        flags:
          0: warning.cell_voltage_high
          1: warning.cell_voltage_low
          2: warning.pack_overvoltage
          3: warning.pack_undervoltage
          4: warning.discharge_overcurrent or warning.short_circuit
          5: warning.charge_overcurrent
          6: warning.discharge_temperature_high or warning.temperature_high
          7: warning.discharge_temperature_low or warning.temperature_low
          8: warning.charge_temperature_high or warning.temperature_high
          9: warning.charge_temperature_low or warning.temperature_low
          10: warning.switch_temperature_high
          11: warning.ambient_temperature_high
          12: warning.ambient_temperature_low
          14: chemistry.nmc
          15: chemistry.lto
      discharge_current_limit: {type: int16, scale: 0.01, value: discharge_current_limit}
      cell_voltage_max: {address: 0x25, scale: 0.001, value: cell_voltage_max}
      cell_voltage_min: {scale: 0.001, value: cell_voltage_min}
      highest_cell: cell_voltage_max_position
      lowest_cell: cell_voltage_min_position
      cell_count: cell_count
      cell_voltages: {address: 0x71, length: 16, scale: 0.001, value: cell_voltages}

inverters:
  - maker: Growatt
    models: 48 V models whose battery is on RS-485
    setting: The lithium battery type with Growatt's RS-485 protocol, which on an SPF appears to be L01. Set the cut-off voltage too
    evidence: Growatt's document, and a recording of an inverter with a JK BMS, without current

vectors:
  - name: healthy and idle
    values: &healthy
      voltage: 53.12
      current: 0
      soc: 72
      soh: 97
      cycles: 31
      capacity_full: 100
      temperature_mean: 23.4
      cell_voltages: [3.319, 3.325, 3.316]
      cell_voltage_min: 3.316
      cell_voltage_max: 3.325
      charge_voltage_limit: 55.2
      discharge_voltage_limit: 46.4
      charge_current_limit: 80
      discharge_current_limit: 100
    registers:
      0x13: 0069 0000 0048 14C0 0000 0017 1F40 1C20 2710 0101 0000 001F 0000 0061 1590 0000 2710
      0x24: 0000 0CFD 0CF4 0002 0003 0010 0000
      0x70: 0000 0CF7 0CFD 0CF4 0000
  - name: discharging in frost, with a bank that outgrows the fields
    values:
      <<: *healthy
      current: -400
      temperature_mean: -3
      capacity_full: 840
      soc: 50
      charge_current_limit: 0
      discharge_current_limit: 500
    protections: [charge_temperature_low]
    warnings: [cell_voltage_low]
    registers:
      0x13: 002F 0080 0032 14C0 8000 FFFD 0000 4000 7FFF
      0x22: 0002 7FFF
