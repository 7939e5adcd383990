"""Cuts a bank's limit when one pack's measured current exceeds that pack's own limit.

Packs are read in turn, so a load step makes equal packs look unequal for one round. A pack is
therefore judged on two whole rounds, by its lesser current against the others' greater ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from bridge.battery.alarms import Direction
from bridge.battery.limits import Limit, Term
from bridge.control.pack_track import PackTrack
from bridge.control.settings import ControlSettings
from bridge.control.taper import risen
from bridge.control.terms import members, pack_limit

# Below this share of its limit, a pack's current says little of how a full load would divide.
TELLING_LOAD = 0.5


@dataclass(frozen=True, slots=True)
class Sharing:
    # The share of the even limit, the weakest pack's times their number, that the bank can take.
    share: float = 1.0
    pack: str = ""
    # The last whole round: when it ended, and each pack's current in this direction.
    at: float | None = None
    flows: Mapping[str, float] = field(default_factory=dict)


def shared(
    limit: Limit,
    sharing: Sharing,
    tracks: Sequence[PackTrack],
    direction: Direction,
    settings: ControlSettings,
    now: float,
) -> tuple[Limit, Sharing]:
    carrying = members(tracks, direction)
    if len(carrying) < 2:
        return limit, Sharing()
    own = {track.name: pack_limit(track, direction, settings, now).value for track in carrying}
    even = min(own.values()) * len(own)
    if sharing.at is None or all(track.current_at > sharing.at for track in carrying):
        flows = _flows(carrying, direction)
        if even > 0:
            sharing = _judged(sharing, flows, own, even, now)
        sharing = replace(sharing, at=now, flows=flows)
    if sharing.share == 1:
        return limit, sharing
    terms = {**limit.terms, Term.SHARING: sharing.share * even}
    return Limit(terms, {**limit.packs, Term.SHARING: sharing.pack}), sharing


def _flows(tracks: Sequence[PackTrack], direction: Direction) -> dict[str, float]:
    """None at all if one is in doubt. No limit stops what packs give each other, so that is 0."""
    sign = 1 if direction is Direction.CHARGE else -1
    flows = {
        track.name: max(sign * current, 0.0)
        for track in tracks
        if (current := track.reliable_current) is not None
    }
    return flows if len(flows) == len(tracks) else {}


def _judged(
    before: Sharing, flows: Mapping[str, float], own: Mapping[str, float], even: float, now: float
) -> Sharing:
    pairs = {name: sorted((flow, before.flows.get(name, flow))) for name, flow in flows.items()}
    latest, most = sum(flows.values()), sum(greater for _, greater in pairs.values())
    goal, share, pack = 1.0, before.share, before.pack
    for name, (lesser, greater) in pairs.items():
        # Both follow from the bank's current at which this pack would be just at its limit.
        if flows[name] > TELLING_LOAD * own[name]:
            goal = min(goal, latest * own[name] / flows[name] / even)
        if lesser > own[name]:
            bearable = (most - greater + lesser) * own[name] / lesser / even
            if bearable < share:
                share, pack = bearable, name
    if goal > share and before.at is not None:
        share = risen(share, goal, now - before.at)
    return Sharing(share, pack)
