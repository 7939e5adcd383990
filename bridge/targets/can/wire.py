"""What a CAN interface delivers: frames, and news of its controller. No I/O."""

import re
from collections.abc import Collection
from enum import Enum, auto
from typing import TypeAlias

from bridge.mapping.can.frame import Key, Packet


class Controller(Enum):
    ON_BUS = auto()
    UNACKNOWLEDGED = auto()
    BUS_OFF = auto()


class Answer(Enum):
    """What an slcan adapter says to a frame that it was given."""

    TAKEN = auto()
    REFUSED = auto()


Arrival: TypeAlias = Packet | Controller | Answer

# From linux/can/error.h: classes in an error frame's identifier, and a detail in its byte 1.
_CHANGED_STATE, _BUS_OFF, _RESTARTED = 0x004, 0x040, 0x100
_TRANSMITTER_PASSIVE = 0x20
_ANY_STATE = 0x7C
# Single bit errors are left out, as a miswired bus makes thousands a second.
ERROR_CLASSES = _CHANGED_STATE | _BUS_OFF | _RESTARTED


def controller_news(classes: int, data: bytes) -> Controller | None:
    """What a SocketCAN error frame says of the controller, if anything."""
    state = data[1] if classes & _CHANGED_STATE and len(data) > 1 else 0
    if classes & _BUS_OFF:
        return Controller.BUS_OFF
    if state & _TRANSMITTER_PASSIVE:
        return Controller.UNACKNOWLEDGED
    if classes & _RESTARTED or state & _ANY_STATE:
        return Controller.ON_BUS
    return None


def slcan_line(packet: Packet) -> bytes:
    head = f"T{packet.identifier:08X}" if packet.extended else f"t{packet.identifier:03X}"
    return f"{head}{len(packet.data)}{packet.data.hex().upper()}\r".encode()


def slcan_answers(chunk: bytes) -> list[Answer]:
    """None of these characters occurs in a frame, so the lines need not be whole."""
    return [Answer.REFUSED if it == b"\a" else Answer.TAKEN for it in re.findall(rb"[zZ\a]", chunk)]


class SlcanReader:
    """Picks the wanted frames out of a serial adapter's text, in whatever pieces it comes.

    python-can reads that text byte by byte and filters last, which on a busy bus takes much of a
    small computer's core.
    """

    _LONGEST_LINE = 64

    def __init__(self, wanted: Collection[Key] | None) -> None:
        heads = (
            ["t[0-9A-Fa-f]{3}", "[Tx][0-9A-Fa-f]{8}"]
            if wanted is None
            else [f"[Tx](?i:{key:08X})" if wide else f"t(?i:{key:03X})" for key, wide in wanted]
        )
        head = "|".join(heads) or "(?!)"
        self._frame = re.compile(f"({head})([0-8])((?:[0-9A-Fa-f]{{2}})*)\r")
        self._unfinished = ""

    def feed(self, chunk: bytes) -> list[Packet]:
        text = self._unfinished + chunk.decode("latin-1")
        self._unfinished = text.rpartition("\r")[2][-self._LONGEST_LINE :]
        return [
            # Some adapters append a time stamp of two bytes.
            Packet(int(head[1:], 16), head[0] != "t", bytes.fromhex(digits)[: int(length)])
            for head, length, digits in self._frame.findall(text)
            if len(digits) // 2 - int(length) in (0, 2)
        ]
