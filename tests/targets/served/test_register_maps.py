"""What every served map must do, and what is particular to those of inverters."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.battery.alarms import ALARMS, Alarm, Direction, Severity
from bridge.battery.commands import Command
from bridge.control.settings import Charging, ChargingMode
from bridge.modbus.slave import Client
from bridge.targets.served.limit_readers import POLLED_WITHIN
from tests.support.served import DETAIL, Served
from tests.support.timeline import protection

# From the protocols: CCL, DCL, SOC and the voltage, each as its address and healthy content.
HEALTHY = {
    "growatt-rs485": {0x19: 8000, 0x23: 9000, 0x15: 60, 0x16: 5248},
    "voltronic-lib": {0x72: 800, 0x73: 900, 0x33: 60, 0x32: 525},
    "byd-fronius": {307: 4198, 306: 4723, 303: 6000, 310: 525},
    "bmser-hv": {0x216C: 800, 0x216D: 900, 0x2103: 60, 0x2100: 525},
}
FAULT = {
    "growatt-rs485": {0x13: 0x000F, 0x14: 0x0200, 0x21: 5360},
    "voltronic-lib": {0x74: 0, 0x39: 4, 0x3C: 1, 0x70: 536},
    "byd-fronius": {300: 4},
    "bmser-hv": {0x2142: 4, 0x2144: 8, 0x216E: 536},
}
PROTECTIONS = {
    "growatt-rs485": [0x14],
    "voltronic-lib": [0x39, 0x3A, 0x3B, 0x3C],
    "bmser-hv": [0x2141, 0x2144, 0x2146],
}
each_map = pytest.mark.parametrize("name", HEALTHY)


def read(served, addresses):
    return [served.words(address)[0] for address in addresses]


@each_map
def test_a_healthy_pack(name):
    assert read(Served(name).settle(), HEALTHY[name]) == list(HEALTHY[name].values())


@pytest.mark.parametrize(
    ("name", "address", "expected"),
    [
        ("growatt-rs485", 0x15, [1, 1, 99, 99, 100]),
        ("voltronic-lib", 0x33, [1, 1, 99, 99, 100]),
        ("bmser-hv", 0x2103, [1, 1, 99, 99, 100]),
        ("byd-fronius", 303, [100, 100, 9960, 9999, 10000]),  # never under 1 %
        ("sunspec", 40081, [1, 4, 996, 999, 1000]),
    ],
)
def test_rule_4_soc_is_never_rounded_to_0_or_100(name, address, expected):
    served = Served(name)
    # In managed mode, nothing above 99 % would reach the map.
    object.__setattr__(served.settings, "charging", Charging(ChargingMode.PASSTHROUGH))
    socs = (0.004, 0.4, 99.6, 99.996, 100.0)
    assert [served.settle(soc=soc).words(address)[0] for soc in socs] == expected


@pytest.mark.parametrize(
    ("name", "alarm", "address", "bit"),
    [
        ("growatt-rs485", "charge_voltage_ignored", 0x22, 2),
        ("growatt-rs485", "discharge_limit_ignored", 0x22, 4),
        ("voltronic-lib", "charge_voltage_ignored", 0x37, 1),
        ("bmser-hv", "charge_voltage_ignored", 0x2145, 0),
        ("bmser-hv", "discharge_limit_ignored", 0x2140, 10),
    ],
)
def test_an_ignored_limit_warns_of_high_voltage_or_current(name, alarm, address, bit):
    assert Served(name).settle(alarms=[Alarm(alarm, Severity.WARNING)]).words(address) == [1 << bit]


@each_map
def test_rule_1_and_4_before_the_first_reading_limits_are_zero_but_soc_and_voltage_are_not(name):
    charge, discharge, soc, voltage = read(Served(name), HEALTHY[name])
    assert (charge, discharge) == (0, 0)
    assert soc in (50, 5000)
    assert voltage in (512, 5120)


@each_map
@pytest.mark.parametrize("is_stalled", [False, True])
def test_rule_3_and_9_a_lost_bms_or_lease_gives_zero_limits_and_the_last_values(name, is_stalled):
    served = Served(name).settle()
    if is_stalled:
        served.now += 4
    else:
        served.fall_silent()
        assert read(served, FAULT[name]) == list(FAULT[name].values())
    assert read(served, HEALTHY[name]) == [0, 0, *list(HEALTHY[name].values())[2:]]


@each_map
def test_rule_7_each_protection_zeroes_its_own_direction_and_shows(name):
    served, (charge, discharge, *_) = Served(name).settle(), HEALTHY[name]
    for alarm, kind in ALARMS.items():
        served.hold(1, alarms=[protection(alarm)], **DETAIL)
        flows = [bool(limit) for limit in read(served, [charge, discharge])]
        assert flows == [way not in kind.blocks for way in Direction.BOTH], alarm
        if name == "byd-fronius":
            assert served.words(300) == [4 if kind.blocks is Direction.BOTH else 3], alarm
        elif alarm != "pack_isolated" and (name, alarm) != NO_BIT:
            assert any(read(served, PROTECTIONS[name])), alarm


NO_BIT = "growatt-rs485", "temperature_sensor_fault"


@pytest.mark.parametrize("name", ["growatt-rs485", "voltronic-lib"])
def test_no_warning_passes_for_a_protection(name):
    served = Served(name).settle(alarms=[Alarm(alarm, Severity.WARNING) for alarm in ALARMS])
    assert not any(read(served, PROTECTIONS[name]))


def test_no_warning_raises_a_level_2_or_3_of_the_served_bmser_map():
    alarms = [Alarm(alarm, Severity.WARNING) for alarm in ALARMS]
    served = Served("bmser-hv").settle(alarms=alarms)
    assert served.words(0x2140, 8) == [0x0EFF, 0, 0, 0, 0x0080, 0x01CB, 0, 0]


def test_the_bmser_map_serves_measurements_and_none_of_the_simulators_constants():
    served = Served("bmser-hv").settle()
    assert served.words(0x2100, 13) == [525, 100, 1, 60, 97, 2, 3290, 1, 3270, 1, 220, 2, 200]
    assert served.words(0x2800, 17) == [3270, 3290, *[3280] * 14, 0]
    assert read(served, [0x2010, 0x2116]) == [3, 0xFFFF]
    served = Served("bmser-hv").settle(cell_voltages=None)
    assert read(served, [0x2105, 0x2107]) == [0, 0]


def test_a_write_to_the_bmser_contactor_is_a_command_and_any_other_is_refused():
    served = Served("bmser-hv", base_address=0x3000).settle()
    assert [served.write(0x3010, word) for word in (0, 1, 2)] == [0, 0, 3]
    assert served.controls.submitted == [Command.DISCONNECT, Command.CONNECT]
    assert served.write(0x316C, 500) == served.write(0x2010, 1) == 2
    assert served.ask("03 3110 0001") == b"\x83\x02"


def test_packs_in_parallel_show_the_cell_that_stands_out_in_each_place():
    served = Served("growatt-rs485", packs=2)
    cells = (3.28, 3.28, 3.32, 3.25, *[3.28] * 12)
    other = {"cell_voltages": cells, "cell_voltage_min": 3.25, "cell_voltage_max": 3.32}
    served.settle({"p1": {}, "p2": other})
    assert served.words(0x71, 5) == [3270, 3290, 3320, 3250, 3280]
    assert served.words(0x25, 4) == [3320, 3250, 3, 4]


def test_the_growatt_handshake_does_not_replace_the_status():
    served = Served("growatt-rs485").settle()
    assert served.write(0x13, 0x0C00) == 0
    assert served.words(0x13) == [0x006B]


def test_byd_is_told_the_bms_own_voltage_ceiling_whatever_the_stage():
    served = Served("byd-fronius").settle(charge_voltage_limit=54.4)
    assert served.words(205, 2) == served.fall_silent().words(205, 2) == [544, 464]


@pytest.mark.parametrize(
    ("request_", "reply"),
    [
        ("04 0015 0001", "84 01"),
        ("32", "B2 01"),
        ("03 0000 0002", "83 02"),
        ("03 0090 0002", "83 02"),
        ("03 FFFF 0002", "83 02"),
        ("03 0001 0000", "83 03"),
        ("03 0001 007E", "83 03"),
        ("03 0001 00", "83 03"),
        ("06 0015 0001", "86 02"),
        ("06 0013 0001 0002", "86 03"),
        ("10 0013 0002 04 0000 0000", "90 02"),
        ("10 0013 0002 02 0000", "90 03"),
        ("10 0013 0001 03 000000", "90 03"),
        ("10 0013 0000 00", "90 03"),
    ],
)
def test_each_wrong_request_gets_its_exception(request_, reply):
    assert Served("growatt-rs485").ask(request_) == bytes.fromhex(reply)


def test_voltronic_has_its_own_length_and_error_code():
    served = Served("voltronic-lib").settle()
    assert served.ask("03 0032 0002") == bytes.fromhex("03 0002 020D 003C")
    assert served.ask("03 1000 0001") == bytes.fromhex("03 0001 0000")
    assert served.ask("04 0032 0001") == bytes.fromhex("84 02")


SUNSPEC = Served(packs=2, model_805=True).settle()
WHOLE = [word for at in range(40000, 40000 + 581) for word in SUNSPEC.words(at)]


@given(st.integers(0, 580), st.integers(1, 125))
def test_any_read_inside_the_map_gives_what_its_registers_give_alone(offset, count):
    reply = SUNSPEC.ask(struct.pack(">BHH", 3, 40000 + offset, count))
    wanted = WHOLE[offset : offset + count]
    whole = struct.pack(f">BB{len(wanted)}H", 3, 2 * count, *wanted)
    assert reply == (whole if len(wanted) == count else b"\x83\x02")


@given(st.sampled_from([3, 6, 16, 0, 0x83]), st.binary(max_size=252))
def test_any_request_gets_an_answer_to_its_function(function, rest):
    reply = SUNSPEC.ask(bytes([function]) + rest)
    assert reply[0] == function or (reply[0], len(reply)) == (function | 0x80, 2)


def test_rule_10_each_client_that_polls_the_limits_is_waited_for():
    served = Served("voltronic-lib").settle()
    served.words(0x72, 3, "gone")
    served.now += POLLED_WITHIN
    served.words(0x33, 1, "display")
    for client in ("inverter", "logger"):
        served.words(0x72, 3, client)
    served.now = stop = served.now + 1
    waited = []
    for client, address, count in (
        ("logger", 0x70, 5),
        ("inverter", 0x72, 2),
        ("inverter", 0x74, 1),
    ):
        waited.append(not served.face.readers.all_have_read_since(stop))
        served.words(address, count, client)
    assert waited == [True] * 3
    assert served.face.readers.all_have_read_since(stop)


@pytest.mark.parametrize("reconnects", [False, True])
def test_rule_10_another_connection_of_a_host_stands_in_only_for_one_that_has_gone(reconnects):
    served, inverter = Served("growatt-rs485").settle(), Client("host", 1024)
    served.words(0x19, 1, inverter)
    if reconnects:
        served.face.readers.note_leaving(inverter)
    served.now += 1
    assert not served.face.readers.all_have_read_since(served.now)
    served.words(0x19, 1, Client("host", 1025))
    assert served.face.readers.all_have_read_since(served.now) is reconnects


def test_a_limit_that_cannot_be_worked_out_is_zero_and_never_the_marker(tmp_path):
    (tmp_path / "watts.yaml").write_text(
        "extends: sunspec\ngroups: {model_802: {points: {DoD: charge_current_limit * voltage}}}"
    )
    served = Served(str(tmp_path / "watts.yaml"))
    assert [served.words(40082), served.settle().words(40082)] == [[0], [4198]]
    assert served.fall_silent().words(40081, 2) == [0xFFFF, 0]


def test_voltronic_is_told_of_no_cells_rather_than_of_dead_ones():
    assert Served("voltronic-lib").settle(cell_voltages=None).words(0x10, 2) == [0, 0]
