"""The decision that every target encodes: that of the moment, lowered by what has gone before."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.charge import Energy, FullCharge, Progress
from bridge.battery.limits import Limit, Term
from bridge.battery.state import BankState
from bridge.control.backstops.overdraw import watch_discharge
from bridge.control.backstops.overrun import Overrun, watch
from bridge.control.backstops.overvoltage import Overvoltage, watch_voltage
from bridge.control.bank import at_soc
from bridge.control.belief.pack_track import PackTrack
from bridge.control.charging.charge_voltage import backed_off, descended
from bridge.control.charging.full_charge import aimed, scheduled
from bridge.control.charging.sample import Sample, sample_of
from bridge.control.charging.soc.gauge import Gauge, gauges_after, socs_of
from bridge.control.charging.soc.window import Extremes, within_window
from bridge.control.charging.stages import advance, resumed
from bridge.control.charging.uneven_bank import SlowFinish, slow_finish_after
from bridge.control.decision import decide
from bridge.control.limits.sharing import Sharing, shared
from bridge.control.roster import Comeback, Roster
from bridge.control.settings import ControlSettings
from bridge.control.watchdog import first_heard

# CCL leaves zero at this share of the configured current, and gains all of it in this time.
FIRST_STEP = 0.1
RAMP_TIME = 5.0
# Call `regulate` at least this often, or with a slow BMS within two thirds of `stale_after`.
# Nothing is known of a longer pause, so it counts as this.
LONGEST_STEP = 2.0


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
    # Released, and no longer used.
    catch_up: object = None
    comeback: Comeback = field(default_factory=Comeback)
    full_charge: FullCharge = field(default_factory=FullCharge)
    gauges: Mapping[str, Gauge] = field(default_factory=dict)
    slow_finish: SlowFinish = field(default_factory=SlowFinish)
    soc_extremes: Extremes = field(default_factory=Extremes)
    overvoltage: Overvoltage = field(default_factory=Overvoltage)
    overdraw: Overrun = field(default_factory=Overrun)


def regulate(
    memory: Memory,
    tracks: Sequence[PackTrack],
    settings: ControlSettings,
    started: float,
    now: float,
    holds: Iterable[Term] = (),
) -> Memory:
    """`holds` are reasons from outside the battery to keep both currents at 0."""
    usual = settings.rating.pack_voltage(settings.rating.chemistry.charge_voltage)
    settings = aimed(settings, memory.full_charge, memory.float_level)
    comeback = memory.comeback.at(now, settings.stale_after)
    roster = Roster.of(tracks, settings, first_heard(tracks, started), now, comeback.packs)
    state = decide(tracks, settings, started, now, roster)
    if state is None:
        return memory
    for reason in holds:
        state = state.without_charge(reason).without_discharge(reason)
    longest = max(LONGEST_STEP, settings.stale_after * 2 / 3)
    seconds = min(now - memory.at, longest) if memory.state else 0.0
    sample = sample_of(roster.fresh, state, seconds) if roster.fresh else None
    state, sharing = _shared(state, memory, roster, settings, now)
    if sample:
        memory = _charged(memory, roster, sample, usual, now, settings)
    if settings.is_managed:
        state = _staged(state, memory)
    measured = roster.measured(settings.stale_after)
    socs = socs_of(memory.gauges, measured)
    state = replace(state, measurements=at_soc(state.measurements, measured, socs, settings))
    state, extremes = within_window(state, memory.soc_extremes, settings)
    if sample:
        memory = _watched(memory, state, sample, settings)
        state = replace(state, alarms=state.alarms | _warnings(memory))
    if settings.is_managed:
        state = _backed_up(state, memory)
        state = replace(
            state, charge_current=_ramped(state.charge_current, memory.state, now, seconds)
        )
    return replace(
        memory,
        state=_as_sent(state, memory, settings),
        at=now,
        sharing=sharing,
        comeback=comeback.after(roster),
        soc_extremes=extremes,
    )


def _shared(
    state: BankState, memory: Memory, roster: Roster, settings: ControlSettings, now: float
) -> tuple[BankState, dict[Direction, Sharing]]:
    limits, sharing = {}, {}
    for way in Direction.BOTH:
        before = memory.sharing.get(way, Sharing())
        limit = state.current_limit(way)
        limits[way], sharing[way] = shared(limit, before, roster.carrying(way), way, settings, now)
    charge, discharge = limits[Direction.CHARGE], limits[Direction.DISCHARGE]
    return replace(state, charge_current=charge, discharge_current=discharge), sharing


def _charged(
    memory: Memory,
    roster: Roster,
    sample: Sample,
    usual: float,
    now: float,
    settings: ControlSettings,
) -> Memory:
    before = memory.progress if memory.state else resumed(memory.progress, sample, settings)
    after = advance(before, sample, settings, usual)
    full_charge, progress = scheduled(memory.full_charge, before, after, sample.seconds, settings)
    gauges = gauges_after(memory.gauges, roster.fresh, sample, now, settings)
    return replace(
        memory,
        gauges=gauges,
        slow_finish=slow_finish_after(
            memory.slow_finish, sample, socs_of(gauges, sample.charged), settings
        ),
        progress=progress,
        full_charge=full_charge,
        energy=memory.energy.after(sample.voltage * (sample.current or 0.0), sample.seconds),
        float_level=descended(memory.float_level, progress.stage, sample, settings),
        backoff_level=backed_off(memory.backoff_level, sample, settings),
    )


def _staged(state: BankState, memory: Memory) -> BankState:
    voltage = _capped(state.charge_voltage, Term.STAGE, memory.float_level)
    return replace(
        state,
        charge_voltage=_capped(voltage, Term.CELL_VOLTAGE, memory.backoff_level),
        charge_current=_capped(state.charge_current, Term.CATCH_UP, memory.slow_finish.current),
        progress=memory.progress,
    )


def _watched(memory: Memory, state: BankState, sample: Sample, settings: ControlSettings) -> Memory:
    """Each backstop judges the limit as it is without the others, so none can feed another."""
    return replace(
        memory,
        overrun=watch(memory.overrun, state.charge_current.value, sample, settings),
        overvoltage=watch_voltage(memory.overvoltage, state, sample, settings),
        overdraw=watch_discharge(memory.overdraw, state, sample, settings),
    )


def _warnings(memory: Memory) -> set[Alarm]:
    levels = {
        "charge_limit_ignored": memory.overrun.voltage,
        "charge_voltage_ignored": memory.overvoltage.current,
        "discharge_limit_ignored": memory.overdraw.voltage,
    }
    return {Alarm(name, Severity.WARNING) for name, level in levels.items() if level is not None}


def _backed_up(state: BankState, memory: Memory) -> BankState:
    return replace(
        state,
        charge_voltage=_capped(state.charge_voltage, Term.OVERRUN, memory.overrun.voltage),
        charge_current=_capped(state.charge_current, Term.OVERVOLTAGE, memory.overvoltage.current),
        discharge_voltage=max(state.discharge_voltage, memory.overdraw.voltage or 0.0),
    )


def _capped(limit: Limit, term: Term, level: float | None) -> Limit:
    return limit if level is None else limit.capped(term, level)


def _ramped(limit: Limit, before: BankState | None, now: float, seconds: float) -> Limit:
    # After a lease has run out, the inverter was told 0.
    told = before.at(now).charge_current.value if before else 0.0
    full = min(limit.terms[Term.CONFIGURED], limit.terms.get(Term.BANK, math.inf))
    reach = max(told + full * seconds / RAMP_TIME, FIRST_STEP * full)
    return limit.capped(Term.RAMP, reach) if reach < limit.value else limit


def _as_sent(state: BankState, memory: Memory, settings: ControlSettings) -> BankState:
    """The offset comes last, so that all else works in the battery's own volts."""
    offset = settings.charging.voltage_offset
    return replace(
        state,
        energy=memory.energy,
        charge_voltage=state.charge_voltage.shifted(offset) if offset else state.charge_voltage,
        float_voltage=round(state.float_voltage + offset, 6),
    )
