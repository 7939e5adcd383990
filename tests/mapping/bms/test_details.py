"""Details, unknown alarm bits and positions, and what spans several polls in them."""

from itertools import pairwise

import pytest

from bridge.battery.details import unknown_bits
from bridge.battery.limits import Term
from bridge.cli.text.meaning import Meaning
from bridge.errors import InputError
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.catalog import built_in_profiles, load_profile
from tests.support.devices import jk
from tests.support.devices.bmser import Bmser
from tests.support.devices.daly import Daly81
from tests.support.devices.expertpower import ExpertPower
from tests.support.devices.movicom import READY, Movicom, packed
from tests.support.devices.tianpower import TianPower
from tests.support.timeline import Timeline, currents, own_pack
from tests.support.told import Told, load
from tests.support.virtual_port import VirtualPort


def own(folder, fields="", derived="", alarms=""):
    """A user's profile, with more in the block `live` of a built-in one."""
    block = f"fields: {{{fields}}}, derived: {{{derived}}}, alarms: {{{alarms}}}"
    (folder / "p.yaml").write_text(f"extends: tianpower\nblocks: {{live: {{{block}}}}}")
    return load_profile("p.yaml", folder)


@pytest.mark.parametrize(
    "polls",
    [
        [(0, 1, 234, True), (2, 1, 0, True), (4, 0, 0, False), (6, 1, 0, False)],
        [(0, 1, -234, True)],
        [(100, 1, 0, False), (129, 1, 0, False), (130, 1, 0, True)],
        [(0, 1, 0, False), (20, 0, 0, False), (22, 1, 0, False), (40, 1, 0, False)],
        [(0, 1, 70, False), (2, 1, 0, False), (6, 1, 30, False), (11, 1, 30, True)],
        [(0, 3, 0, True), (2, 1, 0, False)],
        [(0, 2, 234, False), (60, 2, 234, False)],
    ],
    ids=["load", "charge", "time", "timed anew", "small current", "closing anew", "never 2"],
)
def test_a_rack_that_reads_1_is_closed_once_that_cannot_be_a_precharge(polls):
    rack = Told("bmser-hv", Bmser())
    for at, contactor, current, is_closed in polls:
        values = rack.poll(at, {0x2010: contactor, 0x2101: current}).values
        assert (values["charge_switch"], values["discharge_switch"]) == (is_closed, is_closed), at


@pytest.mark.parametrize(
    ("register", "bit", "limits"),
    [(0x2143, 0, (0, 90)), (0x2143, 1, (80, 0)), (0x2147, 0, (0, 90)), (0x2147, 3, (0, 0))],
)
def test_rule_7_a_racks_highest_alarm_level_stops_only_its_direction(register, bit, limits):
    alarms = Told("bmser-hv", Bmser()).poll(0, {register: 1 << bit}).alarms
    assert currents(Timeline().hear(1, alarms=alarms)) == limits


@pytest.mark.parametrize(
    ("sizes", "highest", "lowest", "positions"),
    [([16] * 8, (5, 3), (7, 11), (67, 107)), ([20, 20, 8], (2, 18), (3, 1), (38, 41))],
)
def test_a_cell_of_a_board_is_counted_through_the_pack(sizes, highest, lowest, positions):
    device = Movicom(boards=[[3300] * size for size in sizes])
    places = packed(0x2122, "HH", *lowest) | packed(0x2126, "HH", *highest)
    values = Told("movicom-main2", device, sum(sizes)).poll(0, places).values
    assert (values["cell_voltage_max_position"], values["cell_voltage_min_position"]) == positions


def test_rule_13_losing_the_second_permission_does_not_give_back_the_first():
    pack = Told("movicom-main2", Movicom())
    for at, cleared in enumerate([1 << 23, 1 << 23, 3 << 23]):
        values = pack.poll(at, packed(0x2009, "I", READY & ~cleared)).values
        assert values["charge_current_limit"] == 0
    assert values["discharge_current_limit"] == 0


@pytest.mark.parametrize(
    ("probes", "ignored", "cause"),
    [((190, 177), (), "probe"), ((190, 177), (3, 4), None), ((0, 0), (3, 4), "probe")],
)
def test_probes_at_0_degrees_hold_the_charge_unless_they_are_ignored(probes, ignored, cause):
    registers = jk.packed(0x129C, "2h", *probes) | jk.packed(0x12FA, "2h", 0, 0)
    pack = Told("jk-pb", jk.JkPb()).poll(1, registers)
    line = Timeline(own={"a": own_pack(ignored=frozenset(ignored))})
    limit = [line.take(reading) for reading in pack.readings][-1].charge_current
    if cause is None:
        assert limit.value == 54
    else:
        assert (limit.value, limit.reason) == (0, Term.TEMPERATURE)
        assert ("1" if ignored else "3") in limit.causes[Term.TEMPERATURE].removeprefix(cause)


