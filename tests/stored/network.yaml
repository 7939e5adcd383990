pack: {chemistry: lfp, cells: 16, max_charge_current: 50 A, max_discharge_current: 80 A}
sources:
  - profile: own-rack.yaml
    name: left
    port: rtu-tcp://192.0.2.20:8899
  - profile: own-rack.yaml
    name: right
    port: rtu-tcp://192.0.2.20:8899
    options: {bank: 0x200, current_positive: discharge, order: little}
  - profile: movicom-main2
    port: tcp://BMS.example
    options: {word_order: dcba, current_positive: discharge, contactors: separate, permissions: required}
  - profile: bmser-hv
    port: tcp://[2001:db8::7]:5020
    options: {base_address: 0x3000, current_positive: charge, probes: 8}
  - {profile: tianpower, port: /dev/ttyUSB0, addresses: [0]}
  - {profile: expertpower, port: /dev/ttyUSB0, options: {probes: 4}}
  - {profile: eg4-ll, port: /dev/ttyUSB0, options: {probes: 2}}
  - {profile: heltec, port: /dev/ttyUSB0, addresses: [3]}
  - {profile: pace, port: /dev/ttyUSB0, addresses: [4]}
  - {profile: jk-pb, port: /dev/ttyUSB0, addresses: [5], baudrate: 9600}
  - {profile: daly-81, port: /dev/ttyUSB0}
  - {profile: daly-d2, port: /dev/ttyUSB0}
  - {profile: seplos-v3, port: /dev/ttyUSB1}
