# The names of 0.1.0, for a profile that extends seplos-v3 and clashes with those added since.
blocks:
  status:
    derived: null
