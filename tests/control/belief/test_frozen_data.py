"""A BMS whose measuring has hung behind a live port."""

import pytest

from bridge.battery.limits import Term
from bridge.control.settings import Charging, ChargingMode, OnPackLost
from tests.support.timeline import Regulated, Timeline, causes, currents, reasons, warning


def noticed_at(seconds=2000, moving=lambda at: {}, line=None, **still):
    line = line or Timeline()
    for at in range(0, seconds, 2):
        if line.hear(at, **still | moving(at)).alarms:
            return at
    return None


@pytest.mark.parametrize(
    ("still", "at"),
    [
        ({"current": 40.0}, 302),
        ({"current": -40.0}, 302),
        ({"current": 40.0, "capacity_full": 280.0, "soc": 60.4}, 302),
        ({"current": 40.0, "capacity_full": 280.0}, 506),
        ({"current": 5.0, "soc": 60.4}, 720),
        ({"current": 40.0, "capacity_full": None}, 302),
        ({"current": 3.0, "capacity_full": 10.0}, 302),
        ({"current": 2.9, "capacity_full": 10.0}, None),
        ({"current": 5.0, "capacity_full": 280.0, "soc": 60.4}, None),
        ({"current": 0.0}, None),
    ],
    ids=str,
)
def test_it_is_noticed_after_five_minutes_once_its_soc_should_have_moved(still, at):
    assert noticed_at(2100, **still) == at


@pytest.mark.parametrize(
    ("name", "value", "at"),
    [
        ("voltage", 52.51, None),
        ("current", 40.1, None),
        ("soc", 61.0, None),
        ("capacity_remaining", 60.0, None),
        ("cell_voltage_min", 3.271, None),
        ("cell_voltage_max", 3.291, None),
        ("cell_voltages", (3.28,), None),
        ("temperature_max", 23.0, 302),
    ],
)
def test_any_electrical_value_that_moves_is_a_sign_of_life(name, value, at):
    assert noticed_at(400, lambda now: {name: value} if now > 200 else {}, current=40.0) == at


@pytest.mark.parametrize("charging", [*map(Charging, ChargingMode)], ids=list(ChargingMode))
def test_it_stops_only_charging_until_a_value_moves(charging):
    line = Regulated("ab", charging=charging, on_pack_lost=OnPackLost.CONTINUE)
    each = {"a": {"current": 0.0}, "b": {"current": 40.0}}
    state = line.hold(330, each)
    assert (currents(state), state.alarms) == ((0, 180), {warning("measurement_fault")})
    assert (reasons(state)[0], causes(state)[0]) == (Term.FROZEN_DATA, "b, frozen data")
    assert "although 40 A are said to flow" in line.tracks["b"].faults[0].message
    line.run(10, {"a": each["a"]})
    assert currents(line.hold(5, each))[0] == 0
    assert currents(line.hold(5, current=0.0)) == (160, 180)


def test_an_outage_is_no_standstill():
    line = Timeline()
    line.hear(0.0, current=40.0)
    assert not line.hear(400.0, current=40.0).alarms
