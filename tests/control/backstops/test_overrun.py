"""An inverter that goes on charging past CCL."""

import pytest

from bridge.battery.limits import Term
from bridge.control.backstops.overrun import Overrun, watch
from bridge.control.settings import Charging, ChargingMode
from tests.control.lines import sampled, slow
from tests.support.timeline import Regulated, Timeline, cells_at, probes_at, warning

IGNORED = {warning("charge_limit_ignored")}


def barred(current, **changes):
    return {"charge_current_limit": 0.0, "current": current, **changes}


def overrun(packs="a", **options):
    line = Regulated(packs, **options)
    assert line.hold(16, **barred(5.0)).alarms == IGNORED
    return line


def test_the_inverter_has_its_reaction_time_and_then_cvl_goes_to_the_battery():
    *patient, last = Regulated().run(16, **barred(2.1))
    assert {(state.alarms, state.charge_voltage.value) for state in patient} == {
        (frozenset(), 55.2)
    }
    assert (last.alarms, last.charge_voltage.value) == (IGNORED, 52.5)
    assert last.charge_voltage.reason is Term.OVERRUN


@pytest.mark.parametrize(
    ("packs", "cell", "limit", "current", "is_overrun"),
    [
        ("a", 3.351, 0.0, 0.25, False),
        ("a", 3.351, 0.0, 0.3, True),
        ("ab", 3.351, 0.0, 0.25, False),
        ("a", 3.35, 0.0, 2.0, False),
        ("a", 3.35, 50.0, 56.9, False),
        ("a", 3.35, 50.0, 57.1, True),
    ],
)
def test_a_small_excess_is_tolerated(packs, cell, limit, current, is_overrun):
    state = Regulated(packs).hold(40, **cells_at(cell, charge_current_limit=limit, current=current))
    assert bool(state.alarms) is is_overrun


def test_a_moment_of_obedience_only_delays_the_alarm_and_a_while_of_it_is_a_new_start():
    line = Regulated()
    for _ in range(3):
        assert not line.hold(15, **barred(30.0)).alarms
        line.run(30, **barred(0.0))
    line.run(11, **barred(3.0))
    line.run(1, **barred(0.0))
    assert [bool(state.alarms) for state in line.run(6, **barred(3.0))] == [False] * 5 + [True]


def test_a_current_at_the_edge_of_the_tolerance_builds_up_no_time():
    line = Regulated()
    line.run(10, **barred(2.0))
    assert not line.hold(15, **barred(3.0)).alarms


def test_the_watch_ends_only_when_its_time_is_used_up():
    line = Regulated()
    line.run(2, **barred(3.0))
    line.run(1, **barred(0.0))
    assert line.hold(15, **barred(3.0)).alarms == IGNORED


def test_one_that_trails_for_long_is_measured_against_each_newer_limit():
    line = Regulated()
    line.run(1, charge_current_limit=60.0, current=75.0)
    line.run(15, charge_current_limit=50.0, current=65.0)
    assert not line.hold(15, charge_current_limit=30.0, current=50.0).alarms


def test_an_inverter_that_follows_a_limit_down_and_up_and_down_obeys():
    line, limits = Regulated(), [0.0] * 8
    for limit in ([50.0] * 10 + [0.0] * 8 + [50.0] * 2 + [0.0] * 8) * 5:
        state = line.hold(1, charge_current_limit=limit, current=limits[-8])
        limits.append(state.charge_current.value)
        assert not state.alarms


def test_an_inverter_that_trails_a_falling_limit_obeys():
    line = Regulated()
    for second in range(80):
        limit = 80.0 - second
        assert not line.hold(1, charge_current_limit=limit, current=min(limit + 14, 80.0)).alarms


def test_one_that_stops_trailing_has_its_reaction_time_again():
    line = Regulated()
    line.run(1, charge_current_limit=20.0, current=30.0)
    line.run(15, **barred(24.0))
    assert [bool(state.alarms) for state in line.run(15, **barred(22.0))] == [False] * 14 + [True]


@pytest.mark.parametrize("packs", ["a", "ab"])
def test_cvl_falls_faster_for_a_larger_excess(packs):
    line = overrun(packs)
    assert line.hold(10, **barred(5.0)).charge_voltage.value == pytest.approx(52.5 - 0.064)
    assert line.hold(10, **barred(50.0)).charge_voltage.value == pytest.approx(52.436 - 0.208)


def test_cvl_never_falls_below_the_nominal_voltage():
    assert overrun().hold(200, **barred(50.0)).charge_voltage.value == 51.2
    empty = barred(5.0, voltage=49.6, cell_voltage_min=3.1, cell_voltage_max=3.1)
    assert Regulated().hold(16, **empty).charge_voltage.value == 51.2


@pytest.mark.parametrize(("limit", "current"), [(0.0, 2.0), (0.0, -0.25), (40.0, 19.75)])
def test_cvl_rests_while_it_keeps_the_current_right(limit, current):
    state = overrun().hold(60, charge_current_limit=limit, current=current)
    assert (state.alarms, state.charge_voltage.value) == (IGNORED, 52.5)


