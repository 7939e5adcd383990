"""An inverter that goes on charging above CVL."""

import math

import pytest

from bridge.battery.limits import Term
from bridge.control.backstops.overvoltage import Overvoltage, watch_voltage
from bridge.control.settings import Charging, ChargingMode
from tests.control.lines import sampled
from tests.support.timeline import Regulated, Timeline, cells_at, warning

IGNORED = {warning("charge_voltage_ignored")}
HIGH = cells_at(3.5, current=20.0)


def watched(before, cell, current=20.0, seconds=2.0, packs="a", **changes):
    """Against a CVL of 3.45 V a cell."""
    line = Timeline(packs)
    sample = sampled(line, seconds, **cells_at(cell, current=current, **changes))
    return watch_voltage(before, line.state(1.0), sample, line.settings)


def test_after_the_reaction_time_it_warns_and_ccl_falls_below_the_current():
    *patient, last = Regulated().run(16, **HIGH)
    assert not any(state.alarms for state in patient)
    assert patient[-1].charge_current.value == pytest.approx(55)
    assert (last.charge_current.value, last.charge_current.reason) == (10, Term.OVERVOLTAGE)
    assert (last.alarms, last.discharge_current.value) == (IGNORED, 90)


def test_ccl_returns_once_the_pack_is_under_cvl():
    line = Regulated()
    line.run(16, **HIGH)
    state = line.hold(5, **cells_at(3.44, current=0.0))
    assert (state.alarms, state.charge_current.reason) == (set(), Term.CELL_VOLTAGE)
    assert state.charge_current.value > 55


@pytest.mark.parametrize(
    ("packs", "cell", "current", "is_over"),
    [
        ("a", 3.4625, 20.0, False),
        ("a", 3.475, 20.0, False),
        ("a", 3.476, 20.0, True),
        ("a", 3.5, 0.0, False),
        ("a", 3.5, 1.0, False),
        ("a", 3.5, 1.1, True),
        ("ab", 3.5, 1.0, False),
        ("ab", 3.5, 1.1, True),
    ],
)
def test_a_little_over_or_no_charge_current_changes_nothing(packs, cell, current, is_over):
    after = watched(Overvoltage(5.0, None, 7.0), cell, current, packs=packs)
    assert after == Overvoltage(7.0 if is_over else 3.0, None, 9.0)


def test_a_current_in_doubt_starts_nothing():
    assert watched(Overvoltage(), 3.5, discharging=True) == Overvoltage(0.0, None, math.inf)


@pytest.mark.parametrize(("limit", "cut"), [(80.0, 10), (6.0, 3)])
def test_the_first_cut_halves_the_current_or_the_limit(limit, cut):
    after = watched(Overvoltage(13.0, None, 7.0), 3.5, charge_current_limit=limit)
    assert after == Overvoltage(0.0, cut, 7.0)


@pytest.mark.parametrize(
    ("packs", "before", "cell", "after"),
    [
        ("a", 10.0, 3.5, 8),
        ("ab", 10.0, 3.5, 6),
        ("a", 1.0, 3.5, 0),
        ("a", 10.0, 3.45, 10),
        ("a", 10.0, 3.40, 12),
        ("a", 77.9, 3.40, 79.9),
        ("a", 78.0, 3.40, None),
        ("a", 90.0, 3.45, 90),
    ],
)
def test_then_ccl_holds_the_voltage_until_it_no_longer_binds(packs, before, cell, after):
    steered = watched(Overvoltage(0.0, before, 599.0), cell, packs=packs)
    assert (steered.current, steered.since_leap) == (pytest.approx(after), 599)


@pytest.mark.parametrize(
    ("cell", "after"), [(3.449, Overvoltage(0.0, None, 0.0)), (3.45, Overvoltage(0.0, 10.0, 600.0))]
)
def test_ccl_comes_back_whole_only_once_in_ten_minutes(cell, after):
    assert watched(Overvoltage(0.0, 10.0, 600.0), cell) == after


def test_the_voltage_is_judged_without_the_offset():
    line = Regulated(charging=Charging(voltage_offset=-0.6))
    assert not line.hold(17, **cells_at(3.45, current=20.0)).alarms


def test_passthrough_warns_and_leaves_ccl_alone():
    line = Regulated(charging=Charging(ChargingMode.PASSTHROUGH))
    state = line.hold(16, **HIGH, charge_voltage_limit=55.2)
    assert (state.alarms, state.charge_current.value) == (IGNORED, 80)
