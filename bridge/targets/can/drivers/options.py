"""Types and checks the keys under `can`. A driver checks none: to it, the word `no` is true."""

import contextlib
import inspect
import reprlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import can

from bridge.documents.scalars import FLAGS, SECONDS, parse_quantity
from bridge.documents.yaml_reader import plain_scalar
from bridge.errors import nearest
from bridge.targets.can.drivers.framings import FRAMINGS, port_of
from bridge.targets.can.drivers.libraries import driver_class

_Parser: TypeAlias = Callable[[object], object]

_FLAGS = {**FLAGS, "y": True, "n": False, "1": True, "0": False}


def _flag(value: object) -> bool:
    if (word := str(value).strip().lower()) not in _FLAGS:
        raise ValueError("should be true or false")
    return _FLAGS[word]


def _number(value: object) -> int | float:
    number = plain_scalar(value.strip()) if isinstance(value, str) else value
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise ValueError("should be a number")
    return number


def _seconds(longest: float) -> _Parser:
    def parse(value: object) -> float:
        with contextlib.suppress(ValueError):
            if 0 <= (number := _number(parse_quantity(value, SECONDS))) <= longest:
                return number
        raise ValueError(f"should be a time of up to {longest:g} s, such as `2 s` or `50 ms`")

    return parse


def _whole(lowest: int, highest: int, units: Mapping[str, float] | None = None) -> _Parser:
    def parse(value: object) -> int:
        with contextlib.suppress(ValueError):
            number = _number(parse_quantity(value, units) if units else value)
            if lowest <= number <= highest and number == int(number):
                return int(number)
        raise ValueError(f"should be a whole number from {lowest} to {highest}")

    return parse


def _text(value: object) -> str:
    if type(value) not in (str, int) or value == "":
        raise ValueError("should be a name")
    return str(value)


def _one_of(choices: Mapping[str, object]) -> _Parser:
    def parse(value: object) -> object:
        for name, meaning in choices.items():
            if name.lower() == str(value).strip().lower():
                return meaning
        raise ValueError(f"should be one of {', '.join(choices)}")

    return parse


def _words(names: str) -> _Parser:
    return _one_of({name: name for name in names.split()})


def _filters(value: object) -> object:
    if isinstance(value, list) and all(
        isinstance(it, dict) and all(type(it.get(key)) is int for key in ("can_id", "can_mask"))
        for it in value
    ):
        return [
            it | {"extended": _flag(it["extended"])} if "extended" in it else it for it in value
        ]
    raise ValueError("should be a list of `{can_id: NUMBER, can_mask: NUMBER}`")


def _not_here(_: object) -> object:
    raise ValueError("clashes with what the gateway tells the driver, and should be removed")


_count = _whole(0, 0xFFFFFFFF)
_BY_TYPE: Mapping[str, _Parser] = {"bool": _flag, "int": _count, "float": _number, "str": _text}


def _each(parser: _Parser, keys: str) -> dict[str, _Parser]:
    return dict.fromkeys(keys.split(), parser)


# A key means the same to every driver that has it. The type of any other is in its signature.
_BY_NAME: Mapping[str, _Parser] = {
    # A driver that takes 15 s to open is given up.
    "sleep_after_open": _seconds(14),
    **_each(_seconds(3600), "timeout poll_interval"),
    **_each(_whole(50, 12_000_000, {"baud": 1}), "baudrate tty_baudrate ttyBaudrate"),
    **_each(_count, "index bus address"),
    "host": _text,
    "port": _whole(1, 0xFFFF),
    "frame_type": _words("STD EXT"),
    "operation_mode": _words("normal loopback silent loopback_and_silent"),
    "state": _one_of({"active": can.BusState.ACTIVE, "passive": can.BusState.PASSIVE}),
}
_EVERYWHERE = {
    "can_filters": _filters,
    **_each(_not_here, "ignore_config config_context context bustype"),
}
# What the drivers for Linux take besides their signatures.
_UNDECLARED: Mapping[str, Mapping[str, _Parser]] = {
    "slcan": {"ttyBaudrate": _BY_NAME["ttyBaudrate"], "btr": _not_here},
    "kvaser": {
        **_each(_count, "tseg1 tseg2 sjw no_samp data_bitrate"),
        **_each(_flag, "driver_mode single_handle receive_own_messages exclusive fd fd_non_iso"),
        **_each(_flag, "override_exclusive accept_virtual no_init_access"),
    },
    "neovi": {
        **_each(_flag, "fd use_system_timestamp receive_own_messages"),
        **_each(_text, "serial override_library_name"),
        "data_bitrate": _count,
        "type_filter": lambda value: value,
    },
    "pcan": {
        **_each(_flag, "fd auto_reset"),
        **_each(_count, "f_clock f_clock_mhz nom_brp nom_tseg1 nom_tseg2 nom_sjw"),
        **_each(_count, "data_brp data_tseg1 data_tseg2 data_sjw"),
    },
}
_SENDS_NOTHING: Mapping[str, tuple[object, ...]] = {
    "listen_only": (True,),
    "monitor": (True,),
    "driver_mode": (False,),
    "operation_mode": ("silent", "loopback_and_silent"),
    "state": (can.BusState.PASSIVE,),
}
_NUMBERED_CHANNELS = ("cantact", "gs_usb", "kvaser")
_REQUIRED = {"socketcand": ("host", "port")}
# Where a driver lists the only bit rates that it has.
_BITRATE_TABLES = {"slcan": "_BITRATES", "seeedstudio": "BITRATE"}


