# The names of 0.1.0, for a profile that extends jk-pb and clashes with those added since.
blocks:
  live:
    fields: {heating: null}
    derived: {balancing: null, precharging: null}
