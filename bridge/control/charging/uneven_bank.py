"""The term of CCL that ends an uneven bank's charge slowly.

A pack that fills first stores a higher voltage, and goes on charging the others after the inverter
has stopped. No limit can then save a cell of theirs that runs ahead. So at the first sign that a
pack or a cell is nearly full, the current falls so far that the packs stay level.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bridge.battery.alarms import Direction
from bridge.control.belief.cells import HIGHEST, LOWEST
from bridge.control.belief.pack_track import PackTrack
from bridge.control.charging.sample import Sample
from bridge.control.settings import SENSOR_OFFSET, ControlSettings

# Below this SOC, differences between packs and between cells are those of their resistances.
WATCHED_FROM = 80.0
# A pack is filling up when it is at this SOC, and keeps only this much of its usual share.
NEARLY_FULL, FADED = 90.0, 0.85
# The points of charge over which a share is averaged.
USUAL_OVER = 8.0
# A cell is filling up when its pack's spread has grown by this many volts.
SPREAD_GROWTH = 0.02
# In C: what each pack may then take, and less as its highest cell rises.
SLOW_RATE = 0.1
# In C. A spread is compared with an earlier one only if the current has not risen by more.
SAME_RATE = 0.05


class Spread(NamedTuple):
    volts: float
    rate: float


@dataclass(frozen=True, slots=True)
class SlowFinish:
    # What is usual for each pack: its spread, and its C-rate as a share of the fastest one's.
    spreads: Mapping[str, Spread] = field(default_factory=dict)
    shares: Mapping[str, float] = field(default_factory=dict)
    current: float | None = None


class _Pack(NamedTuple):
    name: str
    soc: float
    spread: float
    rate: float
    # The amperes that it may take beyond its present current.
    room: float


def slow_finish_after(
    before: SlowFinish, sample: Sample, socs: Mapping[str, float], settings: ControlSettings
) -> SlowFinish:
    if sample.packs < 2:
        return SlowFinish()
    if sample.current is None:
        return before
    packs = [_pack(track, socs, settings) for track in sample.charged]
    fastest = max(pack.rate for pack in packs)
    shares = _usual_shares(before.shares, packs, sample.seconds)
    if all(pack.soc < WATCHED_FROM for pack in packs):
        return SlowFinish({pack.name: Spread(pack.spread, pack.rate) for pack in packs}, shares)
    spreads = {pack.name: _usual_spread(before.spreads.get(pack.name), pack) for pack in packs}
    after = SlowFinish(spreads, shares)
    is_high = sample.highest_cell > settings.rating.chemistry.float_voltage
    if before.current is None:
        is_slow = is_high and fastest > SLOW_RATE / 2 and _is_filling_up(packs, after)
    else:
        is_slow = is_high or sample.current > -SENSOR_OFFSET * sample.packs
    # Any one pack may take the whole of a rise, while each must give up its own excess.
    room = sum(min(pack.room, 0.0) for pack in packs) or min(pack.room for pack in packs)
    return replace(after, current=max(sample.current + room, 0.0)) if is_slow else after


def _pack(track: PackTrack, socs: Mapping[str, float], settings: ControlSettings) -> _Pack:
    rating, current = settings.pack(track.name).rating, track.number("current") or 0.0
    capacity, lowest = track.one_c(rating), track.number(LOWEST) or 0.0
    # However far its BMS has drifted, such a pack is nearly full.
    rests_high = current <= SLOW_RATE * capacity and lowest > rating.chemistry.float_voltage
    soc = 100.0 if rests_high else socs.get(track.name, track.number("soc") or 0.0)
    allowed = SLOW_RATE * capacity * track.tapers[Direction.CHARGE].share
    spread = (track.number(HIGHEST) or 0.0) - lowest
    return _Pack(track.name, soc, spread, current / capacity, allowed - current)


def _usual_spread(before: Spread | None, pack: _Pack) -> Spread:
    """When a cloud has passed, the cells' resistances part them again."""
    if before and before.volts < pack.spread and pack.rate <= before.rate + SAME_RATE:
        return before
    return Spread(pack.spread, pack.rate)


def _usual_shares(
    before: Mapping[str, float], packs: Sequence[_Pack], seconds: float
) -> Mapping[str, float]:
    """They follow the plateau's steps, and are too slow to follow its end."""
    rates = [pack.rate for pack in packs]
    if max(rates) <= 2 * SLOW_RATE or min(rates) <= 0:
        return before
    weight = -math.expm1(-max(rates) * seconds / 36 / USUAL_OVER)
    shares = {pack.name: pack.rate / max(rates) for pack in packs}
    return {name: it + (before.get(name, it) - it) * (1 - weight) for name, it in shares.items()}


def _is_filling_up(packs: Sequence[_Pack], usual: SlowFinish) -> bool:
    paces = {pack.name: pack.rate / usual.shares.get(pack.name, 1.0) for pack in packs}
    return any(
        pack.spread > usual.spreads[pack.name].volts + SPREAD_GROWTH
        or (pack.soc >= NEARLY_FULL and paces[pack.name] < FADED * max(paces.values()))
        for pack in packs
    )
