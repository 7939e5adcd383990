"""What a pack's cells prove of its state of charge, which they do only near the two ends."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import Chemistry
from bridge.control.belief.cells import HIGHEST, LOWEST
from bridge.control.belief.conduction import conducts
from bridge.control.belief.pack_track import PackTrack
from bridge.control.charging.sample import Sample
from bridge.control.settings import SENSOR_OFFSET, ControlSettings

# The most current, in C, under which a cell's voltage still tells its charge.
GENTLE_CHARGE, GENTLE_DISCHARGE = 0.05, 0.25
# Below this temperature, a load pulls down a cell that is far from empty.
COLDEST = 5.0
# A cell that is ahead ends the charge, so it speaks for the pack, but with this many volts less.
LEAD = 0.03


class Evidence(NamedTuple):
    lowest_cell: float
    # Of all the packs that charge with it: whichever cell ends the charge, it does so for all.
    highest_cell: float
    coldest: float
    current: float
    capacity: float


@dataclass(frozen=True, slots=True)
class Dwell:
    """The weakest bound that has held without a break."""

    bound: float
    since: float


def evidence_of(track: PackTrack, sample: Sample, settings: ControlSettings) -> Evidence | None:
    """None while a measurement is in doubt."""
    lowest, highest, current = track.number(LOWEST), track.number(HIGHEST), track.reliable_current
    if lowest is None or highest is None or current is None or _is_in_doubt(track):
        return None
    if conducts(track, Direction.CHARGE):
        highest = sample.highest_cell
    coldest, rating = min(track.temperatures(), default=-math.inf), settings.pack(track.name).rating
    return Evidence(lowest, highest, coldest, current, track.one_c(rating))


def _is_in_doubt(track: PackTrack) -> bool:
    return bool(track.doubtful) or any(fault.stops for fault in track.faults)


def least_soc(seen: Evidence, chemistry: Chemistry) -> float | None:
    curve, level = chemistry.least_soc, seen.lowest_cell
    if not curve or seen.current > max(GENTLE_CHARGE * seen.capacity, SENSOR_OFFSET):
        return None
    # Beside cells that are far from full, a high one is more likely measured wrongly.
    if level >= chemistry.rebulk_voltage:
        level = max(level, round(seen.highest_cell - LEAD, 6))
    return curve(level) if level >= curve.points[0][0] else None


def most_soc(seen: Evidence, chemistry: Chemistry) -> float | None:
    """The emptiest cell ends the discharge, so it speaks for the pack."""
    curve, level = chemistry.most_soc, seen.lowest_cell
    if not curve or -seen.current > GENTLE_DISCHARGE * seen.capacity or seen.coldest < COLDEST:
        return None
    return curve(level) if level <= curve.points[-1][0] else None


def dwelt(
    before: Dwell | None,
    bound: float | None,
    weaker: Callable[[float, float], float],
    now: float,
    seconds: float,
) -> tuple[Dwell | None, float | None]:
    """The watch after one more reading, and the bound if it has now held for `seconds`."""
    if bound is None:
        return None, None
    held = Dwell(weaker(before.bound, bound), before.since) if before else Dwell(bound, now)
    return (Dwell(bound, now), held.bound) if now >= held.since + seconds else (held, None)
