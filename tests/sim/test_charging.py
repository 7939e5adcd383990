"""Situations that a second battery model found, each on the plant with the measured LFP curve."""

from dataclasses import replace
from itertools import pairwise

import pytest

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.charge import Stage
from bridge.control.settings import Charging, ChargingMode
from bridge.sim.plant.converter import Habits
from bridge.sim.plant.counter import Counter
from bridge.sim.plant.pack import PackDesign
from bridge.sim.plant.season import House, sent_soc
from bridge.sim.plant.trial import Run, Trial

MINUTE, HOUR = 60, 3600
PACK = PackDesign(hysteresis=0.01, balancer=0.08)
LAGGING = Habits(lag=2.0)


def trial(*packs, soc, inverter=LAGGING, **changes):
    packs = packs or (PACK,)
    return Trial("lfp", packs, 100.0, inverter=inverter, soc=soc, cell_type="lfp-prada", **changes)


def lived(house, demand, seconds):
    return [moment for moment, _ in house.live(demand, seconds)]


def trips(run):
    return [trip for pack in run.packs for trip in pack.trips]


def stage(moment):
    return moment.state.progress.stage


def warns(moment, name):
    return Alarm(name, Severity.WARNING) in moment.state.alarms


@pytest.mark.parametrize(("lead", "cable", "hysteresis"), [(5, 0.003, 0.005), (10, 0.005, 0.01)])
def test_a_full_pack_does_not_trip_a_leading_cell_on_a_longer_cable(lead, cable, hysteresis):
    near = replace(PACK, hysteresis=hysteresis)
    house = House(trial(near, replace(near, lead=lead, cable=near.cable + cable), soc=40.0))
    lived(house, 120.0, 5 * HOUR)
    assert trips(house.run) == []
    assert all(pack.soc >= 100 - lead for pack in house.run.packs)


def test_the_soc_stays_within_10_points_of_a_bms_that_drifts_for_21_days():
    house = House(trial(replace(PACK, counter=Counter(offset=-0.1)), soc=78.0))
    for _ in range(21):
        day = lived(house, 15.0, 6 * HOUR) + lived(house, -22 / 18, 18 * HOUR)
        assert max(abs(sent_soc(it) - it.soc) for it in day) < 10
    assert (day[-1].state.bms_soc, day[-1].soc) == pytest.approx((28, 78), abs=2)


def test_a_full_charge_resets_the_bms_in_each_period_and_floats_between():
    charging = Charging(full_charge_voltage=3.55, rebulk_after=6 * HOUR)
    house = House(trial(replace(PACK, counter=Counter(-0.1)), soc=90.0, charging=charging))
    for _ in range(2):
        period = lived(house, 30.0, 3 * HOUR) + lived(house, -2.0, 2 * HOUR)
        assert max(moment.state.bms_soc for moment in period) == 100
        assert (stage(period[-1]), period[-1].limits.highest) == (Stage.FLOAT, 53.6)
        lived(house, -2.0, HOUR)
    assert trips(house.run) == []


def test_cells_that_are_further_apart_get_longer_at_the_top():
    def absorption(lead):
        house = House(trial(replace(PACK, lead=lead), soc=97.0))
        spans = house.live(30.0, 3 * HOUR)
        top = [(it, span) for it, span in spans if stage(it) is Stage.ABSORPTION]
        return sum(span for _, span in top), max(it.highest_cell - it.lowest_cell for it, _ in top)

    (short, narrow), (long, wide) = absorption(0.06), absorption(0.5)
    assert (narrow, wide) == (pytest.approx(0.01, abs=0.005), pytest.approx(0.08, abs=0.01))
    assert long >= short + 30 * MINUTE


def test_a_low_voltage_from_the_bms_is_no_full_charge():
    house = House(trial(soc=65.0))
    house.run.packs[0].asks_for = 53.2
    assert {stage(it) for it in lived(house, 40.0, 90 * MINUTE)} == {Stage.BULK}
    house.run.packs[0].asks_for = 57.6
    assert max(it.voltage for it in lived(house, 40.0, HOUR)) == pytest.approx(55.2, abs=0.05)


