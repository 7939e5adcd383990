"""The slow end of an uneven bank's charge. The packs have 100 Ah, so 0.1 C is 10 A."""

import math

import pytest

from bridge.battery.limits import Term
from bridge.control.charging.uneven_bank import SlowFinish, Spread, slow_finish_after
from bridge.control.settings import Charging, ChargingMode
from tests.control.lines import sampled
from tests.support.timeline import Regulated, Timeline, cells_at, own_pack

USUAL = SlowFinish(dict.fromkeys("ab", Spread(0.01, 0.5)), {"a": 1.0, "b": 1.0})
SLOW = SlowFinish(USUAL.spreads, USUAL.shares, 20.0)


def pack(current, soc=85.0, lowest=3.35, spread=0.01, **changes):
    return cells_at(lowest, round(lowest + spread, 6), current=current, soc=soc, **changes)


def after(before, a, b, seconds=0.0, socs=None, **options):
    line = Timeline("ab", **options)
    sample = sampled(line, seconds, {"a": a, "b": b})
    return slow_finish_after(before, sample, socs or {}, line.settings)


@pytest.mark.parametrize(
    ("a", "b", "is_slow"),
    [
        (pack(50.0, 95.0), pack(50.0, 95.0), False),
        (pack(42.4, 90.0), pack(50.0), True),
        (pack(42.5, 90.0), pack(50.0), False),
        (pack(10.0, 89.9), pack(50.0), False),
        (pack(10.0, 90.0, 3.34), pack(50.0, 85.0, 3.34), False),
        (pack(0.0, 90.0), pack(5.0), False),
        (pack(0.0, 90.0), pack(5.1), True),
        (pack(25.0, 90.0, capacity_full=50.0), pack(50.0), False),
        (pack(10.0, 30.0, 3.351), pack(50.0, 30.0), True),
        (pack(10.1, 30.0, 3.351), pack(50.0, 30.0), False),
        (pack(10.0, 30.0, 3.35), pack(50.0, 30.0), False),
    ],
)
def test_it_begins_when_the_current_of_a_nearly_full_pack_fades(a, b, is_slow):
    assert (after(USUAL, a, b).current is not None) is is_slow


@pytest.mark.parametrize(
    ("soc", "spread", "is_slow"), [(80.0, 0.031, True), (80.0, 0.029, False), (79.9, 0.1, False)]
)
def test_it_begins_when_a_cell_pulls_away_from_its_pack(soc, spread, is_slow):
    result = after(USUAL, pack(50.0, soc), pack(50.0, 60.0, spread=spread))
    assert (result.current is not None) is is_slow


@pytest.mark.parametrize(("earlier", "is_slow"), [(2.0, False), (44.0, False), (45.0, True)])
def test_a_spread_that_comes_with_the_sun_is_that_of_the_resistances(earlier, is_slow):
    dull, bright = pack(earlier, 81.0, spread=0.002), pack(50.0, 81.0, spread=0.025)
    result = after(after(USUAL, dull, dull), bright, bright)
    assert (result.current is not None) is is_slow
    further = pack(50.0, 81.0, spread=0.046)
    assert after(result, bright, further).current == 20


@pytest.mark.parametrize(("current", "is_slow"), [(25.0, False), (21.0, True)])
def test_a_pack_on_a_long_cable_is_judged_by_its_usual_share(current, is_slow):
    usual = SlowFinish(USUAL.spreads, {"a": 0.5, "b": 1.0})
    assert (after(usual, pack(current, 95.0), pack(50.0)).current is not None) is is_slow


@pytest.mark.parametrize(("current", "is_slow"), [(10.0, False), (8.0, True)])
def test_until_the_shares_are_known_they_are_taken_to_be_even(current, is_slow):
    before = SlowFinish(shares={"b": 1.0})
    assert (after(before, pack(current, 95.0), pack(10.0)).current is not None) is is_slow


def test_the_corrected_soc_counts():
    assert after(USUAL, pack(20.0, 40.0), pack(50.0, 40.0), socs={"a": 90.0}).current == 20
    assert after(USUAL, pack(20.0, 95.0), pack(50.0), socs={"a": 85.0}).current is None


