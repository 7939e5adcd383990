"""The decision that every target encodes: that of the moment, lowered by what has gone before."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.charge import Energy, Progress
from bridge.battery.limits import Limit, Term
from bridge.battery.state import BankState
from bridge.control.belief.pack_track import PackTrack
from bridge.control.charging.catch_up import CatchUp, catch_up_after
from bridge.control.charging.charge_voltage import backed_off, descended
from bridge.control.charging.overrun import Overrun, watch
from bridge.control.charging.sample import Sample, sample_of
from bridge.control.charging.stages import advance
from bridge.control.decision import decide
from bridge.control.limits.sharing import Sharing, shared
from bridge.control.roster import Comeback, Roster
from bridge.control.settings import ControlSettings
from bridge.control.watchdog import first_heard

# CCL leaves zero at this share of the configured current, and gains all of it in this time.
FIRST_STEP = 0.1
RAMP_TIME = 5.0
# Call `regulate` at least this often. Nothing is known of a longer pause, so it counts as this.
LONGEST_STEP = 2.0

_IGNORED = Alarm("charge_limit_ignored", Severity.WARNING)


@dataclass(frozen=True, slots=True)
class Memory:
    """What one decision leaves to the next."""

    progress: Progress = field(default_factory=Progress)
    energy: Energy = field(default_factory=Energy)
    # The decision itself, or None while there is no truth to tell.
    state: BankState | None = None
    at: float = 0.0
    sharing: Mapping[Direction, Sharing] = field(default_factory=dict)
    overrun: Overrun = field(default_factory=Overrun)
    float_level: float | None = None
    backoff_level: float | None = None
    catch_up: CatchUp | None = None
    comeback: Comeback = field(default_factory=Comeback)


def regulate(
    memory: Memory,
    tracks: Sequence[PackTrack],
    settings: ControlSettings,
    started: float,
    now: float,
    holds: Iterable[Term] = (),
) -> Memory:
    """`holds` are reasons from outside the battery to keep both currents at 0."""
    comeback = memory.comeback.at(now, settings.stale_after)
    roster = Roster.of(tracks, settings, first_heard(tracks, started), now, comeback.packs)
    state = decide(tracks, settings, started, now, roster)
    if state is None:
        return memory
    for reason in holds:
        state = state.without_charge(reason).without_discharge(reason)
    seconds = min(now - memory.at, LONGEST_STEP) if memory.state else 0.0
    fresh = roster.fresh
    limits, sharing = {}, {}
    for way in Direction.BOTH:
        before = memory.sharing.get(way, Sharing())
        limit = state.current_limit(way)
        limits[way], sharing[way] = shared(limit, before, roster.carrying(way), way, settings, now)
    charge = limits[Direction.CHARGE]
    if fresh:
        memory = _after(memory, sample_of(fresh, state, seconds), charge.value, settings)
    if settings.is_managed:
        charge = _ramped(charge, memory.state, now, seconds)
    is_ignored = bool(fresh) and memory.overrun.voltage is not None
    state = replace(
        state,
        alarms=state.alarms | ({_IGNORED} if is_ignored else set()),
        charge_current=charge,
        discharge_current=limits[Direction.DISCHARGE],
        charge_voltage=_lowered(state.charge_voltage, memory, settings),
        progress=memory.progress if settings.is_managed else None,
        energy=memory.energy,
    )
    return replace(memory, state=state, at=now, sharing=sharing, comeback=comeback.after(roster))


def _after(memory: Memory, sample: Sample, limit: float, settings: ControlSettings) -> Memory:
    progress = advance(memory.progress, sample, settings)
    return replace(
        memory,
        progress=progress,
        energy=memory.energy.after(sample.voltage * (sample.current or 0.0), sample.seconds),
        overrun=watch(memory.overrun, limit, sample, settings),
        float_level=descended(memory.float_level, progress.stage, sample, settings),
        catch_up=catch_up_after(memory.catch_up, sample, settings),
        backoff_level=backed_off(memory.backoff_level, sample, settings),
    )


def _ramped(limit: Limit, before: BankState | None, now: float, seconds: float) -> Limit:
    # After a lease has run out, the inverter was told 0.
    told = before.at(now).charge_current.value if before else 0.0
    full = min(limit.terms[Term.CONFIGURED], limit.terms.get(Term.BANK, math.inf))
    reach = max(told + full * seconds / RAMP_TIME, FIRST_STEP * full)
    return limit.capped(Term.RAMP, reach) if reach < limit.value else limit


def _lowered(voltage: Limit, memory: Memory, settings: ControlSettings) -> Limit:
    levels = {
        Term.STAGE: memory.float_level,
        Term.CELL_VOLTAGE: memory.backoff_level,
        Term.SHARING: memory.catch_up.voltage if memory.catch_up else None,
        Term.OVERRUN: memory.overrun.voltage,
    }
    for term, level in levels.items():
        if level is not None and settings.is_managed:
            voltage = voltage.capped(term, level)
    return voltage
