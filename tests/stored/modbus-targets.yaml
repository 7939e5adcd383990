pack: {chemistry: lfp, cells: 16, max_charge_current: 100 A, max_discharge_current: 100 A}
sources:
  - {profile: tianpower, port: /dev/ttyUSB0, addresses: [1, 2], control: true, connect: auto}
targets:
  - profile: sunspec
    listen: 0.0.0.0:502
    allow: [192.0.2.0/24, 198.51.100.7]
    options:
      current_positive: charge
      model_805: true
      cells_per_module: 8
      controller_timeout: 1 min
      control_mode: local
      serial_number: 4711
  - {profile: growatt-rs485, port: /dev/ttyUSB1}
  - {profile: voltronic-lib, port: /dev/ttyUSB2, baudrate: 19200}
  - {profile: bmser-hv, listen: "[::1]:1502", address: 3, options: {base_address: 0x3000}}
  - {profile: own-map.yaml, name: shed, port: /dev/ttyUSB3, options: {reserve: 20 %}}
