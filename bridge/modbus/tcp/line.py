"""Modbus TCP framing. Each reply repeats its request's number, so a late one is known for sure."""

import math
import struct
from collections import deque
from dataclasses import dataclass

from pymodbus.framer import FramerSocket

from bridge.modbus.line import Exchange, Report
from bridge.modbus.messages import (
    CODEC,
    LineEvent,
    Outcome,
    Reply,
    Request,
    parse_reply,
    replying_unit,
)

_FRAMER = FramerSocket(CODEC)
_HEADER = struct.Struct(">HHHB")
_MAX_PDU = 253
_REMEMBERED = 64


@dataclass(frozen=True, slots=True)
class TcpFrame:
    number: int
    unit: int
    pdu: bytes

    def encode(self) -> bytes:
        return _FRAMER.encode(self.pdu, self.unit, self.number)


def first_frame(data: bytes) -> tuple[TcpFrame, bytes] | None:
    """The frame and the rest, or None until it is whole. Raises ValueError if it is no frame."""
    if len(data) < _HEADER.size:
        return None
    number, protocol, length, unit = _HEADER.unpack_from(data)
    if protocol or not 2 <= length <= _MAX_PDU + 1:
        raise ValueError("not a Modbus TCP frame")
    end = _HEADER.size - 1 + length
    return (
        (TcpFrame(number, unit, data[_HEADER.size : end]), data[end:]) if end <= len(data) else None
    )


class TcpLine:
    def __init__(self, report: Report, last_number: int = 0) -> None:
        self.wake_at = math.inf
        self.heard = b""
        self._report = report
        self._number = last_number
        self._recent: deque[bytes] = deque(maxlen=_REMEMBERED)
        self._request: Request | None = None

    def free_at(self, request: Request) -> float:
        return -math.inf

    def begin(self, exchange: Exchange, overheard: bytes) -> bytes:
        self._request = None
        self.feed(overheard, exchange.sent_at)
        # The rest of a broken frame must not swallow the next one.
        self.heard = b""
        self._request, self.wake_at = exchange.request, exchange.deadline
        self._number = _FRAMER.next_transaction_id(self._number)
        self._recent.append(self._number.to_bytes(2))
        return TcpFrame(self._number, exchange.request.unit, exchange.request.pdu).encode()

    def feed(self, chunk: bytes, now: float) -> Reply | None:
        self.heard += chunk
        while frame := self._next_frame():
            request = self._request
            if request is None or frame.number != self._number:
                self._report(LineEvent.LATE_REPLY)
            elif frame.unit not in (request.unit, replying_unit(request)):
                self._report(LineEvent.OTHER_UNIT)
                return Reply(Outcome.GARBLED)
            else:
                return parse_reply(request, frame.pdu) or Reply(Outcome.GARBLED)
        return None

    def expire(self, now: float) -> Reply:
        began = self.heard.startswith(self._recent[-1])
        return Reply(Outcome.GARBLED if began else Outcome.TIMEOUT)

    def _next_frame(self) -> TcpFrame | None:
        """Skips whatever does not begin with the number of a recent request."""
        for at in range(len(self.heard) + 1):
            rest = self.heard[at:]
            if len(rest) >= 2 and rest[:2] not in self._recent:
                continue
            try:
                found = first_frame(rest)
            except ValueError:
                continue
            if at:
                self._report(LineEvent.NOISE)
            frame, self.heard = found or (None, rest)
            return frame
        return None