def test_an_offset_makes_up_for_an_inverter_that_reads_high():
    inverter = Habits(lag=2.0, misread=0.6, pulls_down=True)
    house = House(trial(soc=95.0, inverter=inverter, charging=Charging(voltage_offset=0.6)))
    moments = lived(house, 30.0, 2 * HOUR)
    assert max(it.voltage for it in moments) == pytest.approx(55.2, abs=0.05)
    assert (stage(moments[-1]), moments[-1].voltage) == (Stage.FLOAT, pytest.approx(53.6, abs=0.05))


@pytest.mark.parametrize(("start", "sign", "end"), [(78.0, 1, 80), (22.0, -1, 20)])
def test_a_limit_stops_at_its_end_of_the_soc_window_and_returns_3_points_in(start, sign, end):
    pack = replace(PACK, counter=Counter(decimals=0))
    house = House(trial(pack, soc=start, charging=Charging(min_soc=20, max_soc=80)))
    moments = []
    for _ in range(8):
        moments += lived(house, sign * 60.0, MINUTE) + lived(house, -sign * 40.0, MINUTE)
    limits = [(it.limits.charge if sign > 0 else it.limits.discharge, it) for it in moments]
    stops = [sent_soc(it) for (was, _), (now, it) in pairwise(limits) if was and not now]
    returns = [sent_soc(it) for (was, _), (now, it) in pairwise(limits) if now and not was]
    assert set(stops) == {end}
    assert set(returns) == {end - 3 * sign}


def test_a_pack_that_is_out_of_balance_and_empty_charges_until_its_protection_clears():
    house = House(trial(replace(PACK, lag=16.4, imbalance=(0.4, 0.3)), soc=20.0))
    lived(house, 0.0, 10)
    moments = lived(house, 50.0, 2 * HOUR)
    assert moments[0].lowest_cell == pytest.approx(2.67, abs=0.01)
    assert 0 < moments[0].limits.charge <= 5
    assert max(it.current for it in moments) == pytest.approx(50)
    assert trips(house.run) == []


@pytest.mark.parametrize("sign", [1, -1])
def test_a_small_pack_beside_a_large_one_keeps_its_limit_and_the_bank_its_current(sign):
    small = replace(PACK, capacity=50.0, rated_current=25.0)
    large = replace(PACK, capacity=400.0, rated_current=200.0)
    run = Run(replace(trial(small, large, soc=50.0), max_current=200.0), ChargingMode.MANAGED)
    currents = [(run.step(sign * 250.0).current, run.packs[0].current) for _ in range(300)][60:]
    assert min(sign * bank for bank, _ in currents) >= 150
    assert max(sign * own for _, own in currents) <= 27.5


def test_a_leak_into_frozen_cells_is_stopped_before_2_ah():
    inverter = Habits(lag=2.0, leak=1.9)
    unshielded = replace(PACK, has_switches=False)
    house = House(trial(unshielded, soc=50.0, inverter=inverter, temperature=-5.0, ambient=-5.0))
    last = lived(house, 30.0, 4 * HOUR)[-1]
    assert last.limits.charge == 0
    assert warns(last, "charge_limit_ignored")
    assert 0.3 < last.soc - 50 < 2


def test_the_discharge_voltage_stops_an_inverter_that_ignores_dcl():
    inverter = Habits(lag=2.0, disregards_dcl=True)
    behind = trial(replace(PACK, lag=15.0), soc=25.0, inverter=inverter)
    house, plain = House(behind), House(behind, ChargingMode.PASSTHROUGH)
    last = lived(house, -30.0, HOUR)[-1]
    assert warns(last, "discharge_limit_ignored")
    assert (round(last.current, 6), trips(house.run)) == (0, [])
    lived(plain, -30.0, HOUR)
    assert trips(plain.run) == ["cell_voltage_low"]


def test_ccl_holds_the_voltage_of_an_inverter_that_ignores_cvl():
    house = House(trial(soc=95.0, inverter=Habits(lag=2.0, disregards_cvl=True)))
    moments = lived(house, 20.0, 2 * HOUR)
    assert any(warns(it, "charge_voltage_ignored") for it in moments)
    assert max(it.highest_cell for it in moments) < 3.55
    assert (stage(moments[-1]), round(moments[-1].current, 6)) == (Stage.FLOAT, 0)
