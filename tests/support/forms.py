"""A clean configuration, and other ways in which people write its parts."""

SOURCE = """\
profile: pace
    port: /dev/ttyUSB0
    addresses: [8, 9, 10]
    baudrate: 9600
    timeout: 0.25
    control: false
"""
CLEAN = f"""\
pack:
  chemistry: lfp
  cells: 16
  max_charge_current: 62.5
  max_discharge_current: 100
sources:
  - {SOURCE}\
targets:
  - profile: pylontech-lv
    can: {{interface: socketcan, channel: can0, bitrate: 250000}}
failsafe:
  discharge_grace: 120
monitor: {{listen: off}}
"""
_WAYS = {
    "62.5": ["62.5A", "62,5 A", '"62.5"', "62.5 amps", "62.5\N{THIN SPACE}A"],
    "0.25": ["250 ms", "250ms", ".25 s", "0,25 sec"],
    "120": ["2 min", "2 minutes"],
    "lfp": ["LFP", "LiFePO4", "LiFePO\N{SUBSCRIPT FOUR}", "lithium iron phosphate"],
    "pace": ["PACE"],
    "pylontech-lv": ["Pylontech-LV"],
    "16": ['"16"', "016", "0x10", "16S"],
    "9600": ["'9600'", "9600 baud"],
    "250000": ["250k", "250 kbit/s"],
    "[8, 9, 10]": [
        *("[08, 09, 010]", "[8, 9, 0x0A]", "['8', '9', '010']", "8-10", "8 - 10", "8..10"),
        *("8\N{EN DASH}10", "8-9, 10", "[8-9, 10]", "8,9,10", "8 9 10"),
    ],
    "false": ["no", "Off", "'false'"],
    "off}": ["Off}", "no}"],
    "- profile: pace": ["  profile: pace"],
    "- profile: pylontech-lv": ["  profile: pylontech-lv"],
    "failsafe:\n": ["bank:\nfailsafe:\n\t# a comment\n"],
}
TYPED = [(clean, typed) for clean, ways in _WAYS.items() for typed in ways]


def replaced(text, *changes):
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text
