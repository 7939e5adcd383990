"""Opens a serial port, and says what to do when that fails. The only module to touch pyserial."""

import errno
import termios
from dataclasses import dataclass

import serial

from bridge.errors import DeviceError

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}

_ABSENT = "does not exist; plug in the adapter, or correct `port` (see `ls /dev/serial/by-id`)"
_FORBIDDEN = (
    "may not be opened by this user: permission denied; add the user to the port's group "
    "(`sudo usermod -aG dialout USER`) and log in again"
)
_BUSY = "is in use by another program; stop that one (`fuser -v PORT` names it)"
_CAUSES = {
    errno.ENOENT: _ABSENT,
    errno.ENODEV: _ABSENT,
    errno.ENXIO: _ABSENT,
    errno.EACCES: _FORBIDDEN,
    errno.EPERM: _FORBIDDEN,
    errno.EBUSY: _BUSY,
    errno.EWOULDBLOCK: _BUSY,
}


@dataclass(frozen=True, slots=True)
class SerialSettings:
    path: str
    baudrate: int
    parity: str = "none"
    stop_bits: int = 1

    @property
    def character_time(self) -> float:
        return (9 + (self.parity != "none") + self.stop_bits) / self.baudrate

    @property
    def frame_gap(self) -> float:
        """The silence between frames: 3.5 characters, and a fixed 1.75 ms on fast lines."""
        return max(3.5 * self.character_time, 0.00175)

    @property
    def format(self) -> str:
        return f"{self.baudrate} baud 8{_PARITIES[self.parity]}{self.stop_bits}"


def open_port(settings: SerialSettings) -> serial.Serial:
    try:
        return serial.Serial(
            settings.path,
            settings.baudrate,
            parity=_PARITIES[settings.parity],
            stopbits=settings.stop_bits,
            exclusive=True,
        )
    except (OSError, ValueError, termios.error) as error:
        cause = _CAUSES.get(
            getattr(error, "errno", None) or 0,
            f"cannot be used at {settings.format} ({error}); check that it is the RS-485 adapter",
        )
        raise DeviceError(f"serial port {settings.path} {cause}") from None
