"""What the master asks of a framing. Framings do no I/O: they are told the bytes and the time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from bridge.modbus.messages import LineEvent, Reply, Request

Report: TypeAlias = Callable[[LineEvent], None]

# Longer than the 16 ms for which a USB adapter may hold bytes back.
QUIET = 0.05


@dataclass(frozen=True, slots=True)
class Exchange:
    request: Request
    sent_at: float
    wire_time: float
    # The device's time to answer, on top of the time on the wire.
    timeout: float

    @property
    def deadline(self) -> float:
        return self.sent_at + self.wire_time + self.timeout


class Line(Protocol):
    @property
    def wake_at(self) -> float:
        """When `expire` is due, unless `feed` has given the reply by then."""

    def free_at(self, request: Request) -> float:
        """Before this moment, an earlier request's reply could pass for this one's."""

    def begin(self, exchange: Exchange, overheard: bytes) -> bytes:
        """Takes what arrived since the last exchange, and gives the bytes to send."""

    def feed(self, chunk: bytes, now: float) -> Reply | None: ...

    def expire(self, now: float) -> Reply: ...
