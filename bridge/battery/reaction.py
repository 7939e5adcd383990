"""How long cuts take from the BMS's reply to a target's wire. It is told the time."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Self

from bridge.battery.alarms import Direction
from bridge.battery.state import BankState

# Upper bounds in seconds: milliseconds for a target that sends, seconds for one that is polled.
BUCKETS = (0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, math.inf)
# In amperes. A smaller step can vanish in a protocol's rounding, and then no frame is owed.
LEAST_CUT = 1.0


def is_cut(before: BankState, after: BankState) -> bool:
    for direction in (Direction.CHARGE, Direction.DISCHARGE):
        old, new = before.current_limit(direction).value, after.current_limit(direction).value
        if old - new >= LEAST_CUT or new == 0 < old:
            return True
    return False


@dataclass(frozen=True, slots=True)
class ReactionTimes:
    """Immutable, so that another thread never sees a count without its time."""

    # How many fell into each of BUCKETS, and not into an earlier one.
    counts: tuple[int, ...] = (0,) * len(BUCKETS)
    total_seconds: float = 0.0

    def including(self, seconds: float) -> Self:
        counts = list(self.counts)
        counts[bisect_left(BUCKETS, seconds)] += 1
        return type(self)(tuple(counts), self.total_seconds + seconds)


class ReactionTimer:
    """One target's stopwatch. Cuts that go out together count once, from the oldest."""

    def __init__(self) -> None:
        self.times = ReactionTimes()
        self._replied_at: float | None = None

    @property
    def is_running(self) -> bool:
        return self._replied_at is not None

    def start(self, replied_at: float) -> None:
        if self._replied_at is None:
            self._replied_at = replied_at

    def stop(self, now: float) -> None:
        if self._replied_at is not None:
            self.times = self.times.including(now - self._replied_at)
            self._replied_at = None
