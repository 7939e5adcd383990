"""Loads one of python-can's drivers, and says what it lacks on this machine."""

import ctypes
import ctypes.util
import importlib
import importlib.util

from can.interfaces import BACKENDS

_WINDOWS_ONLY = ("etas", "ixxat", "nican", "nixnet", "systec", "usb2can", "vector")
# Several drivers import without these, and fail only when they are opened.
# The modules of each, and the extra of python-can that brings them.
_MODULES = {
    "canalystii": (("canalystii", "usb"), "canalystii"),
    "cantact": (("cantact",), "cantact"),
    "gs_usb": (("gs_usb", "usb"), "gs-usb"),
    "neovi": (("ics",), "neovi"),
}
_LIBUSB = "usb-1.0", "libusb (`sudo apt install libusb-1.0-0`)"
# The shared library of each, named as the driver looks for it, and what to install.
_SEARCHED = {
    "canalystii": _LIBUSB,
    "gs_usb": _LIBUSB,
    "pcan": ("pcanbasic", "PEAK's PCAN-Basic library (libpcanbasic.so)"),
}
_LOADED = {
    "iscan": ("iscandrv", "Thorsis's isCAN library (iscandrv)"),
    "kvaser": ("libcanlib.so", "Kvaser's CANlib (libcanlib.so)"),
    "neousys": ("libwdt_dio.so", "Neousys's WDT_DIO library (libwdt_dio.so)"),
}
_IN_THE_KERNEL = ("cantact", "gs_usb", "kvaser", "pcan", "usb2can")
_SOCKETCAN = "use the kernel's driver, with `interface: socketcan` and `channel: can0`"


def driver_class(interface: str) -> type | None:
    try:
        module, name = BACKENDS[interface]
        found: type = getattr(importlib.import_module(module), name)
    except Exception:  # a driver raises what it likes when its library is missing
        return None
    return found


def missing_library(interface: str) -> str | None:
    """What to install, worded to follow the interface's name."""
    if interface in _WINDOWS_ONLY:
        return f"has a driver only for Windows; if Linux knows the adapter, {_SOCKETCAN}"
    wanted = []
    modules, extra = _MODULES.get(interface, ((), ""))
    if not all(map(importlib.util.find_spec, modules)):
        wanted.append(
            f"its Python package (`pip install 'python-can[{extra}]'` in the gateway's virtual "
            "environment)"
        )
    if interface in _SEARCHED and not ctypes.util.find_library(_SEARCHED[interface][0]):
        wanted.append(_SEARCHED[interface][1])
    if interface in _LOADED and not _loads(_LOADED[interface][0]):
        wanted.append(_LOADED[interface][1])
    if not wanted and interface in BACKENDS and driver_class(interface) is None:
        wanted.append(f"what `python -c 'import {BACKENDS[interface][0]}'` misses")
    if not wanted:
        return None
    instead = f", or {_SOCKETCAN}" if interface in _IN_THE_KERNEL else ""
    return f"lacks a library; install {' and '.join(wanted)}{instead}"


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
