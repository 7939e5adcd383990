"""The limits that follow from what the packs say now. Nothing downstream can raise them."""

from collections.abc import Sequence
from dataclasses import replace

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.limits import Limit, Term
from bridge.battery.state import BankState
from bridge.battery.status import Link
from bridge.battery.values import number
from bridge.compat import moved_names
from bridge.control.bank import combine, combined_alarms
from bridge.control.belief.conduction import conducts, is_switch_in_doubt, members
from bridge.control.belief.pack_track import PackTrack
from bridge.control.limits.heater import COLD
from bridge.control.limits.recovery import IMBALANCE, wake_current
from bridge.control.limits.terms import parallel_limit
from bridge.control.limits.voltages import (
    discharge_voltage,
    highest_charge_voltage,
    within_requests,
)
from bridge.control.roster import Roster
from bridge.control.settings import ControlSettings, OnPackLost
from bridge.control.watchdog import STARTUP_WAIT, first_heard, grace_end, next_deadline

__getattr__ = moved_names(__name__)

# Time for the next decision to be made at a deadline before targets count it as overdue.
LEASE_MARGIN = 0.1

_CHARGE, _DISCHARGE = Direction.CHARGE, Direction.DISCHARGE
_LOST = Alarm("bms_lost", Severity.PROTECTION)


def decide(
    tracks: Sequence[PackTrack],
    settings: ControlSettings,
    started: float,
    now: float,
    roster: Roster | None = None,
) -> BankState | None:
    """What to tell the inverter, or None while there is no truth to tell."""
    started = first_heard(tracks, started)
    roster = roster or Roster.of(tracks, settings, started, now)
    if not roster.heard or (len(roster.heard) < len(tracks) and now < started + STARTUP_WAIT):
        return None
    rating, charged = settings.rating, members(roster.heeded, _CHARGE)
    answering = [*roster.fresh, *roster.faulty]
    measurements = combine(roster.measured(settings.stale_after), settings)
    state = BankState(
        measurements=measurements,
        bms_soc=number(measurements, "soc"),
        alarms=combined_alarms([*roster.trusted, *roster.faulty]),
        charge_current=parallel_limit(answering or roster.heeded, _CHARGE, settings, now),
        discharge_current=_discharge_limit(roster, settings, now),
        charge_voltage=highest_charge_voltage(charged, settings),
        discharge_voltage=discharge_voltage(members(roster.heeded, _DISCHARGE), settings),
        float_voltage=rating.pack_voltage(rating.chemistry.float_voltage),
        valid_until=next_deadline(tracks, settings, started, now) + LEASE_MARGIN,
        discharge_until=grace_end(tracks, settings, now) + LEASE_MARGIN,
    )
    state = _unwatched_charge(within_requests(state, charged, settings), roster, settings, now)
    state = _unwatched_discharge(state, roster, settings.on_pack_lost)
    if state.charge_current.value > 0:
        # As protections, these would make the inverter refuse the charge that is to end them.
        is_heating = Term.HEATER in state.charge_current.terms
        hindering = state.alarms & {IMBALANCE, _LOST, *(COLD if is_heating else ())}
        warnings = {Alarm(alarm.name, Severity.WARNING) for alarm in hindering}
        state = replace(state, alarms=state.alarms - hindering | warnings)
    return state


def stopped(state: BankState, settings: ControlSettings) -> BankState:
    """The last word before the gateway exits. With a grace, a restart need not cut the load."""
    state = state.without_charge(Term.SHUTDOWN)
    return state if settings.discharge_grace else state.without_discharge(Term.SHUTDOWN)


def _discharge_limit(roster: Roster, settings: ControlSettings, now: float) -> Limit:
    """The packs that can be relied on carry it, and all that may conduct beside them bind it."""
    sharing = [track for track in roster.trusted if not is_switch_in_doubt(track, _DISCHARGE)]
    limit = parallel_limit(sharing or roster.heeded, _DISCHARGE, settings, now)
    if len(sharing) == len(roster.heeded) or not roster.trusted:
        return limit
    if not sharing:
        return limit.capped(Term.MEASUREMENT, 0.0, roster.trusted[0].name)
    # Any of the others may conduct or not, so each may have to bear its share beside these alone.
    names = {track.name for track in sharing}
    others = [it for it in roster.heeded if it.name not in names and conducts(it, _DISCHARGE)]
    for track in others:
        beside = parallel_limit([*sharing, track], _DISCHARGE, settings, now)
        if beside.value < limit.value:
            reason = beside.reason
            origin = beside.packs.get(reason, ""), beside.causes.get(reason, "")
            limit = limit.capped(reason, beside.value, *origin)
    absent = {it.name for it in roster.heeded} - {it.name for it in sharing}
    # A faulty pack's stop has a better reason than the loss of its share.
    faulty = [track for track in roster.faulty if limit.value and conducts(track, _DISCHARGE)]
    for term, tracks in ((Term.STALE, roster.silent), (Term.MEASUREMENT, faulty)):
        for track in tracks:
            if track.name in absent:
                limit = limit.capped(term, limit.value, track.name)
    return limit


def _unwatched_charge(
    state: BankState, roster: Roster, settings: ControlSettings, now: float
) -> BankState:
    if roster.waiting:
        state = state.without_charge(Term.STARTUP, roster.waiting[0].name)
    if not roster.silent or roster.carries_on:
        return state
    offers = {it.name: wake_current(it, settings.pack(it.name).rating, now) for it in roster.silent}
    least = min(roster.silent, key=lambda track: offers[track.name])
    curve = settings.rating.chemistry.charge_by_temperature
    is_mild = any(
        now < track.temperature_deadline() and all(map(curve, track.thermometry.extremes))
        for track in roster.fresh
    )
    if not (offers[least.name] and is_mild):
        return state.without_charge(Term.STALE, roster.name(least))
    return replace(
        state,
        charge_current=state.charge_current.capped(Term.WAKE, offers[least.name], least.name),
        charge_voltage=state.charge_voltage.capped(Term.FLOAT, state.float_voltage),
    )


def _unwatched_discharge(state: BankState, roster: Roster, policy: OnPackLost) -> BankState:
    has_none = not roster.trusted
    faulty = [track for track in roster.faulty if has_none or conducts(track, _DISCHARGE)]
    for tracks, term, alarm in (
        (roster.silent, Term.STALE, "bms_lost"),
        (faulty, Term.MEASUREMENT, "measurement_fault"),
    ):
        lost = [track for track in tracks if roster.ages[track.name] is Link.LOST]
        stopping = tracks if has_none else lost if policy is OnPackLost.STOP else []
        warning, protection = (Alarm(alarm, severity) for severity in Severity)
        if stopping:
            state = state.without_discharge(term, roster.name(stopping[0]))
            state = replace(state, alarms=state.alarms - {warning} | {protection})
        elif tracks:
            state = replace(state, alarms=state.alarms | {warning})
    return state
