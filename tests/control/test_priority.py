"""Pack `a` allows 50 A each way, and `b` 80 A and 90 A. The reading is b's."""

from dataclasses import replace

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.control.belief.pack_track import PackTrack
from bridge.control.priority import is_urgent
from tests.support.timeline import Timeline, cells_at, warning

WEAK = {"charge_current_limit": 50.0, "discharge_current_limit": 50.0}


def urgent(at=1.0, term=None, was=None, **changes):
    line = Timeline("ab")
    line.tell(0.0, "b", **was or {})
    state, before = line.hear(at, "a", **WEAK), line.tracks["b"]
    if term:
        state = replace(state, charge_current=state.current_limit(Direction.CHARGE).capped(term, 9))
    line.tell(at, "b", **changes)
    return is_urgent(before, line.tracks["b"], state, line.settings, at)


@pytest.mark.parametrize(
    "changes",
    [
        {"charge_current_limit": 49.9},
        {"discharge_current_limit": 49.9},
        {"temperature_min": 1.0},
        cells_at(3.3, 3.58),
        {"charge_voltage_limit": 55.0},
        {"discharge_voltage_limit": 48.0},
        {"charge_switch": False, "was": {"charge_current_limit": 0.0}},
        {"discharge_switch": True, "was": {"discharge_switch": False}},
        {"alarms": [warning("soc_low")]},
        {"at": 3.0},
    ],
    ids=str,
)
def test_rule_6_what_can_cut_a_limit_or_is_news_is_decided_at_once(changes):
    assert urgent(**changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"current": 30.0, "soc": 61.0},
        {"charge_current_limit": 50.0},
        {"charge_switch": False, "was": {"charge_switch": False}},
        {"at": 2.9},
        cells_at(7.0),
    ],
    ids=str,
)
def test_what_cannot_may_wait(changes):
    assert not urgent(**changes)


@pytest.mark.parametrize("term", [Term.SHARING, Term.RAMP, Term.BANK])
def test_rule_6_a_lower_term_of_the_bank_does_not_hide_a_new_weakest_pack(term):
    assert urgent(term=term, charge_current_limit=40.0)


def test_each_direction_is_held_against_its_own_limit():
    assert urgent(term=Term.STALE, discharge_current_limit=40.0)
    assert not urgent(term=Term.STALE, charge_current_limit=40.0)


def test_a_first_whole_reading_and_a_nearer_deadline_are_urgent():
    line = Timeline()
    state, track = line.hear(0.0), line.tracks["a"]
    nearer = replace(track, deadline=2.0)
    for before, after in ((PackTrack("a"), track), (track, PackTrack("a")), (track, nearer)):
        assert is_urgent(before, after, state, line.settings, 1.0)


@pytest.mark.parametrize("grace", [0.0, 60.0])
def test_rule_6_a_reading_that_may_outlive_a_pack_in_its_grace_is_urgent(grace):
    line = Timeline("ab", grace=grace)
    line.tell(0.0, "b")
    line.tell(2.9)
    state, before = line.state(3.1), line.tracks["a"]
    line.tell(3.1)
    assert is_urgent(before, line.tracks["a"], state, line.settings, 3.1) is bool(grace)


def test_a_recovery_that_begins_cannot_wait_although_the_packs_own_limit_stays():
    small = {"charge_current_limit": 5.0}
    assert urgent(was=small, **small, **cells_at(2.4))


def test_a_recovery_that_goes_on_can_wait():
    empty = cells_at(2.4, charge_current_limit=3.0)
    assert not urgent(was=empty, **empty)


@pytest.mark.parametrize(("limit", "cuts"), [(4.0, True), (2.0, False)])
def test_a_recovery_binds_the_whole_bank_and_not_the_packs_share(limit, cuts):
    was = cells_at(2.6, charge_current_limit=50.0)
    line = Timeline("ab")
    line.tell(0.0, "b", **was)
    state, before = line.hear(1.0, "a", charge_current_limit=limit), line.tracks["b"]
    line.tell(1.0, "b", **was | cells_at(2.4))
    assert is_urgent(before, line.tracks["b"], state, line.settings, 1.0) is cuts
