"""Rides through a dip, such as a motor's start, that lasts less than `surge_time`.

A level counts once it has been reached for that long within twice that time, so a dip cannot be
kept alive by brief recoveries.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from itertools import accumulate
from typing import Self


@dataclass(frozen=True, slots=True)
class Dips:
    # Each level with the moment from which it held. The first is taken to have always held.
    levels: tuple[tuple[float, float], ...] = ()

    def including(self, level: float, now: float, surge_time: float) -> Self:
        if not self.levels:
            return type(self)(((-math.inf, level),))
        ended = sum(since <= now - 2 * surge_time for since, _ in self.levels[1:])
        new = () if level == self.levels[-1][1] else ((now, level),)
        return type(self)(self.levels[ended:] + new)

    def lasting(self, now: float, surge_time: float) -> float:
        """The lowest level that has lasted, and never less than the latest."""
        if not surge_time:
            return self.levels[-1][1]
        levels, durations = zip(*sorted(self._durations(now, surge_time)), strict=True)
        first = bisect_left(list(accumulate(durations)), surge_time)
        return float(max(levels[first], self.levels[-1][1]))

    def lasts_at(self, now: float, surge_time: float) -> float:
        """When the latest level will have lasted, if it stays."""
        latest = self.levels[-1][1]
        spent = sum(it for level, it in self._durations(now, surge_time) if level <= latest)
        return now + surge_time - spent

    def _durations(self, now: float, surge_time: float) -> list[tuple[float, float]]:
        ends = [*(since for since, _ in self.levels[1:]), now]
        return [
            (level, max(end - max(since, now - 2 * surge_time), 0.0))
            for (since, level), end in zip(self.levels, ends, strict=True)
        ]
