"""The kernel's RS-485 mode, in which the driver turns the transceiver round with RTS."""

import fcntl
import os
import struct

from bridge.errors import DeviceError
from bridge.ports.settings import Rs485Mode

# From linux/serial.h: the flags of `struct serial_rs485`, then its delays and padding.
_GET, _SET = 0x542E, 0x542F
_SETTINGS = struct.Struct("I28s")
_ENABLED, _RTS_ON_SEND, _RTS_AFTER_SEND = 1, 2, 4
_MODE_FLAGS = _ENABLED | _RTS_ON_SEND | _RTS_AFTER_SEND
_FLAGS = {"rts_on_send": _ENABLED | _RTS_ON_SEND, "rts_after_send": _ENABLED | _RTS_AFTER_SEND}


def enable_rs485(descriptor: int, path: str, mode: Rs485Mode) -> None:
    """The mode stays on after closing: without it, the transceiver might drive the line."""
    try:
        # The board's own delays and termination are kept.
        flags, rest = _SETTINGS.unpack(fcntl.ioctl(descriptor, _GET, bytes(_SETTINGS.size)))
        wanted = _SETTINGS.pack(flags & ~_MODE_FLAGS | _FLAGS[mode], rest)
        flags, _ = _SETTINGS.unpack(fcntl.ioctl(descriptor, _SET, wanted))
    except OSError as error:
        raise _lacking(path, os.strerror(error.errno or 0).lower()) from None
    # The kernel drops what a driver cannot do, and reports success.
    if not flags & _ENABLED:
        raise _lacking(path, "it stays off")
    if flags & _MODE_FLAGS != _FLAGS[mode]:
        raise DeviceError(
            f"serial port {path} cannot have `rs485: {mode}`: its driver offers only the other "
            "polarity; use that, or another port"
        )


def _lacking(path: str, cause: str) -> DeviceError:
    return DeviceError(
        f"serial port {path} has no RS-485 mode in its driver ({cause}); remove `rs485` if the "
        "adapter switches direction by itself, as USB adapters do, or use a UART that has the mode"
    )
