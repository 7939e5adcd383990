kind: modbus
title: BYD Battery-Box Premium HV, as Fronius GEN24, Verto and Symo Hybrid read it (RS-485)
evidence: capture
sources:
  - "A real HVM on a Symo GEN24, from https://github.com/dalathegreat/byd_battery"
  - "Quirks and newer firmware, from https://github.com/dalathegreat/Battery-Emulator"
notes:
  wiring: RS-485 at 9600 baud, 8N1, unit 21. A meter may share the line.
  limits: >-
    Limits are in watts and stop at 30 kW, and energies at 57.96 kWh. The inverter asks only every
    5 s, so a cut takes that long.
  cold: >-
    The inverter stops while a cell is below -10 °C. For cells that may discharge there, set the option
    temperature_floor to -9 °C: no lower temperature is then sent. The limits still follow the true one.
  voltage: >-
    The inverter reads the highest and lowest voltage once, as it starts, and forces a discharge
    above the first. So float and every back-off of CVL do not reach it; the power limits do. Set
    `pack.capacity`, or an inverter that starts while no pack answers is told of 0 Wh.
    A Primo complains of a highest voltage above 450 V. With the option voltage_ceiling at 450 V it is
    told no more than that, and so never charges the battery further.

line: {baudrate: 9600, address: 21}

options:
  serial_number:
    description: Newer firmware wants P030T020Z, a date as YYMMDD, and four digits
    default: P030T020Z1911180001
    length: 32
  temperature_floor:
    description: No lower temperature is sent, as the inverter stops below -10 °C; the limits follow the true one
    default: "off"
    range: [-40, 10]
    unit: °C
  voltage_ceiling:
    description: The most that is sent as the highest voltage, as a Primo refuses more than 450 V
    default: "off"
    range: [100, 700]
    unit: V

let:
  full_energy: min(first(capacity_full, capacity_design) * rated.voltage, 57960)
  rated_power: min(max(rated.charge_current, rated.discharge_current) * rated.voltage, 30000)
  is_barred: charge_current_limit == 0 and discharge_current_limit == 0
  # "Active" with no voltage at its terminals makes the inverter fault.
  is_active: connected and not (any.protection and is_barred)
  told_charge_voltage: clamp(rated.charge_voltage, unknown, options.voltage_ceiling)
  # The map cannot say "unknown". Without a probe, charging is barred.
  coldest: clamp(first(temperature_min, 20), options.temperature_floor, unknown)
  warmest: clamp(first(temperature_max, 20), options.temperature_floor, unknown)
  controller: clamp(first(switch_temperature, warmest), options.temperature_floor, unknown)

cautions:
  too_low:
    when: rated.discharge_voltage < 100
    say: this protocol is for high-voltage batteries, and the inverter will not use one this low
  over_primo:
    when: 450 < told_charge_voltage <= 700
    say: a Fronius Primo refuses a battery above 450 V; for a Primo, set the option `voltage_ceiling`
  over_all:
    when: rated.charge_voltage > 700
    say: no Fronius takes a battery above 700 V
  low_ceiling:
    when: options.voltage_ceiling < rated.voltage
    say: >-
      the option `voltage_ceiling` is below the nominal voltage, and the inverter will discharge the
      battery down to it; raise it, or use fewer cells

groups:
  identity:
    start: 100
    points:
      signature: {type: text, length: 2, text: SI}
      revision: 1
      maker: {type: text, length: 32, text: BYD}
      model: {type: text, length: 32, text: BYD Battery-Box Premium HV}
      hardware_version: {type: text, length: 16, text: "5.0"}
      firmware_version: {type: text, length: 16, text: "3.26"}
      serial_number: {type: text, length: 32, value: options.serial_number}
      batteries: 1
      reserved: 0

  ratings:
    start: 200
    count: 13
    points:
      energy: {address: 202, value: "min(capacity_design * rated.voltage, 57960)"}
      power_one_way: rated_power
      power_other_way: rated_power
      highest_voltage: {scale: 0.1, value: "clamp(charge_voltage_ceiling, unknown, options.voltage_ceiling)"}
      lowest_voltage: {scale: 0.1, value: discharge_voltage_limit}
      peak_power_one_way: rated_power
      peak_time_one_way: 10
      peak_power_other_way: rated_power
      peak_time_other_way: 10

  live:
    start: 300
    points:
      state: 4 if any.protection and is_barred else 3 if is_active else 0
      reserved: 0
      direction: 129 if charging else 130 if discharging else 128
      soc: {scale: 0.01, value: "max(soc, 1)"}
      full_energy: full_energy
      remaining_energy: full_energy * soc / 100
      discharge_power_limit: min(discharge_current_limit * voltage, 30000)
      charge_power_limit: min(charge_current_limit * voltage, 30000)
      outer_voltage: {scale: 0.1, value: voltage if connected else 0}
      outer_power: {type: int16, value: -power if connected else 0}
      voltage: {scale: 0.1, value: voltage}
      power: {type: int16, value: -power}
      temperature_min: {type: int16, scale: 0.1, value: coldest}
      temperature_max: {type: int16, scale: 0.1, value: warmest}
      energy_charged: {type: uint64, value: energy_charged}
      energy_discharged: {type: uint64, value: energy_discharged}
      controller_temperature: {type: int16, scale: 0.1, value: controller}
      soh: {scale: 0.01, value: "min(first(soh, 100), 100)"}

  # Its command, watchdog and clock, which the inverter only needs to read back.
  inverter:
    start: 400
    points:
      words: {length: 20, write: {}}

  events: {start: 1000, count: 100, points: {none: 0}}
  unknown: {start: 12288, count: 768, points: {none: 0}}

inverters:
  - maker: Fronius
    models: Primo and Symo GEN24 Plus, Verto Plus, Symo Hybrid; over RS-485, as they have no CAN
    setting: A BYD Battery-Box Premium HV. A Primo takes up to 450 V, and the largest models 700 V. It stops below -10 °C, unless `temperature_floor` is -9 °C
    on_silence: Not known. It asks every 5 s, so a cut takes that long to reach it
    evidence: A recording of a real battery's start on a Symo GEN24, and users of an emulator

vectors:
  - name: 64 cells, charging
    cells: 64
    values: &healthy
      voltage: 212.5
      current: 10
      soc: 47.5
      soh: 99
      capacity_full: 50
      temperature_min: 6
      temperature_max: 7
      cell_voltage_min: 3.31
      cell_voltage_max: 3.33
      charge_voltage_limit: 220.8
      discharge_voltage_limit: 185.6
      charge_current_limit: 40.3
      discharge_current_limit: 50
    registers:
      100: 5349 0001 4259 4400 0000
      142: 332E 3236 0000
      166: 0001 0000
      200: 0000 0000 2800 5000 5000 08A0 0740 5000 000A 5000 000A 0000 0000
      300: 0003 0000 0081 128E 2800 1300 2981 2173 084D F7B3 084D F7B3 003C 0046
      322: 0046 26AC
  - name: a protection that stops both directions
    cells: 64
    values: {<<: *healthy, current: 0, charge_current_limit: 0, discharge_current_limit: 0}
    protections: [insulation_fault]
    registers:
      300: 0004 0000 0080 128E 2800 1300 0000 0000
