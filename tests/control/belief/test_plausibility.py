import math

import pytest

from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.nameplate import PackRating
from bridge.battery.reading import PackReading
from bridge.control.belief.plausibility import objection
from tests.support.timeline import HEALTHY, Timeline, currents, protection, warning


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
    assert "has 15 cells and the configuration says 16" in line.tracks["a"].doubt(line.settings)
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


def test_a_load_step_between_two_blocks_costs_one_reading():
    line = Timeline(blocks=("live", "cells"))
    no_cells = {"cell_voltage_min": None, "cell_voltage_max": None}
    for at, voltage, cell in [
        (1, 53.6, 3.35),
        (2, 53.6, 3.1),
        *((n, 49.6, 3.1) for n in range(3, 9)),
    ]:
        line.hear(at, voltage=voltage, **no_cells)
        state = line.take(PackReading("cells", at + 0.1, dict.fromkeys(no_cells, cell)))
        assert currents(state) == (80, 90)
    assert line.tracks["a"].rejected_readings == 1


def test_a_rejected_block_vouches_for_nothing_once_it_is_old_or_impossible():
    for cell, at in ((3.1, 5.0), (0.5, 2.5)):
        line = Timeline(blocks=("live", "cells"))
        cells = ("cell_voltage_min", "cell_voltage_max")
        no_cells = dict.fromkeys(cells)
        line.hear(1.0, voltage=53.6, **no_cells)
        line.take(PackReading("cells", 1.1, dict.fromkeys(cells, 3.35), every=10.0))
        line.take(PackReading("cells", 2.0, dict.fromkeys(cells, cell)))
        line.hear(at, voltage=49.6, **no_cells)
        assert line.tracks["a"].rejected_readings == 2


class TestTheSumOfTheCells:
    @pytest.mark.parametrize(
        ("cells", "rejected"),
        [
            ((3.28,) * 16, 0),
            ((3.13,) * 16, 0),
            ((3.12,) * 16, 1),
            ((3.44,) * 16, 1),
            ((3.0,) * 15, 0),
            ((3.0,) * 15 + (None,), 0),
        ],
    )
    def test_must_fit_the_pack_voltage_where_the_list_is_whole(self, cells, rejected):
        line = Timeline()
        line.hear(1.0)
        line.take(PackReading("cells", 1.1, {"cell_voltages": cells}, every=5.0))
        assert line.tracks["a"].rejected_readings == rejected

    def test_the_doubt_gives_both_voltages(self):
        line = Timeline()
        assert line.hear(1.0, cell_voltages=(3.0,) * 16) is None
        assert line.tracks["a"].doubt(line.settings) == (
            "the cells add up to 48.00 V, but the pack has 52.5 V"
        )

    def test_an_older_list_does_not_discredit_a_new_pack_voltage(self):
        line = Timeline()
        line.take(PackReading("cells", 0.9, {"cell_voltages": (3.45,) * 16}, every=5.0))
        assert currents(line.hear(1.0)) == (80, 90)


@pytest.mark.parametrize(
    ("current", "sent"), [(1000.0, 1000), (-1000.0, -1000), (1000.1, -10), (-3276.8, -10)]
)
def test_a_current_that_no_such_pack_can_carry_changes_nothing(current, sent):
    line = Timeline()
    line.hear(1.0)
    assert line.hear(1.25, current=current).measurements["current"] == sent


def test_a_huge_capacity_does_not_overflow_the_weighted_soc():
    assert Timeline().hear(1.0, capacity_full=1e307).measurements["soc"] == 60


def test_a_large_pack_may_carry_ten_times_its_limit_and_needs_more_current_to_tell_its_sign():
    line = Timeline(max_current=500.0)
    assert line.hear(0.0, current=5000.0).measurements["current"] == 5000
    assert not any(line.hear(at, current=-4.9, charging=True).alarms for at in range(1, 9))


def test_a_long_string_may_be_three_per_cent_off():
    rating = PackRating(CHEMISTRIES["lfp"], 200, {})
    cells = {"cell_voltage_min": 3.3, "cell_voltage_max": 3.3}
    doubts = [
        objection(PackReading("live", 0.0, {"voltage": voltage, **cells}), {}, rating)
        for voltage in (680.0, 681.0)
    ]
    assert doubts == [
        None,
        "681 V does not fit 200 cells of 3.3 to 3.3 V; check `pack.cells` and the profile",
    ]


def test_a_list_with_an_impossible_cell_is_dropped():
    line = Timeline()
    line.hear(1.0, cell_voltages=(3.28, 7.0))
    assert "cell_voltages" not in line.tracks["a"].values


def test_an_impossible_cell_does_not_vouch_for_a_high_pack_voltage():
    line = Timeline(blocks=("live", "cells"))
    line.take(PackReading("cells", 1.0, {"cell_voltage_min": 3.3, "cell_voltage_max": 3.3}))
    line.take(PackReading("cells", 1.1, {"cell_voltage_min": 3.3, "cell_voltage_max": 7.0}))
    assert line.hear(1.2, voltage=70.0, cell_voltage_min=None, cell_voltage_max=None) is None


def test_of_two_rejected_readings_only_the_second_ones_protection_counts():
    line = Timeline()
    line.hear(1.0)
    line.hear(1.25, voltage=0.0, alarms=[protection("soc_low")])
    state = line.hear(1.5, voltage=0.0, alarms=[protection("soc_high")])
    assert state.alarms == {protection("soc_high"), warning("measurement_fault")}


def test_another_block_neither_raises_nor_clears_the_warning_of_a_frozen_value():
    line = Timeline()
    line.hear(1.0)
    line.take(PackReading("identity", 5.0, {}))
    assert line.tracks["a"].frozen == ()
    line.hear(5.1, soc=None)
    assert line.take(PackReading("identity", 5.2, {})).alarms == {warning("measurement_fault")}