@pytest.mark.parametrize(
    ("a", "b", "current"),
    [
        (pack(30.0), pack(50.0), 20),
        (pack(2.0), pack(50.0), 12),
        (pack(2.0), pack(7.0), 12),
        (pack(0.0), pack(0.0), 10),
        (pack(-20.0), pack(15.0), 0),
        (pack(30.0, capacity_full=280.0), pack(50.0), 38),
        (pack(30.0, spread=0.15), pack(50.0), 15.5),
    ],
)
def test_then_no_pack_gets_more_than_a_tenth_of_its_capacity(a, b, current):
    assert after(SLOW, a, b).current == pytest.approx(current)


def test_a_pack_has_its_own_size():
    small = pack(30.0, capacity_full=None)
    assert after(SLOW, small, pack(50.0), own={"a": own_pack(50.0)}).current == 15


@pytest.mark.parametrize(
    ("both", "goes_on"),
    [
        (pack(-0.9, lowest=3.34), True),
        (pack(-1.0, lowest=3.34), False),
        (pack(-20.0, lowest=3.341), True),
        (pack(20.0, 79.9), False),
    ],
)
def test_it_ends_with_a_discharge_below_float(both, goes_on):
    assert (after(SLOW, both, both).current is not None) is goes_on


def test_rule_13_a_current_in_doubt_changes_nothing():
    assert after(SLOW, pack(-20.0, charging=True), pack(-20.0, lowest=3.3)) == SLOW


def test_a_pack_that_charges_alone_needs_none():
    assert after(SLOW, pack(0.0, charge_switch=False), pack(50.0)) == SlowFinish()


@pytest.mark.parametrize(("soc", "spreads"), [(79.0, (0.025, 0.005)), (80.0, (0.01, 0.005))])
def test_near_the_top_the_usual_spread_no_longer_grows(soc, spreads):
    result = after(USUAL, pack(50.0, soc, spread=0.025), pack(50.0, soc, spread=0.005))
    assert tuple(it.volts for it in result.spreads.values()) == pytest.approx(spreads)
    assert result.shares == USUAL.shares


def test_the_usual_shares_are_averaged_over_8_points_of_charge():
    a, b = pack(25.0, 50.0), pack(50.0, 50.0)
    assert after(SlowFinish(), a, b).shares == {"a": 0.5, "b": 1}
    assert after(USUAL, a, b, 576.0).shares == pytest.approx({"a": 0.5 + 0.5 / math.e, "b": 1})


@pytest.mark.parametrize(
    ("a", "b", "tells"), [(10.0, 20.0, False), (10.0, 20.1, True), (0.0, 50.0, False)]
)
def test_small_currents_say_nothing_of_the_shares(a, b, tells):
    assert bool(after(SlowFinish(), pack(a, 50.0), pack(b, 50.0)).shares) is tells


@pytest.mark.parametrize(
    ("mode", "limit"),
    [(ChargingMode.MANAGED, (20, Term.CATCH_UP)), (ChargingMode.PASSTHROUGH, (160, Term.BMS))],
)
def test_it_lowers_ccl_in_managed_mode_and_leaves_cvl_and_dcl(mode, limit):
    line = Regulated("ab", charging=Charging(mode))
    before = line.hold(6, **pack(50.0, 90.0))
    state = line.hold(1, {"a": pack(40.0, 90.0), "b": pack(50.0, 90.0)})
    assert before.charge_current.value == 160
    assert (state.charge_current.value, state.charge_current.reason) == limit
    assert (state.charge_voltage, state.discharge_current.value) == (before.charge_voltage, 180)


@pytest.mark.parametrize(("current", "is_slow"), [(50.0, True), (60.0, False)])
def test_a_spread_from_below_80_per_cent_is_compared_at_the_same_current(current, is_slow):
    usual = after(SlowFinish(), pack(50.0, 70.0), pack(50.0, 70.0))
    filling = after(usual, pack(current, spread=0.04), pack(current))
    assert (filling.current is not None) is is_slow
