# One 48 V LFP pack with a Tian Power BMS, shown to the inverter as a Pylontech.
# docs/configuration.md lists every key.

pack: # from the pack's data sheet
  chemistry: lfp
  cells: 16
  max_charge_current: 100 A
  max_discharge_current: 100 A

sources:
  - profile: tianpower
    port: /dev/serial/by-id/usb-FTDI_FT232R-if00-port0 # this name survives replugging
    addresses: [1]

targets:
  - profile: pylontech-lv
    can: {interface: socketcan, channel: can0}

monitor:
  listen: 127.0.0.1:9480
