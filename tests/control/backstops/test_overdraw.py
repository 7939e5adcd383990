"""An inverter that goes on discharging past DCL."""

import pytest

from bridge.control.settings import Charging, ChargingMode
from tests.control.lines import rated
from tests.support.timeline import Regulated, cells_at, warning

IGNORED = {warning("discharge_limit_ignored")}
QUICK = Charging(reaction_time=2.0)


def drawing(current, limit=0.0, cell=3.1, **changes):
    return cells_at(cell, current=-current, discharge_current_limit=limit) | changes


def seen(state):
    return state.alarms, round(state.discharge_voltage, 6)


def stopped(**options):
    line = Regulated(charging=QUICK, **options)
    assert seen(line.hold(3, **drawing(30.0))) == (IGNORED, 50.72)
    return line


def test_an_empty_cell_raises_the_voltage_limit_above_the_battery_after_the_reaction_time():
    behind = {"voltage": 50.0, "cell_voltage_min": 2.79, "cell_voltage_max": 3.15}
    *patient, last = Regulated().run(16, current=-30.0, **behind)
    assert set(map(seen, patient)) == {(frozenset(), 46.4)}
    assert (last.discharge_current.value, seen(last)) == (0, (IGNORED, 51.12))


@pytest.mark.parametrize(
    ("packs", "values", "is_noticed"),
    [
        ("a", drawing(3.5), False),
        ("a", drawing(3.6), True),
        ("ab", drawing(2.75), False),
        ("ab", drawing(2.8), True),
        ("a", drawing(58.4, 50.0), False),
        ("a", drawing(58.6, 50.0), True),
        ("a", drawing(3.5, cell=2.8), False),
        ("a", drawing(0.25, cell=2.799), False),
        ("a", drawing(0.3, cell=2.799), True),
        ("a", drawing(0.0, cell=2.799), False),
        ("ab", drawing(0.25, cell=2.799), False),
        ("ab", drawing(0.3, cell=2.799), True),
        ("a", drawing(-30.0), False),
    ],
)
def test_an_inverters_standby_is_tolerated_until_a_cell_is_empty(packs, values, is_noticed):
    assert bool(Regulated(packs, charging=QUICK).hold(4, **values).alarms) is is_noticed


def test_a_current_in_doubt_starts_nothing():
    state = Regulated(charging=QUICK).hold(6, **drawing(30.0, charging=True))
    assert seen(state) == ({warning("current_sign_fault")}, 46.4)


def test_rule_14_while_some_current_is_allowed_it_only_warns_and_only_while_it_lasts():
    line = Regulated(charging=QUICK)
    line.run(3, **drawing(30.0, 10.0))
    assert seen(line.hold(1, **drawing(14.6, 10.0))) == (IGNORED, 46.4)
    assert seen(line.hold(1, **drawing(14.5, 10.0))) == (set(), 46.4)


def test_an_inverter_that_has_had_its_warning_is_stopped_as_soon_as_dcl_is_0():
    line = Regulated(charging=QUICK)
    line.run(3, **drawing(30.0, 10.0))
    assert seen(line.hold(1, **drawing(30.0))) == (IGNORED, 50.72)


def test_the_limit_follows_the_battery_up_but_not_down_and_stays_below_float():
    line = stopped()
    limits = [line.hold(1, **drawing(0.0, cell=it)).discharge_voltage for it in (3.2, 3.1, 3.3)]
    assert limits == pytest.approx([52.32, 52.32, 53.28])


def test_it_ends_when_dcl_returns():
    assert seen(stopped().hold(1, **drawing(0.0, 90.0))) == (set(), 46.4)


def test_rule_13_a_lost_link_keeps_the_lever_but_not_the_claim():
    alarms, voltage = seen(stopped().hold(5, each={}))
    assert (alarms & IGNORED, voltage) == (set(), 50.72)


def test_rule_4_a_higher_limit_of_the_bms_stays():
    assert stopped().hold(1, **drawing(0.0, discharge_voltage_limit=51.0)).discharge_voltage == 51


def test_it_backs_up_min_soc():
    line = Regulated(charging=Charging(min_soc=20.0, reaction_time=2.0))
    assert seen(line.hold(3, **drawing(30.0, 90.0, 3.2, soc=20.0))) == (IGNORED, 52.32)


def test_the_margin_is_for_each_cell():
    line = rated(Regulated(charging=QUICK), cells=8)
    state = line.hold(3, **drawing(30.0, voltage=24.8, charge_voltage_limit=None))
    assert seen(state) == (IGNORED, 25.36)


def test_passthrough_warns_for_as_long_as_it_lasts_and_leaves_the_voltage_alone():
    line = Regulated(charging=Charging(ChargingMode.PASSTHROUGH, reaction_time=2.0))
    assert seen(line.hold(5, **drawing(30.0))) == (IGNORED, 46.4)
    assert seen(line.hold(1, **drawing(0.0))) == (set(), 46.4)
