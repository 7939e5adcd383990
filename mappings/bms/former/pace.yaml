# The names of 0.1.0, for a profile that extends pace and clashes with those added since.
blocks:
  flags:
    derived: null
