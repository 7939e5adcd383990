"""What can go wrong between a simulated BMS and its master."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from bridge.modbus.messages import ReadRequest
from bridge.modbus.rtu import framing as rtu

_OTHER_UNIT = 99
_USB_PACKET, _USB_PAUSE = 32, 0.016


@dataclass(frozen=True, slots=True)
class Answer:
    request: bytes
    reply: bytes
    # Counted from 1.
    number: int
    # The profile's time-out, and whether its gap was kept.
    timeout: float
    came_too_soon: bool


@dataclass(frozen=True, slots=True)
class LineFault:
    description: str
    # What goes on the line: pieces, each after its pause.
    spoil: Callable[[Answer], Sequence[tuple[float, bytes]]]
    # Modbus TCP has neither a checksum nor a shared line.
    rtu_only: bool = False


def _corrupt(answer: Answer) -> list[tuple[float, bytes]]:
    reply = bytearray(answer.reply)
    if answer.number % 3 == 0:
        reply[answer.number // 3 % len(reply)] ^= 0x55
    return [(0, bytes(reply))]


def _pieces(answer: Answer) -> list[tuple[float, bytes]]:
    size = min(_USB_PACKET, len(answer.reply) - 1)
    return [(_USB_PAUSE, answer.reply[at : at + size]) for at in range(0, len(answer.reply), size)]


def _other_reply(answer: Answer) -> bytes:
    return rtu.frame(_OTHER_UNIT, answer.reply[1:3] + bytes(len(answer.reply) - 5))


def _other_master(answer: Answer) -> list[tuple[float, bytes]]:
    request = rtu.frame(_OTHER_UNIT, ReadRequest(_OTHER_UNIT, 3, 0, 1).pdu)
    return [(0, request + rtu.frame(_OTHER_UNIT, b"\x03\x02\x12\x34") + answer.reply)]


FAULTS: Mapping[str, LineFault] = {
    "none": LineFault("a clean line", lambda answer: [(0, answer.reply)]),
    "silent": LineFault("no reply at all", lambda _: []),
    "gap": LineFault(
        "no reply to a request that does not keep the profile's gap",
        lambda answer: [] if answer.came_too_soon else [(0, answer.reply)],
    ),
    "pieces": LineFault("each reply in pieces, 16 ms apart", _pieces),
    "late": LineFault(
        "every tenth reply comes after the time-out",
        lambda answer: [(0 if answer.number % 10 else 1.3 * answer.timeout, answer.reply)],
    ),
    "corrupt": LineFault("every third reply has a wrong byte", _corrupt, rtu_only=True),
    "echo": LineFault(
        "each request comes back",
        lambda answer: [(0, answer.request + answer.reply)],
        rtu_only=True,
    ),
    "noise": LineFault(
        "stray bytes around each reply",
        lambda answer: [(0, b"\0" + answer.reply + b"\xff")],
        rtu_only=True,
    ),
    "other-unit": LineFault(
        "another unit replies first",
        lambda answer: [(0, _other_reply(answer) + answer.reply)],
        rtu_only=True,
    ),
    "other-master": LineFault(
        "another master's exchange comes first", _other_master, rtu_only=True
    ),
}
