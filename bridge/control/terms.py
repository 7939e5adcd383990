"""The named terms of the current limits: of one pack, and of packs in parallel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import Chemistry, Curve
from bridge.battery.limits import Limit, Term
from bridge.control.pack_track import PackTrack
from bridge.control.settings import ControlSettings, PackRating


@dataclass(frozen=True, slots=True)
class _Inputs:
    """Where one direction finds its values and its curve."""

    bms_limit: str
    switch: str
    by_temperature: Callable[[Chemistry], Curve]


_INPUTS: Mapping[Direction, _Inputs] = {
    Direction.CHARGE: _Inputs(
        "charge_current_limit", "charge_switch", attrgetter("charge_by_temperature")
    ),
    Direction.DISCHARGE: _Inputs(
        "discharge_current_limit", "discharge_switch", attrgetter("discharge_by_temperature")
    ),
}

_FROM_CURVES = (Term.CELL_VOLTAGE, Term.HYSTERESIS, Term.TEMPERATURE)


def pack_terms(
    track: PackTrack, direction: Direction, rating: PackRating, now: float
) -> dict[Term, float]:
    inputs, maximum = _INPUTS[direction], rating.max_current[direction]
    taper = track.tapers.get(direction)
    terms = {Term.CONFIGURED: maximum, Term.CELL_VOLTAGE: maximum * taper.share if taper else 0.0}
    if taper and taper.is_waiting:
        terms[Term.HYSTERESIS] = 0.0
    if (own := track.number(inputs.bms_limit)) is not None:
        terms[Term.BMS] = own
    if temperatures := track.temperatures():
        curve = inputs.by_temperature(rating.chemistry)
        terms[Term.TEMPERATURE] = maximum * min(map(curve, temperatures))
    if direction is Direction.CHARGE and now >= track.temperature_deadline():
        terms[Term.NO_TEMPERATURE] = 0.0
    if any(alarm.blocks(direction) for alarm in track.alarms()):
        terms[Term.ALARM] = 0.0
    if not conducts(track, direction):
        terms[Term.SWITCH] = 0.0
    return terms


def pack_limit(
    track: PackTrack, direction: Direction, settings: ControlSettings, now: float
) -> Limit:
    terms = pack_terms(track, direction, settings.rating, now)
    # Where a BMS gives no limit there is nothing to pass through, and the curves stay.
    if not settings.is_managed and Term.BMS in terms:
        terms = {term: value for term, value in terms.items() if term not in _FROM_CURVES}
    return Limit(terms)


def conducts(track: PackTrack, direction: Direction) -> bool:
    """A switch in an unknown state may be closed, so its pack's limits must count."""
    switch = track.values.get(_INPUTS[direction].switch)
    return switch is None or bool(switch.value)


def members(tracks: Sequence[PackTrack], direction: Direction) -> Sequence[PackTrack]:
    """With every switch open, all packs count: their own terms give the zero and its reason."""
    return [track for track in tracks if conducts(track, direction)] or tracks


def parallel_limit(
    tracks: Sequence[PackTrack], direction: Direction, settings: ControlSettings, now: float
) -> Limit:
    """The weakest conducting pack's terms, times the number of conducting packs.

    An inverter cannot steer current between packs, so a sum would overload the weakest.
    """
    carrying = members(tracks, direction)
    terms: dict[Term, float] = {}
    packs: dict[Term, str] = {}
    for track in carrying:
        for term, value in pack_limit(track, direction, settings, now).terms.items():
            if term not in terms or value * len(carrying) < terms[term]:
                terms[term], packs[term] = value * len(carrying), track.name
    if direction in settings.bank_max_current:
        terms[Term.BANK] = settings.bank_max_current[direction]
    del packs[Term.CONFIGURED]
    return Limit(terms, packs if len(settings.required_blocks) > 1 else {})
