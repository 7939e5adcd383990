"""`read --all` against the registers that the five vendors' documents define."""

import json

from tests.support.command import call
from tests.support.devices.bench import configuration, side_by_side, source
from tests.support.devices.bmser import Bmser
from tests.support.devices.expertpower import ExpertPower
from tests.support.devices.heltec import Heltec
from tests.support.devices.movicom import ACKNOWLEDGE, INPUTS, OVERRIDES, PAGE, Movicom
from tests.support.devices.slave import CELLS, Line, span
from tests.support.devices.tianpower import TianPower

# Reserved registers are left out, and so are addresses that a miscounted length adds.
DEFINED = {
    "tianpower": [
        span(0x1000, 0x1015),
        span(0x1021, 0x1034),
        span(0x2001, 0x200A),
        span(0x2016, 0x2033),
        span(0x2052, 0x2054),
    ],
    "expertpower": [span(0, 59), span(61, 74), span(76, 135)],
    "bmser-hv": [
        [0x2010, 0x2116, 0x211D],
        span(0x2100, 0x210E),
        span(0x2140, 0x2147),
        span(0x216C, 0x216F),
        span(0x2183, 0x2185),
        span(0x2800, 0x28DF),
        span(0x2C00, 0x2CDF),
    ],
    "movicom-main2": [*INPUTS, [PAGE], ACKNOWLEDGE, OVERRIDES],
    "heltec": [
        [0, 52, 53, 56, 57, 62, 71, 72, 73, 156, 157, 166, 167, 191, 194, 195, 230],
        span(2, 46),
        span(75, 131),
        span(138, 143),
        span(150, 153),
        span(169, 175),
        span(177, 186),
        span(199, 206),
    ],
}

# Some values from the blocks that only `--all` or a slow poll reaches.
SHOWN = {
    "tianpower": {
        "model": "TP16S100",
        "firmware_version": "V2.13",
        "hardware_version": "V1.40",
        "serial_number": "BOARD-00000000000042",
        "pack_serial_number": "PACK-000000000000007",
        "capacity_usable": 58,
        "charge_forced_off": 0,
    },
    "expertpower": {
        "model": "EP48100",
        "firmware_version": "V02R11",
        "serial_number": "SERIAL-000000042",
        "cycles": 31,
        "probe_count": 4,
        "balancing_flags": 0b101,
        "log_interval_idle": 60,
        "float_stop_voltage": 55.2,
        "balance_difference": 0.04,
        "cell_high_trip": 3.75,
        "short_circuit_current": 350,
        "charge_cold_trip": -1,
        "switch_hot_release": 80,
        "ambient_cold_trip": -24,
    },
    "bmser-hv": {
        "voltage": 735,
        "insulation_resistance": 2500,
        "module_count": 14,
        "charge_voltage_limit": 761.6,
        "discharge_voltage_limit": 672,
        "cell_voltages": [(3276 + n % 11) / 1000 for n in range(224)],
        "cell_temperatures": [(210 + n % 21) / 10 for n in range(224)],
    },
    "movicom-main2": {
        "hardware_version": "2.1",
        "firmware_version": "1.59.7",
        "bootloader_version": "1.2.3",
        "clock": "2025-11-28 13:45:09",
        "wifi_address": "192.0.2.7",
        "wifi_mac": "02:00:00:AA:BB:CC",
        "energy_charged": 150000,
        "battery_state_duration": 70000,
        "board_temperatures": [30, 31, 32],
        "cell_voltages": [cell / 1000 for cell in CELLS],
        "cell_resistances": [0.001] * 16,
        "journal_times": ["2025-03-09 07:30:15", "2025-10-31 23:59:58"],
        "journal_errors_1": [1 << 2, 1 << 16],
        "journal_errors_2": [0, 1 << 8],
        "journal_last_record": 2,
        "override_interlock": 2,
    },
    "heltec": {
        "serial_number": "0123456789ABCDEF",
        "model": "HW-24S200",
        "product": "Smart 24S",
        "made": "2023-06-14",
        "device_name": "shed",
        "running_time": 100000,
        "energy_remaining": 3045,
        "balance_start_spread": 0.03,
        "soc_low_alarm": 10,
        "discharge_cold_trip": -20,
        "short_circuit_current": 600,
    },
}


def test_every_defined_register_is_read_and_shown(tmp_path):
    def check(profile, device, cells=16, options=None):
        with Line(device) as line:
            file = configuration(tmp_path, source(profile, line, options=options), cells=cells)
            result = call("read", file, "--all", "--json")
        assert (result.returncode, result.stderr, line.violations) == (0, "", [])
        defined = {address for addresses in DEFINED[profile] for address in addresses}
        assert sorted(defined - device.served) == []
        (pack,) = json.loads(result.stdout)["packs"]
        assert "unread" not in pack
        assert {name: pack["values"].get(name) for name in SHOWN[profile]} == SHOWN[profile]

    cases = {
        "tianpower": ("tianpower", TianPower()),
        "expertpower": ("expertpower", ExpertPower()),
        "bmser-hv": ("bmser-hv", Bmser(cells=224), 224, {"probes": 224}),
        "movicom, cdab": ("movicom-main2", Movicom("cdab")),
        "movicom, dcba": ("movicom-main2", Movicom("dcba")),
        "heltec": ("heltec", Heltec()),
    }
    side_by_side(check, cases)


def test_the_password_is_neither_asked_for_nor_printed(tmp_path):
    device = Heltec()
    with Line(device) as line:
        result = call("read", configuration(tmp_path, source("heltec", line)), "--all")
    asked = {address for request in line.requests for address in device.addresses(request)}
    assert asked & set(span(46, 52)) == {46, 52}, "both its neighbours, and not 47 or 48"
    assert result.returncode == 0
    assert "shed" in result.stdout
    assert "9753" not in result.stdout + result.stderr


def test_a_refused_block_is_named_and_costs_nothing_else(tmp_path):
    device = ExpertPower()
    for address in span(128, 135):
        del device.registers[address]
    with Line(device) as line:
        result = call("read", configuration(tmp_path, source("expertpower", line)), "--all")
    assert result.returncode == 0
    assert "block ambient_thresholds: Modbus exception 2" in result.stdout
    assert device.served == set(span(0, 127))
