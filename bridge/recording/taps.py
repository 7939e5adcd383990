"""Notes what passes on one Modbus port, and changes none of it."""

from collections.abc import Callable

from bridge.modbus.line import Exchange, Line
from bridge.modbus.messages import Reply, Request
from bridge.recording.events import Asked, Closed, Event, Expired, Heard, Polled


class PortTap:
    def __init__(self, port: int, add: Callable[[Event], None]) -> None:
        self.port = port
        self.add = add

    def around(self, line: Line) -> Line:
        return _TappedLine(line, self)

    def polled(self, pack: str, block: str, now: float) -> None:
        self.add(Polled(now, self.port, pack, block))

    def closed(self, now: float) -> None:
        self.add(Closed(now, self.port))


class _TappedLine:
    def __init__(self, line: Line, tap: PortTap) -> None:
        self._line = line
        self._port, self._add = tap.port, tap.add

    @property
    def wake_at(self) -> float:
        return self._line.wake_at

    def free_at(self, request: Request) -> float:
        return self._line.free_at(request)

    def begin(self, exchange: Exchange, overheard: bytes) -> bytes:
        frame, unit = self._line.begin(exchange, overheard), exchange.request.reply_unit
        self._add(Asked(exchange.sent_at, self._port, frame, overheard, exchange.timeout, unit))
        return frame

    def feed(self, chunk: bytes, now: float) -> Reply | None:
        self._add(Heard(now, self._port, chunk))
        return self._line.feed(chunk, now)

    def expire(self, now: float) -> Reply:
        self._add(Expired(now, self._port))
        return self._line.expire(now)
