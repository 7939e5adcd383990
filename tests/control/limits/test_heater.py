"""A pack that heats itself from the charger."""

import pytest

from bridge.battery.limits import Term
from bridge.control.settings import Charging, ChargingMode
from tests.control.lines import rated
from tests.support.timeline import Regulated, cells_at, probes_at, protection, warning

COLD = protection("charge_temperature_low")
FROZEN = probes_at(-5.0, -4.0, charge_switch=False, charge_current_limit=0.0, current=0.0)


def heated(packs="a", **options):
    return rated(Regulated(packs, **options), heater_current=5.0)


def charge(line, alarms=(COLD,), **changes):
    return line.hold(2, alarms=alarms, **FROZEN | changes).charge_current.value


@pytest.mark.parametrize(
    ("mode", "voltage"), [(ChargingMode.MANAGED, 55.2), (ChargingMode.PASSTHROUGH, 56)]
)
def test_it_gets_its_current_at_a_normal_cvl_and_the_cold_only_warns(mode, voltage):
    state = heated(charging=Charging(mode)).hold(1, alarms=[COLD], **FROZEN)
    assert (state.charge_current.value, state.charge_current.reason) == (5, Term.HEATER)
    assert (state.charge_voltage.value, state.alarms) == (voltage, {warning(COLD.name)})


def test_it_is_off_by_default():
    state = Regulated().hold(1, alarms=[COLD], **FROZEN)
    assert (state.charge_current.value, state.alarms) == (0, {COLD})


@pytest.mark.parametrize("switch", [True, None])
def test_only_an_open_switch_shields_the_cells(switch):
    assert charge(heated(), charge_switch=switch) == 0


def test_it_ends_at_once_if_the_switch_closes_in_frost():
    line = heated()
    assert charge(line) == 5
    closed = FROZEN | {"charge_switch": True, "charge_current_limit": 80.0}
    assert line.hear(2.1, **closed).charge_current.value == 0


@pytest.mark.parametrize("grace", [0.0, 60.0])
def test_it_ends_when_the_bms_is_lost(grace):
    line = heated(grace=grace)
    assert charge(line) == 5
    assert [it.charge_current.value for it in line.run(3, each={})] == [5, 5, 0]


@pytest.mark.parametrize(
    ("alarms", "current"),
    [
        ([], 5),
        ([protection("temperature_low")], 5),
        ([protection("ambient_temperature_low")], 5),
        ([COLD, warning("cell_voltage_high"), protection("cell_voltage_low")], 5),
        ([COLD, protection("cell_voltage_high")], 0),
        ([protection("switch_fault")], 0),
    ],
)
def test_cold_must_be_the_only_protection_against_charging(alarms, current):
    assert charge(heated(), alarms) == current


@pytest.mark.parametrize(
    ("alarms", "temperatures", "current"),
    [
        ([], (5.0, 20.0), 5),
        ([], (5.1, 20.0), 0),
        ([COLD], (10.0, 20.0), 5),
        ([COLD], (-5.0, 54.9), 5),
        ([COLD], (-5.0, 55.0), 0),
        ([COLD], (), 0),
    ],
)
def test_the_cells_must_be_known_to_be_cold_and_none_too_hot(alarms, temperatures, current):
    assert charge(heated(), alarms, **probes_at(*temperatures)) == current


@pytest.mark.parametrize("cells", [cells_at(3.4, 3.6), cells_at(1.9)])
def test_a_full_or_ruined_cell_still_stops_it(cells):
    assert charge(heated(), **cells) == 0


@pytest.mark.parametrize(("asked", "voltage"), [(48.0, 55.2), (53.0, 53)])
def test_a_cvl_that_only_means_stop_is_set_aside_too(asked, voltage):
    state = heated().hold(1, alarms=[COLD], **FROZEN, charge_voltage_limit=asked)
    assert (state.charge_current.value, state.charge_voltage.value) == (5, voltage)


def test_it_lifts_no_stop_of_the_discharge():
    state = heated().hold(1, alarms=[protection("temperature_low")], **FROZEN)
    assert (state.charge_current.value, state.discharge_current.value) == (5, 0)


@pytest.mark.parametrize(
    ("other", "current"),
    [(FROZEN, 10), (FROZEN | {"charge_switch": True}, 0), ({}, 80)],
    ids=["heats too", "conducts in frost", "is warm"],
)
def test_in_a_bank_the_packs_that_conduct_decide(other, current):
    assert heated("ab").hold(6, {"a": FROZEN, "b": other}).charge_current.value == current


def test_each_heater_gets_its_current_whatever_the_size_of_its_pack():
    packs = {"a": FROZEN | {"capacity_full": 50.0}, "b": FROZEN | {"capacity_full": 400.0}}
    assert heated("ab").hold(6, packs).charge_current.value == 10


def test_it_heats_under_every_kind_of_cold_at_once():
    kinds = "temperature_low", "charge_temperature_low", "ambient_temperature_low"
    assert charge(heated(), [protection(kind) for kind in kinds]) == 5


def test_without_a_heater_cold_that_stops_the_house_stays_a_protection():
    line, frost = Regulated("ab"), protection("temperature_low")
    state = line.hold(2, {"a": {"alarms": [frost], "charge_switch": False}, "b": {}})
    assert state.charge_current.value > 0
    assert frost in state.alarms
