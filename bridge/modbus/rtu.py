"""Modbus RTU frames, without I/O. The only module that touches pymodbus.

pymodbus builds the requests and the checksums. Replies are matched here, because its client
takes a late reply for the next one and is lost after an echo or a stray byte.
"""

import struct
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import TypeAlias

from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

MAX_REGISTERS = 125
REQUEST_LENGTH = 8

_FRAMER = FramerRTU(DecodePDU(is_server=False))
_READS = {
    pdu.function_code: pdu for pdu in (ReadHoldingRegistersRequest, ReadInputRegistersRequest)
}
_EXCEPTION_FLAG = 0x80
_EXCEPTION_LENGTH = 5
_MAX_FRAME = 256


class ExceptionCode(IntEnum):
    ILLEGAL_FUNCTION = 1
    ILLEGAL_ADDRESS = 2
    ILLEGAL_VALUE = 3


class Outcome(StrEnum):
    OK = "ok"
    REFUSED = "refused"
    GARBLED = "garbled"
    TIMEOUT = "timeout"


@dataclass(frozen=True, slots=True)
class Reply:
    outcome: Outcome
    data: bytes = b""
    exception_code: int = 0


@dataclass(frozen=True, slots=True)
class ReadRequest:
    unit: int
    function: int
    start: int
    count: int

    @property
    def reply_length(self) -> int:
        return 5 + 2 * self.count

    @property
    def reply_header(self) -> bytes:
        """All that a reply repeats of its request: the address is not in it."""
        return bytes((self.unit, self.function, 2 * self.count))

    def frame(self) -> bytes:
        pdu = _READS[self.function](dev_id=self.unit, address=self.start, count=self.count)
        return _FRAMER.buildFrame(pdu)


@dataclass(frozen=True, slots=True)
class OtherRequest:
    unit: int
    function: int


Request: TypeAlias = ReadRequest | OtherRequest


def reply_frame(request: Request, answer: bytes | ExceptionCode) -> bytes:
    if isinstance(answer, ExceptionCode):
        pdu = bytes((request.function | _EXCEPTION_FLAG, answer))
    else:
        pdu = bytes((request.function, len(answer))) + answer
    return _FRAMER.encode(pdu, request.unit, 0)


def _is_intact(frame: bytes) -> bool:
    return FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))


class ReplyReader:
    """Finds the reply to one request among whatever arrives, in whatever pieces.

    It goes by unit, function, length and checksum, never by pauses, which USB adapters distort.
    """

    def __init__(self, request: ReadRequest) -> None:
        # True once something with the reply's header and length has failed its checksum.
        self.saw_damaged_reply = False
        self._request = request
        self._refusal = bytes((request.unit, request.function | _EXCEPTION_FLAG))
        self._window = b""
        self._beginning = b""

    def feed(self, chunk: bytes) -> Reply | None:
        self._beginning = (self._beginning + chunk)[: REQUEST_LENGTH + 1]
        window = self._window + chunk
        length = self._request.reply_length
        self._window = window[1 - length :]
        for frame in _candidates(window, self._request.reply_header, length):
            if _is_intact(frame):
                return Reply(Outcome.OK, frame[3:-2])
            self.saw_damaged_reply = True
        for frame in _candidates(window, self._refusal, _EXCEPTION_LENGTH):
            if _is_intact(frame):
                return Reply(Outcome.REFUSED, exception_code=frame[2])
        return None

    def give_up(self) -> Reply:
        only_echo = self._beginning in (b"", self._request.frame())
        return Reply(Outcome.TIMEOUT if only_echo else Outcome.GARBLED)


def _candidates(window: bytes, header: bytes, length: int) -> list[bytes]:
    frames = []
    at = window.find(header)
    while 0 <= at <= len(window) - length:
        frames.append(window[at : at + length])
        at = window.find(header, at + 1)
    return frames


class RequestReader:
    """The slave's side: finds a request that ends with the bytes received last."""

    def __init__(self) -> None:
        self._window = b""

    def feed(self, chunk: bytes) -> Request | None:
        window = self._window = (self._window + chunk)[-_MAX_FRAME:]
        tail = window[-REQUEST_LENGTH:]
        request: Request
        if len(tail) == REQUEST_LENGTH and tail[1] in _READS and _is_intact(tail):
            request = ReadRequest(*struct.unpack(">BBHH", tail[:-2]))
        elif len(window) >= 4 and 0 < window[1] < _EXCEPTION_FLAG and _is_intact(window):
            request = OtherRequest(window[0], window[1])
        else:
            return None
        self._window = b""
        return request
