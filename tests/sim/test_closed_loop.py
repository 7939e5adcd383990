"""A dozen trials like those of the campaign: the real safety core on the plant, full to empty."""

import math
from dataclasses import replace

import pytest

from bridge.battery.chemistry import CHEMISTRIES
from bridge.control.settings import Charging, ChargingMode
from bridge.sim.plant.converter import Habits
from bridge.sim.plant.pack import PackDesign
from bridge.sim.plant.score import score
from bridge.sim.plant.trial import Outage, Run, Trial

SLOW = Habits(lag=10.0, misread=-0.3)
UNEVEN = PackDesign(lead=4.0, lag=4.0)
# Cells that are out of balance would stay at the top for two hours, which the campaign waits for.
BRIEF = Charging(absorption_time=900.0, tail_time=120.0)


def managed(trial):
    return score(replace(trial, charging=BRIEF), ChargingMode.MANAGED)


def first_trip_in_passthrough(trial):
    run = Run(trial, ChargingMode.PASSTHROUGH)
    return next((trip for _ in run.moments() for trip in run.packs[0].trips), None)


def inside_its_window(trial, overshoot=0.005):
    result, chemistry = managed(trial), CHEMISTRIES[trial.chemistry]
    assert result.trips == ()
    assert chemistry.discharge_cutoff - overshoot < result.lowest_cell < chemistry.nominal_voltage
    assert chemistry.float_voltage < result.highest_cell < chemistry.charge_cutoff + overshoot
    assert result.reversals <= 1
    return result


@pytest.mark.parametrize("chemistry", CHEMISTRIES)
def test_a_healthy_pack_is_full_within_1_1_times_the_passthrough_time(chemistry):
    trial = Trial(chemistry, inverter=Habits(lag=5.0))
    result = inside_its_window(trial)
    assert result.reversals == 0
    assert result.time_to_full <= 1.1 * score(trial, ChargingMode.PASSTHROUGH).time_to_full


@pytest.mark.parametrize("chemistry", ["lfp", "lto"])
def test_cells_out_of_balance_trip_the_bms_in_passthrough_only(chemistry):
    trial = Trial(chemistry, (UNEVEN,), inverter=SLOW)
    inside_its_window(trial)
    assert first_trip_in_passthrough(trial) == "cell_voltage_high"


def test_failure_27_a_bad_joint_and_a_slow_inverter_do_not_swing():
    inside_its_window(Trial(packs=(replace(UNEVEN, bad_joint=2.5),), inverter=SLOW))


def test_failure_8_a_frozen_pack_takes_no_charge_until_it_has_thawed():
    result = inside_its_window(Trial(temperature=-6.0, ambient=20.0))
    assert result.frozen_charge == 0
    assert result.highest_soc > 99


def test_failure_22_a_full_pack_does_not_trip_its_neighbour():
    behind = PackDesign(rated_current=50.0, lead=2.6, lag=2.0, wear=1.1, cable=0.005)
    inside_its_window(Trial(packs=(PackDesign(rated_current=50.0), behind), inverter=SLOW), 0.02)


def test_failure_1_links_that_fail_at_both_ends():
    outages = Outage(60.0, above=3.44), Outage(30.0, below=3.0)
    inside_its_window(Trial(packs=(UNEVEN,), inverter=SLOW, outages=outages, loss=0.2))


def test_failure_26_the_way_to_float_dumps_little():
    trial = Trial(inverter=Habits(lag=5.0, pulls_down=True), float_for=2400.0)
    assert 0 < inside_its_window(trial).dumped_current < 15


@pytest.mark.parametrize("leak", [0.5, math.inf])
def test_failure_28_cvl_stops_an_inverter_that_passes_ccl(leak):
    trial = Trial(packs=(UNEVEN,), inverter=Habits(lag=3.0, leak=leak))
    assert managed(trial).trips == ()
    assert first_trip_in_passthrough(trial)
