# Four 48 V LFP packs with three kinds of BMS, shown to the inverter as one Pylontech.
# docs/batteries.md describes each profile, and docs/configuration.md every key.

pack: # one pack; where they differ, the currents of the weakest
  chemistry: lfp
  cells: 16
  max_charge_current: 50 A
  max_discharge_current: 100 A

sources:
  # Two profiles share this adapter: both talk at 9600 baud, and the addresses differ.
  - profile: tianpower
    port: /dev/serial/by-id/usb-FTDI_FT232R-if00-port0
    addresses: [1, 2]
  - profile: eg4-ll
    port: /dev/serial/by-id/usb-FTDI_FT232R-if00-port0
    addresses: [3]
    options: {probes: 4}

  # Behind a converter that passes RTU frames on unchanged. For one that speaks Modbus TCP,
  # write tcp://192.0.2.20:502.
  - profile: jk-pb
    name: shed
    port: rtu-tcp://192.0.2.20:8899

targets:
  - profile: pylontech-lv
    can: {interface: socketcan, channel: can0}

bank: # the inverter's cable and fuse
  max_charge_current: 120 A
  max_discharge_current: 200 A
