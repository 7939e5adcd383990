"""The limits that follow from what the packs say now. Nothing downstream can raise them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.limits import Limit, Term
from bridge.battery.state import BankState
from bridge.battery.status import Link
from bridge.control.bank import combine, combined_alarms, reported
from bridge.control.pack_track import PackTrack
from bridge.control.settings import ControlSettings, OnPackLost
from bridge.control.terms import conducts, members, parallel_limit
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
    trusted = trusted_packs(heard, links, settings)
    # When all packs fall silent together, all stay in the measurements, which then do not jump.
    cutoff = max(deadlines.values()) - settings.stale_after
    measured = [track for track in heard if deadlines[track.name] > cutoff]
    fresh = [track for track in heard if links[track.name] is Link.FRESH]
    carries_on = bool(fresh) and settings.on_pack_lost is OnPackLost.CONTINUE
    # A lost pack may still conduct, so what it last said is not lifted by its silence.
    heeded = trusted if carries_on else heard
    charged = fresh if carries_on else trusted or heard
    rating = settings.rating
    state = BankState(
        measurements=combine(measured, settings),
        alarms=combined_alarms(trusted),
        charge_current=parallel_limit(charged, Direction.CHARGE, settings, now),
        discharge_current=parallel_limit(trusted or heard, Direction.DISCHARGE, settings, now),
        charge_voltage=_highest_charge_voltage(members(heeded, Direction.CHARGE), settings),
        discharge_voltage=max(
            [
                rating.pack_voltage(rating.chemistry.discharge_voltage),
                *reported(heeded, "discharge_voltage_limit"),
            ]
        ),
        float_voltage=rating.pack_voltage(rating.chemistry.float_voltage),
        valid_until=next_deadline(tracks, settings, started, now) + LEASE_MARGIN,
    )
    state = _under_bms_voltage(state, members(heeded, Direction.CHARGE), settings)
    if len(trusted) < len(heeded):
        before = parallel_limit(heard, Direction.DISCHARGE, settings, now)
        remaining = min(before.value, state.discharge_current.value)
        state = replace(
            state, discharge_current=state.discharge_current.capped(Term.STALE, remaining)
        )
    return _fail_safe(state, links, settings.on_pack_lost)


def stopped(state: BankState, settings: ControlSettings) -> BankState:
    """The last word before the gateway exits. With a grace, a restart need not cut the load."""
    state = state.without_charge(Term.SHUTDOWN)
    return state if settings.discharge_grace else state.without_discharge(Term.SHUTDOWN)


def trusted_packs(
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


def _highest_charge_voltage(tracks: Sequence[PackTrack], settings: ControlSettings) -> Limit:
    rating = settings.rating
    voltage = rating.chemistry.charge_voltage
    if not settings.is_managed and len(reported(tracks, "charge_voltage_limit")) == len(tracks):
        voltage = settings.passthrough_voltage
    return Limit({Term.CHEMISTRY: rating.pack_voltage(voltage)})


def _under_bms_voltage(
    state: BankState, tracks: Sequence[PackTrack], settings: ControlSettings
) -> BankState:
    rating = settings.rating
    for voltage in reported(tracks, "charge_voltage_limit"):
        if voltage < rating.pack_voltage(rating.chemistry.nominal_voltage):
            # It can only mean "stop". Passed on, it would make inverters empty the battery.
            state = state.without_charge(Term.BMS)
        else:
            state = replace(state, charge_voltage=state.charge_voltage.capped(Term.BMS, voltage))
    return state


def _fail_safe(state: BankState, links: Mapping[str, Link], policy: OnPackLost) -> BankState:
    present = set(links.values())
    if Link.WAITING in present:
        state = state.without_charge(Term.STARTUP)
    if not present & {Link.GRACE, Link.LOST}:
        return state
    if policy is not OnPackLost.CONTINUE or Link.FRESH not in present:
        state = state.without_charge(Term.STALE)
    severity = Severity.WARNING
    stops = policy is OnPackLost.STOP and Link.LOST in present
    if stops or not present & {Link.FRESH, Link.GRACE}:
        state = state.without_discharge(Term.STALE)
        severity = Severity.PROTECTION
    return replace(state, alarms=state.alarms | {Alarm("bms_lost", severity)})