@pytest.mark.parametrize(("limit", "current"), [(0.0, -0.3), (40.0, 19.7)])
def test_cvl_rises_while_the_current_is_short_until_the_alarm_ends(limit, current):
    states = overrun().run(600, charge_current_limit=limit, current=current, capacity_full=280.0)
    assert 52.5 < states[0].charge_voltage.value < 52.52
    assert (states[-1].alarms, states[-1].charge_voltage.value) == (set(), 55.2)
    levers = [state.charge_voltage.terms[Term.OVERRUN] for state in states if state.alarms]
    assert 55.18 < max(levers) < 55.2


def test_the_rest_allows_for_the_offset_of_each_pack():
    assert overrun("ab").hold(10, **barred(-0.25)).charge_voltage.value == 52.5


def test_cvl_moves_by_the_time_and_not_by_the_reading():
    assert overrun().hear(16.5, **barred(5.0)).charge_voltage.value == pytest.approx(52.4968)


def test_a_current_whose_sign_is_in_doubt_lowers_nothing():
    line = Regulated()
    states = line.run(60, **barred(20.0, discharging=True))
    assert {state.charge_voltage.value for state in states} == {55.2}
    assert overrun().hold(1, **barred(20.0, discharging=True)).charge_voltage.value == 55.2


def test_a_current_that_has_frozen_lowers_nothing():
    line = Regulated()
    line.run(1, **barred(20.0))
    assert line.hold(60, **barred(None)).charge_voltage.value == 55.2


def test_a_lost_link_keeps_the_lever_but_not_the_claim():
    state = overrun().hold(100, each={})
    assert state.charge_voltage.value == pytest.approx(52.5, abs=0.02)
    assert not state.alarms & IGNORED


def test_passthrough_warns_for_as_long_as_it_lasts_and_leaves_cvl_alone():
    line = overrun(charging=Charging(ChargingMode.PASSTHROUGH))
    state = line.hold(10, **barred(5.0))
    assert (state.alarms, state.charge_voltage.value) == (IGNORED, 56)
    assert not line.hold(1, **barred(0.0)).alarms


def watched(before, limit, current, seconds=0.0, packs="a", **changes):
    line = Timeline(packs)
    return watch(before, limit, sampled(line, seconds, current=current, **changes), line.settings)


@pytest.mark.parametrize(
    ("limit", "current", "voltage"),
    [(10.0, 60.0, 53.712), (10.0, 30.0, 53.808), (10.0, 13.0, 54), (50.0, 60.0, 54)],
)
def test_a_cut_of_ccl_is_passed_on_at_once_as_far_as_the_current_is_above_it(
    limit, current, voltage
):
    after = watched(Overrun(asked=40.0, voltage=54.0), limit, current)
    assert (after.asked, after.voltage) == (limit, pytest.approx(voltage))


def test_the_first_step_notes_the_limit_so_that_only_a_later_cut_is_passed_on():
    assert watched(Overrun(15.0, 50.0), 40.0, 60.0) == Overrun(asked=40.0, voltage=52.5)


@pytest.mark.parametrize(
    ("limit", "cell", "rests"), [(0.0, 3.511, True), (0.0, 3.51, False), (5.0, 3.511, False)]
)
def test_at_ccl_0_cvl_does_not_rise_beside_a_full_cell(limit, cell, rests):
    after = watched(Overrun(voltage=54.0), limit, -5.0, 1.0, **cells_at(3.35, cell))
    assert (after.voltage == 54) is rests


class TestALeak:
    def test_into_frozen_cells_is_stopped_once_it_adds_up_to_half_a_per_cent(self):
        line, frost = slow(Regulated()), probes_at(-5.0, current=1.9)
        *patient, last = [line.hear(10.0 * it, **frost) for it in range(113)]
        assert not any(state.alarms for state in patient)
        assert (last.alarms, last.charge_voltage.value) == (IGNORED, 52.5)

    @pytest.mark.parametrize(
        ("packs", "limit", "current", "leaked"),
        [
            ("a", 0.0, 1.25, 0.002),
            ("ab", 0.0, 1.25, 0.002),
            ("a", 0.0, 50.0, 0.003),
            ("ab", 0.0, 50.0, 0.003),
            ("a", 0.0, -5.0, 0.001),
            ("a", 10.0, 11.75, 0.0015),
            ("a", 10.0, 11.25, 0),
        ],
    )
    @pytest.mark.parametrize("voltage", [None, 54.0])
    def test_counts_the_trickle_past_the_limit_and_at_ccl_0_outlasts_a_cloud(
        self, packs, limit, current, leaked, voltage
    ):
        after = watched(Overrun(voltage=voltage, leaked=0.001), limit, current, 360.0, packs)
        assert after.leaked == pytest.approx(leaked)

    @pytest.mark.parametrize(("leaked", "is_timed"), [(0.00499, False), (0.005, True)])
    def test_then_counts_like_any_excess(self, leaked, is_timed):
        assert (watched(Overrun(leaked=leaked), 0.0, 1.9).excess_time is not None) is is_timed

    def test_is_still_known_once_cvl_steers(self):
        after = watched(Overrun(15.0, leaked=0.006), 0.0, 1.9)
        assert after == Overrun(voltage=52.5, leaked=0.006)


@pytest.mark.parametrize(("current", "is_overrun"), [(2.0, False), (2.1, True)])
def test_each_pack_has_its_sensors_offset(current, is_overrun):
    assert (Regulated("ab").hold(16, **barred(current)).alarms == IGNORED) is is_overrun
