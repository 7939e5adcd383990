"""The failures of a CAN interface, each put into words with its remedy."""

import errno
import termios

from serial import SerialException, SerialTimeoutException

from bridge.errors import DeviceError
from bridge.targets.can.drivers.libraries import missing_library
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
        return BusFullError(f"{bus} takes no more frames, {_unacknowledged(settings)}")
    match code:
        case errno.ENETDOWN:
            problem = f"is down; {bring_up(settings)}"
        case errno.ENODEV if _is_virtual(settings):
            problem = f"does not exist; run `sudo ip link add {settings.channel} up type vcan`"
        case errno.ENODEV | errno.ENXIO | errno.ENOENT:
            problem = (
                "does not exist; plug in the adapter, or correct `channel` "
                "(see `ip link` or `ls /dev/serial/by-id`)"
            )
        case errno.EBUSY:
            problem = (
                "is in use by another program, such as a second gateway; stop that one "
                "(`fuser -v PORT` names it)"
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


def explain_opening(error: BaseException, settings: CanSettings) -> DeviceError:
    if lack := missing_library(settings.interface):
        return DeviceError(f"CAN interface {settings} {lack}")
    return explain(error, settings)


def bring_up(settings: CanSettings) -> str:
    command = f"sudo ip link set {settings.channel} up"
    if _is_virtual(settings):
        return f"bring it up with `{command}`"
    return (
        f"bring it up with `{command} type can bitrate {settings.bitrate}`, and add `restart-ms "
        "100` unless the driver refuses that, as gs_usb and slcan do"
    )


def refusal(settings: CanSettings) -> BusFullError:
    return BusFullError(
        f"CAN interface {settings} refuses frames, which are dropped, {_unacknowledged(settings)}"
    )


def hang(settings: CanSettings) -> DeviceError:
    return DeviceError(
        f"CAN interface {settings} hangs in its driver; if this lasts, unplug the adapter and "
        "plug it in again"
    )


def _unacknowledged(settings: CanSettings) -> str:
    return (
        "most likely because nothing acknowledges them; check that the inverter is on, the cable, "
        f"the termination and {settings.bitrate} bit/s"
    )


def _is_virtual(settings: CanSettings) -> bool:
    return str(settings.channel).startswith("vcan")


def _errno_of(error: BaseException) -> int | None:
    # Once the port is open, pyserial keeps only the text of the error that it caught.
    if isinstance(error, SerialException) and error.errno is None and error.__context__:
        error = error.__context__
    if isinstance(error, termios.error):
        return int(error.args[0])
    return getattr(error, "errno", None)
