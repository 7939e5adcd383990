"""What is kept of a reading, and for how long."""

from dataclasses import replace

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.reading import PackReading
from bridge.control.belief.frozen_data import Standstill, standstill_after
from bridge.control.belief.plausibility import doubtful_values, is_telling, objection
from bridge.control.belief.switches import OpenSwitch, open_switches_after
from tests.control.lines import slow
from tests.support.timeline import (
    HEALTHY,
    Regulated,
    Timeline,
    own_pack,
    protection,
    running,
    warning,
)

RATING = Timeline().settings.rating


def reading(at, block="live", **changes):
    return PackReading(block, at, HEALTHY | changes)


def test_a_slow_block_may_miss_one_turn():
    line = Timeline()
    line.take(PackReading("slow", 1.0, {"cycles": 5}, every=10.0))
    assert line.tracks["a"].values["cycles"].expires == 1 + 3 + 2 * 10


def test_the_warning_of_an_optional_block_ends_with_its_lifetime():
    line = Timeline()
    line.take(PackReading("more", 0.0, {}, frozenset([warning("soc_low")])))
    assert (line.hear(2.9).alarms, line.hear(3.0).alarms) == ({warning("soc_low")}, set())


def test_a_limit_that_is_no_longer_offered_goes_and_takes_no_other_with_it():
    line = running()
    gone = frozenset(["charge_current_limit"])
    line.take(PackReading("live", 11.0, {}, not_provided=gone))
    assert HEALTHY.keys() - line.tracks["a"].values.keys() == gone


def test_a_limit_that_is_in_doubt_is_not_forgotten():
    line = running()
    line.run(10, discharge_current_limit=2e9)
    assert line.tracks["a"].number("discharge_current_limit") == 90


def test_the_values_of_a_required_block_outlast_its_silence():
    line = Timeline(blocks=("live", "limits"))
    line.take(PackReading("limits", 0.0, {"charge_current_limit": 20.0}))
    line.tell(9.0, charge_current_limit=None)
    assert line.tracks["a"].number("charge_current_limit") == 20


def test_a_missing_value_is_frozen_from_the_end_of_its_lifetime_whichever_block_answers():
    line = running()
    assert [line.run(1, current=None) and line.tracks["a"].frozen for _ in range(3)] == [
        (),
        (),
        ("current",),
    ]
    line.take(PackReading("more", 13.5, {}))
    assert line.tracks["a"].frozen == ("current",)


def test_another_block_freezes_no_value():
    line = running()
    line.take(PackReading("more", 20.0, {}))
    assert line.tracks["a"].frozen == ()


def test_a_pack_is_first_whole_with_its_last_required_block():
    line = Timeline(blocks=("live", "limits"))
    line.tell(1.0)
    line.take(PackReading("limits", 2.0, {}))
    assert line.tracks["a"].first_whole_at == 2


@pytest.mark.parametrize(("soc", "believed"), [(55.0, (55, 55)), (54.9, (60, 60))])
def test_an_implausible_reading_brings_no_large_step_of_the_soc(soc, believed):
    line = Regulated()
    line.run(1, capacity_remaining=60.0)
    line.run(2, voltage=20.0, soc=soc, capacity_remaining=soc)
    assert tuple(map(line.tracks["a"].number, ("soc", "capacity_remaining"))) == believed


def test_an_impossible_soc_starts_no_step():
    line = running()
    line.run(1, soc=150.0)
    assert line.tracks["a"].soc_step is None


