"""When one block of one pack is next due, after a reply and after a failure. Pure."""

import math

from bridge.mapping.bms.profile import Block
from bridge.modbus.messages import ExceptionCode, Outcome, Reply

# Without its thresholds, a pack's limits may lie above its trips, so they are not given up lightly.
TRIES_IF_AWAITED = 3
FIRST_BACKOFF = 10.0
LONGEST_BACKOFF = 600.0
# The pack may be out of use for as long as such a block fails, so this wait does not grow.
REQUIRED_BACKOFF = 5.0

_NOT_YET = (ExceptionCode.ACKNOWLEDGE, ExceptionCode.DEVICE_BUSY)


def is_refusal(reply: Reply) -> bool:
    return reply.outcome is Outcome.REFUSED and reply.exception_code not in _NOT_YET


class BlockTimer:
    def __init__(self, block: Block, *, is_awaited: bool) -> None:
        self._block = block
        self._is_awaited = is_awaited
        self.reset()

    @property
    def is_backed_off(self) -> bool:
        return self._tries_left <= 0

    def reset(self) -> None:
        self.due = -math.inf
        self.is_working = False
        self._tries_left = TRIES_IF_AWAITED if self._is_awaited else 1
        self._backoff = FIRST_BACKOFF

    def succeed(self, now: float) -> None:
        self.reset()
        self.due = now + self._block.every
        self.is_working = True
        self._tries_left = max(self._tries_left, 2)

    def fail(self, reply: Reply, now: float) -> None:
        is_lacking = is_refusal(reply) and self._block.optional and not self.is_working
        self._tries_left = 0 if is_lacking else self._tries_left - 1
        self.is_working &= not self.is_backed_off
        self.due = now
        if self.is_backed_off and not self._block.optional:
            self.due += min(REQUIRED_BACKOFF, self._block.every)
        elif self.is_backed_off:
            self.due += self._backoff
            self._backoff = min(2 * self._backoff, LONGEST_BACKOFF)

    def bring_forward(self, moment: float) -> None:
        self.due = min(self.due, moment)
