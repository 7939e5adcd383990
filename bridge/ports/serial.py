"""Opens a serial port, and says what to do when that fails. The only module to touch pyserial."""

import contextlib
import errno
import fcntl
import os
import termios
from collections.abc import Iterator

import serial

from bridge.errors import DeviceError
from bridge.ports.rs485 import enable_rs485
from bridge.ports.settings import PortSettings

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}
_PSEUDO_TERMINAL_MAJORS = range(136, 144)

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


@contextlib.contextmanager
def open_port(settings: PortSettings) -> Iterator[serial.Serial]:
    with _opened(settings) as port:
        if settings.rs485:
            enable_rs485(port.fileno(), settings.path, settings.rs485)
        # pyserial's lock stops only programs that ask for it; this flag stops the others too.
        # On a pseudo-terminal it would outlive a killed gateway, and lock out the next one.
        if not _is_pseudo_terminal(port):
            _control(port, termios.TIOCEXCL)
        # An FTDI adapter would else hold the end of each reply back for up to 16 ms.
        with contextlib.suppress(ValueError):  # not every driver has this mode
            port.set_low_latency_mode(True)
        try:
            yield port
        finally:
            _control(port, termios.TIOCNXCL)


def discard_unsent(port: serial.Serial) -> None:
    """Closing waits for unsent bytes, by default for 30 s if the adapter has stopped sending."""
    with contextlib.suppress(termios.error):  # the adapter may be gone
        port.reset_output_buffer()


def went_away(settings: PortSettings, error: OSError) -> str:
    return (
        f"serial port {settings.path} went away ({error.strerror}); "
        "check the adapter and its USB cable"
    )


def _is_pseudo_terminal(port: serial.Serial) -> bool:
    return os.major(os.fstat(port.fileno()).st_rdev) in _PSEUDO_TERMINAL_MAJORS


def _control(port: serial.Serial, request: int) -> None:
    with contextlib.suppress(OSError):  # the adapter may be gone
        fcntl.ioctl(port.fileno(), request)


def _opened(settings: PortSettings) -> serial.Serial:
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
            f"cannot be used at {settings.serial_format} ({error}); "
            "check that it is the RS-485 adapter",
        )
        raise DeviceError(f"serial port {settings.path} {cause}") from None
