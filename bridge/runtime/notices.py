"""Logging of conditions that last: once when they change, never once a poll."""

import logging
import math

BURST = 20
SECONDS_PER_LINE = 60.0


class Notice:
    """The current condition of one subject, such as a port or a limit.

    Call `say` as often as the condition is known. A condition that flaps is logged BURST times
    and then once a minute, so that it cannot fill a disk.
    """

    def __init__(self, log: logging.Logger, *, initially: str | None = None) -> None:
        self._log = log
        self._logged = self._latest = initially
        self._allowance = float(BURST)
        self._counted_at = -math.inf
        self._unlogged = 0

    def say(self, level: int, message: str, now: float, *, condition: str | None = None) -> None:
        """Log `message` if `condition`, by default the message itself, is news."""
        condition = message if condition is None else condition
        if condition != self._latest:
            self._latest = condition
            self._unlogged += 1
        if condition == self._logged or not self._take_allowance(now):
            return
        if self._unlogged > 1:
            message += f" ({self._unlogged - 1} changes before this were not logged)"
        self._log.log(level, "%s", message)
        self._logged = condition
        self._unlogged = 0

    def _take_allowance(self, now: float) -> bool:
        earned = (now - self._counted_at) / SECONDS_PER_LINE
        self._allowance = min(BURST, self._allowance + earned)
        self._counted_at = now
        if self._allowance < 1:
            return False
        self._allowance -= 1
        return True
