"""What to look at when nothing on a port answers, with what the profiles know of their devices."""

import os
from collections.abc import Iterator
from dataclasses import replace

from bridge.cli.text.sections import Row
from bridge.ports.settings import PortSettings
from bridge.sources.diagnosis import broadcast_advice
from bridge.sources.plan import PortPlan

# The topics of a profile's `notes` that bear on getting an answer.
_TOPICS = ("wiring", "dip", "address", "protocol", "sleep", "silence", "identity")
_SELF_SWITCHING = ("/dev/ttyUSB", "/dev/ttyACM", "/dev/pts/")


def likely_causes(port: PortPlan) -> Iterator[Row]:
    settings = port.settings
    profiles = {pack.profile.name: pack.profile for pack in port.packs}
    for advice in {broadcast_advice(pack, settings) for pack in port.packs} - {None}:
        yield "address 0", f"{advice}."
    if endpoint := settings.endpoint:
        other = replace(endpoint, is_rtu=not endpoint.is_rtu)
        yield "converter's mode", f"It took the connection, but may need `port: {other}`."
    elif settings.rs485:
        yield "RS-485 mode", f"The board may need the other polarity than `{settings.rs485}`."
    elif not os.path.realpath(settings.path).startswith(_SELF_SWITCHING):
        yield "RS-485 mode", "A HAT whose direction follows RTS needs `rs485: rts_on_send`."
    yield "A and B swapped", "Makers label them both ways. Swapping them does no harm."
    usual = ", ".join(
        f"`{name}` usually talks at {it.schema.line.baudrate}" for name, it in profiles.items()
    )
    yield "baud rate", f"{_speed(settings)}; {usual}."
    for name, profile in profiles.items():
        line = profile.schema.line
        asked = ", ".join(str(it.address) for it in port.packs if it.profile.name == name)
        lowest, highest = line.address_range
        yield (
            "DIP switches",
            f"Asked at address {asked}; `{name}` can have {lowest} to {highest}, usually "
            f"{line.address}. A BMS may read its switches only as it starts.",
        )
    yield (
        "wrong socket",
        "CAN, RS-232 and RS-485 sockets look alike, and their pins differ by maker.",
    )
    yield "another master", "Unplug any inverter, display or master pack from this line."
    if not endpoint:
        yield (
            "permissions",
            f"{settings.path} opened, so they are in order. It may be another adapter than you "
            "think: see `ls -l /dev/serial/by-id`.",
        )
    for name, profile in profiles.items():
        notes = profile.schema.notes
        yield from ((f"{name}: {topic}", notes[topic]) for topic in _TOPICS if topic in notes)
    mode = f" --rs485 {settings.rs485}" if settings.rs485 else ""
    yield "to search", f"bms-bridge scan {settings.path}{mode}"


def _speed(settings: PortSettings) -> str:
    if settings.endpoint:
        return "A converter has its own setting for its serial side"
    return f"Asked at {settings.format}"
