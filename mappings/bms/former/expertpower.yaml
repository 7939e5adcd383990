# The names of 0.1.0, for a profile that extends expertpower and clashes with those added since.
blocks:
  live:
    fields:
      cell_temperatures: {least_count: null}
    derived: {balancing: null, cells_balancing: null}
  setup:
    derived: null
