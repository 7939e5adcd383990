"""A pack's first reading, its settings and its pages."""

import pytest

from bridge.modbus.messages import Outcome, WriteRequest
from tests.support.polling import Polling


def pages_selected(line):
    return [asked.request.data for asked in line.asked if isinstance(asked.request, WriteRequest)]


@pytest.mark.parametrize("name", ["eg4-ll", "heltec", "pace", "jk-pb", "daly-d2"])
def test_the_first_reading_already_respects_the_thresholds(name):
    line = Polling(name).run(2)
    first = next(reading for reading in line.readings if "voltage" in reading.values)
    assert 100 <= first.values["discharge_current_limit"] < 125


@pytest.mark.parametrize(
    ("outcome", "tries"), [(Outcome.REFUSED, 1), (Outcome.TIMEOUT, 3), (Outcome.GARBLED, 3)]
)
def test_optional_thresholds_are_waited_for_until_refused_or_failed_three_times(outcome, tries):
    line = Polling("eg4-ll")
    line.failing["thresholds"] = outcome
    for _ in range(tries):
        assert not line.readings
        line.cycle()
    assert (line.latest("soc"), line.latest("discharge_current_limit")) == (65, None)


@pytest.mark.parametrize(("outcome", "waits"), [(Outcome.REFUSED, False), (Outcome.TIMEOUT, True)])
@pytest.mark.parametrize("answers_later", [True, False])
def test_rule_13_charging_waits_for_one_more_try_unless_they_are_refused(
    outcome, waits, answers_later
):
    line = Polling("eg4-ll")
    line.failing["thresholds"] = outcome
    assert {reading.awaits_thresholds for reading in line.run(5).readings[6:]} == {waits}
    if answers_later:
        line.failing.clear()
    assert not line.run(10).readings[-1].awaits_thresholds


@pytest.mark.parametrize("outcome", [None, Outcome.REFUSED, Outcome.TIMEOUT])
def test_charging_alone_waits_for_a_count_of_probes_and_a_slow_switch(outcome):
    line = Polling("expertpower")
    line.failing.update(dict.fromkeys(["probes", "setup"] if outcome else [], outcome))
    readings = line.run(5).readings
    waiting = [reading.block for reading in readings if reading.awaits_thresholds]
    assert "live" in waiting
    assert not readings[-1].awaits_thresholds
    if not outcome:
        assert {"probes", "setup"} <= {reading.block for reading in readings[: len(waiting) + 1]}


def test_without_required_thresholds_there_is_no_reading():
    line = Polling("heltec")
    line.failing["thresholds"] = Outcome.REFUSED
    assert not line.run(30).readings
    line.failing.clear()
    assert line.run(6).latest("charge_current_limit") == 112.5


def test_settings_that_were_not_believed_are_read_again_soon():
    line = Polling("jk-pb")
    line.believes = False
    *_, before, last = line.run(100).times("1.settings")
    assert last - before < 11


def test_only_the_configured_cells_are_read_in_parts():
    line = Polling("bmser-hv", cells=200).run(3)
    parts = [(a.request.start, a.request.count) for a in line.asked if a.name == "1.cells"]
    assert parts == [(0x2800, 119), (0x2877, 81)]
    assert len(line.latest("cell_voltages")) == 200


@pytest.mark.parametrize(("order", "second"), [("cdab", b"\0\2"), ("dcba", b"\2\0")])
def test_pages_are_selected_in_the_detected_order_and_joined(order, second):
    line = Polling("movicom-main2", cells=45, device_options={"word_order": order}).run(5)
    assert (len(pages_selected(line)), pages_selected(line)[1]) == (3, second)
    assert line.latest("board_addresses") == (1, 2, 3)
    served = line.packs[32].values()["cell_voltages"]
    assert line.latest("cell_voltages") == pytest.approx(served)


def test_rule_11_no_page_is_selected_on_a_device_that_is_not_believed():
    line = Polling("movicom-main2")
    line.believes = False
    assert not pages_selected(line.run(30))


def test_a_window_that_does_not_follow_gives_no_cells():
    line = Polling("movicom-main2", cells=45)
    answer = line.device.answer
    line.device.answer = lambda unit, pdu, now: pdu if pdu[0] == 6 else answer(unit, pdu, now)
    assert line.run(60).latest("cell_voltages") is None
    assert line.latest("voltage") > 100
