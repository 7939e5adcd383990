"""The highest and the lowest cell: their names, and what a doubtful one allows."""

import pytest

from bridge.battery.alarms import Direction
from bridge.control.belief.cells import HIGHEST, LOWEST, cell_name
from tests.support.timeline import Regulated, Timeline, running


def share(line, direction):
    return line.tracks["a"].tapers[direction].share


@pytest.mark.parametrize("listed", [(), (None, None), (3.2, 3.24)])
def test_a_list_without_that_voltage_names_no_cell(listed):
    assert cell_name({HIGHEST: 3.3, "cell_voltages": listed}, HIGHEST) == "the highest cell"


def test_a_doubtful_cell_cuts_its_limit_and_starts_the_hold():
    line = running()
    line.run(2, voltage=20.0, cell_voltage_min=2.9)
    assert share(line, Direction.DISCHARGE) == pytest.approx(0.1)
    line.run(4)
    assert share(line, Direction.DISCHARGE) == pytest.approx(0.1)


def test_a_doubtful_cell_raises_no_limit_and_ends_no_latch():
    line = running()
    line.run(1, cell_voltage_min=2.8)
    line.run(20, voltage=20.0)
    assert share(line, Direction.DISCHARGE) == 0
    assert line.tracks["a"].tapers[Direction.DISCHARGE].is_latched


def test_a_cell_that_stays_doubtful_and_empty_renews_the_hold():
    line = running()
    line.run(20, voltage=20.0, cell_voltage_min=2.8)
    line.run(4)
    assert share(line, Direction.DISCHARGE) == 0


@pytest.mark.parametrize(
    ("highest", "lowest", "counted"), [(5.0, 3.2, 3.2), (5.1, 3.2, 2.7), (5.1, 2.6, 2.6)]
)
def test_an_empty_cell_that_turns_impossibly_high_still_counts(highest, lowest, counted):
    line = Regulated()
    line.run(1, cell_voltage_min=2.7)
    line.run(3, cell_voltage_max=highest, cell_voltage_min=lowest)
    assert line.tracks["a"].said[LOWEST] == counted


def test_a_steady_doubtful_cell_does_not_renew_the_hold():
    line = running()
    line.run(20, voltage=20.0, cell_voltage_min=2.9)
    line.run(1)
    assert share(line, Direction.DISCHARGE) == 1


def test_a_cut_before_the_first_whole_reading_is_not_held():
    line = Timeline(blocks=("live", "limits"))
    line.tell(0.0, cell_voltage_min=2.9)
    line.tell(1.0)
    assert share(line, Direction.DISCHARGE) == 1
