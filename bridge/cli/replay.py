"""Run a recording through the gateway's decoding and control again, and show each decision.

A line is printed whenever the decision changes. Times count from what caused the recording.

example: bms-bridge replay recording-0001-20260301-021500-bms_lost.jsonl.gz
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from bridge.cli.text.sections import warn
from bridge.config.loader import Config, build_config, load_config
from bridge.documents.yaml_reader import Document, KeyPath
from bridge.errors import BridgeError, InputError
from bridge.gateway.control_loop import memory_of
from bridge.mapping.bms.compiler import compile_bms_profile
from bridge.mapping.catalog import Profile, UnknownProfileError, profile_name
from bridge.recording.events import Decision
from bridge.recording.file import Header, read_recording
from bridge.recording.replay import Replay, Step
from bridge.runtime import state_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recording", metavar="RECORDING", type=Path, help="a file from `recorder.folder`")
    add("--config", metavar="CONFIG", type=Path, help="use these settings and profiles instead")
    add("--json", action="store_true", help="print one JSON object for each change")
    add("--check", action="store_true", help="exit with 1 if a decision is not the recorded one")


def execute(arguments: argparse.Namespace) -> int:
    path = arguments.recording
    header, events = read_recording(path)
    config = load_config(arguments.config) if arguments.config else _recorded(header, path)
    if not arguments.json:
        print(f"`{header.cause}`, written {header.written} by release {header.release}")
    shown: object = None
    steps = differences = 0
    try:
        kept = state_file.decode(header.outset.state.encode())
        replay = Replay(header, config.control, config.ports, memory_of(kept))
        for step in replay.steps(events):
            steps += step.differs or (step.recorded is not None and not step.is_settling)
            differences += step.differs
            news = step.replayed, step.recorded if step.differs else None
            if news != shown and (step.replayed or step.differs):
                print((_as_json if arguments.json else _in_words)(step, header.cause_at))
            shown = news
    except ValueError as error:
        raise InputError(f"{path} cannot be replayed: {error}") from None
    if replay.unused:
        warn(f"{replay.unused} replies fit no pack and block of the configuration")
    summary = f"{differences or 'None'} of the {steps} decisions differ from the recorded ones."
    if differences and arguments.check:
        raise BridgeError(summary)
    if not steps and arguments.check:
        raise BridgeError(f"{path} has no decision to compare; use a longer recording")
    if not arguments.json:
        print(summary)
    return 0


def _recorded(header: Header, path: Path) -> Config:
    """From the recording alone: a path in it must not make us read a file."""
    setup = header.setup
    places: dict[KeyPath, tuple[Path, int]] = {(): (path, 1)}

    def load(reference: str) -> Profile:
        if reference not in setup.profiles:
            raise UnknownProfileError("is not among the recording's profiles; give --config")
        document = Document(setup.profiles[reference], places)
        return compile_bms_profile(profile_name(reference), document, {})

    data = {key: it for key, it in setup.configuration.items() if key != "targets"}
    config = build_config(Document(data, places), load)
    return replace(config, control=replace(config.control, stale_after=setup.stale_after))


def _as_json(step: Step, zero: float) -> str:
    content = {
        "time": round(step.at - zero, 3),
        "decision": step.replayed and step.replayed._asdict(),
        "settling": step.is_settling,
    }
    if step.differs:
        content["recorded"] = step.recorded and step.recorded._asdict()
    return json.dumps(content)


def _in_words(step: Step, zero: float) -> str:
    line = f"{step.at - zero:+9.3f} s  {_decision(step.replayed)}"
    if step.differs:
        return f"{line}\n   recorded  {_decision(step.recorded)}"
    return f"{line}  (settling)" if step.is_settling else line


def _decision(it: Decision | None) -> str:
    if it is None:
        return "nothing is sent"
    return (
        f"CCL {it.charge_current_limit:g} A [{it.charge_reason}]  "
        f"DCL {it.discharge_current_limit:g} A [{it.discharge_reason}]  "
        f"CVL {it.charge_voltage_limit:g} V [{it.voltage_reason}]  "
        f"DVL {it.discharge_voltage_limit:g} V  {', '.join(it.alarms)}"
    ).rstrip()
