"""The named terms of the current limits: of one pack, and of packs in parallel."""

import math
from collections.abc import Sequence

from bridge.battery.alarms import Direction
from bridge.battery.limits import Limit, Term
from bridge.battery.nameplate import PackRating
from bridge.control.bank import sizes
from bridge.control.belief.cells import LOWEST
from bridge.control.belief.conduction import conducts, members
from bridge.control.belief.pack_track import PackTrack
from bridge.control.limits.causes import cause_of
from bridge.control.limits.heater import STOPPED_BY_COLD, heater_current
from bridge.control.limits.recovery import recovery_current, set_aside
from bridge.control.settings import ControlSettings

_BMS_LIMITS = {
    Direction.CHARGE: "charge_current_limit",
    Direction.DISCHARGE: "discharge_current_limit",
}
_FROM_CURVES = (Term.CELL_VOLTAGE, Term.HYSTERESIS, Term.TEMPERATURE)


def pack_terms(
    track: PackTrack, direction: Direction, rating: PackRating, now: float
) -> dict[Term, float]:
    maximum = rating.max_current[direction]
    taper = track.tapers.get(direction)
    terms = {Term.CONFIGURED: maximum, Term.CELL_VOLTAGE: maximum * taper.share if taper else 0.0}
    if taper and taper.is_waiting:
        terms[Term.HYSTERESIS] = 0.0
    if (own := track.number(_BMS_LIMITS[direction])) is not None:
        terms[Term.BMS] = own
    if temperatures := track.thermometry.extremes:
        curve = rating.chemistry.by_temperature(direction)
        terms[Term.TEMPERATURE] = maximum * min(map(curve, temperatures))
    if any(alarm.blocks(direction) for alarm in track.own_alarms()):
        terms[Term.ALARM] = 0.0
    if not conducts(track, direction):
        terms[Term.SWITCH] = 0.0
    terms.update((fault.term, 0.0) for fault in track.faults if direction in fault.stops)
    complete = _with_charge_terms if direction is Direction.CHARGE else _with_discharge_terms
    return complete(terms, track, rating, now)


def _with_charge_terms(
    terms: dict[Term, float], track: PackTrack, rating: PackRating, now: float
) -> dict[Term, float]:
    """Charging can wait, so any doubt stops it."""
    stops = {
        Term.STARTUP: track.awaits_thresholds,
        Term.SWITCH: Direction.CHARGE in track.open_switches,
        Term.MEASUREMENT: track.is_faulty(now),
        Term.NO_TEMPERATURE: now >= track.temperature_deadline(),
    }
    terms.update((term, 0.0) for term, holds in stops.items() if holds)
    if Term.ALARM in terms and set_aside(track, rating):
        del terms[Term.ALARM]
    if (current := recovery_current(track, rating)) is not None:
        terms[Term.RECOVERY] = current
    if current := heater_current(track, rating):
        terms = {term: value for term, value in terms.items() if term not in STOPPED_BY_COLD}
        terms[Term.HEATER] = current
    return terms


def _with_discharge_terms(
    terms: dict[Term, float], track: PackTrack, rating: PackRating, now: float
) -> dict[Term, float]:
    maximum, sag = terms[Term.CONFIGURED], track.sag
    if sag.share < 1 and (now >= sag.until or not track.may_ride_through(rating.chemistry)):
        terms[Term.CELL_VOLTAGE] = min(terms[Term.CELL_VOLTAGE], maximum * sag.share)
    mismatch, lowest = track.chemistry_fit.mismatch, track.number(LOWEST)
    if mismatch and lowest and (share := mismatch.chemistry.discharge_by_voltage(lowest)) < 1:
        # The configured curve may let such cells run far too low.
        terms[Term.CONFIGURATION] = maximum * share
    return terms


def pack_limit(
    track: PackTrack, direction: Direction, settings: ControlSettings, now: float
) -> Limit:
    terms = pack_terms(track, direction, settings.pack(track.name).rating, now)
    # Where a BMS gives no limit there is nothing to pass through, and the curves stay.
    if not settings.is_managed and Term.BMS in terms:
        terms = {term: value for term, value in terms.items() if term not in _FROM_CURVES}
    elif direction not in track.tapers:
        # A pack whose cells were never seen offers no share, and is no reason to stop the others.
        del terms[Term.CELL_VOLTAGE]
    return Limit(terms)


def multiples(
    tracks: Sequence[PackTrack], direction: Direction, settings: ControlSettings
) -> dict[str, float]:
    """The bank's current as a multiple of each pack's, if they share it by capacity."""
    each = sizes(tracks, direction, settings)
    total = math.fsum(each.values())
    return {name: round(total / size, 12) for name, size in each.items()}


def parallel_limit(
    tracks: Sequence[PackTrack], direction: Direction, settings: ControlSettings, now: float
) -> Limit:
    """Each term is the bank's current at which the first conducting pack reaches its own.

    An inverter cannot steer current between packs, so a sum would overload the weakest.
    """
    carrying = members(tracks, direction)
    scales = multiples(carrying, direction, settings)
    # An empty pack takes nearly all that the bank is given, and a heater the same in any pack.
    fixed = {Term.RECOVERY: 1, Term.HEATER: len(carrying)}
    terms: dict[Term, float] = {}
    weakest: dict[Term, PackTrack] = {}
    for track in carrying:
        for term, own in pack_limit(track, direction, settings, now).terms.items():
            value = own * fixed.get(term, scales[track.name])
            if value < terms.get(term, math.inf):
                terms[term], weakest[term] = value, track
    del weakest[Term.CONFIGURED]
    is_bank = len(settings.required_blocks) > 1
    packs = {term: it.name for term, it in weakest.items() if is_bank or terms[term] == 0}
    causes = {
        term: cause
        for term, track in weakest.items()
        if terms[term] < terms[Term.CONFIGURED]
        and (cause := cause_of(term, track, direction, settings.rating.chemistry))
    }
    if direction in settings.bank_max_current:
        terms[Term.BANK] = settings.bank_max_current[direction]
    return Limit(terms, packs, causes, {name: 1 / scale for name, scale in scales.items()})
