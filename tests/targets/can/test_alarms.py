"""Every alarm reaches its bits, and no others. The tables are from the protocols' documents."""

import pytest

from bridge.battery.alarms import ALARMS, Direction
from tests.support.timeline import protection, warning
from tests.targets.can.bench import Bench, built_in
from tests.targets.can.protocols import PROTOCOLS

HOT = "temperature_high ambient_temperature_high switch_temperature_high "
COLD = "temperature_low ambient_temperature_low "
PACK_HIGH = "pack_voltage_high soc_high charger_fault charge_voltage_ignored "
PACK_LOW = "pack_voltage_low soc_low "
CHARGE = "charge_current_high current_high charge_limit_ignored "
DISCHARGE = "discharge_current_high current_high discharge_limit_ignored "
LINK = "bms_lost internal_link_fault gateway_stalled "
HAZARD = "insulation_fault enclosure_fault critical_alarm "
FAILURE = HAZARD + "bms_fault measurement_fault current_sign_fault soh_low cell_fault "
SPREAD = "cell_imbalance temperature_imbalance "
PARTS = "switch_fault temperature_sensor_fault configuration_mismatch "

# A pack that leaves the others is no event for the inverter.
NAMES = [name for name in ALARMS if name != "pack_isolated"]
STOPS = " ".join(name for name in NAMES if ALARMS[name].blocks is Direction.BOTH)


