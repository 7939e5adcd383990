"""One CAN bus, with failures put into words.

Every call may block, as some drivers do, unless it says otherwise.
"""

import contextlib
import fcntl
import select
import socket
import termios
import time
from collections.abc import Collection, Iterator, Mapping

import can
from can.typechecking import CanFilter

from bridge.errors import suggestion
from bridge.mapping.can.frame import Key, Packet
from bridge.targets.can.drivers.framings import FRAMINGS, port_of
from bridge.targets.can.drivers.serial_adapter import SerialAdapter, locked
from bridge.targets.can.faults import BusFullError, explain, explain_opening
from bridge.targets.can.settings import CanSettings
from bridge.targets.can.wire import ERROR_CLASSES, Arrival, controller_news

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
        self._adapter: SerialAdapter | None = None
        self._held = contextlib.ExitStack()

    def open(self) -> None:
        self.close()
        try:
            self._open()
        except Exception as error:  # each of python-can's drivers raises kinds of its own
            self.close()
            raise explain_opening(error, self.settings) from None

    def _open(self) -> None:
        settings, framing = self.settings, FRAMINGS.get(self.settings.interface)
        options = {
            "can_filters": _filters(self._wanted),
            **_INTERFACE_DEFAULTS.get(settings.interface, {}),
            **settings.options,
        }
        if framing:
            self._held.enter_context(locked(port_of(settings.interface, settings.channel)))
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
        elif framing:
            port = getattr(bus, framing.port_attribute)
            self._adapter = adapter = SerialAdapter(port, framing, self._wanted)
            self._held.callback(adapter.close)
            adapter.take_over(SEND_TIMEOUT)
            self.descriptor = adapter.descriptor

    def send(self, identifier: int, data: bytes, *, extended: bool = False) -> None:
        with self._explained():
            if self._adapter:
                self._adapter.send(Packet(identifier, extended, data))
            else:
                self._open_bus().send(_message(identifier, extended, data), SEND_TIMEOUT)

    def send_at_once(self, packet: Packet) -> bool:
        """Send it if that takes no waiting, and return whether it did. It never blocks."""
        descriptor = self.descriptor
        if descriptor is None or not select.select([], [descriptor], [], 0)[1]:
            return False
        with self._explained():
            if self._adapter is None:
                self._open_bus().send(_message(*packet), 0)
                return True
            # Behind other bytes it would be the start of a backlog.
            if any(fcntl.ioctl(descriptor, termios.TIOCOUTQ, bytes(4))):
                return False
            self._adapter.send_at_once(packet)
        return True

    def receive(self, duration: float) -> list[tuple[int, bytes]]:
        """The identifier and data of the frames that have arrived, or do within `duration`."""
        frames: list[tuple[int, bytes]] = []
        deadline = time.monotonic() + duration
        while (left := deadline - time.monotonic()) > 0:
            frames += ((it.identifier, it.data) for it in self.arrived(left) if type(it) is Packet)
        return frames

    def arrived(self, timeout: float = 0.0) -> list[Arrival]:
        """Waits only for the first arrival. With a `descriptor` and no timeout, it never blocks."""
        arrivals: list[Arrival] = []
        with self._explained():
            if self._adapter:
                return self._adapter.arrived(timeout)
            for count in range(_MOST_AT_ONCE):
                if (message := self._open_bus().recv(0.0 if count else timeout)) is None:
                    break
                if arrival := self._meaning(message):
                    arrivals.append(arrival)
        return arrivals

    def discard_unsent(self) -> None:
        """Empty a serial adapter's queue, which frees a call that waits on it. It never blocks."""
        if adapter := self._adapter:
            adapter.discard_unsent()

    def close(self) -> None:
        bus, adapter = self._bus, self._adapter
        self._bus = self._adapter = self.descriptor = None
        if adapter:
            adapter.let_go()
        if bus is not None:
            with contextlib.suppress(Exception):
                bus.shutdown()
        self._held.close()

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
