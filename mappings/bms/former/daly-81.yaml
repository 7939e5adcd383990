# The names of 0.1.0, for a profile that extends daly-81 and clashes with those added since.
blocks:
  status:
    fields: {balance_state: null, cooling: null, heating: null, charge_limiter: null}
    derived: {balancing: null, cells_balancing: null}
