"""One CAN bus, with failures put into words. The only module that touches python-can.

Every call may block, as some drivers do, unless it says otherwise.
"""

import contextlib
import errno
import fcntl
import os
import select
import socket
import termios
import time
from collections.abc import Collection, Iterator, Mapping

import can
from can.typechecking import CanFilter

from bridge.errors import suggestion
from bridge.mapping.can.frame import Key, Packet
from bridge.targets.can.faults import BusFullError, explain
from bridge.targets.can.settings import CanSettings
from bridge.targets.can.wire import (
    ERROR_CLASSES,
    Arrival,
    SlcanReader,
    controller_news,
    slcan_line,
)

__all__ = ["BusFullError", "CanBus", "CanSettings", "check_interface", "explain"]

SEND_TIMEOUT = 0.05
# A flood is taken in portions, so that others have their turn.
_MOST_AT_ONCE = 32
_EVERY_BIT = 0x1FFFFFFF
# Linux's CAN_RAW_ERR_FILTER, which not every Python names.
_ERROR_FILTER = 2

# slcan would sleep for 2 s, longer than some inverters wait for a restarting gateway.
_INTERFACE_DEFAULTS: Mapping[str, Mapping[str, object]] = {"slcan": {"sleep_after_open": 0}}


def check_interface(name: str) -> None:
    """Raises ValueError unless the gateway can send on this kind of interface."""
    if name == "udp_multicast":
        raise ValueError("would spread limits over the network; use socketcan, slcan or virtual")
    if name not in can.VALID_INTERFACES:
        raise ValueError(f"unknown interface; {suggestion(name, can.VALID_INTERFACES)}")


class CanBus:
    def __init__(self, settings: CanSettings, wanted: Collection[Key] | None = None) -> None:
        """Only the `wanted` identifiers are received; by default, all."""
        self.settings = settings
        # Readable when `arrived` has news. None for a driver that can only be waited in.
        self.descriptor: int | None = None
        self._wanted = wanted
        self._bus: can.BusABC | None = None
        self._slcan: SlcanReader | None = None

    def open(self) -> None:
        self.close()
        settings = self.settings
        options = {
            "can_filters": _filters(self._wanted),
            **_INTERFACE_DEFAULTS.get(settings.interface, {}),
            **settings.options,
        }
        with self._explained():
            self._bus = bus = can.Bus(
                settings.channel,
                settings.interface,
                config_context=None,
                ignore_config=True,
                bitrate=settings.bitrate,
                **options,
            )
            if settings.interface == "socketcan":
                self.descriptor = _tuned(bus.socket).fileno()  # type: ignore[attr-defined]
            elif settings.interface == "slcan":
                with contextlib.suppress(NotImplementedError):
                    self.descriptor, self._slcan = bus.fileno(), SlcanReader(self._wanted)

    def send(self, identifier: int, data: bytes, *, extended: bool = False) -> None:
        with self._explained():
            self._open_bus().send(_message(identifier, extended, data), SEND_TIMEOUT)

    def send_at_once(self, packet: Packet) -> bool:
        """Send it if that takes no waiting, and return whether it did. It never blocks."""
        descriptor = self.descriptor
        if descriptor is None or not select.select([], [descriptor], [], 0)[1]:
            return False
        with self._explained():
            if self._slcan is None:
                self._open_bus().send(_message(*packet), 0)
                return True
            # Behind other text it would be the start of a backlog. python-can waits for that too.
            if any(fcntl.ioctl(descriptor, termios.TIOCOUTQ, bytes(4))):
                return False
            if os.write(descriptor, line := slcan_line(packet)) < len(line):
                raise OSError(errno.EIO, "it took only a part of a frame")
        return True

    def receive(self, duration: float) -> list[tuple[int, bytes]]:
        """The identifier and data of the frames that have arrived, or do within `duration`."""
        frames = []
        deadline = time.monotonic() + duration
        # slcan raises these on a damaged line of text, which is no reason to stop sending.
        with self._explained(), contextlib.suppress(ValueError, IndexError):
            while (left := deadline - time.monotonic()) > 0:
                if (message := self._open_bus().recv(left)) and not message.is_error_frame:
                    frames.append((message.arbitration_id, bytes(message.data)))
        return frames

    def arrived(self, timeout: float = 0.0) -> list[Arrival]:
        """Waits only for the first arrival. With a `descriptor` and no timeout, it never blocks."""
        arrivals: list[Arrival] = []
        with self._explained():
            if self._slcan and self.descriptor is not None:
                return [*self._slcan.feed(_read(self.descriptor, timeout))]
            for count in range(_MOST_AT_ONCE):
                if (message := self._open_bus().recv(0.0 if count else timeout)) is None:
                    break
                if arrival := self._meaning(message):
                    arrivals.append(arrival)
        return arrivals

    def discard_unsent(self) -> None:
        """Empty a serial adapter's queue, which frees a call that waits on it. It never blocks."""
        if self._slcan and self.descriptor is not None:
            with contextlib.suppress(termios.error):
                termios.tcflush(self.descriptor, termios.TCOFLUSH)

    def close(self) -> None:
        bus, self._bus = self._bus, None
        self.descriptor = self._slcan = None
        if bus is not None:
            with contextlib.suppress(Exception):
                bus.shutdown()
        # slcan skips this if its adapter is gone, and one held open returns under another name.
        if port := getattr(bus, "serialPortOrig", None):
            with contextlib.suppress(OSError):
                port.close()

    def _meaning(self, message: can.Message) -> Arrival | None:
        key, data = (message.arbitration_id, message.is_extended_id), bytes(message.data)
        if message.is_error_frame:
            # Other drivers lay these out in ways of their own.
            known = self.settings.interface == "socketcan"
            return controller_news(message.arbitration_id, data) if known else None
        wanted = self._wanted is None or key in self._wanted
        return Packet(*key, data) if wanted and not message.is_remote_frame else None

    def _open_bus(self) -> can.BusABC:
        if self._bus is None:
            raise can.CanOperationError("the bus is closed")
        return self._bus

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each of python-can's drivers raises kinds of its own
            raise explain(error, self.settings) from None


def _message(identifier: int, extended: bool, data: bytes) -> can.Message:
    return can.Message(arbitration_id=identifier, is_extended_id=extended, data=data)


def _filters(wanted: Collection[Key] | None) -> list[CanFilter] | None:
    if wanted is None:
        return None
    # To python-can, no filter means every frame.
    return [
        {"can_id": key, "can_mask": _EVERY_BIT if wide else 0x7FF, "extended": wide}
        for key, wide in wanted or [(_EVERY_BIT, True)]
    ]


def _tuned(raw: socket.socket) -> socket.socket:
    raw.setsockopt(socket.SOL_CAN_RAW, _ERROR_FILTER, ERROR_CLASSES)
    # A queued frame cannot be taken back, and grows old while nothing acknowledges. The kernel's
    # smallest buffer admits about three, however long the interface's queue is.
    raw.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 0)
    return raw


def _read(descriptor: int, timeout: float) -> bytes:
    if not select.select([descriptor], [], [], timeout)[0]:
        return b""
    if chunk := os.read(descriptor, 4096):
        return chunk
    raise OSError(errno.EIO, "end of file")
