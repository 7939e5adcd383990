# Every key of `monitor.mqtt`.
pack: {chemistry: lfp, cells: 16, max_charge_current: 100 A, max_discharge_current: 100 A}
sources:
  - {profile: tianpower, port: /dev/ttyUSB0}
targets:
  - profile: pylontech-lv
    can: {interface: socketcan, channel: can0}
monitor:
  mqtt:
    broker: mqtts://broker.example
    credentials: secrets/mqtt
    ca_file: /etc/bms-bridge/ca.pem
    certificate_file: gateway.pem
    key_file: gateway.key
    prefix: site/energy
    node: shed
    interval: 1 min
    discovery: on
    discovery_prefix: ha
    cells: true
