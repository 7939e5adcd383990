import math

import pytest

from bridge.battery.reading import PackReading
from tests.support.timeline import HEALTHY, Timeline, currents


@pytest.mark.parametrize(
    "changes",
    [
        {"voltage": 0.0},
        {"voltage": math.nan},
        {"cell_voltage_max": 7.0},
        {"cell_voltage_min": 0.0},
        {"charge_current_limit": -5.0},
        {"discharge_current_limit": math.inf},
        {"discharge_voltage_limit": 60.0},
    ],
)
def test_an_impossible_value_is_counted_and_named(changes):
    line = Timeline()
    before = line.hear(1.0)
    assert line.hear(1.25, **changes) == before
    assert line.tracks["a"].rejected_readings == 1
    assert next(iter(changes)) in line.tracks["a"].doubt(line.settings, 1.25)


@pytest.mark.parametrize("cells", [15, 17])
def test_a_pack_with_another_cell_count_is_never_believed(cells):
    line = Timeline()
    assert line.hear(1.0, voltage=cells * 3.28) is None
    assert "`pack.cells`" in line.tracks["a"].doubt(line.settings, 1.0)


@pytest.mark.parametrize("voltage", [51.0, 54.0])
def test_cable_drop_and_measuring_error_are_tolerated(voltage):
    assert currents(Timeline().hear(1.0, voltage=voltage)) == (80, 90)


def test_a_reading_with_invalid_protection_flags_is_not_believed():
    assert Timeline().take(PackReading("live", 1.0, HEALTHY, protections_known=False)) is None


def test_blocks_are_not_compared_with_values_from_before_an_outage():
    line = Timeline(blocks=("live", "cells"))
    no_cells = {"cell_voltage_min": None, "cell_voltage_max": None}
    for at, cell in ((1.0, 3.45), (5000.0, 3.1)):
        line.hear(at, voltage=16 * cell, **no_cells)
        state = line.take(PackReading("cells", at + 0.1, dict.fromkeys(no_cells, cell)))
        assert currents(state) == (80, 90)
