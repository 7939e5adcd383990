# The names of 0.1.0, for a profile that extends heltec and clashes with those added since.
blocks:
  status:
    fields: {precharging: null, manual_mode: null, temperatures_unchecked: null}
  balancer: null
  balancing:
    start: 138
    count: 6
    fields:
      balance_mode: {address: 138, type: uint8, description: Balancing mode}
      balance_state: {address: 138, type: uint8, byte: 1, description: Balancing}
      balancing_cells: {address: 139, type: uint32, description: "Cells being balanced, from bit 0"}
