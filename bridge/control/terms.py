"""The named terms of the current limits: of one pack, and of packs in parallel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import Chemistry, Curve
from bridge.battery.limits import Limit, Term
from bridge.battery.values import number
from bridge.control.settings import ControlSettings, PackRating
from bridge.control.track import PackTrack


@dataclass(frozen=True, slots=True)
class _Inputs:
    """Where one direction finds its values and curves."""

    bms_limit: str
    switch: str
    leading_cell: str
    by_voltage: Callable[[Chemistry], Curve]
    by_temperature: Callable[[Chemistry], Curve]


_INPUTS: Mapping[Direction, _Inputs] = {
    Direction.CHARGE: _Inputs(
        "charge_current_limit",
        "charge_switch",
        "cell_voltage_max",
        attrgetter("charge_by_voltage"),
        attrgetter("charge_by_temperature"),
    ),
    Direction.DISCHARGE: _Inputs(
        "discharge_current_limit",
        "discharge_switch",
        "cell_voltage_min",
        attrgetter("discharge_by_voltage"),
        attrgetter("discharge_by_temperature"),
    ),
}


def pack_terms(
    track: PackTrack, direction: Direction, rating: PackRating, now: float
) -> dict[Term, float]:
    inputs, values = _INPUTS[direction], track.last_values()
    maximum = rating.max_current[direction]
    cell = number(values, inputs.leading_cell)
    share = 0.0 if cell is None else inputs.by_voltage(rating.chemistry)(cell)
    terms = {Term.CONFIGURED: maximum, Term.CELL_VOLTAGE: maximum * share}
    if (own := number(values, inputs.bms_limit)) is not None:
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


def conducts(track: PackTrack, direction: Direction) -> bool:
    """A switch in an unknown state may be closed, so its pack's limits must count."""
    switch = track.values.get(_INPUTS[direction].switch)
    return switch is None or bool(switch.value)


def parallel_limit(
    tracks: Sequence[PackTrack], direction: Direction, settings: ControlSettings, now: float
) -> Limit:
    """The weakest conducting pack's terms, times the number of conducting packs.

    An inverter cannot steer current between packs, so a sum would overload the weakest.
    """
    # With every switch open, all packs count: their own terms then give the zero and its reason.
    members = [track for track in tracks if conducts(track, direction)] or tracks
    terms: dict[Term, float] = {}
    for track in members:
        for term, value in pack_terms(track, direction, settings.rating, now).items():
            total = value * len(members)
            terms[term] = min(total, terms.get(term, total))
    if direction in settings.bank_max_current:
        terms[Term.BANK] = settings.bank_max_current[direction]
    return Limit(terms)
