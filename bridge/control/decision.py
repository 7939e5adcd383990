"""The one decision that every target encodes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.limits import Limit, Term
from bridge.battery.state import BankState
from bridge.battery.status import Link
from bridge.battery.values import number
from bridge.control.bank import combine
from bridge.control.settings import ControlSettings
from bridge.control.terms import conducts, parallel_limit
from bridge.control.track import PackTrack
from bridge.control.watchdog import STARTUP_WAIT, first_heard, link, next_deadline

# Time for the next decision to be made at a deadline before targets count it as overdue.
LEASE_MARGIN = 0.1


def decide(
    tracks: Sequence[PackTrack], settings: ControlSettings, started: float, now: float
) -> BankState | None:
    """What to tell the inverter, or None while there is no truth to tell."""
    started = first_heard(tracks, started)
    deadlines = {track.name: track.deadline for track in tracks if track.deadline is not None}
    heard = [track for track in tracks if track.name in deadlines]
    if not heard or (len(heard) < len(tracks) and now < started + STARTUP_WAIT):
        return None

    links = {track.name: link(track, settings, started, now) for track in tracks}
    trusted = _trusted(heard, links, settings)
    # When all packs fall silent together, all stay in the measurements, which then do not jump.
    cutoff = max(deadlines.values()) - settings.stale_after
    measured = [track for track in heard if deadlines[track.name] > cutoff]
    rating = settings.rating
    state = BankState(
        measurements=combine(measured, settings),
        alarms=frozenset(alarm for track in trusted for alarm in track.alarms()),
        charge_current=parallel_limit(trusted or heard, Direction.CHARGE, settings, now),
        discharge_current=parallel_limit(trusted or heard, Direction.DISCHARGE, settings, now),
        charge_voltage=Limit(
            {Term.CHEMISTRY: rating.pack_voltage(rating.chemistry.charge_voltage)}
        ),
        discharge_voltage=max(
            [
                rating.pack_voltage(rating.chemistry.discharge_voltage),
                *_reported(heard, "discharge_voltage_limit"),
            ]
        ),
        float_voltage=rating.pack_voltage(rating.chemistry.float_voltage),
        valid_until=next_deadline(tracks, settings, started, now) + LEASE_MARGIN,
    )
    connected = [track for track in heard if conducts(track, Direction.CHARGE)]
    state = _under_bms_voltage(state, connected or heard, settings)
    if len(trusted) < len(heard):
        # A lost pack may still conduct, so what it last said must not be lifted by its silence.
        before = parallel_limit(heard, Direction.DISCHARGE, settings, now)
        remaining = min(before.value, state.discharge_current.value)
        state = replace(
            state, discharge_current=state.discharge_current.capped(Term.STALE, remaining)
        )
    return _fail_safe(state, links)


def stopped(state: BankState, settings: ControlSettings) -> BankState:
    """The last word before the gateway exits. With a grace, a restart need not cut the load."""
    state = state.without_charge(Term.SHUTDOWN)
    return state if settings.discharge_grace else state.without_discharge(Term.SHUTDOWN)


def _trusted(
    heard: Sequence[PackTrack], links: Mapping[str, Link], settings: ControlSettings
) -> list[PackTrack]:
    """Grace is for a house that has nothing else, not for a pack that another has outlived."""
    carrying = [track.deadline or 0.0 for track in heard if conducts(track, Direction.DISCHARGE)]
    last_answer = max(carrying, default=-math.inf) - settings.stale_after
    return [
        track
        for track in heard
        if links[track.name] is Link.FRESH
        or (links[track.name] is Link.GRACE and (track.deadline or 0.0) > last_answer)
    ]


def _reported(tracks: Sequence[PackTrack], name: str) -> list[float]:
    values = (number(track.last_values(), name) for track in tracks)
    return [value for value in values if value is not None]


def _under_bms_voltage(
    state: BankState, tracks: Sequence[PackTrack], settings: ControlSettings
) -> BankState:
    rating = settings.rating
    for voltage in _reported(tracks, "charge_voltage_limit"):
        if voltage < rating.pack_voltage(rating.chemistry.nominal_voltage):
            # It can only mean "stop". Passed on, it would make inverters empty the battery.
            state = state.without_charge(Term.BMS)
        else:
            state = replace(state, charge_voltage=state.charge_voltage.capped(Term.BMS, voltage))
    return state


def _fail_safe(state: BankState, links: Mapping[str, Link]) -> BankState:
    present = set(links.values())
    if Link.WAITING in present:
        state = state.without_charge(Term.STARTUP)
    if not present & {Link.GRACE, Link.LOST}:
        return state
    state = state.without_charge(Term.STALE)
    severity = Severity.WARNING
    if not present & {Link.FRESH, Link.GRACE}:
        state = state.without_discharge(Term.STALE)
        severity = Severity.PROTECTION
    return replace(state, alarms=state.alarms | {Alarm("bms_lost", severity)})
