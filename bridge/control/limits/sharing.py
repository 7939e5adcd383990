"""Lowers a bank's limit where a pack is measured to carry more than its share by capacity.

Packs are read in turn, so a load step makes equal packs look unequal for one round. A pack is
therefore judged on two whole rounds, by its lesser current against the others' greater ones.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from bridge.battery.alarms import Direction
from bridge.battery.limits import Limit, Term
from bridge.control.belief.conduction import members
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.plausibility import LEAST_TELLING_CURRENT
from bridge.control.belief.taper import risen
from bridge.control.limits.terms import multiples, pack_limit
from bridge.control.settings import ControlSettings
from bridge.control.surge import Dips

# Below this share of its limit, a pack's current says little of how a full load would divide.
TELLING_LOAD = 0.5


@dataclass(frozen=True, slots=True)
class Sharing:
    # The factor of the pack that sets the term, and that pack.
    share: float = 1.0
    pack: str = ""
    # The last whole round: when it ended, and each pack's current in this direction.
    at: float | None = None
    flows: Mapping[str, float] = field(default_factory=dict)
    # For each pack that carries too much: its share by capacity over its measured share.
    factors: Mapping[str, float] = field(default_factory=dict)
    # The same as each round has shown it, for riding through an overload.
    dips: Mapping[str, Dips] = field(default_factory=dict)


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
    scales = multiples(carrying, direction, settings)
    surge_time = settings.surge_time if direction is Direction.DISCHARGE else 0.0
    if sharing.at is None or all(track.current_at > sharing.at for track in carrying):
        if flows := _flows(carrying, direction):
            sharing = _judged(sharing, flows, own, scales, now, surge_time)
        sharing = replace(sharing, at=now, flows=flows)
    if surge_time and not all(it.may_ride_through(settings.rating.chemistry) for it in carrying):
        surge_time = 0.0
    factors = _overloads(sharing, own, now, surge_time)
    bearable = {name: own[name] * scales[name] * it for name, it in factors.items()}
    if not bearable:
        return limit, replace(sharing, share=1.0, factors={})
    pack = min(bearable, key=bearable.__getitem__)
    sharing = replace(sharing, share=factors[pack], pack=pack, factors=factors)
    shares = {name: share / factors.get(name, 1.0) for name, share in limit.shares.items()}
    limit = limit.capped(Term.SHARING, round(bearable[pack], 6), pack)
    return replace(limit, shares=shares), sharing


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
    before: Sharing,
    flows: Mapping[str, float],
    own: Mapping[str, float],
    scales: Mapping[str, float],
    now: float,
    surge_time: float,
) -> Sharing:
    """Notes what this round shows, and eases the factors that are lower than it warrants."""
    pairs = {name: sorted((flow, before.flows.get(name, flow))) for name, flow in flows.items()}
    latest, most = sum(flows.values()), sum(greater for _, greater in pairs.values())
    # At a limit of 0 nothing flows, which says nothing of the shares.
    seconds = now - before.at if before.at is not None and all(own.values()) else 0.0
    factors, dips = {}, {}
    for name, (lesser, greater) in pairs.items():
        telling = TELLING_LOAD * own[name] or LEAST_TELLING_CURRENT
        shown = (most - greater + lesser) / lesser / scales[name] if lesser > telling else 1.0
        dips[name] = before.dips.get(name, Dips()).including(
            min(round(shown, 9), 1.0), now, surge_time
        )
        # A light load deepens no cut, but while it divides as unevenly it ends none.
        is_loaded = flows[name] > min(telling, LEAST_TELLING_CURRENT)
        goal = latest / flows[name] / scales[name] if is_loaded else 1.0
        factor = before.factors.get(name, 1.0)
        factors[name] = risen(factor, min(goal, 1.0), seconds) if goal > factor else factor
    return replace(before, factors=factors, dips=dips)


def _overloads(
    sharing: Sharing, packs: Iterable[str], now: float, surge_time: float
) -> dict[str, float]:
    """The factors below 1, once what the rounds have shown for `surge_time` is taken in."""
    factors = {
        name: min(sharing.factors.get(name, 1.0), sharing.dips[name].lasting(now, surge_time))
        for name in packs
        if name in sharing.dips
    }
    return {name: factor for name, factor in factors.items() if factor < 1}
