# The names of 0.1.0, for a profile that extends bmser-hv and clashes with those added since.
blocks:
  contactor:
    derived: {contactor_closed: null, precharging: null, precharge_failed: null}
  slaves:
    derived: {slaves_lost: null}
  charge_request:
    fields:
      charge_state: null
      charge_request: {address: 0x11D, description: Whether the BMS asks to be charged}
    derived: null
as_target:
  values: {charge_state: null}
