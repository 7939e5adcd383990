"""Whether a reading can wait for the next routine decision.

A decision looks at every pack, so one for each reading would cost the square of the bank's size.
"""

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.limits import Term
from bridge.battery.state import BankState
from bridge.control.belief.conduction import conducts, is_switch_in_doubt
from bridge.control.belief.pack_track import PackTrack
from bridge.control.limits.terms import pack_limit
from bridge.control.settings import ControlSettings

_SOME_LOST = Alarm("bms_lost", Severity.WARNING)
# A pack's capacity sets the share of every other pack too.
_OF_ALL_PACKS = ("charge_voltage_limit", "discharge_voltage_limit", "capacity_full")
# These lower the bank's limit without saying how weak its weakest pack is.
_OF_THE_BANK = (Term.SHARING, Term.CATCH_UP, Term.RAMP, Term.BANK)


def is_urgent(
    before: PackTrack, after: PackTrack, state: BankState, settings: ControlSettings, now: float
) -> bool:
    """Whether the reading between two tracks may cut a limit of `state`, or change an alarm."""
    if before.deadline is None or after.deadline is None or after.deadline < before.deadline:
        return True
    if before.deadline <= now or before.alarms() != after.alarms() or after.faults != before.faults:
        return True
    if settings.discharge_grace and _SOME_LOST in state.alarms:
        # By answering, it may outlive a pack in its grace, which then loses its share.
        return True
    if any(before.number(name) != after.number(name) for name in _OF_ALL_PACKS):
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
    if any(it(before, direction) != it(after, direction) for it in (conducts, is_switch_in_doubt)):
        return True
    own, limit = pack_limit(after, direction, settings, now), state.current_limit(direction)
    even = min(value for term, value in limit.terms.items() if term not in _OF_THE_BANK)
    share = 1.0 if Term.RECOVERY in own.terms else limit.shares.get(after.name, 1.0)
    if round(own.value / share, 6) >= even:
        return False
    was = pack_limit(before, direction, settings, now)
    return own.value < was.value or own.terms.get(Term.RECOVERY) != was.terms.get(Term.RECOVERY)
