pack:
  chemistry: lfp
  cells: 4
  max_charge_current: 50 A
  max_discharge_current: 80
  capacity: 100 Ah
sources:
  - profile: own-bms.yaml
    name: shed
    port: /dev/ttyUSB0
    addresses: [1, 2]
    baudrate: 38400
    poll_interval: 500 ms
    timeout: 200 ms
    gap: 30 ms
  - {profile: tianpower, port: /dev/ttyUSB1}
targets:
  - profile: own-inverter.yaml
    name: garage
    can: {interface: slcan, channel: /dev/ttyACM0, bitrate: 250000, sleep_after_open: 2}
  - {profile: pylontech-lv, can: {interface: socketcan, channel: can0}}
monitor: {listen: "127.0.0.1:9000"}
bank: {max_charge_current: 90 A, max_discharge_current: 120 A}
failsafe: {stale_after: 5 s, discharge_grace: 1 min}
