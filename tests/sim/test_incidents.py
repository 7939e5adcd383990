"""Faults on the plant, under the real safety core. `benchmarks/incidents.py` runs all of them."""

from dataclasses import replace

import pytest

from benchmarks.incidents import FAMILIES
from bridge.sim.plant.incident import outcome


def of(family, number, lasts=60):
    return replace(FAMILIES[family][number], begins=10, lasts=lasts)


@pytest.mark.parametrize("number", [16, 20, 21], ids=["alone", "continue, sun", "continue, load"])
def test_a_cell_that_collapses_gets_no_current_after_two_polls(number):
    result = outcome(of("A cell dies, and the BMS has no switches", number))
    assert result.unsafe_time == 2
    assert result.charged < 0.06


def test_a_pack_that_shuts_down_on_it_leaves_the_other_to_work():
    result = outcome(of("A cell dies, and the BMS opens both switches", 18))
    assert (result.trips, result.needless_blackout) == ((), 1)
    assert result.charged > 0.4


@pytest.mark.parametrize(("family", "charges"), [("breaks open", True), ("shorts", False)])
def test_a_broken_probe_blacks_nothing_out(family, charges):
    result = outcome(of(f"A probe {family}", 0))
    assert (result.needless_blackout, result.charged > 0.4) == (0, charges)


def test_a_runaway_keeps_its_stop_past_the_end_of_the_probes_range():
    assert outcome(of("A cell runs away", 9)).unsafe_time == 0


@pytest.mark.parametrize("number", range(6))
def test_a_pack_that_isolates_itself_costs_the_house_two_polls_at_most(number):
    assert outcome(of("A pack isolates itself", number)).needless_blackout <= 2


def test_a_sleeping_pack_is_woken_and_the_bank_charges_again():
    result = outcome(of("An empty pack sleeps", 0, lasts=400))
    assert (result.trips, result.needless_blackout) == ((), 0)
    assert result.charged > 1


def test_a_motors_start_is_ridden_through():
    incident = of("A motor starts", 5, lasts=100)
    assert outcome(incident).needless_blackout == 0
    without = replace(incident, trial=replace(incident.trial, surge_time=0.0))
    assert outcome(without).needless_blackout > 5
