"""What `check` and `profiles` say of CAN targets and profiles."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from bridge.cli.text.sections import Row, print_section
from bridge.config.can import inexpressible
from bridge.documents.yaml_reader import KeyPath, read_document
from bridge.errors import InputError
from bridge.mapping.can.frame import Frame, Key
from bridge.mapping.can.heard import Heard
from bridge.mapping.can.profile import CanProfile
from bridge.mapping.can.schema import FrameSchema
from bridge.targets.can.drivers.libraries import missing_library
from bridge.targets.can.node import CanTarget


def refuse_misfits(targets: Iterable[object]) -> None:
    """`run` only warns of this, so that a gateway in service is not stopped by an update."""
    misfits = [
        f"target {target.name}: {misfit}"
        for target in targets
        if isinstance(target, CanTarget)
        and target.plate
        and (misfit := inexpressible(target.profile, target.plate))
    ]
    if misfits:
        raise InputError("\n".join(misfits))


def refuse_unusable_drivers(file: Path, targets: Iterable[object]) -> None:
    """`run` starts all the same, since its other targets work and a library may yet come."""
    faults: list[tuple[KeyPath, str]] = []
    for index, target in enumerate(targets):
        if isinstance(target, CanTarget):
            faults += target.mistakes
            if lack := missing_library(interface := target.bus.interface):
                faults.append((("targets", index, "can", "interface"), f"{interface} {lack}"))
    if faults:
        document = read_document(file)
        raise InputError("\n".join(document.fault(*fault) for fault in faults))


def target_rows(target: CanTarget) -> Iterator[Row]:
    profile = target.profile
    yield "profile", profile.name
    if options := profile.schema.options:
        settings = (f"{name} {it.spell(profile.options[name])}" for name, it in options.items())
        yield "options", ", ".join(settings)
    yield "bus", f"{target.bus} at {target.bus.bitrate} bit/s"
    if target.bus.options:
        # Only the names: an option may be a password.
        yield "driver options", ", ".join(target.bus.options)
    yield from _start(profile)
    if profile.greeting:
        yield "greeting", _identifiers(frame.key() for frame, _ in profile.greeting)
    frames = profile.frames.values()
    for period in sorted({frame.period for frame in frames if frame.period}):
        keys = (frame.key() for frame in frames if frame.period == period)
        yield "frames", f"{_identifiers(keys)}, every {period:g} s"
    for heard in profile.hears.values():
        if heard.reply:
            yield "replies", f"{_reply(heard)}, to {_request(heard)}"


def bus_rows(profile: CanProfile) -> Iterator[Row]:
    schema = profile.schema
    yield "bit rate", f"{schema.bitrate} bit/s"
    if schema.period:
        yield "period", f"{schema.period:g} s"
    yield from _start(profile)
    yield "DBC", schema.dbc
    if schema.inverters:
        yield "inverters", ", ".join(dict.fromkeys(it.maker for it in schema.inverters))


def print_details(profile: CanProfile) -> None:
    schema = profile.schema
    if profile.hears:
        print_section("From the inverter", ((key, _heard(it)) for key, it in profile.hears.items()))
    for name, frame in profile.frames.items():
        when = f"every {frame.period:g} s" if frame.period else "when asked"
        heading = f"Frame 0x{frame.identifier:X} {name}, {when}"
        print_section(heading, _content(frame, schema.frames[name]))
    if schema.let:
        print_section("Names", ((name, profile.names.lets[name].text) for name in schema.let))
    if groups := schema.alarm_groups:
        print_section("Alarm groups", ((name, ", ".join(it)) for name, it in groups.items()))


def _start(profile: CanProfile) -> Iterator[Row]:
    if profile.schema.start == "when_heard":
        yield "starts", f"on hearing any of {_identifiers(sorted(profile.heard_keys))}"


def _content(frame: Frame, schema: FrameSchema) -> Iterator[Row]:
    if frame.data is not None:
        yield "bytes", frame.data.hex(" ").upper() or "none"
    yield from ((name, signal.expression.text) for name, signal in frame.signals.items())
    yield from ((name, repr(text)) for name, text in (schema.text | schema.format).items())


def _heard(heard: Heard) -> str:
    kept = "".join(f", kept as input.{name}" for name in heard.schema.latch)
    return _request(heard) + kept + (f", answered by {_reply(heard)}" if heard.reply else "")


def _request(heard: Heard) -> str:
    match = " and ".join(f"byte {at} = 0x{byte:02X}" for at, byte in heard.schema.match.items())
    return _identifiers([heard.key]) + (f" with {match}" if match else "")


def _reply(heard: Heard) -> str:
    return _identifiers(frame.key(copy) for frame, copy in heard.reply)


def _identifiers(keys: Iterable[Key]) -> str:
    """A low identifier of 29 bits is written in full, as candump does."""
    return " ".join(
        f"0x{identifier:08X}" if extended and identifier < 0x800 else f"0x{identifier:X}"
        for identifier, extended in dict.fromkeys(keys)
    )
