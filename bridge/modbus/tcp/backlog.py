"""The requests that a Modbus TCP server may still be working on. Pure.

A converter to RS-485 serves one request at a time, and tries a silent unit for seconds. What is
sent meanwhile waits in its queue, and would time out through no fault of its own unit.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto

from bridge.modbus.line import Exchange

# mbusd gives up on a unit after 2.3 s.
USUAL_CONVERTER_WAIT = 2.5
SLOW_CONVERTER_WAIT = 5.0
BROADCAST = 0


@dataclass(frozen=True, slots=True)
class Stall:
    """A time in which a converter served nobody else. One under way has its latest possible end."""

    ends_at: float = -math.inf
    length: float = 0.0


class _Habit(Enum):
    """What a server has been seen to do after a request that it did not answer in time."""

    UNKNOWN = auto()
    PASSES_OVER = auto()
    STALLS = auto()
    STALLS_AND_ANSWERS = auto()


_STALLING = (_Habit.STALLS, _Habit.STALLS_AND_ANSWERS)


class Backlog:
    def __init__(self, patience: float) -> None:
        """`patience` is the longest that the server is given for one unanswered request."""
        self._patience = patience
        self._habit = _Habit.UNKNOWN
        self._unanswered = 0
        # When the server began on what it owes, and when it last finished with such a request.
        self._began_at = self._finished_at = -math.inf
        self._last_stall = Stall()
        # Some converters drop a request that comes while they are busy.
        self._may_be_dropped = False
        # It left the last connection unanswered, and has not been heard since.
        self._is_mute = False

    @property
    def stall(self) -> Stall:
        may_stall = self._habit in _STALLING or (
            self._habit is _Habit.UNKNOWN and not self._is_mute
        )
        if self._unanswered and may_stall:
            return Stall(self._began_at + self._patience, self._patience)
        return self._last_stall

    @property
    def hold_until(self) -> float:
        """Nothing is sent until then, or until the late reply.

        Where none may ever come, one request is sent, and its reply ends the wait.
        """
        return self.stall.ends_at if self._is_reply_due else -math.inf

    @property
    def _is_reply_due(self) -> bool:
        is_owed = self._unanswered > 0 and not self._may_be_dropped
        return is_owed and self._habit is _Habit.STALLS_AND_ANSWERS

    def deadline(self, exchange: Exchange) -> float:
        """A request's time runs from when the server has finished with those before it."""
        its_time = exchange.deadline - exchange.sent_at
        return max(self.stall.ends_at, max(self._finished_at, exchange.sent_at) + its_time)

    def note_time_out(self, exchange: Exchange) -> None:
        if exchange.request.unit == BROADCAST:
            return
        if not self._unanswered or self._habit in _STALLING:
            self._began_at = max(self._finished_at, exchange.sent_at)
        self._may_be_dropped = self._unanswered > 0 or self._finished_at > exchange.sent_at
        self._unanswered += 1

    def note_late_reply(self, now: float) -> None:
        self._habit, self._is_mute = _Habit.STALLS_AND_ANSWERS, False
        if self._unanswered:
            self._unanswered -= 1
            self._end_stall(now)

    def note_reply(self, exchange: Exchange, now: float) -> None:
        """The server answers in order, so whatever it still owes will not come."""
        if self._unanswered:
            was_held_up = now > exchange.deadline
            if self._is_reply_due or (was_held_up and self._habit not in _STALLING):
                self._habit = _Habit.STALLS
            elif self._habit is _Habit.UNKNOWN:
                self._habit = _Habit.PASSES_OVER
            if was_held_up:
                self._end_stall(now)
        self._unanswered, self._is_mute = 0, False

    def note_closing(self) -> None:
        """Every second silent connection is not waited for, so that all units get asked soon."""
        self._is_mute = self._unanswered > 0 and not self._is_mute
        self._unanswered = 0

    def _end_stall(self, now: float) -> None:
        self._last_stall = Stall(now, min(now - self._began_at, self._patience))
        self._began_at = self._finished_at = now
