"""Probes at the edges of each rule: what is safe, what is a jump, and who is a witness."""

import math
from dataclasses import replace

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.reading import PackReading
from bridge.control.belief.quality import Quality
from bridge.control.belief.temperature.pack import Temperatures, temperatures_after
from tests.support.timeline import own_pack

FIRST = "cell_temperatures[0]"


def listing(at, *temperatures, every=0.0):
    return PackReading("list", at, {"cell_temperatures": temperatures}, every=every)


def extremes(at, lowest, highest):
    return PackReading("live", at, {"temperature_min": lowest, "temperature_max": highest})


def after(*readings, **probes):
    """Each reading lasts 3 s, and two turns more if its block is slow."""
    known = Temperatures()
    for it in readings:
        known = temperatures_after(known, it, it.at + 3 + 2 * it.every, own_pack(**probes))
    return known


def first_probe(history):
    """Beside a second one at 20 °C."""
    return after(*(listing(at, it, 20.0) for at, it in history.items())).probes[FIRST]


@pytest.mark.parametrize(
    ("last", "is_broken"), [(-20.0, False), (-19.9, True), (54.9, True), (55.0, False)]
)
def test_a_probe_breaks_only_from_a_safe_temperature(last, is_broken):
    assert first_probe({0: 20.0, 9: last, 10: 200.0, 11: 200.0}).is_broken is is_broken


@pytest.mark.parametrize(
    ("reads", "is_broken"), [(-38.9, False), (-39.0, True), (149.9, False), (150.0, True)]
)
def test_a_broken_wire_reads_from_the_ends_of_its_range(reads, is_broken):
    assert first_probe({0: 20.0, 1: reads, 2: reads}).is_broken is is_broken


@pytest.mark.parametrize(("reads", "quality"), [(125.0, Quality.GOOD), (125.1, Quality.DANGEROUS)])
def test_the_highest_possible_temperature(reads, quality):
    assert first_probe({0: reads}).quality is quality


@pytest.mark.parametrize(("pause", "is_broken"), [(6.0, True), (6.1, False)])
def test_one_slow_poll_stands_for_a_jump_within_two_thirds_of_its_lifetime(pause, is_broken):
    polls = {0: 20.0, pause: 200.0, pause + 1: 200.0}
    known = after(*(listing(at, it, 20.0, every=3.0) for at, it in polls.items()))
    assert known.probes[FIRST].is_broken is is_broken


@pytest.mark.parametrize(("last", "is_broken"), [(20.0, True), (60.0, False)])
def test_a_gap_in_the_readings_neither_excuses_a_jump_nor_accuses_it(last, is_broken):
    history = {0: 20.0, 5: last, 6: None, 7: None, 8: None, 9: 200.0, 10: 200.0}
    assert first_probe(history).is_broken is is_broken


@pytest.mark.parametrize(("last", "stops"), [(0.0, Direction.CHARGE), (0.1, Direction(0))])
def test_a_probe_that_breaks_in_frost_keeps_its_stop(last, stops):
    known = after(listing(0, last, 10.0), listing(1, -40.0, 10.0), listing(2, -40.0, 10.0))
    assert [fault.stops for fault in known.faults] == [stops]


def test_a_pack_without_a_listed_probe_lists_none():
    assert after(extremes(0, 20.0, 22.0)).listed() == ()


def test_a_probe_that_is_left_out_lapses_at_the_end_of_its_lifetime():
    silent = [after(listing(0, 20.0, 21.0), extremes(at, 20.0, 21.0)) for at in (2.9, 3.0)]
    assert [[fault.cause for fault in it.faults] for it in silent] == [[], ["probe 1", "probe 2"]]


def test_a_reply_that_the_profile_discards_says_nothing_of_the_probes():
    before = listing(0, 20.0, 21.0)
    assert after(before, PackReading("list", 9.0, {}, objection="all zeros")) == after(before)


@pytest.mark.parametrize(
    ("witness", "is_broken"),
    [
        (listing(9.0, 20.0), True),
        (listing(7.0, 20.0), False),
        (listing(9.0, 20.0, every=0.5), False),
    ],
)
def test_only_a_fresh_reading_of_a_quick_list_is_a_witness_for_the_extremes(witness, is_broken):
    known = after(extremes(9.0, 20.0, 20.0), witness, *[extremes(10.0, -40.0, -40.0)] * 2)
    assert known.probes["temperature_min[0]"].is_broken is is_broken


