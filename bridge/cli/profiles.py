"""List the built-in profiles, or show one in detail.

example: bms-bridge profiles tianpower
"""

import argparse
import math
from collections.abc import Iterator

from bridge.battery.values import QUANTITIES
from bridge.cli.text import Row, print_section
from bridge.mapping.bms_profile import Block, BmsProfile
from bridge.mapping.can_profile import CanProfile
from bridge.mapping.catalog import Profile, built_in_profiles, load_profile
from bridge.modbus.serial_port import SerialSettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", nargs="?", help="a profile's name, or its file")


def execute(arguments: argparse.Namespace) -> int:
    if arguments.name is not None:
        _show(load_profile(arguments.name))
        return 0
    profiles = [load_profile(name) for name in built_in_profiles()]
    for title, kind in (("Sources (BMS)", BmsProfile), ("Targets (inverter, CAN)", CanProfile)):
        rows = (
            (profile.name, f"{profile.schema.title}; evidence: {profile.schema.evidence}")
            for profile in profiles
            if isinstance(profile, kind)
        )
        print_section(title, rows)
    return 0


def _show(profile: Profile) -> None:
    schema = profile.schema
    print_section(
        f"{profile.name}: {schema.title}",
        [
            ("evidence", schema.evidence),
            *(("source", source) for source in schema.sources),
            *schema.notes.items(),
            *(_line(profile) if isinstance(profile, BmsProfile) else _bus(profile)),
        ],
    )
    if isinstance(profile, BmsProfile):
        for block in profile.blocks.values():
            print_section(_heading(block), _values(profile, block))
    else:
        for name, frame in profile.frames.items():
            rows = [(signal, mapped.expression.text) for signal, mapped in frame.signals.items()]
            rows += (
                (signal, repr(text)) for signal, text in profile.schema.frames[name].text.items()
            )
            print_section(f"Frame 0x{frame.message.frame_id:X} {name}", rows)


def _line(profile: BmsProfile) -> Iterator[Row]:
    line = profile.schema.line
    yield "line", SerialSettings("", line.baudrate, line.parity, line.stop_bits).format
    yield "address", "{} to {}, usually {}".format(*line.address_range, line.address)
    yield "poll interval", f"{line.poll_interval:g} s"


def _bus(profile: CanProfile) -> Iterator[Row]:
    yield "bit rate", f"{profile.schema.bitrate} bit/s"
    yield "period", f"{profile.schema.period:g} s"
    yield "DBC", profile.schema.dbc


def _heading(block: Block) -> str:
    rate = {0: "every cycle", math.inf: "on connecting"}.get(
        block.every, f"every {block.every:g} s"
    )
    return (
        f"Block {block.name}: function {block.function:#04x}, {block.count} registers from "
        f"{block.start:#06x}, {rate}{', optional' if block.optional else ''}"
    )


def _values(profile: BmsProfile, block: Block) -> Iterator[Row]:
    for field in block.fields:
        description = field.schema.description or QUANTITIES[field.name].description
        unit = f" ({unit})" if (unit := profile.units[field.name]) else ""
        yield field.name, f"{field.schema.address:#06x}  {description}{unit}"
    for name, expression in block.derived.items():
        yield name, f"= {expression.text}"
    if block.alarms:
        yield "alarms", ", ".join(str(rule.alarm) for rule in block.alarms)
