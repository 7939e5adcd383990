"""Change one setting of a BMS: checked against the chemistry, written, and read back.

`bms-bridge profiles NAME` lists what can be set. Stop the gateway first: it holds the port.

example: bms-bridge set /etc/bms-bridge.yaml tianpower-1 charge_switch off
"""

import argparse
import asyncio
import re
import sys
from collections.abc import Iterator

from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.nameplate import PackRating
from bridge.cli.common.arguments import add_config
from bridge.cli.text.meaning import in_words
from bridge.cli.text.sections import warn
from bridge.config.loader import Config, load_config
from bridge.control.belief.faults import MISMATCH
from bridge.control.belief.track import doubt_about, faults_in
from bridge.errors import BridgeError, DeviceError, InputError, suggestion
from bridge.mapping.bms.windows import NO_WINDOW, out_of_order, outside_window
from bridge.mapping.bms.writes import Write
from bridge.sources.plan import PackPlan, PortPlan
from bridge.sources.setting import ReadBack, Setting
from bridge.sources.survey import Survey, Surveyor

UNTESTED = "This write follows the maker's document and is untested on hardware."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    add = parser.add_argument
    add("pack", metavar="PACK", help="its name, as `check` shows it, or its address")
    add("name", metavar="NAME", help="what to set")
    add("value", metavar="VALUE", help="a word such as `off`, or a number such as 3.65V")
    add("--yes", action="store_true", help="do not ask first")
    add("--force", action="store_true", help="write even if the pack or the value looks wrong")
    # Before Python 3.14, argparse takes a negative number with a unit, -20C, for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def execute(arguments: argparse.Namespace) -> int:
    config = load_config(arguments.config)
    port, pack = _find_pack(config, arguments.pack)
    write = _find_write(pack, arguments.name)
    try:
        value = write.parse(arguments.value)
    except ValueError as error:
        raise InputError(f"`{write.name}` {error}") from None
    rating = config.control.pack(pack.name).rating
    concern = outside_window(write.window, value, rating)
    if concern and concern.is_grave and not arguments.force:
        raise InputError(
            f"`{write.name}`: {concern.message}\nnothing was written; check the value, "
            "`pack.chemistry` and `pack.cells`, or pass --force if the data sheet allows it"
        )
    surveyor = Surveyor(port.settings)
    setting = Setting(surveyor, pack, write.name)
    # The question is asked between two runs of the loop, where Ctrl-C can interrupt it.
    with asyncio.Runner() as runner, surveyor.master:
        survey = runner.run(setting.identify())
        if doubt := doubt_about(pack.name, survey.readings, config.control):
            # Under another maker's map, the same address holds another setting.
            if not arguments.force:
                raise DeviceError(
                    f"{pack.name}: {doubt}\nnothing was written; if `{pack.profile.name}` is "
                    "certainly this pack's profile, pass --force"
                )
            warn(f"{pack.name}: {doubt}")
        before = in_words(pack.profile, write.field, runner.run(setting.read()))
        objections = setting.objections()
        if objections and not arguments.force:
            raise DeviceError(
                f"{pack.name}: {objections[0]}\nnothing was written; pass --force to write anyway"
            )
        _say(f"{write.schema.description or pack.profile.describe(write.field)}.")
        _say(f"{pack.name}: {write.field} is now {before}.")
        _say(UNTESTED)
        for message in (
            *objections,
            *([concern.message] if concern else []),
            *out_of_order(write.field, value, setting.block_values),
            *_misfits(write, value, survey, config, rating),
        ):
            warn(f"{write.name}: {message}")
        wanted = arguments.value if write.schema.choices else f"{value:g} {write.unit}".rstrip()
        if not arguments.yes:
            _confirm(f"Set {write.name} to {wanted}?")
        found = runner.run(setting.change(value))
    _check_read_back(pack, write, found)
    after = in_words(pack.profile, write.field, found.value)
    print(f"{pack.name}: {write.name} is set to {wanted}; {write.field} reads back as {after}")
    return 0


def _misfits(
    write: Write, value: float, survey: Survey, config: Config, rating: PackRating
) -> Iterator[str]:
    """Where the BMS and the configuration disagree, or will after this write."""
    label = survey.profile.values[write.field].labels.get(int(value), "")
    stop = "the gateway does not charge until the two agree"
    if write.field == "cell_count":
        if value != rating.cells:
            yield f"`pack.cells` is {rating.cells}; {stop}"
    elif write.field == "chemistry":
        if CHEMISTRIES.get(label.lower(), rating.chemistry).name != rating.chemistry.name:
            yield f"`pack.chemistry` is {rating.chemistry.name}; {stop}"
    elif write.window != NO_WINDOW:
        for fault in faults_in(survey.pack.name, survey.readings, config.control):
            if fault.alarm == MISMATCH:
                yield f"the value may have been held against the wrong window. {fault.message}"


def _check_read_back(pack: PackPlan, write: Write, found: ReadBack) -> None:
    problems = []
    if not found.agrees:
        after, expected = (
            in_words(pack.profile, write.field, it) for it in (found.value, found.expected)
        )
        problems.append(
            f"{write.field} reads back as {after}, not {expected}; the BMS did not "
            "take the write, so check it with the maker's own tool"
        )
    for name, change in found.disturbed.items():
        old, new = (in_words(pack.profile, name, it) for it in change)
        problems.append(
            f"{name}, which shares the register, has changed from {old} to {new}; "
            "put it back with the maker's own tool before you use the battery"
        )
    if problems:
        raise DeviceError("\n".join(f"{pack.name}: {problem}" for problem in problems))


def _find_pack(config: Config, name: str) -> tuple[PortPlan, PackPlan]:
    packs = {pack.name: (port, pack) for port in config.ports for pack in port.packs}
    matches = [found for key, found in packs.items() if name in (key, str(found[1].address))]
    if len(matches) > 1:
        names = ", ".join(pack.name for _, pack in matches)
        raise InputError(f"several packs have address {name}; name one of {names}")
    if not matches:
        raise InputError(f"the configuration has no pack {name!r}; {suggestion(name, packs)}")
    return matches[0]


def _find_write(pack: PackPlan, name: str) -> Write:
    profile = pack.profile
    if not profile.writes:
        raise InputError(f"`{profile.name}` has nothing that can be set")
    if name not in profile.writes:
        raise InputError(
            f"`{profile.name}` cannot set {name!r}; {suggestion(name, profile.writes)}"
        )
    return profile.writes[name]


def _confirm(question: str) -> None:
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline(100) if sys.stdin else ""
    if not answer.endswith("\n") or not sys.stdin.isatty():
        _say("")
    if answer.strip().lower() not in ("y", "yes"):
        raise BridgeError("nothing was written; answer `y`, or pass --yes")


def _say(text: str) -> None:
    print(text, file=sys.stderr)