def test_the_fresh_extremes_are_witnesses_for_a_slow_list():
    slow = [listing(at, it, every=5.0) for at, it in ((0, 20.0), (5, -40.0), (10, -40.0))]
    known = after(slow[0], extremes(4, 20.0, 20.0), slow[1], extremes(9, 20.0, 20.0), slow[2])
    assert known.probes[FIRST].is_broken


@pytest.mark.parametrize(("every", "is_broken"), [(0.0, True), (5.0, False)])
def test_a_slow_list_may_have_missed_the_heat_that_the_maximum_saw(every, is_broken):
    jump = [listing(at, -40.0, 20.0, every=every) for at in (2, 3)]
    known = after(listing(1, 20.0, 20.0, every=every), extremes(1.5, 20.0, 80.0), *jump)
    assert known.probes[FIRST].is_broken is is_broken


@pytest.mark.parametrize(("highest", "counted"), [(32.0, (20, 20)), (32.1, (20, 32.1))])
def test_an_extreme_within_2_degrees_of_an_ignored_probe_repeats_it(highest, counted):
    readings = listing(0, 30.0, 20.0, every=5.0), extremes(1, 20.0, highest)
    assert after(*readings, ignored=frozenset([1])).extremes == counted


@pytest.mark.parametrize(("highest", "name"), [(32.0, "probe 1"), (32.1, "the warmest probe")])
def test_an_extreme_has_the_name_of_a_probe_within_2_degrees(highest, name):
    assert after(listing(0, 30.0), extremes(1, 30.0, highest)).name_of(highest) == name


def test_a_listed_probe_that_falls_silent_stops_nothing_by_itself():
    known = after(listing(0, 20.0, 21.0), listing(5, None, None))
    assert [fault.stops for fault in known.faults] == [Direction(0)] * 2


def test_the_probes_of_a_reply_that_the_profile_objects_to_still_count():
    assert after(replace(listing(0, 70.0), objection="odd flags")).extremes == (70, 70)


def test_the_lowest_possible_temperature():
    known = after(listing(0, -50.0), broken_range=(-60.0, 150.0))
    assert known.probes[FIRST].quality is Quality.GOOD


def test_a_dangerous_reading_is_as_fresh_as_any():
    assert first_probe({0: 100.0, 1: 130.0, 2: 130.0}).expires == 5


@pytest.mark.parametrize(("extreme", "hot_at"), [(130.0, 2), (-45.0, -math.inf)])
def test_only_heat_is_remembered_as_heat(extreme, hot_at):
    assert after(*(listing(at, extreme) for at in range(3))).probes[FIRST].hot_at == hot_at


@pytest.mark.parametrize(("lowest", "is_named"), [(-45.0, False), (200.0, True)])
def test_an_extreme_that_jumps_to_the_same_end_repeats_the_broken_probe(lowest, is_named):
    known = after(*[listing(0, -40.0, 20.0), extremes(0, lowest, 20.0)] * 2)
    assert ("the coldest probe" in [fault.cause for fault in known.faults]) is is_named


def test_an_extreme_that_has_not_jumped_repeats_no_broken_probe():
    known = after(*[listing(0, -40.0, 20.0), extremes(0, -5.0, 20.0)] * 2)
    assert known.extremes == (-5, 20)


def test_a_silent_list_takes_nothing_from_the_extremes():
    known = after(listing(0, 20.0), extremes(3, 20.0, 20.0))
    assert [(fault.cause, fault.stops) for fault in known.faults] == [("probe 1", Direction(0))]


def test_nonsense_from_the_start_needs_no_witness():
    assert after(listing(0, 3000.0)).probes[FIRST].is_broken


def test_a_silent_extreme_stops_charging_only_where_no_probe_is_listed():
    blank = PackReading("live", 5.0, {})
    alone = after(extremes(0, 20.0, 21.0), blank)
    beside = after(extremes(0, 20.0, 21.0), listing(4, 20.5), blank)
    stops = [{fault.stops for fault in it.faults} for it in (alone, beside)]
    assert stops == [{Direction.CHARGE}, {Direction(0)}]


def test_a_broken_probe_stays_so_when_its_list_falls_silent():
    known = after(listing(0, 200.0, 20.0), extremes(3, 20.0, 20.0))
    assert [(fault.cause, fault.stops) for fault in known.faults] == [
        ("probe 1", Direction.CHARGE),
        ("probe 2", Direction(0)),
    ]
