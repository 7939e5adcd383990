import logging

import pytest

from bridge.battery.status import Link
from bridge.control.settings import Charging
from bridge.monitor.events import LinkLog, StateLog
from tests.support.timeline import Regulated, cells_at


@pytest.fixture
def logged(caplog):
    """Gives the lines that a run of states adds to the log."""
    caplog.set_level(logging.INFO)
    log, clock = StateLog(), iter(range(10**6))

    def logged(states):
        caplog.clear()
        for state in states:
            log.update(state, next(clock))
        return caplog.messages

    return logged


def test_each_change_is_logged_once_with_its_cause(logged):
    line = Regulated(charging=Charging(tail_time=10.0))
    assert logged(line.run(30)) == [
        "charge limit 80.0 A: the BMS's own limit [bms]",
        "discharge limit 90.0 A: the BMS's own limit [bms]",
        "charge voltage limit 55.2 V: the chemistry's charge voltage [chemistry]",
        "charge stage bulk: nothing is known of the last charge",
    ]
    assert logged(line.run(300, **cells_at(3.45, current=1.0))) == [
        "charge stage absorption: the highest cell has reached 3.450 V",
        "charge voltage limit 55.2 V: the battery has been charged, and floats [stage]",
        "charge stage float: the current has fallen to 5 A or less",
    ]


def test_in_a_bank_the_line_names_the_pack(logged):
    line = Regulated("ab")
    logged(line.run(10))
    assert logged(line.run(10, {"a": {}, "b": {"temperature_min": -3.0}})) == [
        "charge limit 0.0 A: the cells are too hot or too cold [temperature] in b, "
        "the coldest probe"
    ]


def test_terms_that_are_nearly_equal_do_not_take_turns_in_the_log(logged):
    line = Regulated()
    logged(line.run(10))
    assert logged(line.hold(1, temperature_min=12.0 + tick % 2) for tick in range(50)) == []
    assert len(logged(line.run(1, temperature_min=11.0))) == 1


def test_a_bms_unplugged_for_a_day_costs_five_lines(logged, caplog):
    line, links = Regulated(), LinkLog("a")
    logged(line.run(10))
    lines = len(logged(line.state(now) for now in range(11, 86_400, 20)))
    for now in range(86_400):
        links.update("a", Link.LOST if now else Link.FRESH, now)
    assert (lines, caplog.messages[lines:]) == (4, ["a is lost: it gives no fresh data"])


def test_a_link_that_flaps_for_an_hour_costs_a_line_a_minute_for_each_subject(logged):
    line = Regulated()
    states = [it for _ in range(600) for it in line.run(2) + line.run(4, each={})]
    assert 4 * 20 < len(logged(states)) <= 4 * (20 + 60) + 1
