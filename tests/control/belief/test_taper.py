"""The share that the leading cell allows, step by step."""

import math

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.reading import PackReading
from bridge.control.belief.taper import risen, tapers_after

NAMES = {Direction.CHARGE: "cell_voltage_max", Direction.DISCHARGE: "cell_voltage_min"}


def taper(direction, history, outage_before=None):
    """`history` has the cell's voltage at each moment."""
    tapers = {}
    for at, cell in history.items():
        reading = PackReading("live", at, {NAMES[direction]: cell})
        tapers = tapers_after(tapers, reading, CHEMISTRIES["lfp"], is_back=at == outage_before)
    return tapers[direction]


def test_a_rise_covers_63_per_cent_of_its_way_in_45_seconds():
    assert risen(0.2, 0.7, 45.0) == pytest.approx(0.2 + 0.5 * (1 - 1 / math.e))


@pytest.mark.parametrize("outage_before", [None, 1])
@pytest.mark.parametrize(
    ("direction", "end", "back", "is_latched"),
    [
        (Direction.CHARGE, 3.6, 3.501, True),
        (Direction.CHARGE, 3.6, 3.5, False),
        (Direction.DISCHARGE, 2.8, 2.999, True),
        (Direction.DISCHARGE, 2.8, 3.0, False),
    ],
)
def test_a_zero_ends_exactly_at_the_hysteresis(direction, end, back, is_latched, outage_before):
    assert taper(direction, {0: end, 1: back}, outage_before).is_latched is is_latched


@pytest.mark.parametrize(
    ("direction", "end", "back", "leaps"),
    [
        (Direction.CHARGE, 3.6, 3.35, True),
        (Direction.CHARGE, 3.6, 3.351, False),
        (Direction.DISCHARGE, 2.8, 3.2, True),
        (Direction.DISCHARGE, 2.8, 3.199, False),
    ],
)
def test_only_a_cell_in_mid_range_has_its_whole_share_after_the_hold(direction, end, back, leaps):
    assert taper(direction, {0: end, 5: back}).share == 0
    assert (taper(direction, {0: end, 6: back}).share == 1) is leaps


@pytest.mark.parametrize("cut", [3.55, 3.6])
def test_a_cut_soon_after_a_leap_earns_no_other(cut):
    assert taper(Direction.CHARGE, {0: 3.6, 6: 3.3, 7: cut, 13: 3.3}).share < 0.2


def test_a_whole_share_is_no_cut():
    assert taper(Direction.CHARGE, {0: 3.3, 1: 3.3}).cut_at == -math.inf
