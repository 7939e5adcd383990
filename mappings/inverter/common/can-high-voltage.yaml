# What the high-voltage profiles that describe a stack of modules share.
extends: can.yaml

options:
  module_cells:
    description: Cells in series in one module; 0 takes the first of 16, 15, 14 and 12 that divides the pack
    default: 0
    range: [0, 255]
    step: 1

let:
  likely_module_cells: >-
    16 if rated.cells % 16 == 0 else 15 if rated.cells % 15 == 0 else 14 if rated.cells % 14 == 0
    else 12 if rated.cells % 12 == 0 else min(rated.cells, 16)
  module_cells: options.module_cells if options.module_cells else likely_module_cells
  modules: (rated.cells + module_cells - 1) // module_cells
  # From 1. Where the BMS does not say, the first stands in.
  highest_cell: first(cell_voltage_max_position, 1)
  lowest_cell: first(cell_voltage_min_position, 1)
  warmest_probe: first(temperature_max_position, 1)
  coldest_probe: first(temperature_min_position, 1)
  highest_module: (highest_cell - 1) // module_cells + 1
  lowest_module: (lowest_cell - 1) // module_cells + 1
