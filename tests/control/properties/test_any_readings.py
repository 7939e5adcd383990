"""What holds for any sequence of readings, gaps and faults."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.battery.alarms import ALARMS, Direction
from bridge.battery.charge import Progress, Stage
from bridge.control.belief.conduction import conducts
from bridge.control.decision import decide
from bridge.control.limits.terms import pack_limit
from bridge.control.priority import is_urgent
from bridge.control.regulator import Memory
from bridge.control.roster import Roster
from bridge.control.settings import Charging, ChargingMode, OnPackLost
from tests.support.timeline import HEALTHY, Regulated, Timeline, cells_at, currents, protection

anything = st.one_of(st.none(), st.floats(), st.floats(-30, 130), st.floats(2.5, 3.8))
garbage = st.dictionaries(
    st.sampled_from([*HEALTHY, "discharge_voltage_limit", "soh"]), anything, max_size=3
)
# Random values alone would rarely be believed.
believable = st.builds(
    lambda cell, lead, **values: cells_at(cell, cell + lead, **values),
    st.floats(2.7, 3.5),
    st.floats(0, 0.3),
    current=st.floats(-300, 300),
    soc=st.floats(0, 100),
    charge_switch=st.booleans(),
    charge_current_limit=st.floats(0, 200),
)
alarms = st.lists(st.sampled_from(list(ALARMS)).map(protection), max_size=1)
steps = st.lists(
    st.tuples(st.floats(0, 4), st.sampled_from("aab"), alarms, garbage | believable),
    min_size=1,
    max_size=12,
)
installations = st.fixed_dictionaries(
    {
        "packs": st.sampled_from(["a", "ab"]),
        "grace": st.sampled_from([0.0, 5.0]),
        "on_pack_lost": st.sampled_from(OnPackLost),
        # Times so short that a dozen readings reach every stage and the second lever.
        "charging": st.builds(
            Charging,
            st.sampled_from(ChargingMode),
            absorption_time=st.just(2.0),
            reaction_time=st.just(1.0),
        ),
    }
)
memories = st.sampled_from([Memory(Progress(stage)) for stage in Stage])


def played(line, steps):
    now = 0.0
    for pack in line.tracks:
        line.hear(now, pack)
    for pause, pack, raised, changed in steps:
        now += pause
        yield line.hear(now, pack if pack in line.tracks else "a", raised, **changed), now


@settings(max_examples=200)
@given(steps, installations, memories)
def test_nothing_is_nan_and_every_output_stays_in_its_working_range(steps, installation, memory):
    line = Regulated(**installation, memory=memory)
    for state, _ in played(line, steps):
        limits = state.charge_current, state.discharge_current, state.charge_voltage
        numbers = [
            *state.outputs().values(),
            *(it for each in limits for it in each.terms.values()),
        ]
        numbers += state.energy.charged_joules, state.energy.discharged_joules
        assert all(map(math.isfinite, numbers))
        assert all(0 <= current <= 100 * len(line.tracks) for current in currents(state))
        assert 51.2 <= state.charge_voltage.value <= (55.2 if line.settings.is_managed else 58.4)
        assert 46.4 <= state.discharge_voltage <= 53.6
        assert state.measurements["voltage"] >= 16


@settings(max_examples=200)
@given(steps, installations, memories)
def test_no_limit_exceeds_any_of_its_terms(steps, installation, memory):
    line = Regulated(**installation, memory=memory)
    for state, now in played(line, steps):
        tracks = list(line.tracks.values())
        roster = Roster.of(tracks, line.settings, 0.0, now, line.memory.comeback.packs)
        plain = decide(tracks, line.settings, 0.0, now, roster)
        assert state.charge_voltage.value <= plain.charge_voltage.value
        assert state.alarms >= plain.alarms
        for way in Direction.BOTH:
            limit = state.current_limit(way).value
            assert limit <= plain.current_limit(way).value
            for track in tracks:
                if now < track.deadline and conducts(track, way):
                    own = pack_limit(track, way, line.settings, now).value
                    assert limit * plain.current_limit(way).shares.get(track.name, 1) <= own + 1e-6


@settings(max_examples=200)
@given(steps)
def test_what_one_pack_has_just_said_bounds_the_limits(steps):
    """The bounds are written out here, so they do not rest on the code's own terms."""
    line = Regulated()
    for (state, _), (*_, raised, changed) in zip(played(line, steps), steps, strict=True):
        if line.tracks["a"].rejections:
            continue
        said = {name: it for name, it in (HEALTHY | changed).items() if it is not None}
        charge, discharge = currents(state)
        assert charge <= said.get("charge_current_limit", 100)
        assert discharge <= said.get("discharge_current_limit", 100)
        is_full = said.get("cell_voltage_max", 0) >= 3.6
        is_frozen = -50 <= said.get("temperature_min", 20) <= 0
        # An imbalance may get a recovery charge.
        barring = [it for it in raised if it.name != "cell_imbalance"]
        if is_full or is_frozen or any(it.blocks(Direction.CHARGE) for it in barring):
            assert charge == 0
        is_empty = said.get("cell_voltage_min", 3) <= 2.8
        if is_empty or any(it.blocks(Direction.DISCHARGE) for it in raised):
            assert discharge == 0


@settings(max_examples=200)
@given(steps, installations, memories)
def test_stale_means_zero(steps, installation, memory):
    line = Regulated(**installation, memory=memory)
    *_, (state, now) = played(line, steps)
    assert currents(state.at(now + 3.11 + installation["grace"])) == (0, 0)
    assert currents(line.state(now + 3.001))[0] == 0
    assert currents(line.state(now + 3.002 + installation["grace"])) == (0, 0)


@settings(max_examples=200)
@given(steps, st.sampled_from(["a", "ab"]), st.sampled_from([0.0, 5.0]))
def test_time_alone_never_raises_a_limit_and_no_cut_outlives_its_lease(steps, packs, grace):
    line = Timeline(packs, grace=grace)
    *_, (decided, now) = played(line, steps)
    before = decided
    for tick in range(1, 40):
        later = line.state(now + tick / 4)
        assert all(new <= old for new, old in zip(currents(later), currents(before), strict=True))
        stalled = currents(decided.at(now + tick / 4 + 0.11))
        if currents(later) != currents(decided):
            assert stalled[0] == 0
            assert stalled[1] == 0 or (grace and currents(later)[1] > 0)
        before = later


@given(installations, steps)
def test_rule_6_a_reading_that_may_wait_cuts_nothing_and_changes_no_alarm(installation, steps):
    line, now = Timeline(**installation), 0.0
    for pack in line.tracks:
        line.hear(now, pack)
    for pause, pack, raised, changed in steps:
        now, pack = now + pause / 4, pack if pack in line.tracks else "a"
        state, before = line.state(now), line.tracks[pack]
        after = line.hear(now, pack, raised, **changed)
        if not is_urgent(before, line.tracks[pack], state, line.settings, now):
            assert not after.is_tighter_than(state)
            # A recovery charge is a rise, and the warning that it makes of an imbalance may wait.
            assert {it.name for it in after.alarms ^ state.alarms} <= {"cell_imbalance"}
