"""Whose turn it is among periodic frames and bursts. It holds no bytes, so none can grow old."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bridge.mapping.can.frame import Frame, Key
from bridge.mapping.can.heard import Burst

# By then the inverter has asked again, or given up.
REQUEST_LIFE = 2.0
# A periodic frame that went out in a reply only stands in for a request that fails to come.
PERIODS_AFTER_REPLY = 1.5


class Turn(NamedTuple):
    at: float
    frame: Frame
    copy: int = 0
    in_burst: bool = False


class Agenda:
    def __init__(self, frames: Iterable[Frame]) -> None:
        self._periods = {frame: frame.period for frame in frames if frame.period}
        self._due = dict.fromkeys(self._periods, -math.inf)
        # A burst waits at most once, however often it is asked for: since when, and until when.
        self._waiting: dict[Burst, tuple[float, float]] = {}
        self._running: deque[tuple[Frame, int]] = deque()

    def ask(self, burst: Burst, now: float) -> None:
        since, until = self._waiting.get(burst, (now, now))
        self._waiting[burst] = since, max(until, now + REQUEST_LIFE)

    def begin(self, greeting: Burst) -> None:
        """The greeting goes first, and then every periodic frame."""
        self._due = dict.fromkeys(self._due, -math.inf)
        if greeting:
            self._waiting[greeting] = -math.inf, math.inf

    def forget(self, now: float) -> None:
        for burst in [burst for burst, (_, until) in self._waiting.items() if until < now]:
            del self._waiting[burst]

    def keep_only(self, frames: Iterable[Frame], period: float) -> None:
        """From now on only these are periodic, and they are due at once."""
        self._periods = dict.fromkeys(frames, period)
        self._due = dict.fromkeys(self._periods, -math.inf)

    def drop(self, frame: Frame) -> None:
        self._due.pop(frame, None)

    def next(self, allowed_at: Callable[[Key], float]) -> Turn | None:
        """What has waited longest, except that nothing interrupts a burst."""
        if self._running:
            frame, copy = self._running[0]
            return Turn(allowed_at(frame.key(copy)), frame, copy, in_burst=True)
        waiting = [(since, *burst[0], True) for burst, (since, _) in self._waiting.items()]
        waiting += ((due, frame, 0, False) for frame, due in self._due.items())
        # The least gap holds all of them back to one moment. The oldest must still go first.
        waiting.sort(key=lambda item: item[0])
        turns = (
            Turn(max(since, allowed_at(frame.key(copy))), frame, copy, in_burst)
            for since, frame, copy, in_burst in waiting
        )
        return min(turns, key=lambda turn: turn.at, default=None)

    def take(self, turn: Turn, now: float) -> None:
        frame = turn.frame
        if turn.in_burst:
            if not self._running:
                bursts = (it for it in self._waiting if it[0] == (frame, turn.copy))
                burst = min(bursts, key=self._waiting.__getitem__)
                del self._waiting[burst]
                self._running.extend(burst)
            self._running.popleft()
            if frame in self._due:
                self._due[frame] = now + PERIODS_AFTER_REPLY * self._periods[frame]
            return
        # After a stall the period starts anew: missed frames are not made up for.
        due, period = self._due[frame], self._periods[frame]
        self._due[frame] = (due if now - due < period / 2 else now) + period
