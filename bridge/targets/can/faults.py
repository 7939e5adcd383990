"""The failures of a CAN interface, each put into words with its remedy."""

import errno
import termios

from serial import SerialException, SerialTimeoutException

from bridge.errors import DeviceError
from bridge.targets.can.settings import CanSettings


class BusFullError(DeviceError):
    """The frame was dropped, but the bus need not be opened again."""


def explain(error: BaseException, settings: CanSettings) -> DeviceError:
    cause = error.__cause__ or error
    code = _errno_of(cause) or getattr(error, "error_code", None)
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
    is_virtual = str(settings.channel).startswith("vcan")
    match code:
        case errno.ENETDOWN if is_virtual:
            problem = f"is down; bring it up with `sudo ip link set {settings.channel} up`"
        case errno.ENODEV if is_virtual:
            problem = f"does not exist; run `sudo ip link add {settings.channel} up type vcan`"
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
        case errno.EIO:
            problem = "went away; check the adapter's plug, cable and power"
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


def hang(settings: CanSettings) -> DeviceError:
    return DeviceError(
        f"CAN interface {settings} hangs in its driver; if this lasts, unplug the adapter and "
        "plug it in again"
    )


def _errno_of(error: BaseException) -> int | None:
    # Once the port is open, pyserial keeps only the text of the error that it caught.
    if isinstance(error, SerialException) and error.errno is None and error.__context__:
        error = error.__context__
    if isinstance(error, termios.error):
        return int(error.args[0])
    return getattr(error, "errno", None)
