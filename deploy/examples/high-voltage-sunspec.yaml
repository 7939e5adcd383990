# A 691 V LFP rack with a BMSer controller, served to a PCS or site controller as SunSpec.
# docs/modbus-targets.md describes the models and the commands.

pack: # the rack, from its data sheet
  chemistry: lfp
  cells: 216
  capacity: 180 Ah
  max_charge_current: 90 A
  max_discharge_current: 90 A

sources:
  - profile: bmser-hv
    name: rack
    port: /dev/bms # named by deploy/udev/70-bms-bridge.rules
    # control: true # lets the controller open and close the contactor

targets:
  - profile: sunspec
    listen: 0.0.0.0:502
    allow: [192.0.2.10] # the controller; Modbus has no authentication
    options: {cells_per_module: 12}

monitor:
  cell_metrics: false # spares 216 series; the highest and lowest cell stay
