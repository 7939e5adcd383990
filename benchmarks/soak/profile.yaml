# Two blocks of one length, so that a reply to one fits the request for the other.
extends: tianpower
blocks:
  cells:
    count: 23
    every: 200 ms
    fields:
      cell_voltages: {length: 23}
