"""Poll every pack once and print what it says. No target is opened and nothing is written.

example: bms-bridge read /etc/bms-bridge.yaml --json
"""

import argparse
import asyncio
import json
import sys
from pathlib import Path
from typing import Any

from bridge.cli.text import format_value, print_section
from bridge.config import Config, load_config
from bridge.control.settings import ControlSettings
from bridge.control.track import PackTrack, observe
from bridge.errors import DeviceError
from bridge.sources.survey import Survey, survey_port


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CONFIG", type=Path, help="the configuration file")
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def execute(arguments: argparse.Namespace) -> int:
    config = load_config(arguments.config)
    surveys = asyncio.run(_survey(config))
    answered = [survey for survey in surveys if not survey.error]
    if arguments.json:
        print(json.dumps({"packs": [_as_json(survey) for survey in surveys]}, indent=2))
    else:
        for survey in answered:
            _print(survey)
    for survey in answered:
        if doubt := _doubt(survey, config.control):
            print(f"warning: `run` would not trust {survey.pack.name}: {doubt}", file=sys.stderr)
    if errors := dict.fromkeys(survey.error for survey in surveys if survey.error):
        raise DeviceError("\n".join(errors))
    return 0


async def _survey(config: Config) -> list[Survey]:
    ports = await asyncio.gather(*map(survey_port, config.ports))
    return [survey for port in ports for survey in port]


def _doubt(survey: Survey, settings: ControlSettings) -> str | None:
    track = PackTrack(survey.pack.name)
    for reading in survey.readings:
        track = observe(track, reading, settings)
        if doubt := track.doubt(settings, reading.at):
            return doubt
    return None


def _as_json(survey: Survey) -> dict[str, Any]:
    pack = {
        "name": survey.pack.name,
        "address": survey.pack.address,
        "values": survey.values,
        "alarms": [{"name": alarm.name, "severity": alarm.severity} for alarm in survey.alarms],
    }
    return pack | {"error": survey.error} if survey.error else pack


def _print(survey: Survey) -> None:
    pack = survey.pack
    rows = [
        (name, format_value(value, pack.profile.units[name]))
        for name, value in survey.values.items()
    ]
    rows.append(("alarms", ", ".join(map(str, survey.alarms)) or "none"))
    print_section(f"{pack.name} (address {pack.address})", rows)
