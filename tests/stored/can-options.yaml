pack: {chemistry: lfp, cells: 16, max_charge_current: 50 A, max_discharge_current: 80 A}
sources: {profile: tianpower, port: /dev/ttyUSB0}
targets:
  - profile: own-polled.yaml
    can: {interface: socketcan, channel: can0}
    options: {address: 1, name: SHED}
  - profile: pylontech-lv
    can: {interface: socketcan, channel: can0}
    options: {zero_current: 0.1 A, force_soc: true, force_charge_below: 10 %}
  - profile: pylontech-hv
    can: {interface: socketcan, channel: can1}
    options: {flavour: deye, address: 2, discharge_sign: negative, module_cells: 8}
  - profile: solax
    can: {interface: socketcan, channel: can2}
    options: {battery_type: 0x51, modules: 2, series: ultra, await_wish: false}
