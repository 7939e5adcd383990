"""What the charge controllers see of the bank."""

import pytest

from bridge.battery.alarms import Direction
from bridge.control.charging.sample import capacity, summed
from tests.control.lines import sampled
from tests.support.timeline import Timeline, cells_at, own_pack

EACH = {
    "a": cells_at(3.30, 3.34, capacity_full=280.0),
    "b": cells_at(3.35, 3.36, capacity_full=None),
    "c": cells_at(3.30, 3.50, charge_switch=False),
}


def test_only_the_packs_that_take_charge_count_and_the_spread_is_within_one_pack():
    line = Timeline("abc", own={"b": own_pack(current=40.0)})
    sample = sampled(line, each=EACH)
    assert (sample.packs, sample.highest_cell, sample.spread) == (2, 3.36, 0.04)
    assert capacity(sample, line.settings) == 320
    assert summed(sample, line.settings, lambda it: it.max_current[Direction.CHARGE]) == 140


@pytest.mark.parametrize("soc", [0.0, 60.0])
def test_the_soc_is_that_of_the_bms(soc):
    assert sampled(Timeline(), soc=soc).soc == soc
