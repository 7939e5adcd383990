"""List the built-in profiles, or show one in detail.

example: bms-bridge profiles tianpower
"""

import argparse
import math
from collections.abc import Callable, Iterator, Mapping

from bridge.cli.text import can as can_text
from bridge.cli.text import served as register_text
from bridge.cli.text.sections import Row, print_section, warn
from bridge.mapping.bms.profile import Block, BmsProfile, Use
from bridge.mapping.can.profile import CanProfile
from bridge.mapping.catalog import Profile, built_in_profiles, load_profile
from bridge.mapping.language.spans import COILS
from bridge.mapping.served.profile import RegisterProfile
from bridge.mapping.vectors import failed_vectors
from bridge.ports.settings import PortSettings

_SECTIONS: Mapping[str, Callable[[Profile], bool]] = {
    "Sources (BMS)": lambda it: isinstance(it, BmsProfile),
    "Targets (inverter, CAN)": lambda it: isinstance(it, CanProfile),
    "Targets (inverter, Modbus)": lambda it: (
        it.schema.as_target is not None
        if isinstance(it, BmsProfile)
        else isinstance(it, RegisterProfile)
    ),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", nargs="?", help="a profile's name, or its file")


def execute(arguments: argparse.Namespace) -> int:
    if arguments.name is not None:
        _show(profile := load_profile(arguments.name))
        if arguments.name.lower() not in built_in_profiles():
            for failure in failed_vectors(profile):
                warn(failure)
        return 0
    profiles = [load_profile(name) for name in built_in_profiles()]
    for title, belongs in _SECTIONS.items():
        rows = (
            (profile.name, f"{profile.schema.title}; evidence: {profile.schema.evidence}")
            for profile in profiles
            if belongs(profile)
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
            *_link(profile),
        ],
    )
    if schema.options:
        print_section("Options", _options(profile))
    if isinstance(profile, BmsProfile):
        for block in profile.blocks.values():
            print_section(_heading(block), _values(profile, block))
        if profile.writes:
            print_section("Writes, for `set`; untested on hardware", _writes(profile))
    elif isinstance(profile, RegisterProfile):
        register_text.print_points(profile)
    else:
        can_text.print_details(profile)


def _link(profile: Profile) -> Iterator[Row]:
    if isinstance(profile, RegisterProfile):
        return register_text.line_rows(profile)
    return _line(profile) if isinstance(profile, BmsProfile) else can_text.bus_rows(profile)


def _line(profile: BmsProfile) -> Iterator[Row]:
    line = profile.schema.line
    yield "line", PortSettings("", line.baudrate, line.parity, line.stop_bits).format
    yield "address", "{} to {}, usually {}".format(*line.address_range, line.address)
    yield "poll interval", f"{line.poll_interval:g} s"
    yield "timeout", f"{line.timeout:g} s"
    if line.gap:
        yield "gap", f"{line.gap:g} s"


def _heading(block: Block) -> str:
    rates = {0: "every cycle", math.inf: "on connecting"}
    uses = {Use.ON_REQUEST: "for `read --all`", Use.DECODE_ONLY: "for `decode`"}
    rate = uses.get(block.use) or rates.get(block.every, f"every {block.every:g} s")
    span, items = block.span, "coils" if block.span.function == COILS else "registers"
    remarks = {"optional": block.optional and block.use is Use.POLLED, "paged": block.pages}
    what = f"function {span.function:#04x}, {span.count} {items} from {span.start:#06x}"
    return ", ".join([f"Block {block.name}: {what}", rate, *filter(remarks.get, remarks)])


def _values(profile: BmsProfile, block: Block) -> Iterator[Row]:
    for name, field in block.fields.items():
        unit = f" ({unit})" if (unit := profile.unit(name)) else ""
        yield name, f"{profile.base + field.schema.address:#06x}  {profile.describe(name)}{unit}"
    for name, expression in block.derived.items():
        yield name, f"= {expression.text}"
    if block.alarms:
        yield "alarms", ", ".join(dict.fromkeys(str(rule.alarm) for rule in block.alarms))


def _options(profile: Profile) -> Iterator[Row]:
    for name, option in profile.schema.options.items():
        default = option.spell(option.default)
        yield name, f"{option.description}: {option.allowed}; default {default}"


def _writes(profile: BmsProfile) -> Iterator[Row]:
    for name, write in profile.writes.items():
        yield name, f"{write.schema.description or profile.describe(write.field)}: {write.allowed}"