def bits(identifier, start, table, order="little", size=2):
    """A word's bits, as (identifier, byte, bit), each with the alarms that set it."""
    return {
        (
            identifier,
            start + (k // 8 if order == "little" else size - 1 - k // 8),
            k % 8,
        ): it.split()
        for k, it in table.items()
    }


PYLONTECH = {
    1: PACK_HIGH + "cell_voltage_high",
    2: PACK_LOW + "cell_voltage_low",
    3: HOT + "charge_temperature_high discharge_temperature_high",
    4: COLD + "charge_temperature_low discharge_temperature_low",
    7: DISCHARGE + "short_circuit",
    8: CHARGE,
    11: LINK + FAILURE + SPREAD + PARTS,
}
# The lower bit of each field raises.
VICTRON = {
    0: " ".join(NAMES),
    2: PYLONTECH[1],
    4: PYLONTECH[2],
    6: HOT + "discharge_temperature_high",
    8: COLD + "discharge_temperature_low",
    10: "charge_temperature_high",
    12: "charge_temperature_low",
    14: DISCHARGE,
    16: CHARGE,
    18: "switch_fault",
    20: "short_circuit",
    22: LINK + FAILURE + "temperature_sensor_fault",
    24: SPREAD,
}
GROWATT_LV = {
    **{1: PACK_LOW, 2: PACK_HIGH, 3: "cell_voltage_low", 4: "cell_voltage_high", 6: CHARGE},
    10: "cell_imbalance",
    **{12: COLD + "charge_temperature_low", 13: COLD + "discharge_temperature_low"},
    **{14: HOT + "charge_temperature_high", 15: HOT + "discharge_temperature_high"},
}
PYLONTECH_HV = {
    **{0: "cell_voltage_low", 1: "cell_voltage_high", 2: PACK_LOW, 3: PACK_HIGH},
    **{4: GROWATT_LV[12], 5: GROWATT_LV[14], 6: GROWATT_LV[13], 7: GROWATT_LV[15]},
    **{8: CHARGE, 9: DISCHARGE + "short_circuit"},
}
PYLONTECH_FAULTS = {
    **{0: "measurement_fault", 1: "temperature_sensor_fault", 2: LINK, 5: "switch_fault"},
    **{6: "soh_low cell_fault"},
    7: HAZARD + SPREAD + "bms_fault current_sign_fault configuration_mismatch",
}
# Each with its bit as a protection and as a warning.
GROWATT_HV = {
    "cell_voltage_low": (3, 11),
    "cell_voltage_high": (4, 12),
    "short_circuit": (5, 23),
    CHARGE: (6, 14),
    DISCHARGE: (7, 15),
    "pack_voltage_low": (8, 8),
    PACK_HIGH: (9, 13),
    "cell_imbalance": (10, 2),
    COLD + "charge_temperature_low": (12, 4),
    COLD + "discharge_temperature_low": (13, 5),
    "temperature_high charge_temperature_high": (14, 6),
    "temperature_high discharge_temperature_high": (15, 7),
    "soc_low": (16, 17),
    "temperature_imbalance": (17, 18),
    "switch_temperature_high": (18, 19),
    "ambient_temperature_high": (19, 20),
}


def growatt_hv(column, more):
    table = {places[column]: names for names, places in GROWATT_HV.items()}
    return bits(0x3120, 4 * column, table | more, "big", 4)


# For each profile: the bits of protections, and those of warnings.
TABLES = {
    **dict.fromkeys(
        ("pylontech-lv", "pylontech-lv-extended", "luxpower"),
        (bits(0x359, 0, PYLONTECH), bits(0x359, 2, PYLONTECH)),
    ),
    **dict.fromkeys(
        ("victron", "sma-sunny-island"), (bits(0x35A, 0, VICTRON), bits(0x35A, 4, VICTRON))
    ),
    "growatt-lv": (
        bits(0x312, 0, GROWATT_LV | {5: "short_circuit", 7: DISCHARGE})
        | bits(0x312, 0, {11: LINK + FAILURE + PARTS + "temperature_imbalance"}),
        bits(0x312, 2, GROWATT_LV | {7: DISCHARGE + "short_circuit", 8: LINK}),
    ),
    "pylontech-hv": (
        bits(0x4250, 6, PYLONTECH_HV)
        | bits(0x4250, 3, PYLONTECH_FAULTS)
        | bits(0x4290, 0, {4: HAZARD}),
        bits(0x4250, 4, PYLONTECH_HV),
    ),
    "growatt-hv": (
        growatt_hv(0, {11: LINK + FAILURE + PARTS}) | bits(0x3110, 7, {2: STOPS}),
        growatt_hv(1, {0: LINK}),
    ),
    "foxess": (bits(0x1877, 0, {1: STOPS}) | bits(0x1879, 0, {0: LINK, 1: LINK}), {}),
    "solax": ({}, {}),
    "byd-hvs": ({}, {}),
}


def frames_with(name, alarm):
    bench = Bench(built_in(name), PROTOCOLS[name].cells, PROTOCOLS[name].requests)
    bench.report(alarms=[alarm])
    bench.run(0.74)
    return bench.latest()


def raised(name, frames):
    places = TABLES[name][0] | TABLES[name][1]
    return {(key, at, bit) for key, at, bit in places if frames[key][at] >> bit & 1}


def places_of(alarm, table):
    return {place for place, names in table.items() if alarm in names}


@pytest.mark.parametrize("name", PROTOCOLS)
def test_every_protection_reaches_its_bits_and_stops_only_its_directions(name):
    for alarm in NAMES:
        frames, blocks = frames_with(name, protection(alarm)), ALARMS[alarm].blocks
        # Rule 7: any alarm would stop a Sunny Island's discharge too.
        as_warning = name == "sma-sunny-island" and blocks is Direction.CHARGE
        assert raised(name, frames) == places_of(alarm, TABLES[name][as_warning]), alarm
        assert raised(name, frames) or name in ("solax", "foxess", "byd-hvs"), alarm
        values = PROTOCOLS[name].read(frames)
        assert (values["ccl"], values["dcl"]) == (
            0 if Direction.CHARGE in blocks else 80,
            0 if Direction.DISCHARGE in blocks else 90,
        ), alarm


@pytest.mark.parametrize("name", PROTOCOLS)
def test_every_warning_reaches_its_bits_and_stops_nothing(name):
    for alarm in NAMES:
        frames = frames_with(name, warning(alarm))
        assert raised(name, frames) == places_of(alarm, TABLES[name][1]), alarm
        values = PROTOCOLS[name].read(frames)
        assert (values["ccl"], values["dcl"]) == (80, 90), alarm


@pytest.mark.parametrize("name", ["victron", "sma-sunny-island"])
def test_a_two_bit_field_is_always_raised_or_cleared(name):
    for alarm in (kind(it) for it in NAMES for kind in (protection, warning)):
        word = int.from_bytes(frames_with(name, alarm)[0x35A], "little")
        fields = [word >> start & 3 for start in range(0, 64, 2)]
        assert [it in (1, 2) for it in fields] == ([True] * 13 + [False] * 3) * 2


@pytest.mark.parametrize("name", ["solax", "foxess"])
def test_rule_7_only_what_stops_both_directions_reports_an_open_contactor(name):
    opened = [it for it in NAMES if not frames_with(name, protection(it))[0x1875][4]]
    assert opened == STOPS.split()


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("pylontech-lv", {"protection_voltage_high"}),
        ("victron", {"alarm_general", "alarm_voltage_high"}),
        ("sma-sunny-island", {"warning_general", "warning_voltage_high"}),
        ("pylontech-hv", {"protection_cell_voltage_high"}),
    ],
)
def test_a_raised_alarm_is_read_back_for_display(name, shown):
    frames = frames_with(name, protection("cell_voltage_high"))
    meanings = [
        built_in(name).read(key, PROTOCOLS[name].extended, it) for key, it in frames.items()
    ]
    assert {key for meaning in meanings for key, is_up in meaning.alarms.items() if is_up} == shown


@pytest.mark.parametrize(
    "cause",
    [
        {"cell_voltage_min": 2.7},
        {"temperature_max": 62.0},
        {"discharge_current_limit": 0.0},
        {"discharge_switch": False},
    ],
)
def test_a_sunny_island_gets_an_alarm_only_while_it_discharges_against_dcl_0(cause):
    bench = Bench(built_in("sma-sunny-island"))
    bench.run(2)
    for current, general in ((-10.0, 1), (0.0, 2), (-10.0, 1), (10.0, 2)):
        bench.report(current=current, **cause)
        bench.run(5)
        assert PROTOCOLS["sma-sunny-island"].read(bench.latest())["dcl"] == 0
        assert bench.latest()[0x35A][:4] == bytes([0xA8 | general, 0xAA, 0xAA, 0x02])


@pytest.mark.parametrize(("grace", "general"), [(0.0, 1), (60.0, 2)])
def test_a_stop_halts_a_discharging_sunny_island_unless_there_is_a_grace(grace, general):
    bench = Bench(built_in("sma-sunny-island"), grace=grace)
    bench.run(2)
    bench.stop()
    bench.run(7)
    assert bench.latest()[0x35A][0] & 3 == general
