"""Poll every pack once and print what it says. No target is opened and no setting is changed.

example: bms-bridge read /etc/bms-bridge.yaml --all
"""

import argparse
import asyncio
import json
import sys
from typing import Any

from bridge.battery.limits import Term
from bridge.cli.common.arguments import add_config, add_json
from bridge.cli.text.meaning import Meaning
from bridge.cli.text.sections import print_section, warn
from bridge.cli.text.silence import likely_causes
from bridge.config.loader import Config, load_config
from bridge.control.belief.track import doubt_about, faults_in
from bridge.errors import DeviceError
from bridge.mapping.bms.decoder import undecided_options
from bridge.sources.survey import Survey, survey_port


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.add_argument(
        "--all", action="store_true", help="every register: thresholds, counters, journals"
    )
    add_json(parser)


def execute(arguments: argparse.Namespace) -> int:
    config = load_config(arguments.config)
    surveys = asyncio.run(_survey(config, arguments.all))
    if arguments.json:
        packs = [_as_json(survey, config, arguments.all) for survey in surveys]
        print(json.dumps({"packs": packs}, indent=2))
    errors = [survey.error for survey in surveys if survey.error]
    for survey in surveys:
        if survey.error:
            continue
        if not arguments.json:
            _print(survey, arguments.all)
        errors += _report_faults(survey, config)
    silent = {survey.pack.name for survey in surveys if survey.is_silent}
    for port in config.ports:
        # Where one pack answers, the line is in order.
        if all(pack.name in silent for pack in port.packs):
            title = f"Nothing answers on {port.settings.path}. Likely causes:"
            print_section(title, likely_causes(port), sys.stderr)
    if errors:
        raise DeviceError("\n".join(dict.fromkeys(errors)))
    return 0


def _report_faults(survey: Survey, config: Config) -> list[str]:
    """Warns of what is wrong with the pack, and returns what is wrong with the configuration."""
    name = survey.pack.name
    faults = faults_in(name, survey.readings, config.control)
    if mismatches := [fault for fault in faults if fault.term is Term.CONFIGURATION]:
        return [f"{name}: {fault.message}" for fault in mismatches]
    if doubt := doubt_about(name, survey.readings, config.control):
        warn(f"{name}: {doubt}")
    for fault in faults:
        if not (doubt and fault.term is Term.MEASUREMENT):
            warn(f"{name}: {fault.message}")
    return []


async def _survey(config: Config, everything: bool) -> list[Survey]:
    ports = (survey_port(port, everything=everything) for port in config.ports)
    return [survey for port in await asyncio.gather(*ports) for survey in port]


def _meaning(survey: Survey, everything: bool) -> Meaning:
    profile = survey.profile
    live = [name for block in profile.polled if block.each_cycle for name in block.fields]
    watched = [name for name, detail in profile.details.items() if detail.is_watched]
    return Meaning.of(profile, survey.readings, None if everything else live + watched)


def _detected(survey: Survey) -> dict[str, float | str]:
    names = [] if survey.error else undecided_options(survey.pack.profile)
    return {name: survey.profile.options[name] for name in names}


def _as_json(survey: Survey, config: Config, everything: bool) -> dict[str, Any]:
    faults = faults_in(survey.pack.name, survey.readings, config.control)
    extras = {
        "faults": [fault.as_json() for fault in faults],
        "detected": _detected(survey),
        "unread": survey.unread if everything else None,
        "error": survey.error,
    }
    return {
        "name": survey.pack.name,
        "address": survey.pack.address,
        **_meaning(survey, everything).as_json(),
        **{key: value for key, value in extras.items() if value},
    }


def _print(survey: Survey, everything: bool) -> None:
    meaning = _meaning(survey, everything)
    rows = list(meaning.rows())
    rows += (("detected", f"{name}: {value}") for name, value in _detected(survey).items())
    if everything:
        blocks = (survey.profile.blocks[reading.block] for reading in survey.readings)
        if empty := dict.fromkeys(n for b in blocks for n in b.names if n not in meaning.values):
            rows.append(("empty or unknown", ", ".join(empty)))
        rows += (("not read", f"block {name}: {why}") for name, why in survey.unread.items())
    print_section(f"{survey.pack.name} (address {survey.pack.address})", rows)
