"""Finds the requests to one unit on a line that carries other traffic, noise and echoes. Pure."""

import math

from bridge.modbus.messages import EXCEPTION_FLAG
from bridge.modbus.rtu import framing as rtu

# Longer than the pauses that a USB adapter puts inside a frame.
SILENCE = 0.05
ECHO_WITHIN = 0.1
# A driver that lets go of the line may leave a byte or two behind. More is another frame.
TRAILING_NOISE = 2

# An echo that passed for a request would be answered for ever. No master repeats itself so.
MOST_REPEATS = 3

_WINDOW = 2 * rtu.MAX_FRAME


class RtuListener:
    def __init__(self, unit: int | None) -> None:
        """With no unit, it finds the requests to all."""
        self._unit = unit
        self._heard = b""
        # What has come since the last silence or frame.
        self._burst = b""
        self._heard_at = -math.inf
        self._request = self._echo = b""
        self._echo_until = -math.inf
        # Whether the adapter hands back what it sends; None until a reply has shown it.
        self._echoes: bool | None = None
        self._repeats = 0

    def replied(self, reply: bytes, sent_by: float) -> None:
        self._echo, self._echo_until = reply, math.inf
        # The reply to a single write repeats its request, which the master may also do.
        self._repeats = self._repeats + 1 if reply == self._request else 0
        if self._repeats and not self._echoes:
            is_trusted = self._echoes is False and self._repeats <= MOST_REPEATS
            self._echo_until = -math.inf if is_trusted else sent_by + ECHO_WITHIN

    def feed(self, chunk: bytes, now: float) -> bytes | None:
        """The PDU of a request that the master is waiting to have answered."""
        frame = self.next_frame(chunk, now)
        return frame and frame[1:-2]

    def next_frame(self, chunk: bytes, now: float) -> bytes | None:
        """The same, with its unit and checksum."""
        if now - self._heard_at > SILENCE:
            self._burst = b""
        self._heard_at = now
        self._heard = (self._heard + chunk)[-_WINDOW:]
        self._burst = (self._burst + chunk)[-_WINDOW:]
        awaits_echo = bool(self._echo) and now < self._echo_until
        if awaits_echo and self._echo in self._heard:
            self._heard = self._burst = self._heard.partition(self._echo)[2]
            self._learn(echoes=True)
        request = self._sized_request() or self._unsized_request()
        if request is None:
            return None
        self._learn(echoes=False)
        if request != self._request:
            self._repeats = 0
        self._heard, self._burst, self._request = b"", b"", request
        return request

    def _learn(self, *, echoes: bool) -> None:
        # One garbled echo does not prove that there are none.
        if self._echo and self._echo != self._request:
            self._echoes = self._echoes or echoes
        self._echo = b""

    def _sized_request(self) -> bytes | None:
        heard = self._heard
        for at in (it for it in reversed(range(len(heard))) if self._unit in (None, heard[it])):
            end = at + (_length(heard[at : at + 7]) or 0)
            if 0 <= len(heard) - end <= TRAILING_NOISE and rtu.is_intact(heard[at:end]):
                return heard[at:end]
        return None

    def _unsized_request(self) -> bytes | None:
        """Only by itself on the line: inside other traffic, some checksum fits by chance."""
        burst = self._burst
        is_ours = (
            len(burst) > 1 and self._unit in (None, burst[0]) and 0 < burst[1] < EXCEPTION_FLAG
        )
        return burst if is_ours and _length(burst) is None and rtu.is_intact(burst) else None


def _length(head: bytes) -> int | None:
    """Of a request that begins so, or None where its function does not say."""
    head = head[:7].ljust(7, b"\0")
    if 1 <= head[1] <= 6:
        return 8
    return 9 + head[6] if head[1] in (0x0F, 0x10) else None