class TestARejection:
    def test_doubts_the_list_of_cells_with_the_voltages_that_it_contradicts(self):
        listed = PackReading("live", 0, {"voltage": 52.5, "cell_voltages": (2.0,) * 16, "soc": 1})
        assert doubtful_values(listed, RATING) == {"voltage", "cell_voltages"}

    def test_keeps_only_possible_values(self):
        line = running()
        line.run(1, cell_voltage_max=9.0)
        assert HEALTHY.keys() - line.tracks["a"].rejections["live"].values.keys() == {
            "cell_voltage_max"
        }

    def test_by_the_profile_adds_to_the_alarms_and_clears_none(self):
        line, alarms = (
            Timeline(),
            [protection(it) for it in ("cell_voltage_high", "cell_voltage_low")],
        )
        line.tell(0.0, alarms=[warning("soc_low")])
        for at, raised in enumerate([[], alarms[:1], alarms[1:]], 1):
            line.take(replace(reading(at), alarms=frozenset(raised), objection="odd flags"))
        assert line.tracks["a"].own_alarms() == {warning("soc_low"), *alarms}

    def test_ends_when_the_bms_says_that_it_does_not_offer_the_value(self):
        line = running()
        line.run(2, charge_current_limit=-1.0)
        values = {name: it for name, it in HEALTHY.items() if name != "charge_current_limit"}
        gone = frozenset(["charge_current_limit"])
        line.take(PackReading("live", 13.0, values, not_provided=gone))
        assert not line.tracks["a"].rejections

    def test_ends_although_the_list_of_cells_is_left_out(self):
        line = Regulated()
        line.run(1, cell_voltages=(3.28,) * 16)
        line.run(2, cell_voltages=(2.0,) * 16)
        line.run(1)
        assert not line.tracks["a"].rejections

    def test_for_a_value_that_is_withheld_doubts_no_other(self):
        line = running()
        line.run(2, charge_current_limit=-1.0)
        line.run(1, charge_current_limit=None)
        assert line.tracks["a"].doubtful == {"charge_current_limit"}

    def test_does_not_rest_on_a_value_whose_lifetime_is_over(self):
        line = Timeline()
        line.tell(0.0)
        line.take(PackReading("more", 3.0, {"voltage": 20.0}))
        assert not line.tracks["a"].rejections


@pytest.mark.parametrize(
    ("voltage", "fits"), [(45.74, False), (45.75, True), (50.25, True), (50.26, False)]
)
def test_the_pack_may_differ_from_its_cells_by_three_quarters_of_one(voltage, fits):
    told = reading(0.0, voltage=voltage, cell_voltage_min=3.0, cell_voltage_max=3.0)
    assert (objection(told, {}, RATING) is None) is fits


def test_a_current_tells_its_sign_from_2_amperes():
    assert (is_telling(-1.99, RATING), is_telling(-2.0, RATING)) == (False, True)


@pytest.mark.parametrize(
    ("current", "soc", "seconds", "is_frozen"),
    [(3.9, 61.5, 9999, False), (4.0, 61.5, 1800, True), (4.0, 61.0, 3599, False)],
)
def test_a_large_pack_is_frozen_only_at_2_per_cent_of_its_capacity(
    current, soc, seconds, is_frozen
):
    said = {"current": current, "soc": soc}
    after = standstill_after(Standstill(), said, said, seconds, 200.0, is_back=False)
    assert after.is_frozen is is_frozen


def test_an_open_switch_is_proven_by_a_current_within_the_sensors_offset_and_ends_by_closing():
    switches = {}
    for _ in range(3):
        switches = open_switches_after(switches, {"charge_switch": False}, 1.0, is_sound=False)
    assert switches == {Direction.CHARGE: OpenSwitch(3, is_proven=True)}
    assert open_switches_after(switches, {"charge_switch": True}, 0.0, is_sound=True) == {}


@pytest.mark.parametrize(("flowed", "readings"), [(0.1, 2), (-10.0, 1)])
def test_a_slip_that_is_repeated_counts_towards_an_open_switch_by_its_own_current(flowed, readings):
    line = running()
    line.run(1, voltage=20.0, discharge_switch=False, current=flowed)
    line.run(1, voltage=20.0, discharge_switch=False, current=0.1)
    assert line.tracks["a"].open_switches == {Direction.DISCHARGE: OpenSwitch(readings)}


def test_a_current_that_has_gone_stale_proves_no_switch_open():
    line = Regulated()
    line.run(1, current=0.0)
    line.run(5, current=None)
    line.run(5, current=None, discharge_switch=False)
    assert line.tracks["a"].open_switches == {Direction.DISCHARGE: OpenSwitch()}


def test_a_limit_in_doubt_outlasts_the_silence_of_its_optional_block():
    line = Timeline()
    for at, limit in enumerate((20.0, 2e9, 2e9)):
        line.take(PackReading("limits", at, {"discharge_current_limit": limit}))
    line.tell(20.0, discharge_current_limit=None)
    assert line.tracks["a"].number("discharge_current_limit") == 20


def test_a_pack_is_judged_by_its_own_rating():
    line = Regulated(own={"a": own_pack(1000.0, current=500.0)})
    line.run(5, current=4.0, discharging=True)
    assert not line.tracks["a"].is_sign_refuted
    line = slow(Regulated(own={"a": own_pack(1000.0)}))
    for at in (0, 9000):
        line.tell(at, capacity_full=None)
    assert not line.tracks["a"].standstill.is_frozen
