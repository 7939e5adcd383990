"""From the registers of ExpertPower's document to the limits, the metrics and SunSpec."""

import pytest

from bridge.battery.limits import Term
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.catalog import load_profile
from tests.support.devices.expertpower import Eg4, ExpertPower
from tests.support.devices.offline import holding, load, poll, replies, scrape
from tests.support.served import Served
from tests.support.timeline import Timeline, currents, warning

FAMILIES = {"expertpower": ExpertPower, "eg4-ll": Eg4}
each_family = pytest.mark.parametrize("name", FAMILIES)
HEALTHY = (70, 100)  # register 22, and the configuration
NEAR_FROST = {33: 0x0605, 34: 0x0400}  # 6, 5, 4 and 0 °C


def polled(name, registers, lacking=(), line=None):
    device, line = holding(FAMILIES[name](), registers), line or Timeline()
    for address in lacking:
        del device.registers[address]
    poll(line, load(name), dict.fromkeys(line.tracks, device))
    return line


def limits(*arguments):
    return currents(polled(*arguments).state(0.0))


@each_family
@pytest.mark.parametrize(
    ("count", "lacking", "limit"),
    # Without the last probe, 4 °C allows 16 % of the current.
    [(4, (), 0), (4, (40,), 0), (3, (), 16), (0, (), 16), (4, (39,), 16), (16, (), 16)],
)
def test_the_pack_counts_its_probes(name, count, lacking, limit):
    assert limits(name, NEAR_FROST | {39: count}, lacking)[0] == pytest.approx(limit)


def test_a_count_that_is_too_low_hides_no_probe():
    assert limits("expertpower", {33: 0x1414, 34: 0x14FB, 39: 2})[0] == 0  # the last at -5 °C


def test_the_option_overrules_the_count():
    profile = load_profile("expertpower", options={"probes": 2})
    device = holding(ExpertPower(), {34: 0, 39: 4})
    assert currents(poll(Timeline(), profile, {"a": device})) == HEALTHY


@pytest.mark.parametrize(
    ("probes", "before", "after"),
    [(NEAR_FROST, (6, 5, 4), (6, 5, 4, 0)), ({33: 0, 34: 0}, None, (0, 0, 0, 0))],
)
def test_a_count_that_is_read_later_revises_the_list(probes, before, after):
    profile = load("expertpower")
    live, *slow = replies(profile, holding(ExpertPower(), probes))
    decoder = PackDecoder(profile, 16)
    assert decoder.decode([live])[0].values.get("cell_temperatures") == before
    revised = decoder.decode(slow)[-1].values
    assert (revised["cell_temperatures"], revised["temperature_min"]) == (after, 0)


@each_family
def test_the_first_reading_waits_for_neither_register(name):
    assert load(name).awaited == {"thresholds"}


@each_family
@pytest.mark.parametrize(
    ("word", "lacking", "expected"),
    [
        (2, (), (0, 100)),
        (1, (), (70, 0)),
        (0xE, (39,), (0, 100)),
        (3, (), HEALTHY),
        (0, (), HEALTHY),
        (2, (40,), HEALTHY),
    ],
)
def test_a_switch_that_is_off_stops_its_direction(name, word, lacking, expected):
    assert limits(name, {40: word}, lacking) == expected


@each_family
@pytest.mark.parametrize(("word", "expected"), [(2, (70, 200)), (1, (140, 100))])
def test_the_rest_of_a_bank_carries_on(name, word, expected):
    line, family = Timeline("ab"), FAMILIES[name]
    devices = {"a": holding(family(), {1: 0, 40: word}), "b": family()}
    state = poll(line, load(name), devices)
    assert currents(state) == expected
    assert warning("pack_isolated") in state.alarms
    devices["a"].registers[40] = 3
    assert currents(poll(line, load(name), devices)) == (140, 200)


def test_a_pack_with_more_cells_than_the_map_lists_is_not_charged():
    device = holding(ExpertPower(), {0: 6562, 36: 20, 64: 5800, 70: 7200, 71: 7300})
    state = poll(Timeline(), load("expertpower"), {"a": device}, cells=20)
    assert currents(state) == (0, 100)
    assert state.charge_current.terms[Term.BMS] == 0


@each_family
def test_what_it_tells_reaches_the_metrics(name):
    stopped = {27: 0x1000} if name == "expertpower" else {26: 0x2000}
    busy = scrape(polled(name, {25: 0x8008, 38: 0x8005, 42: 0x3BFD} | stopped), load(name))
    idle = scrape(polled(name, {38: 0}), load(name))
    expected = {
        "pack_heating": 1,
        "pack_charge_limiter": 1,
        "pack_balancing": 1,
        "pack_cells_balancing": 3,
        "float_stopped": 1,
        "protections_off": 0x0402,  # a high cell, and charging in the cold
    }
    assert {key: busy[key] for key in expected} == expected
    assert {idle[key] for key in expected} == {0}
    cells = [key.split()[1] for key in busy if key.startswith("cells_balancing ")]
    assert cells == ["1", "3", "16"]


@each_family
@pytest.mark.parametrize(("word", "cells"), [(0x0005, [1, 3]), (0x8000, [16]), (0, [])])
def test_balancing_reaches_sunspec(name, word, cells):
    models = polled(name, {38: word}, line=Served(model_805=True)).scan().models
    assert [models[it][0].NCellBal.cvalue for it in (803, 804, 805)] == [len(cells)] * 3
    (group,) = models[805][0].groups.values()
    assert [it.CellSt.cvalue for it in group] == [int(n in cells) for n in range(1, 17)]
