"""`charging: {mode: passthrough}`."""

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.control.settings import Charging, ChargingMode
from tests.support.timeline import Regulated, cells_at, currents, protection


def passthrough(packs="a", voltage_cap=None, **options):
    charging = Charging(ChargingMode.PASSTHROUGH, tail_time=1.0, voltage_cap=voltage_cap)
    return Regulated(packs, charging=charging, **options)


@pytest.mark.parametrize(
    "values",
    [{}, cells_at(3.45, 3.62, current=1.0), cells_at(2.7), {"temperature_min": -25.0}],
)
def test_the_limits_are_the_bms_s_own_from_the_first_frame_on(values):
    for state in passthrough().run(10, **values):
        assert (currents(state), state.charge_voltage.value) == ((80, 90), 56)
        assert state.progress is None


def test_the_hysteresis_is_left_out_too():
    line = passthrough()
    line.run(1, **cells_at(3.4, 3.6))
    assert currents(line.hold(1, **cells_at(3.4, 3.55))) == (80, 90)


def test_the_configured_limits_still_hold():
    line = passthrough("ab", bank={Direction.DISCHARGE: 150.0})
    assert currents(line.hold(1, charge_current_limit=300.0)) == (200, 150)


@pytest.mark.parametrize(
    ("asked", "cap", "sent"),
    [(58.4, None, 58.4), (70.0, None, 58.4), (58.4, 3.5, 56), (None, None, 55.2)],
)
def test_cvl_stays_inside_the_cells_safe_range(asked, cap, sent):
    state = passthrough(voltage_cap=cap).hold(1, charge_voltage_limit=asked)
    assert state.charge_voltage.value == sent


def test_one_pack_without_a_cvl_keeps_the_chemistrys_for_all():
    state = passthrough("ab").hold(1, {"a": {}, "b": {"charge_voltage_limit": None}})
    assert state.charge_voltage.value == 55.2


def test_the_curves_stay_where_the_bms_gives_no_limit():
    state = passthrough().hold(1, charge_current_limit=None, temperature_min=-15.0)
    assert (currents(state), state.charge_current.reason) == ((0, 90), Term.TEMPERATURE)


@pytest.mark.parametrize(
    "changes",
    [
        {"alarms": [protection("cell_voltage_high")]},
        {"charge_switch": False},
        {"temperature_min": None, "temperature_max": None},
    ],
)
def test_protections_switches_and_required_values_still_count(changes):
    assert currents(passthrough().hold(1, **changes)) == (0, 90)


def test_the_watchdog_still_counts():
    line = passthrough()
    line.run(1)
    state = line.hold(3, each={})
    assert (currents(state), state.charge_voltage.value) == ((0, 0), 53.6)