def test_a_list_of_probes_that_is_derived_has_a_length_too():
    assert load("jk-pb").most_probes == 4


@pytest.mark.parametrize(
    ("profile", "device", "registers", "word", "bit"),
    [
        ("tianpower", TianPower, {0x1006: 1 << 12}, "protection_flags", 12),
        ("tianpower", TianPower, {0x1007: 0x1E04}, "status_flags", 2),
        ("expertpower", ExpertPower, {28: 1 << 3}, "error_flags", 3),
        ("daly-81", Daly81, {0x71: 1 << 5}, "undefined_flags", 5),
        ("bmser-hv", Bmser, {0x2143: 1 << 8}, "cell_alarms_3", 8),
        ("bmser-hv", Bmser, {0x2185: 1 << 15}, "slave_fault_flags", 15),
        ("movicom-main2", Movicom, packed(0x200E, "I", 1 << 18), "errors_2", 18),
        ("jk-pb", jk.JkPb, jk.packed(0x12A0, "I", 1 << 30 | 1 << 19), "alarm_flags", 30),
    ],
)
def test_an_unknown_bit_is_shown_and_raises_nothing(profile, device, registers, word, bit):
    pack = Told(profile, device()).poll()
    assert "unknown_bits" not in Meaning.of(pack.profile, pack.readings).as_json()
    meaning = Meaning.of(pack.profile, pack.poll(1, registers).readings, own=())
    assert meaning.as_json()["unknown_bits"] == [{"word": word, "bit": bit}]
    assert ("unknown alarm bits", f"bit {bit} of {word}") in meaning.rows()
    assert pack.alarms == set()


@pytest.mark.parametrize("name", built_in_profiles("bms"))
def test_every_word_that_raises_alarms_is_looked_at(name):
    profile = load(name)
    words = {rule.flag[0] for block in profile.polled for rule in block.alarms if rule.flag}
    assert {
        bit.word for bit in unknown_bits(profile.details, dict.fromkeys(words, 1 << 63))
    } == words


def test_bits_that_an_expression_takes_up_are_known(tmp_path):
    profile = own(
        tmp_path,
        "extra: {address: 0x1016, description: More bits, bit_labels: {7: harmless}}",
        alarms='x: {severity: warning, when: {soc_low: "bit(extra, 0) or bits(extra, 2, 3) > 1"}}',
    )
    assert [it.bit for it in unknown_bits(profile.details, {"extra": 0x9F})] == [1, 4]


@pytest.mark.parametrize(
    ("name", "keys", "is_common"),
    [
        ("resistance", "scale: 0.001", True),
        ("resistance", "unit: Ω, description: Mine", True),
        ("resistance", "unit: mΩ, description: Mine", False),
        ("resistance", "description: In no stated unit", False),
        ("cells_balancing", "description: A bit for each", False),
    ],
)
def test_a_common_name_in_another_unit_stays_the_profiles_own(tmp_path, name, keys, is_common):
    detail = own(tmp_path, f"{name}: {{address: 0x1016, {keys}}}").details[name]
    assert (detail.is_common, detail.is_watched) == (is_common, True)


@pytest.mark.parametrize(
    ("fields", "derived", "message"),
    [
        ("cells_balancing: {address: 0x1016}", "", "`positions: true`"),
        ("x: {address: 0x1016, description: X, stands_in_for: soc}", "", "no limit depends on"),
        ("", "x: {value: soc, description: X, timer: true, positions: true}", "only one of"),
        ("", "cell_count: {value: soc, timer: true}", "takes only `value`"),
        ("", "x: {value: 1, description: X, locate: {among: soc, page: 1, slot: 1}}", "`pages`"),
    ],
)
def test_keys_that_cannot_work_are_refused(tmp_path, fields, derived, message):
    with pytest.raises(InputError, match=message):
        own(tmp_path, fields, derived)


def test_a_stand_in_keeps_back_while_the_live_value_is_known():
    live = Told("tianpower", TianPower())
    assert live.poll(0, {0x2052: 5700}).values["capacity_remaining"] == 58
    assert live.poll(1, {0x1002: 10000}).values["capacity_remaining"] == 57
    (alone,) = PackDecoder(live.profile).decode([BlockReply("control", bytes.fromhex("1770" * 3))])
    assert alone.values["capacity_remaining"] == 60


@pytest.mark.parametrize(
    ("name", "details"),
    [
        ("bmser-hv", ("insulation_resistance", "charge_request", "slaves_lost")),
        ("movicom-main2", ("energy_charged", "balancing", "cell_resistances")),
        ("tianpower", ("charge_forced_off",)),
    ],
)
def test_details_are_read_within_15_seconds(name, details):
    profile = load(name)
    readings = VirtualPort((profile, profile.schema.line.address)).run(26).readings["0"]
    for detail in details:
        times = [reading.at for reading in readings if detail in reading.values]
        assert max(b - a for a, b in pairwise([0, *times, 26])) <= 15, detail
