# A house on the grid: three 48 V LFP rack packs on one RS-485 line, and a hybrid inverter that
# expects a Pylontech. docs/configuration.md lists every key.

pack: # one pack, from its data sheet
  chemistry: lfp
  cells: 16
  max_charge_current: 50 A
  max_discharge_current: 100 A

sources:
  - profile: pace
    name: rack
    port: /dev/bms # named by deploy/udev/70-bms-bridge.rules
    addresses: [1, 2, 3]

targets:
  - profile: pylontech-lv
    can: {interface: socketcan, channel: can0}

bank: # the inverter's cable and fuse
  max_charge_current: 120 A
  max_discharge_current: 150 A