@dataclass(slots=True)
class DriverOptions:
    values: dict[str, object] = field(default_factory=dict)
    # By key: what is wrong, what the driver gets in its place, and what is merely doubtful.
    mistakes: dict[str, str] = field(default_factory=dict)
    fallbacks: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)


def driver_options(interface: str, written: Mapping[str, object]) -> DriverOptions:
    result = DriverOptions()
    driver = driver_class(interface) if written else None
    parsers = {**_declared(driver), **_UNDECLARED.get(interface, {}), **_EVERYWHERE}
    # Only of python-can's own drivers is it known what else they take.
    is_known = driver is not None and driver.__module__.startswith("can.")
    for key, value in written.items():
        parse = parsers.get(key) or (None if is_known else _BY_NAME.get(key))
        if parse is None:
            result.values[key] = value
            if is_known:
                meant = nearest(key, parsers.keys() - _EVERYWHERE.keys())
                remedy = f"did you mean '{meant}'?" if meant else "remove it"
                result.doubts[key] = f"is ignored by {interface}; {remedy}"
        elif value is not None:
            _take(result, key, value, parse)
    return result


def _take(result: DriverOptions, key: str, value: object, parse: _Parser) -> None:
    try:
        result.values[key] = parse(value)
    except ValueError as error:
        found = "" if parse is _not_here else f", but is {reprlib.repr(value)}"
        result.mistakes[key] = f"{error}{found}"
        if parse is not _flag:
            result.fallbacks[key] = "it is left out"
            return
        # An adapter that has only listened so far must not begin to send.
        result.values[key] = bool(value)
        result.fallbacks[key] = f"it counts as {str(bool(value)).lower()}"
    if result.values[key] in _SENDS_NOTHING.get(key, ()):
        result.doubts[key] = "makes the adapter only listen, so the inverter is told nothing"


def _declared(driver: type | None) -> dict[str, _Parser]:
    parsers = {}
    for name, parameter in inspect.signature(driver).parameters.items() if driver else ():
        kind = inspect.formatannotation(parameter.annotation).strip("'")
        kind = kind.removeprefix("Optional[").removesuffix("]").removesuffix(" | None")
        parse = _BY_NAME.get(name) or _BY_TYPE.get(kind)
        if parameter.annotation is parameter.empty:
            parse = parse or _BY_TYPE.get(type(parameter.default).__name__)
        # A driver heeds `timing` only as an object, which no file can give.
        if parameter.kind is not parameter.VAR_KEYWORD and name != "timing":
            parsers[name] = parse or (lambda value: value)
    return parsers


def driver_channel(interface: str, channel: str | int) -> str | int:
    """A number that was written in quotes is still a number."""
    is_number = interface in _NUMBERED_CHANNELS and str(channel).isdecimal()
    return int(channel) if is_number else channel


def obstacles(
    interface: str, channel: str | int, bitrate: int, options: Mapping[str, object]
) -> Iterator[tuple[str, str]]:
    """Each key for which the driver would refuse to open, and why."""
    if isinstance(channel, int):
        if interface in FRAMINGS:
            yield "channel", "should be the adapter's port, such as /dev/ttyACM0"
        elif interface == "socketcan":
            yield "channel", "should be the interface's name, such as can0"
    elif interface in _NUMBERED_CHANNELS and not {"index", "bus", "address"} & options.keys():
        yield "channel", "should be the adapter's number, counted from 0"
    elif interface == "socketcan" and "/" in channel:
        yield "channel", "should be a name such as can0; a serial adapter needs `interface: slcan`"
    elif (speed := channel.removeprefix(port_of(interface, channel))) and not speed[1:].isdecimal():
        yield "channel", "should have the port's speed after `@`, such as /dev/ttyUSB0@115200"
    for key in _REQUIRED.get(interface, ()):
        if key not in options:
            yield key, f"is needed by {interface}; add it"
    if interface in _BITRATE_TABLES:
        rates = sorted(getattr(driver_class(interface), _BITRATE_TABLES[interface], [bitrate]))
        if bitrate not in rates:
            choices = ", ".join(map(str, rates))
            yield "bitrate", f"{interface} cannot run at {bitrate} bit/s; choose from: {choices}"
