"""What the cells prove of the state of charge."""

import math
from dataclasses import replace

import pytest

from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.reading import PackReading
from bridge.control.charging.soc.anchors import (
    Dwell,
    Evidence,
    dwelt,
    evidence_of,
    least_soc,
    most_soc,
)
from tests.control.lines import sampled
from tests.support.timeline import Timeline, cells_at, own_pack, probes_at

LFP = CHEMISTRIES["lfp"]


def seen(lowest, highest=None, coldest=20.0, current=0.0, capacity=100.0):
    return Evidence(lowest, highest or lowest, coldest, current, capacity)


def evidence(line, pack="a", **changes):
    sample = sampled(line, **changes)
    return evidence_of(line.tracks[pack], sample, line.settings)


class TestEvidence:
    def test_is_the_packs_own_measurements(self):
        assert evidence(Timeline(), capacity_full=280.0) == (3.27, 3.29, 20, -10, 280)

    def test_without_a_capacity_the_packs_own_current_is_1_c(self):
        line = Timeline(own={"a": own_pack(current=40.0)})
        assert evidence(line, capacity_full=None).capacity == 40

    def test_without_a_temperature_the_cells_may_be_cold(self):
        assert evidence(Timeline(), **probes_at()).coldest == -math.inf

    @pytest.mark.parametrize(
        ("a", "b", "highest"), [(True, True, 3.5), (False, True, 3.29), (True, False, 3.29)]
    )
    def test_the_highest_cell_is_that_of_all_packs_that_charge_together(self, a, b, highest):
        each = {"a": {"charge_switch": a}, "b": cells_at(3.3, 3.5, charge_switch=b)}
        assert evidence(Timeline("ab"), each=each).highest_cell == highest

    @pytest.mark.parametrize(
        "doubt", [{"charging": True}, {"charge_current_limit": -5.0}, cells_at(1.9)]
    )
    def test_there_is_none_while_a_measurement_is_in_doubt(self, doubt):
        line = Timeline()
        line.tell(0.0)
        line.tell(0.5, **doubt)
        assert evidence(line, **doubt) is None

    def test_a_broken_sensor_that_stops_nothing_is_no_doubt(self):
        line = Timeline()
        line.tell(0.0, **probes_at(20.0, 21.0, -40.0))
        assert evidence(line, **probes_at(20.0, 21.0, -40.0)).coldest == 20
        assert line.tracks["a"].faults


@pytest.mark.parametrize(
    ("cells", "least"),
    [
        (seen(3.379), None),
        (seen(3.38), 90),
        (seen(3.39), 94),
        (seen(3.41), 99),
        (seen(3.45), 100),
        (seen(3.42, current=5.0), 100),
        (seen(3.42, current=5.1), None),
        (seen(3.42, current=-50.0), 100),
        (seen(3.42, current=1.0, capacity=10.0), 100),
        (seen(3.42, current=1.1, capacity=10.0), None),
        (seen(3.28, 3.409), None),
        (seen(3.28, 3.41), 90),
        (seen(3.28, 3.43), 98),
        (seen(3.279, 3.6), None),
        (seen(3.40, 3.41), 98),
    ],
)
def test_a_high_cell_under_a_gentle_charge_proves_a_least_soc(cells, least):
    assert least_soc(cells, LFP) == pytest.approx(least)


@pytest.mark.parametrize(
    ("cells", "most"),
    [
        (seen(3.101), None),
        (seen(3.10), 20),
        (seen(2.95, 3.3), 9.5),
        (seen(2.2), 1),
        (seen(3.0, current=-25.0), 12),
        (seen(3.0, current=-25.1), None),
        (seen(3.0, current=50.0), 12),
        (seen(3.0, coldest=5.0), 12),
        (seen(3.0, coldest=4.9), None),
    ],
)
def test_a_low_cell_that_is_neither_cold_nor_loaded_proves_a_most_soc(cells, most):
    assert most_soc(cells, LFP) == pytest.approx(most)


@pytest.mark.parametrize(
    ("name", "cell", "bounds"),
    [
        ("nmc", 4.10, (89, None)),
        ("nmc", 3.70, (None, None)),
        ("nmc", 3.20, (None, 9)),
        ("lto", 2.65, (97, None)),
        ("lto", 2.30, (None, None)),
        ("lto", 1.90, (None, 4)),
    ],
)
def test_each_chemistry_has_its_own_ends(name, cell, bounds):
    assert tuple(it(seen(cell), CHEMISTRIES[name]) for it in (least_soc, most_soc)) == bounds


def test_a_chemistry_without_curves_proves_nothing():
    unknown = replace(LFP, least_soc=None, most_soc=None)
    assert (least_soc(seen(3.5), unknown), most_soc(seen(2.9), unknown)) == (None, None)


@pytest.mark.parametrize(
    ("before", "bound", "now", "after"),
    [
        (None, 95, 10, (Dwell(95, 10), None)),
        (Dwell(95, 10), 92, 69.9, (Dwell(92, 10), None)),
        (Dwell(95, 10), 99, 69.9, (Dwell(95, 10), None)),
        (Dwell(95, 10), 99, 70, (Dwell(99, 70), 95)),
        (Dwell(95, 10), None, 70, (None, None)),
    ],
)
def test_only_the_weakest_bound_of_an_unbroken_dwell_counts(before, bound, now, after):
    assert dwelt(before, bound, min, now, 60) == after


def test_a_pack_without_a_lowest_cell_gives_no_evidence():
    line = Timeline("ab")
    sample = sampled(line)
    unseen = Timeline()
    unseen.tell(0.0, cell_voltage_min=None)
    assert evidence_of(unseen.tracks["a"], sample, line.settings) is None


def test_nor_does_one_with_a_value_in_doubt():
    line = Timeline()
    line.tell(0.0)
    for at in (0.0, 0.5):
        line.take(PackReading("cells", at, {"cell_voltages": (3.0,) * 16}))
    assert evidence(line) is None
