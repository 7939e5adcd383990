"""One CAN bus, with failures put into words. The only module that touches python-can.

Every call may block, as some drivers do.
"""

import contextlib
import errno
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import can
from serial import SerialTimeoutException

from bridge.errors import DeviceError, suggestion

SEND_TIMEOUT = 0.05

# slcan would sleep for 2 s, longer than some inverters wait for a restarting gateway.
_INTERFACE_DEFAULTS: Mapping[str, Mapping[str, object]] = {"slcan": {"sleep_after_open": 0}}


class BusFullError(DeviceError):
    """The frame was dropped, but the bus need not be opened again."""


@dataclass(frozen=True, slots=True)
class CanSettings:
    interface: str
    channel: str | int
    bitrate: int
    options: Mapping[str, object]

    def __str__(self) -> str:
        return f"{self.channel} ({self.interface})"


def check_interface(name: str) -> None:
    """Raises ValueError unless the gateway can send on this kind of interface."""
    if name == "udp_multicast":
        raise ValueError("would spread limits over the network; use socketcan, slcan or virtual")
    if name not in can.VALID_INTERFACES:
        raise ValueError(f"unknown interface; {suggestion(name, can.VALID_INTERFACES)}")


class CanBus:
    def __init__(self, settings: CanSettings) -> None:
        self.settings = settings
        self._bus: can.BusABC | None = None

    def open(self) -> None:
        settings = self.settings
        options = {**_INTERFACE_DEFAULTS.get(settings.interface, {}), **settings.options}
        with self._explained():
            self._bus = can.Bus(
                settings.channel,
                settings.interface,
                config_context=None,
                ignore_config=True,
                bitrate=settings.bitrate,
                **options,
            )

    def send(self, identifier: int, data: bytes, *, extended: bool = False) -> None:
        message = can.Message(arbitration_id=identifier, is_extended_id=extended, data=data)
        with self._explained():
            self._open_bus().send(message, SEND_TIMEOUT)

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

    def close(self) -> None:
        bus, self._bus = self._bus, None
        if bus is not None:
            with contextlib.suppress(Exception):
                bus.shutdown()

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


def explain(error: BaseException, settings: CanSettings) -> DeviceError:
    cause = error.__cause__ or error
    code = getattr(cause, "errno", None) or getattr(error, "error_code", None)
    bus = f"CAN interface {settings}"
    if (
        code == errno.ENOBUFS
        or isinstance(cause, SerialTimeoutException)
        or "buffer full" in str(error)
    ):
        return BusFullError(
            f"{bus} takes no more frames, most likely because nothing acknowledges them; check "
            f"that the inverter is on, the cable, the termination and {settings.bitrate} bit/s"
        )
    match code:
        case errno.ENETDOWN:
            problem = (
                f"is down; bring it up with `sudo ip link set {settings.channel} up type can "
                f"bitrate {settings.bitrate} restart-ms 100`"
            )
        case errno.ENODEV | errno.ENXIO | errno.ENOENT:
            problem = (
                "does not exist; plug in the adapter, or correct `channel` "
                "(see `ip link` or `ls /dev/serial/by-id`)"
            )
        case errno.EAFNOSUPPORT | errno.EPROTONOSUPPORT:
            problem = (
                "is not available, as this kernel offers no CAN; run `sudo modprobe can_raw`, "
                "or use a serial adapter with `interface: slcan`"
            )
        case errno.EACCES | errno.EPERM:
            problem = (
                "may not be opened by this user: permission denied; add the user to the "
                "adapter's group (`sudo usermod -aG dialout USER`) and log in again"
            )
        case _:
            reason = " ".join(str(cause).split())
            problem = f"failed ({reason}); check the adapter, its driver and the keys under `can`"
    return DeviceError(f"{bus} {problem}")
