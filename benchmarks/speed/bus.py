"""An RS-485 line on which every request and reply takes its time on the wire."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.rig.loop import Signal
from benchmarks.rig.terminal import Terminal
from tests.support.devices.slave import Device, Line, Request

BITS_PER_CHARACTER = 10
SHORTEST_REQUEST = 8


@dataclass(frozen=True, slots=True)
class Exchange:
    request: Request
    reply_size: int
    replied_at: float
    # How long after its time the stand-in wrote the reply.
    lateness: float


class Bus:
    """A unit reads its registers when the request ends, and starts to answer at once."""

    def __init__(self, devices: Sequence[Device]) -> None:
        self.devices = {device.unit: device for device in devices}
        self.character_time = BITS_PER_CHARACTER / devices[0].baudrate
        self.gap = max(devices[0].gap, 3.5 * self.character_time, 0.00175)
        self.is_cut = False
        self.exchanges: list[Exchange] = []
        # Told of a request just before and just after the unit reads its registers.
        self.asked, self.sampled = Signal(), Signal()
        self.replied = Signal()
        self._pending = b""
        self._loop = asyncio.get_running_loop()
        self._terminal = Terminal(self._hear)
        self.path, self.close = self._terminal.path, self._terminal.close

    def least_time(self, exchange: Exchange) -> float:
        """Its wire time, and the silence that the device demands before it."""
        characters = len(exchange.request.frame) + exchange.reply_size
        return characters * self.character_time + self.gap

    def _hear(self, data: bytes, at: float) -> None:
        self._pending += data
        while len(self._pending) >= SHORTEST_REQUEST:
            if len(self._pending) < (size := Line.size_of(self._pending)):
                return
            request, self._pending = Request(self._pending[:size]), self._pending[size:]
            # A master that skips the gap must not gain by it.
            free_at = self.exchanges[-1].replied_at + self.gap if self.exchanges else at
            ends_at = max(at, free_at) + size * self.character_time
            self._loop.call_at(ends_at, self._answer, request, ends_at)

    def _answer(self, request: Request, begins_at: float) -> None:
        if self.is_cut or not (device := self.devices.get(request.frame[0])):
            return
        self.asked.tell(request)
        reply = device.hear(request)
        self.sampled.tell(request)
        if reply:
            ends_at = begins_at + len(reply) * self.character_time
            self._loop.call_at(ends_at, self._deliver, request, reply, ends_at)

    def _deliver(self, request: Request, reply: bytes, due: float) -> None:
        at = self._terminal.write(reply)
        self.exchanges.append(exchange := Exchange(request, len(reply), at, at - due))
        self.replied.tell(exchange)
