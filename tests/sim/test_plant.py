"""The plant against values worked out by hand, since the campaign is only as good as it is."""

import random

import pytest

from bridge.battery.alarms import Direction
from bridge.sim.plant.cells import CELL_TYPES
from bridge.sim.plant.converter import Converter, Habits, Limits
from bridge.sim.plant.counter import Counter
from bridge.sim.plant.pack import Pack, PackDesign
from bridge.sim.plant.score import reversals

OPEN = Limits(100, 100, 60, 40)


def pack(soc=60.0, temperature=25.0, **design):
    """At 60 % and 25 °C: 52.8 V behind 10 mΩ."""
    return Pack(CELL_TYPES["lfp"], 16, PackDesign(**design), soc, temperature)


def currents(packs, demand, limits=OPEN, **habits):
    converter = Converter(Habits(lag=0.0, **habits))
    converter.hear(limits, 0.0)
    return pytest.approx(converter.currents(packs, demand, 0.0), abs=1e-6)


def test_charge_voltage_and_warmth_follow_the_current():
    cells = pack()
    for _ in range(40):
        cells.carry(90.0, 1.0, ambient=25.0)
    assert cells.soc == pytest.approx(61)
    assert cells.highest_cell == pytest.approx(3.3025 + 0.045 + 0.045 * 0.632, abs=0.001)
    assert cells.temperature == pytest.approx(25 + 90**2 * 0.016 * 40 / 32_000, abs=0.01)
    assert pack(temperature=5.0).resistance == pytest.approx(0.018)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_cell_rests_on_the_branch_of_its_last_current(sign):
    cells = pack(60.0 - sign * 20, hysteresis=0.01)
    cells.carry(sign * 20.0, 3600.0, ambient=25.0)
    cells.carry(0.0, 3600.0, ambient=25.0)
    assert cells.highest_cell == pytest.approx(3.3 + sign * 0.01, abs=1e-5)


@pytest.mark.parametrize(("soc", "bled"), [(90.0, 0.0), (98.5, 0.08)])
def test_the_balancer_bleeds_a_leading_cell_only_above_3_4_v(soc, bled):
    cells = pack(soc, lead=1.0, balancer=0.08)
    cells.carry(0.0, 3600.0, ambient=25.0)
    assert cells.spread == pytest.approx(1 - bled)


def test_the_bms_counts_its_own_error_until_a_cell_resets_it():
    counter = Counter(offset=-0.1)
    assert counter.after(50.0, 0.0, 86_400.0, 100.0, 3.539) == pytest.approx(47.6)
    assert counter.after(50.0, 0.0, 1.0, 100.0, 3.54) == 100


def test_the_bms_trips_on_its_leading_cell_and_says_so():
    cells = pack(95.0, lead=4.9)
    while not cells.trips:
        cells.carry(10.0, 1.0, ambient=25.0)
    values = cells.reading(0.0, random.Random(0)).values
    assert (cells.trips, cells.highest_cell) == (
        ["cell_voltage_high"],
        pytest.approx(3.65, abs=0.01),
    )
    assert (values["charge_switch"], values["discharge_current_limit"]) == (False, 100)
    assert currents([cells], 50) == [0]
    assert currents([cells], -50) == [-50]


@pytest.mark.parametrize(("current", "trips"), [(0.0, []), (5.0, ["charge_temperature_low"])])
def test_frost_opens_the_switch_and_is_a_trip_only_under_current(current, trips):
    cells = pack(temperature=-10.0)
    cells.carry(current, 3.0, ambient=-10.0)
    assert (cells.conducts(Direction.CHARGE), cells.trips) == (False, trips)


def test_current_divides_by_resistance_and_circulates_at_rest():
    assert currents([pack(), pack(cable=0.022)], 40) == [30, 10]
    assert currents([pack(70.0), pack()], 0) == [-20, 20]


@pytest.mark.parametrize(
    ("demand", "limits", "habits", "expected"),
    [
        (60, Limits(20, 100, 60, 40), {}, 20),
        (60, Limits(0, 100, 60, 40), {"leak": 0.5}, 0.5),
        (60, Limits(100, 100, 53.3, 40), {}, 50),
        (60, Limits(100, 100, 53.3, 40), {"misread": 0.3}, 20),
        (60, Limits(100, 100, 52.5, 40), {}, 0),
        (60, Limits(100, 100, 52.5, 40), {"pulls_down": True}, -30),
        (60, Limits(100, 100, 53.3, 40), {"disregards_cvl": True}, 60),
        (-60, Limits(100, 0, 60, 52.3), {"disregards_dcl": True}, -50),
        (-60, Limits(100, 25, 60, 40), {}, -25),
        (-60, Limits(100, 100, 60, 52.7), {}, -10),
    ],
)
def test_the_inverter_keeps_to_its_limits_as_its_habits_allow(demand, limits, habits, expected):
    assert currents([pack()], demand, limits, **habits) == [expected]


def test_the_inverter_lags():
    converter = Converter(Habits(lag=10.0))
    converter.hear(OPEN, 0.0)
    assert [round(converter.currents([pack()], 50, now)[0]) for now in (9.9, 10.0)] == [0, 50]


@pytest.mark.parametrize(
    ("values", "expected"),
    [([0, 50, 20, 0], 0), ([50, 20, 24, 10], 0), ([50, 20, 50], 0), ([50, 0, 50, 0, 50, 0], 2)],
)
def test_a_reversal_is_a_rise_between_two_cuts(values, expected):
    assert reversals(values, 5) == expected
