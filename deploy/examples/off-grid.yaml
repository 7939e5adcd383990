# A house with no grid: two 48 V LFP packs with JK BMSs, and a Victron system. A discharge limit
# of 0 is a blackout here. docs/safety.md tells what these settings give up to avoid one.

pack: # one pack, from its data sheet
  chemistry: lfp
  cells: 16
  max_charge_current: 100 A
  max_discharge_current: 150 A

sources:
  - profile: jk-pb
    port: /dev/bms # named by deploy/udev/70-bms-bridge.rules
    addresses: [1, 2]

targets:
  - profile: victron
    can: {interface: socketcan, channel: can0}

bank:
  max_discharge_current: 200 A # the inverter's cable and fuse
  on_pack_lost: stop_charging # the other pack goes on supplying the house

failsafe:
  # Discharge goes on this long after the data is lost, guarded only by the BMS's own disconnect.
  # It also keeps the discharge limit up when the gateway stops for a restart.
  discharge_grace: 10 min
