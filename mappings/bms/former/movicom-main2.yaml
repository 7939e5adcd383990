# The names of 0.1.0, for a profile that extends movicom-main2 and clashes with those added since.
blocks:
  status:
    fields:
      temperature_min_position: {address: 0x211B, description: Position of the coldest cell on its board}
      temperature_max_position: {address: 0x211F, description: Position of the warmest cell on its board}
      cell_voltage_min_position: {address: 0x2123, description: Position of the lowest cell on its board}
      cell_voltage_max_position: {address: 0x2127, description: Position of the highest cell on its board}
    derived:
      capacity_used: null
      temperature_min_position: null
      temperature_max_position: null
      cell_voltage_min_position: null
      cell_voltage_max_position: null
  signals:
    fields: {cooling: null, precharging: null}
    derived: {contactor_closed: null, heating: null}
  errors:
    fields: {precharge_failed: null}
  cells:
    count: 106
    fields: {cell_socs: null, cell_resistances: null}
    derived: null
  cell_details:
    table: input
    start: 0x2010
    count: 186
    every: request
    pages:
      select: 0x4000
      confirm: detail_board_addresses
      present: detail_boards_present
      count: board_count
      range: [0, 32]
    fields:
      detail_board_addresses: {address: 0x2010, description: Address of each Logic board, serve: page}
      detail_boards_present:
        address: 0x2011
        bit: 0
        description: Whether each board is present
        serve: 1 <= page <= (cell_count + 19) // 20
      detail_cell_states: {address: 0x2016, length: 20, description: State of each cell input}
      cell_socs: &of_each_cell
        address: 0x207A
        type: float32
        length: 20
        present: {field: detail_cell_states, bit: 0}
        unit: "%"
        description: State of charge of each cell
        serve: soc
      cell_resistances:
        {<<: *of_each_cell, address: 0x20A2, unit: Ω, description: Resistance of each cell, serve: 0.0005}
