"""The share of the current that the leading cell allows: down at once, and up with care.

A cell's voltage follows the current that the limit lets through, seconds later. A limit that
simply followed the curve would therefore swing.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import Chemistry
from bridge.battery.reading import PackReading
from bridge.battery.values import number

HOLD = 5.0
# The time constant of a rise. It has to be several times an inverter's lag.
RECOVERY = 45.0
# In shares a second, so that a rise comes to an end.
LEAST_RISE = 0.001
# A cell that is back in mid-range gets its whole share after the hold, but only this seldom: one
# with a bad joint is back there whenever its current is cut.
BETWEEN_LEAPS = 600.0


@dataclass(frozen=True, slots=True)
class Taper:
    share: float
    at: float
    cut_at: float = -math.inf
    leapt_at: float = -math.inf
    # The cell has reached the end of its curve, and has not come back by the hysteresis.
    is_latched: bool = False
    # The latch alone keeps the share at zero.
    is_waiting: bool = False


class _Room(NamedTuple):
    share: float
    # Of the hysteresis.
    is_clear: bool
    is_in_mid_range: bool


def risen(share: float, goal: float, seconds: float) -> float:
    rise = max((share - goal) * math.expm1(-seconds / RECOVERY), LEAST_RISE * seconds)
    return min(share + rise, goal)


def tapers_after(
    tapers: Mapping[Direction, Taper], reading: PackReading, chemistry: Chemistry, *, is_back: bool
) -> dict[Direction, Taper]:
    """Only a reading raises a share, never time alone. After an outage only the latch is kept."""
    after = dict(tapers)
    for direction, name in (
        (Direction.CHARGE, "cell_voltage_max"),
        (Direction.DISCHARGE, "cell_voltage_min"),
    ):
        if (cell := number(reading.values, name)) is not None:
            before = tapers.get(direction)
            if before is None or is_back:
                before = Taper(1.0, reading.at, is_latched=bool(before and before.is_latched))
            after[direction] = _next(before, _room(cell, direction, chemistry), reading.at)
    return after


def _room(cell: float, direction: Direction, chemistry: Chemistry) -> _Room:
    if direction is Direction.CHARGE:
        resume = round(chemistry.charge_cutoff - chemistry.charge_hysteresis, 6)
        share = chemistry.charge_by_voltage(cell)
        return _Room(share, cell <= resume, cell <= chemistry.float_voltage)
    resume = round(chemistry.discharge_cutoff + chemistry.discharge_hysteresis, 6)
    share = chemistry.discharge_by_voltage(cell)
    return _Room(share, cell >= resume, cell >= chemistry.nominal_voltage)


def _next(before: Taper, room: _Room, now: float) -> Taper:
    leapt_at = before.leapt_at
    if room.share == 0 or (before.is_latched and not room.is_clear):
        return Taper(0.0, now, now, leapt_at, is_latched=True, is_waiting=room.share > 0)
    if room.share < before.share:
        return Taper(room.share, now, now, leapt_at)
    free_for = max(now - max(before.at, before.cut_at + HOLD), 0.0)
    may_leap = room.is_in_mid_range and now >= leapt_at + BETWEEN_LEAPS
    if may_leap and free_for and room.share > before.share:
        return Taper(room.share, now, leapt_at=now)
    return Taper(risen(before.share, room.share, free_for), now, before.cut_at, leapt_at)
