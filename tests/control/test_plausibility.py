import math

import pytest

from bridge.battery.reading import PackReading
from tests.support.timeline import HEALTHY, Timeline, currents, warning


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
    assert next(iter(changes)) in line.tracks["a"].doubt(line.settings)


@pytest.mark.parametrize("cells", [15, 17])
def test_a_pack_with_another_cell_count_is_never_believed(cells):
    line = Timeline()
    assert line.hear(1.0, voltage=cells * 3.28) is None
    assert "`pack.cells`" in line.tracks["a"].doubt(line.settings)


@pytest.mark.parametrize("voltage", [51.0, 54.0])
def test_cable_drop_and_measuring_error_are_tolerated(voltage):
    assert currents(Timeline().hear(1.0, voltage=voltage)) == (80, 90)


def test_a_reading_with_invalid_protection_flags_is_not_believed():
    assert Timeline().take(PackReading("live", 1.0, HEALTHY, objection="invalid flags")) is None


def test_a_cell_count_that_the_bms_reports_must_be_the_configured_one():
    line = Timeline()
    assert line.hear(1.0, cell_count=15) is None
    assert "counts 15 cells, not 16" in line.tracks["a"].doubt(line.settings)
    assert currents(line.hear(1.25, cell_count=16)) == (80, 90)


def test_another_block_does_not_clear_the_doubt_about_a_rejected_one():
    line = Timeline()
    line.hear(1.0, voltage=49.2)
    line.take(PackReading("identity", 1.1, {"model": "X"}, every=math.inf))
    assert "`pack.cells`" in line.tracks["a"].doubt(line.settings)


class TestTheSignOfTheCurrent:
    def test_a_lasting_conflict_with_the_status_warns_and_names_the_option(self):
        line = Timeline()
        states = [line.hear(at, current=-10.0, charging=True) for at in (1, 2, 3.9, 4)]
        assert [state.alarms for state in states] == [set()] * 3 + [{warning("current_sign_fault")}]
        assert currents(states[-1]) == (80, 90)
        assert "`current_positive`" in line.tracks["a"].doubt(line.settings)

    def test_the_warning_outlasts_a_rest_and_ends_with_a_current_that_agrees(self):
        line = Timeline()
        for at in (1, 3, 5):
            line.hear(at, current=10.0, discharging=True)
        assert line.hear(6, current=0.0).alarms == {warning("current_sign_fault")}
        assert not line.hear(7, current=-10.0, discharging=True).alarms

    @pytest.mark.parametrize(
        "changes",
        [
            {"current": -1.9, "charging": True},
            {"current": -10.0, "charging": True, "discharging": True},
            {"current": -10.0, "charging": False, "discharging": False},
        ],
    )
    def test_a_small_current_or_an_unclear_status_tells_nothing(self, changes):
        line = Timeline()
        assert not any(line.hear(at, **changes).alarms for at in range(10))

    def test_a_status_that_lags_each_reversal_is_no_conflict(self):
        line = Timeline()
        for at in range(20):
            assert not line.hear(at, current=-10.0 if at % 3 else 10.0, charging=True).alarms


def test_blocks_are_not_compared_with_values_from_before_an_outage():
    line = Timeline(blocks=("live", "cells"))
    no_cells = {"cell_voltage_min": None, "cell_voltage_max": None}
    for at, cell in ((1.0, 3.45), (5000.0, 3.1)):
        line.hear(at, voltage=16 * cell, **no_cells)
        state = line.take(PackReading("cells", at + 0.1, dict.fromkeys(no_cells, cell)))
        assert currents(state) == (80, 90)
