"""Asks the kernel about a SocketCAN interface, as `ip -details link show` does."""

import socket
import struct
from dataclasses import dataclass

from bridge.targets.can.wire import Controller

# From linux/rtnetlink.h, linux/if_link.h and linux/can/netlink.h.
_NEW_LINK, _GET_LINK, _REQUEST, _IS_UP = 16, 18, 1, 1
_LINK_INFO, _STATISTICS = 18, 23
_INFO_DATA = 2
_BIT_TIMING, _STATE = 1, 4
_STATES = {
    0: Controller.ON_BUS,
    1: Controller.ON_BUS,
    2: Controller.UNACKNOWLEDGED,
    3: Controller.BUS_OFF,
}
# Length, type, flags, sequence and sender; then family, hardware, index, flags and changes.
_HEAD = struct.Struct("=IHHII BxHiII")
_ATTRIBUTE = struct.Struct("=HH")
_TYPE_BITS = 0x3FFF


@dataclass(frozen=True, slots=True)
class LinkReport:
    is_up: bool
    frames_sent: int
    # A virtual interface has neither.
    controller: Controller | None = None
    bitrate: int | None = None


def link_report(name: str) -> LinkReport | None:
    """None if there is no such interface, or the kernel may not be asked."""
    try:
        index = socket.if_nametoindex(name)
        with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as kernel:
            kernel.settimeout(1.0)
            kernel.send(_HEAD.pack(_HEAD.size, _GET_LINK, _REQUEST, 0, 0, 0, 0, index, 0, 0))
            return parse_report(kernel.recv(0x8000))
    except (OSError, ValueError, struct.error):
        return None


def parse_report(reply: bytes) -> LinkReport | None:
    length, kind, *_, flags, _ = _HEAD.unpack_from(reply)
    if kind != _NEW_LINK:
        return None
    link = _attributes(reply[_HEAD.size : length])
    can = _attributes(_attributes(link.get(_LINK_INFO, b"")).get(_INFO_DATA, b""))
    _, frames_sent = struct.unpack_from("=QQ", link.get(_STATISTICS, bytes(16)))
    state, bitrate = (
        struct.unpack_from("=I", can[key])[0] if key in can else -1 for key in (_STATE, _BIT_TIMING)
    )
    return LinkReport(
        bool(flags & _IS_UP), frames_sent, _STATES.get(state), bitrate if bitrate > 0 else None
    )


def _attributes(data: bytes) -> dict[int, bytes]:
    found = {}
    while len(data) >= _ATTRIBUTE.size:
        length, kind = _ATTRIBUTE.unpack_from(data)
        found[kind & _TYPE_BITS] = data[_ATTRIBUTE.size : length]
        data = data[max(length + 3 & ~3, _ATTRIBUTE.size) :]
    return found
