"""How each serial adapter writes a CAN frame. No I/O.

python-can's own readers wait for their port's time-out, and raise on a damaged frame.
"""

import re
import struct
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from bridge.mapping.can.frame import Key, Packet
from bridge.targets.can.wire import SlcanReader, slcan_line

# The size of the frame at the start of some bytes, and the frame if it is one that carries data.
# The size is 1 if none starts there, and more than there are bytes if it is unfinished.
_Cut: TypeAlias = tuple[int, Packet | None]

_START = 0xAA
_EXTENDED, _REMOTE_OR_ERROR = 0x80000000, 0x60000000


class Reader(Protocol):
    def feed(self, chunk: bytes) -> Sequence[Packet]: ...


@dataclass(frozen=True, slots=True)
class Framing:
    # Where python-can's bus keeps its port.
    port_attribute: str
    encode: Callable[[Packet], bytes]
    reader: Callable[[Collection[Key] | None], Reader]
    # Whether the channel may end in `@` and the port's speed.
    takes_speed: bool = False
    # Whether the adapter may answer each line, as slcan does.
    answers: bool = False


class _BinaryReader:
    def __init__(self, cut: Callable[[bytes], _Cut], wanted: Collection[Key] | None) -> None:
        self._cut = cut
        self._wanted = wanted
        self._unfinished = b""

    def feed(self, chunk: bytes) -> list[Packet]:
        rest, packets = self._unfinished + chunk, []
        while rest := b"".join(rest.partition(bytes([_START]))[1:]):
            size, packet = self._cut(rest)
            if size > len(rest):
                break
            rest = rest[size:]
            if packet and (self._wanted is None or packet[:2] in self._wanted):
                packets.append(packet)
        self._unfinished = rest
        return packets


def _seeed_frame(packet: Packet) -> bytes:
    kind = 0xC0 | packet.extended << 5 | len(packet.data)
    identifier = packet.identifier.to_bytes(4 if packet.extended else 2, "little")
    return bytes([_START, kind, *identifier, *packet.data, 0x55])


def _cut_seeed(data: bytes) -> _Cut:
    if len(data) < 2:
        return 2, None
    kind = data[1]
    extended, remote, length = bool(kind & 0x20), kind & 0x10, kind & 0x0F
    if kind < 0xC0 or length > 8:
        return 1, None
    head = 6 if extended else 4
    size = head + length + 1
    if len(data) >= size and data[size - 1] != 0x55:
        return 1, None
    packet = Packet(int.from_bytes(data[2:head], "little"), extended, data[head : size - 1])
    return size, None if remote else packet


_PLAIN_HEAD = struct.Struct("<BIBI")


def _plain_frame(packet: Packet) -> bytes:
    identifier = packet.identifier | packet.extended * _EXTENDED
    return _PLAIN_HEAD.pack(_START, 0, len(packet.data), identifier) + packet.data + b"\xbb"


def _cut_plain(data: bytes) -> _Cut:
    head = _PLAIN_HEAD.size
    if len(data) < head:
        return head, None
    _, _, length, identifier = _PLAIN_HEAD.unpack_from(data)
    size = head + length + 1
    if length > 8 or (len(data) >= size and data[size - 1] != 0xBB):
        return 1, None
    packet = Packet(identifier & ~_EXTENDED, bool(identifier & _EXTENDED), data[head : size - 1])
    return size, None if identifier & _REMOTE_OR_ERROR else packet


# Identifier, data, length, channel, extended, remote. A checksum follows.
_ROBOTELL_BODY = struct.Struct("<I8sBB??")
_ROBOTELL_BYTE = rb"(?:\xa5.|[^\xa5\xaa\x55])"
_ROBOTELL_WHOLE = re.compile(rb"\xaa\xaa(%b{17})\x55\x55" % _ROBOTELL_BYTE, re.DOTALL)
_ROBOTELL_BEGUN = re.compile(rb"\xaa(\xaa%b{0,17}[\xa5\x55]?)?" % _ROBOTELL_BYTE, re.DOTALL)
_ROBOTELL_SETTINGS_CHANNEL = 0xFF


def _robotell_frame(packet: Packet) -> bytes:
    identifier, extended, data = packet
    body = _ROBOTELL_BODY.pack(identifier, data, len(data), 0, extended, False)
    escaped = re.sub(rb"[\xa5\xaa\x55]", b"\xa5\\g<0>", body + bytes([sum(body) & 0xFF]))
    return b"\xaa\xaa" + escaped + b"\x55\x55"


def _cut_robotell(data: bytes) -> _Cut:
    if not (match := _ROBOTELL_WHOLE.match(data)):
        return len(data) + 1 if _ROBOTELL_BEGUN.fullmatch(data) else 1, None
    body = re.sub(rb"(?s)\xa5(.)", rb"\1", match[1])
    identifier, payload, length, channel, extended, remote = _ROBOTELL_BODY.unpack_from(body)
    is_sound = sum(body[:-1]) & 0xFF == body[-1] and length <= 8
    if remote or channel == _ROBOTELL_SETTINGS_CHANNEL or not is_sound:
        return match.end(), None
    return match.end(), Packet(identifier, extended, payload[:length])


def _reading(cut: Callable[[bytes], _Cut]) -> Callable[[Collection[Key] | None], Reader]:
    return lambda wanted: _BinaryReader(cut, wanted)


FRAMINGS: Mapping[str, Framing] = {
    "slcan": Framing("serialPortOrig", slcan_line, SlcanReader, takes_speed=True, answers=True),
    "seeedstudio": Framing("ser", _seeed_frame, _reading(_cut_seeed)),
    "serial": Framing("_ser", _plain_frame, _reading(_cut_plain)),
    "robotell": Framing(
        "serialPortOrig", _robotell_frame, _reading(_cut_robotell), takes_speed=True
    ),
}


def port_of(interface: str, channel: str | int) -> str:
    """The channel, without the speed that a serial adapter's may end in."""
    framing = FRAMINGS.get(interface)
    return str(channel).partition("@")[0] if framing and framing.takes_speed else str(channel)
