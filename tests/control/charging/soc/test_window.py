"""The SOC that is sent, and the stops at `min_soc` and `max_soc`."""

import pytest

from bridge.battery.charge import SocCorrection, Stage
from bridge.battery.limits import Term
from bridge.control.charging.soc.gauge import Gauge
from bridge.control.charging.soc.window import Extremes
from bridge.control.regulator import Memory
from bridge.control.settings import Charging, ChargingMode, OnPackLost
from tests.control.lines import soc
from tests.support.timeline import Regulated, cells_at, currents, reasons

MODES = pytest.mark.parametrize("mode", ChargingMode)


def through(line, *socs):
    """At rest, so that the SOC's course says nothing of the current's sign."""
    return [line.hold(1, soc=float(it), current=0.0) for it in socs]


def test_100_is_sent_only_once_the_charge_has_ended():
    line = Regulated(charging=Charging(tail_time=2.0))
    course = [(3.40, 20.0), (3.45, 20.0), (3.45, 2.0), (3.45, 2.0)]
    states = [line.hold(1, **cells_at(cell, current=it, soc=100.0)) for cell, it in course]
    assert [(state.progress.stage, soc(state)) for state in states] == [
        (Stage.BULK, 99),
        (Stage.ABSORPTION, 99),
        (Stage.ABSORPTION, 99),
        (Stage.FLOAT, 100),
    ]


@pytest.mark.parametrize("bms_soc", [0.0, 0.4, 99.6, 100.0])
def test_rule_4_passthrough_rounds_nothing(bms_soc):
    line = Regulated(charging=Charging(ChargingMode.PASSTHROUGH))
    assert soc(line.hold(1, soc=bms_soc)) == bms_soc


def test_the_trough_holds_a_forced_charge_until_3_points_above_its_threshold():
    states = through(Regulated(), 10.2, 9.8, 10.2, 9.8, 12.9, 13.0, 11.0)
    assert [it.soc_trough < 10 for it in states] == [False, True, True, True, True, False, False]


def test_each_extreme_follows_outward_at_once_and_back_from_3_points_away():
    assert Extremes().after(100.0) == Extremes(100, 100)
    assert Extremes().after(0.0) == Extremes(0, 0)
    assert Extremes(49, 52).after(50.0) == Extremes(49, 52)
    after = Extremes(20, 80).after(50.0)
    assert (after.trough, after.peak) == pytest.approx((47, 53))


@MODES
def test_max_soc_stops_the_charge_until_3_points_below_and_leaves_the_rest(mode):
    line = Regulated(charging=Charging(mode, max_soc=90.0))
    states = through(line, 89.9, 90, 89, 87.1, 87, 89)
    assert [it.charge_current.value > 0 for it in states] == [True, False, False, False, True, True]
    assert states[1].charge_current.reason is Term.SOC
    assert {(it.discharge_current.value, it.charge_voltage.value, it.alarms) for it in states} == {
        (90, 55.2 if mode is ChargingMode.MANAGED else 56, frozenset())
    }


@MODES
def test_min_soc_stops_the_discharge_until_3_points_above_and_leaves_the_rest(mode):
    line, socs = Regulated(charging=Charging(mode, min_soc=20.0)), (20.1, 20, 21, 22.9, 23, 21)
    through(line, *[21] * 5)
    states = through(line, *socs)
    assert [it.discharge_current.value for it in states] == [90, 0, 0, 0, 90, 90]
    assert reasons(states[1]) == (Term.BMS, Term.SOC)
    assert [(it.charge_current.value, soc(it), it.alarms) for it in states] == [
        (80, it, set()) for it in socs
    ]


def test_in_whole_per_cents_each_limit_returns_3_points_in():
    line = Regulated(charging=Charging(min_soc=20.0, max_soc=80.0))
    socs = [*range(21, 18, -1), *range(20, 82), *range(80, 75, -1)]
    states = list(zip(socs, through(line, *socs), strict=True))
    assert [it for it, state in states if not currents(state)[1]] == [20, 19, 20, 21, 22]
    assert [it for it, state in states if not currents(state)[0]] == [80, 81, 80, 79, 78]


def test_a_max_soc_of_100_lets_the_charge_end_first():
    line = Regulated(charging=Charging(max_soc=100.0, tail_time=2.0))
    states = line.run(3, **cells_at(3.45, current=0.0, soc=100.0))
    assert [it.charge_current.value for it in states] == [10, 30, 0]


def test_the_window_is_that_of_the_corrected_soc():
    memory = Memory(gauges={"a": Gauge(SocCorrection(15.0, 80.0))})
    line = Regulated(memory=memory, charging=Charging(min_soc=20.0, max_soc=80.0))
    assert currents(line.hold(1, soc=15.0)) == (0, 90)


@pytest.mark.parametrize(
    ("policy", "discharge"), [(OnPackLost.STOP_CHARGING, 0), (OnPackLost.CONTINUE, 90)]
)
def test_rule_13_the_silence_of_the_emptiest_pack_does_not_lift_the_stop(policy, discharge):
    line = Regulated("ab", charging=Charging(min_soc=20.0), on_pack_lost=policy)
    assert currents(line.hold(1, {"a": {"soc": 10.0}, "b": {"soc": 28.0}}))[1] == 0
    state = line.hold(8, {"b": {"soc": 28.0}})
    assert (soc(state), currents(state)[1]) == (28, discharge)
    assert currents(line.hold(1, {"a": {"soc": 14.0}, "b": {"soc": 32.0}}))[1] == 180


def test_beside_a_silent_pack_the_others_still_stop_at_min_soc():
    line = Regulated("ab", charging=Charging(min_soc=20.0))
    line.run(1, soc=21.0)
    assert currents(line.hold(8, {"b": {"soc": 21.0}}))[1] == 90
    assert currents(line.hold(1, {"b": {"soc": 20.0}}))[1] == 0
