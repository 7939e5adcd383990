"""Counts the frames that went out and those that did not. Pure: it is told the time.

An slcan adapter refuses a frame only after it was written, and some never answer at all. As a
counter cannot be taken back, such a frame is counted when its answer comes or is overdue.
"""

import math
from collections import deque

from bridge.targets.can.wire import Answer

ANSWER_WITHIN = 0.5


class Tally:
    def __init__(self, *, awaits_answers: bool) -> None:
        self.frames = {"sent": 0, "dropped": 0}
        self._awaits_answers = awaits_answers
        self._unanswered: deque[float] = deque()
        self._refused_at = math.inf

    @property
    def is_refusing(self) -> bool:
        """Whether no frame is known to have gone out since the adapter last refused one."""
        return self._refused_at < math.inf

    def expect(self, now: float) -> None:
        """Before a frame is handed over, since its answer may come before that call returns."""
        if self._awaits_answers:
            self._unanswered.append(now)

    def count(self, *, taken: bool) -> None:
        """After it was handed over."""
        if not self._awaits_answers:
            self.frames["sent" if taken else "dropped"] += 1
        elif not taken and self._unanswered:
            self._unanswered.pop()
            self.frames["dropped"] += 1

    def hear(self, answer: Answer, now: float) -> None:
        refused = answer is Answer.REFUSED
        self._refused_at = now if refused else math.inf
        if self._unanswered:
            self._unanswered.popleft()
            self.frames["dropped" if refused else "sent"] += 1

    def settle(self, now: float) -> None:
        while self._unanswered and self._unanswered[0] + ANSWER_WITHIN <= now:
            if self._unanswered.popleft() > self._refused_at:
                self._refused_at = math.inf
            self.frames["sent"] += 1

    def forget(self) -> None:
        """The interface has failed, and no more answers will come."""
        self.frames["dropped"] += len(self._unanswered)
        self._unanswered.clear()
        self._refused_at = math.inf
