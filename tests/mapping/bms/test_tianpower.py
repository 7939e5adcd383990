import pytest

from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.catalog import load_profile
from tests.support.timeline import protection, warning
from tests.support.wire import live_block

PROFILE = load_profile("tianpower")
TEMPERATURES = (0x1003, 0x1004, 0x1010, 0x1011, 0x1012)

VOLTAGES = ["cell_voltage_high", "cell_voltage_low", "pack_voltage_high", "pack_voltage_low"]
WARNINGS = [
    *VOLTAGES,
    *("charge_current_high", "discharge_current_high", "temperature_high", "temperature_low"),
    *("ambient_temperature_high", "ambient_temperature_low", "switch_temperature_high", "soc_low"),
]
PROTECTIONS = [
    *VOLTAGES,
    *("short_circuit", "current_high", "charge_temperature_high", "charge_temperature_low"),
    *("discharge_temperature_high", "discharge_temperature_low"),
]
FAULTS = ["internal_link_fault", "temperature_sensor_fault"]


def decode(changes, decoder=None):
    return (decoder or PackDecoder(PROFILE)).decode([BlockReply("live", live_block(changes))])[0]


@pytest.mark.parametrize("bit", range(16))
@pytest.mark.parametrize(
    ("register", "names", "kind"),
    [(0x1005, WARNINGS, warning), (0x1006, PROTECTIONS, protection), (0x1007, FAULTS, protection)],
)
def test_each_flag_bit_raises_its_alarm_and_the_others_none(register, names, kind, bit):
    assert decode({register: 1 << bit}).alarms == {kind(name) for name in names[bit : bit + 1]}


def test_the_failed_work_mode_is_a_protection():
    assert decode({0x1013: 3}).alarms == {protection("bms_fault")}


@pytest.mark.parametrize(("register", "known"), [(0x1005, True), (0x1006, False), (0x1007, False)])
def test_an_invalid_flag_word_raises_nothing_and_vouches_for_nothing(register, known):
    reading = decode({register: 0xFFFF})
    assert (reading.alarms, reading.objection is None) == (set(), known)


@pytest.mark.parametrize(
    ("registers", "limits"),
    [
        ([0, 0, 0, 0], [None, None, None, None]),
        ([5000, 5000, 0, 5000, 0], [50, 50, None, 50, None]),
        ([99, 99, 99, 0], [0.99, 0.99, 0.99, None]),
        ([5000, 5000, 0xFFFF, 5000, 0], [50, 50, None, 50, None]),
        ([100, 100, 100, 0, 0], [1, 1, 1, 0, 0]),
        ([5000, 5000, 5000, 0xFFFF, 0], [50, 50, 50, None, 0]),
    ],
)
def test_a_discharge_limit_of_zero_counts_only_after_three_real_limits(registers, limits):
    decoder = PackDecoder(PROFILE)
    readings = [decode({0x100F: raw}, decoder) for raw in registers]
    assert [reading.values.get("discharge_current_limit") for reading in readings] == limits


def test_implausible_readings_do_not_prove_the_discharge_limit_nor_undo_the_proof():
    for believed, limit in ((0, None), (3, 0)):
        decoder = PackDecoder(PROFILE)
        for poll in range(6):
            decode({0x100F: 10000}, decoder)
            if poll >= believed:
                decoder.disbelieve()
        assert decode({0x100F: 0}, decoder).values.get("discharge_current_limit") == limit


@pytest.mark.parametrize(("raw", "limit"), [(0, 0), (0xFFFF, None), (-5000, 50)])
def test_the_charge_limit(raw, limit):
    assert decode({0x100C: raw}).values.get("charge_current_limit") == limit


def test_ffff_is_a_temperature_only_when_another_sensor_is_near_freezing():
    assert "temperature_min" not in decode({0x1011: 0xFFFF}).values
    assert decode({0x1011: 0xFFFF, 0x1010: 15}).values["temperature_min"] == -0.1
    everywhere = decode(dict.fromkeys(TEMPERATURES, 0xFFFF))
    assert not [name for name in everywhere.values if "temperature" in name]
