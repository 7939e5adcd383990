"""Cuts a bank's limit when one pack's measured current exceeds that pack's own limit."""

from collections.abc import Sequence
from dataclasses import dataclass

from bridge.battery.alarms import Direction
from bridge.battery.limits import Limit, Term
from bridge.control.settings import ControlSettings
from bridge.control.taper import risen
from bridge.control.terms import members, pack_limit
from bridge.control.track import PackTrack

# Below this share of its limit, a pack's current says little of how a full load would divide.
TELLING_LOAD = 0.5


@dataclass(frozen=True, slots=True)
class Sharing:
    # The share of the even limit, the weakest pack's times their number, that the bank can take.
    share: float = 1.0
    pack: str = ""


def shared(
    limit: Limit,
    before: Sharing,
    fresh: Sequence[PackTrack],
    direction: Direction,
    settings: ControlSettings,
    now: float,
    seconds: float,
) -> tuple[Limit, Sharing]:
    carrying = members(fresh, direction)
    if len(carrying) < 2:
        return limit, Sharing()
    own = {track.name: pack_limit(track, direction, settings, now).value for track in carrying}
    even = min(own.values()) * len(own)
    if even == 0:
        return limit, before
    flows = {track.name: flow for track in carrying if (flow := _flow(track, direction))}
    if len(flows) < len(carrying):
        flows = {}
    total = sum(latest for latest, _ in flows.values())
    goal, cut = 1.0, before
    for name, (latest, lasting) in flows.items():
        if lasting > TELLING_LOAD * own[name]:
            # The bank's current at which this pack would be just at its limit.
            share = max(total - latest + lasting, 0.0) * own[name] / lasting / even
            goal = min(goal, share)
            if lasting > own[name] and share < cut.share:
                cut = Sharing(share, name)
    if goal > cut.share:
        cut = Sharing(risen(cut.share, goal, seconds), cut.pack)
    if cut.share >= 1:
        return limit, Sharing()
    terms = {**limit.terms, Term.SHARING: cut.share * even}
    return Limit(terms, {**limit.packs, Term.SHARING: cut.pack}), cut


def _flow(track: PackTrack, direction: Direction) -> tuple[float, float] | None:
    """The latest current in this direction, and the lesser of the last two.

    Packs are read in turn. By a pack's second reading, the others have seen the same load step.
    """
    current = track.reliable_current
    if current is None:
        return None
    sign = 1 if direction is Direction.CHARGE else -1
    previous = current if track.previous_current is None else track.previous_current
    return sign * current, min(sign * current, sign * previous)
