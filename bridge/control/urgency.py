"""Whether a reading can wait for the next routine decision.

A decision looks at every pack, so one for each reading would cost the square of the bank's size.
"""

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.battery.state import BankState
from bridge.control.pack_track import PackTrack
from bridge.control.settings import ControlSettings
from bridge.control.terms import conducts, pack_limit

_VOLTAGE_LIMITS = ("charge_voltage_limit", "discharge_voltage_limit")
# These lower the bank's limit without saying how weak its weakest pack is.
_OF_THE_BANK = (Term.SHARING, Term.RAMP, Term.BANK)


def is_urgent(
    before: PackTrack, after: PackTrack, state: BankState, settings: ControlSettings, now: float
) -> bool:
    """Whether the reading between two tracks may cut a limit of `state`, or change an alarm."""
    if before.deadline is None or after.deadline is None or after.deadline < before.deadline:
        return True
    if before.deadline <= now or before.alarms() != after.alarms():
        return True
    if any(before.number(name) != after.number(name) for name in _VOLTAGE_LIMITS):
        return True
    return any(_may_cut(before, after, state, way, settings, now) for way in Direction.BOTH)


def _may_cut(
    before: PackTrack,
    after: PackTrack,
    state: BankState,
    direction: Direction,
    settings: ControlSettings,
    now: float,
) -> bool:
    if conducts(before, direction) != conducts(after, direction):
        return True
    own = pack_limit(after, direction, settings, now).value
    terms = state.current_limit(direction).terms
    even = min(value for term, value in terms.items() if term not in _OF_THE_BANK)
    # The configured term is one pack's maximum times the packs that share the current.
    is_weakest = own * terms[Term.CONFIGURED] < even * settings.rating.max_current[direction]
    return is_weakest and own < pack_limit(before, direction, settings, now).value
