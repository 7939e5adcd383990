"""Modbus RTU frames: the unit, the PDU and a checksum."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from pymodbus.framer import FramerRTU

from bridge.modbus.messages import CODEC, EXCEPTION_FLAG, RTU_OVERHEAD

OVERHEAD = RTU_OVERHEAD
MAX_FRAME = 256
EXCEPTION_LENGTH = 5

_FRAMER = FramerRTU(CODEC)


class Kind(Enum):
    REQUEST = auto()
    REPLY = auto()
    NOISE = auto()


@dataclass(frozen=True, slots=True)
class Segment:
    kind: Kind
    data: bytes


def frame(unit: int, pdu: bytes) -> bytes:
    return _FRAMER.encode(pdu, unit, 0)


def is_intact(data: bytes) -> bool:
    return len(data) > OVERHEAD and FramerRTU.check_CRC(data[:-2], int.from_bytes(data[-2:]))


def segments(data: bytes, own_request: bytes = b"") -> Iterator[Segment]:
    """Cuts what was heard into intact frames and the noise between them."""
    at = noise_from = 0
    while at < len(data):
        is_own = own_request and data.startswith(own_request, at)
        found = Segment(Kind.REQUEST, own_request) if is_own else _frame_at(data, at)
        if found is None:
            at += 1
            continue
        if noise_from < at:
            yield Segment(Kind.NOISE, data[noise_from:at])
        yield found
        at = noise_from = at + len(found.data)
    if noise_from < len(data):
        yield Segment(Kind.NOISE, data[noise_from:])


def _frame_at(data: bytes, at: int) -> Segment | None:
    head = data[at : at + 7].ljust(7, b"\0")
    options: list[tuple[Kind, int]]
    match head[1]:
        case 1 | 2 | 3 | 4:
            options = [(Kind.REPLY, 5 + head[2]), (Kind.REQUEST, 8)]
        case 5 | 6:
            options = [(Kind.REQUEST, 8)]
        case 15 | 16:
            options = [(Kind.REQUEST, 9 + head[6]), (Kind.REPLY, 8)]
        case function if EXCEPTION_FLAG < function <= EXCEPTION_FLAG + 0x17:
            options = [(Kind.REPLY, EXCEPTION_LENGTH)]
        case _:
            return None
    for kind, length in options:
        if at + length <= len(data) and is_intact(data[at : at + length]):
            return Segment(kind, data[at : at + length])
    return None
