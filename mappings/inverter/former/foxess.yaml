# The module frame of 0.1.0, for a profile that extends foxess and was written for those signals.
frames:
  Module1:
    signals:
      module_temperature_max_c: highest_temperature if has_module else -40
      module_temperature_min_c: lowest_temperature if has_module else -40
      module_cell_voltage_max_v: null
      module_cell_voltage_min_v: null
      constant: 0x0A if has_module else 0
      module_voltage_v: voltage / modules if has_module else 0
