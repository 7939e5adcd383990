"""The periodic charge to `full_charge_voltage`."""

from dataclasses import replace

import pytest

from bridge.battery.charge import FullCharge, Progress, Stage
from bridge.control.charging.full_charge import aimed, scheduled
from bridge.control.regulator import Memory
from bridge.control.settings import Charging
from tests.control.lines import slow
from tests.support.timeline import Regulated, Timeline, cells_at

CHARGING = Charging(full_charge_voltage=3.55, rebulk_after=6 * 3600.0, max_soc=80.0)
SETTINGS = Timeline(charging=CHARGING).settings
BULK, ABSORPTION, FLOAT = (Progress(stage) for stage in Stage)
ANEW = Progress(Stage.BULK, "a full charge is due")


@pytest.mark.parametrize(
    ("is_due", "float_level", "voltage", "max_soc"),
    [
        (True, None, 3.55, None),
        (False, None, 3.45, 80),
        (False, 55.21, 3.55, 80),
        (False, 55.2, 3.45, 80),
    ],
)
def test_the_voltage_is_raised_until_float_has_come_down_to_the_usual_one(
    is_due, float_level, voltage, max_soc
):
    settings = aimed(SETTINGS, FullCharge(is_due), float_level)
    assert settings.rating.chemistry.charge_voltage == voltage
    assert settings.charging == replace(CHARGING, max_soc=max_soc)


def test_it_is_off_by_default_and_due_as_soon_as_it_is_switched_on():
    settings = Timeline(charging=Charging(max_soc=80.0)).settings
    assert aimed(settings, FullCharge(), None) == settings
    assert scheduled(FullCharge(False, 5.0), FLOAT, FLOAT, 2.0, settings) == (
        FullCharge(is_due=True, elapsed=0.0),
        FLOAT,
    )


@pytest.mark.parametrize(
    ("full", "before", "after", "expected"),
    [
        ((False, 21_597.0), FLOAT, FLOAT, ((False, 21_599), FLOAT)),
        ((False, 21_598.0), FLOAT, FLOAT, ((True, 0), ANEW)),
        ((False, 21_598.0), ABSORPTION, ABSORPTION, ((True, 0), ANEW)),
        ((False, 21_598.0), ABSORPTION, FLOAT, ((True, 0), ANEW)),
        ((True, 100.0), BULK, ABSORPTION, ((True, 102), ABSORPTION)),
        ((True, 100.0), ABSORPTION, FLOAT, ((False, 102), FLOAT)),
        ((True, 43_300.0), ABSORPTION, FLOAT, ((False, 102), FLOAT)),
        ((True, 100.0), FLOAT, FLOAT, ((True, 102), ANEW)),
    ],
)
def test_one_falls_due_in_each_period_and_ends_only_with_its_own_absorption(
    full, before, after, expected
):
    result = scheduled(FullCharge(*full), before, after, 2.0, SETTINGS)
    assert result == (FullCharge(*expected[0]), expected[1])


def test_it_charges_past_max_soc_and_floats_until_the_next_is_due():
    line = slow(Regulated(charging=CHARGING))

    def at(now, cell):
        values = cells_at(cell, current=0.0, soc=99.0, charge_voltage_limit=57.6)
        state = line.hear(now, **values)
        cvl = round(state.charge_voltage.value, 2)
        return state.progress.stage, cvl, state.charge_current.value > 0

    assert at(0, 3.41) == (Stage.BULK, 56.8, True)
    assert at(100, 3.55) == (Stage.ABSORPTION, 56.8, True)
    assert at(699, 3.55) == (Stage.ABSORPTION, 56.8, True)
    assert at(700, 3.55) == (Stage.FLOAT, 56.8, True)
    assert at(1600, 3.5) == (Stage.FLOAT, 56.0, False)
    assert at(5000, 3.35) == (Stage.FLOAT, 53.6, False)
    assert at(21_599, 3.35) == (Stage.FLOAT, 53.6, False)
    assert at(21_600, 3.35)[0] is Stage.BULK
    assert at(21_601, 3.35) == (Stage.BULK, 56.8, True)


def test_one_that_the_inverter_cannot_reach_ends_with_the_absorption_time():
    line = slow(Regulated(charging=CHARGING))
    values = cells_at(3.5, current=0.0, soc=99.0, charge_voltage_limit=57.6)
    stages = [line.hear(now, **values).progress.stage for now in (0, 3600, 7199, 7200)]
    assert stages == [Stage.ABSORPTION] * 3 + [Stage.FLOAT]
    assert not line.memory.full_charge.is_due


def test_rule_13_it_stays_within_what_the_bms_asks_for():
    assert Regulated(charging=CHARGING).hold(1).charge_voltage.value == 56


def test_a_restart_does_not_bring_the_next_one_forward():
    line = Regulated(charging=CHARGING, memory=Memory(full_charge=FullCharge(False, 100.0)))
    assert line.hold(3).charge_voltage.value == 55.2
    assert line.memory.full_charge == FullCharge(False, 102.0)
