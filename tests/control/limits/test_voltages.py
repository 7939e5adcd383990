"""CVL within what each BMS asks for, and the names of its terms."""

from dataclasses import replace

from bridge.battery.limits import Term
from bridge.control.charging.sample import sample_of
from tests.support.timeline import Timeline, own_pack, probes_at

STOP = {"charge_voltage_limit": 40.0}


def test_a_pack_that_asks_for_nothing_hides_no_other_request():
    line = Timeline("ab")
    line.tell(0, "a", charge_voltage_limit=None)
    assert line.hear(0, "b", charge_voltage_limit=54.0).charge_voltage.value == 54


def test_a_request_that_means_stop_names_its_pack_and_sends_float():
    line = Timeline("ab")
    line.tell(0, "a")
    state = line.hear(0, "b", **STOP)
    assert (state.charge_current.value, state.charge_current.packs[Term.BMS]) == (0, "b")
    assert (state.charge_voltage.value, state.charge_voltage.reason) == (53.6, Term.FLOAT)
    assert sample_of(list(line.tracks.values()), state, 1.0).charge_voltage == 55.2


def test_the_stop_of_a_pack_that_heats_itself_is_passed_over_and_no_other_request():
    own = own_pack()
    line = Timeline("ab", own={"a": replace(own, rating=replace(own.rating, heater_current=5.0))})
    frozen = probes_at(-5.0, -4.0, charge_switch=False, current=0.0)
    line.tell(0, "a", **frozen, **STOP)
    state = line.hear(0, "b", **frozen, charge_voltage_limit=54.0)
    assert state.charge_voltage.terms == {Term.CHEMISTRY: 55.2, Term.BMS: 54}


def test_a_wrong_chemistry_names_its_pack():
    limit = Timeline(chemistry="nmc").hear(0).charge_voltage
    assert (limit.reason, limit.origin(limit.reason)) == (Term.CONFIGURATION, "a")
