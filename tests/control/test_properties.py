"""What holds for any sequence of readings, gaps and faults."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.battery.alarms import ALARMS
from tests.support.timeline import HEALTHY, Timeline, currents, protection

anything = st.one_of(st.none(), st.floats(), st.floats(-30, 130), st.floats(2.5, 3.8))
changes = st.dictionaries(
    st.sampled_from([*HEALTHY, "discharge_voltage_limit", "soh"]), anything, max_size=3
)
alarms = st.lists(st.sampled_from(list(ALARMS)).map(protection), max_size=1)
steps = st.lists(
    st.tuples(st.floats(0, 4), st.sampled_from("aab"), alarms, changes), min_size=1, max_size=12
)


def played(steps, packs, grace):
    line, now = Timeline(packs, grace=grace), 0.0
    for pack in packs:
        line.hear(now, pack)
    for pause, pack, raised, changed in steps:
        now += pause
        line.hear(now, pack if pack in packs else "a", raised, **changed)
        yield line, now


@settings(max_examples=200)
@given(steps, st.sampled_from(["a", "ab"]), st.sampled_from([0.0, 5.0]))
def test_every_output_stays_inside_its_window(steps, packs, grace):
    for line, now in played(steps, packs, grace):
        state = line.state(now)
        assert all(math.isfinite(value) for value in state.outputs().values())
        assert all(0 <= current <= 100 * len(packs) for current in currents(state))
        assert 51.2 <= state.charge_voltage.value <= 55.2
        assert 46.4 <= state.discharge_voltage <= 53.6
        assert state.measurements["voltage"] >= 16
        assert currents(line.state(now + 3 + grace + 0.001)) == (0, 0)


@settings(max_examples=200)
@given(steps, st.sampled_from(["a", "ab"]), st.sampled_from([0.0, 5.0]))
def test_time_alone_never_raises_a_limit_and_no_cut_outlives_its_lease(steps, packs, grace):
    *_, (line, now) = played(steps, packs, grace)
    decided = before = line.state(now)
    for tick in range(1, 40):
        later = line.state(now + tick / 4)
        assert all(new <= old for new, old in zip(currents(later), currents(before), strict=True))
        if currents(later) != currents(decided):
            assert currents(decided.at(now + tick / 4 + 0.11)) == (0, 0)
        before = later
