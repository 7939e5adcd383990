"""Which pack, cell or probe a limit is put down to."""

from bridge.battery.limits import Term
from tests.support.timeline import Regulated, Timeline, causes, own_pack, probes_at, running


def test_each_direction_names_the_probe_that_binds_it():
    assert causes(Timeline().hear(0, **probes_at(2.0, 52.0))) == ("probe 1", "probe 2")


def test_a_term_that_cuts_nothing_has_no_cause():
    state = Timeline().hear(0)
    assert (state.charge_current.causes, state.discharge_current.causes) == ({}, {})


def test_each_of_two_faults_is_the_cause_of_its_own_term():
    state = running().hold(3, cell_voltage_min=1.9, charge_current_limit=-1.0)
    named = state.charge_current.causes
    assert (named[Term.CELL_FAULT], named[Term.MEASUREMENT]) == (
        "the lowest cell",
        "implausible readings",
    )


def test_a_lone_pack_that_is_lost_goes_without_saying():
    assert causes(running().hold(4, {})) == ("", "")


def test_a_silent_pack_whose_own_limit_binds_is_named_without_a_cell():
    line = Regulated("ab")
    line.run(1, {"a": {}, "b": {"discharge_current_limit": 10.0}})
    limit = line.hold(4, {"a": {}}).discharge_current
    assert (limit.terms[Term.BMS], limit.origin(Term.BMS)) == (20, "b")
    assert limit.causes == {}


def test_a_wrong_chemistry_is_no_term_of_a_discharge_that_it_does_not_cut():
    assert Term.CONFIGURATION not in Timeline(chemistry="nmc").hear(0).discharge_current.terms


def test_a_pack_in_its_grace_whose_switch_is_in_doubt_is_named():
    line = running(grace=60.0)
    limit = line.hold(6, voltage=20.0, discharge_switch=False).discharge_current
    assert (limit.value, limit.reason, limit.origin(limit.reason)) == (0, Term.MEASUREMENT, "a")


def test_the_configured_current_of_a_silent_pack_names_no_pack():
    line = Regulated("ab", own={"b": own_pack(100.0, current=10.0)})
    line.run(1)
    limit = line.hold(4, {"a": {}}).discharge_current
    assert (limit.terms[Term.CONFIGURED], limit.origin(Term.CONFIGURED)) == (20, "")


def test_a_pack_that_fell_silent_while_isolated_binds_nothing():
    line = Regulated("ab")
    line.run(1, {"a": {}, "b": {"discharge_switch": False, "current": 0.0}})
    assert line.hold(4, {"a": {}}).discharge_current.value == 90


def test_a_pack_that_falls_silent_in_a_dip_is_the_cause_once_the_surge_time_is_over():
    line = running("ab", surge_time=5.0)
    line.run(1, {"a": {}, "b": {"cell_voltage_min": 2.7}})
    limit = line.hold(6, {"a": {}}).discharge_current
    assert (limit.value, limit.origin(Term.CELL_VOLTAGE)) == (0, "b, the lowest cell")
