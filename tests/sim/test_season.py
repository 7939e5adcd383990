"""A slice of the season: the bank of unequal packs."""

from dataclasses import replace
from itertools import islice

import pytest

from benchmarks.season import HOUSES
from bridge.control.settings import ChargingMode
from bridge.sim.plant.season import days_of
from bridge.sim.plant.weather import SLOTS_A_DAY, Weather

BANK = HOUSES["Two unequal packs"]


def test_the_sun_shines_by_day_and_the_same_seed_gives_the_same_days():
    day, again = (list(islice(Weather(load=0.0).demands(), SLOTS_A_DAY)) for _ in range(2))
    assert day == again
    assert max(day[:24] + day[73:]) == 0
    assert 0.7 * 35 < max(day) <= 35


def test_two_days_have_no_trip_and_no_needless_blackout_and_balance_the_cells():
    days = days_of(replace(BANK, days=2), ChargingMode.MANAGED)
    assert [(day.trips, day.needless_blackout) for day in days] == [(0, 0)] * 2
    assert max(day.soc_error for day in days) < 10
    assert days[1].spread < days[0].spread - 0.1


def test_a_blackout_on_a_false_soc_is_scored():
    (pack, _), dark = BANK.trial.packs, Weather(sun=0.0, load=0.1)
    drifting = replace(pack, scatter=0.0, counter=replace(pack.counter, offset=-4.0))
    season = replace(BANK, trial=replace(BANK.trial, packs=(drifting,)), weather=dark, days=1)
    (day,) = days_of(season, ChargingMode.PASSTHROUGH)
    # From 60 % it counts down by 4.1 points an hour, and the inverter cuts off at 10.
    assert day.needless_blackout == pytest.approx(24 - 50 / 4.1, abs=0.2)
    assert day.soc_error > 50
