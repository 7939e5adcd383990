"""Find the baud rate, the addresses and the likely profile on a port, and print a configuration.

It only reads. A pack at its usual address is found in seconds; giving up takes about a minute.

example: bms-bridge scan /dev/ttyUSB0 > config.yaml
"""

import argparse
import asyncio
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import get_args

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from bridge.cli.common.arguments import add_json, baudrate, unit_address
from bridge.cli.common.lifetime import seconds
from bridge.cli.text.sections import warn
from bridge.errors import DeviceError, InputError
from bridge.mapping.catalog import built_in_profiles, load_bms_profile
from bridge.modbus.messages import LineEvent
from bridge.ports.settings import Rs485Mode, parse_endpoint
from bridge.scan.probes import Search
from bridge.scan.report import as_configuration, as_json, unknown_device
from bridge.scan.scanner import Findings, Scanner
from bridge.sources.diagnosis import LINE_EVENTS

DEFAULT_TIMEOUT = 0.25
_PLAIN_STEPS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("port", metavar="PORT", help="a serial device, tcp://HOST:502 or rtu-tcp://HOST:PORT")
    add("--baudrate", type=baudrate, action="append", default=[], help="only this; may be repeated")
    add("--addresses", metavar="LIST", type=_addresses, default=(), help="only these: 1,5,20-40")
    add("--profile", action="append", default=[], help="only this name or file; may be repeated")
    add("--timeout", metavar="SECONDS", type=seconds, default=DEFAULT_TIMEOUT, help="of each try")
    add("--thorough", action="store_true", help="every profile at every address and speed")
    add("--rs485", choices=get_args(Rs485Mode), help="for a port whose direction follows RTS")
    add_json(parser)


def execute(arguments: argparse.Namespace) -> int:
    try:
        path = str(parse_endpoint(arguments.port) or arguments.port)
    except ValueError as error:
        raise InputError(f"PORT {error}") from None
    if arguments.rs485 and parse_endpoint(path):
        raise InputError("--rs485 is only for a serial port; leave it out")
    given = arguments.profile or built_in_profiles("bms")
    profiles = {reference: load_bms_profile(reference) for reference in given}
    references = {
        profile.name: profile.name if key.lower() == profile.name else str(Path(key).resolve())
        for key, profile in profiles.items()
    }
    search = Search(
        path,
        list(profiles.values()),
        min(arguments.timeout, 10.0),
        arguments.baudrate,
        arguments.addresses,
        arguments.thorough,
        arguments.rs485,
    )
    if not search.probes():
        ranges = (
            "`{}` has {} to {}".format(profile.name, *profile.schema.line.address_range)
            for profile in search.profiles
        )
        raise InputError(f"no profile can be at these --addresses; {', '.join(ranges)}")
    with _progress() as progress:
        findings = asyncio.run(Scanner(search, progress).run())
    configuration = as_configuration(findings, references)
    if arguments.json:
        print(json.dumps(as_json(findings, references), indent=2))
    else:
        print(configuration, end="")
    # Knocking with the wrong speed or profile causes the other events by itself.
    telling = {LineEvent.OTHER_MASTER} | (set() if findings.devices else {LineEvent.NOISE})
    for event in sorted(findings.events & telling):
        warn(LINE_EVENTS[event])
    if not configuration:
        raise DeviceError(_nothing_found(path, findings))
    return 0


def _addresses(text: str) -> set[int]:
    addresses: set[int] = set()
    for part in text.split(","):
        first, dash, last = part.partition("-")
        run = range(unit_address(first), unit_address(last if dash else first) + 1)
        if not run:
            raise argparse.ArgumentTypeError(f"{part!r} should run upward")
        addresses.update(run)
    return addresses


def _nothing_found(path: str, findings: Findings) -> str:
    if findings.devices:
        return "\n".join(map(unknown_device, findings.devices))
    if endpoint := parse_endpoint(path):
        return (
            f"{path} takes the connection, but no BMS answers there; try "
            f"{replace(endpoint, is_rtu=not endpoint.is_rtu)}, check a converter's baud rate and "
            "its cable to the BMS, or widen the search with --addresses"
        )
    return (
        f"nothing answers on {path}; check that the BMS is awake and set to Modbus, the socket and "
        "the cable (try swapping A and B), or widen the search with --addresses, --baudrate or "
        "--thorough"
    )


@contextmanager
def _progress() -> Iterator[Callable[[int, int, str], None]]:
    console = Console(stderr=True)
    # FORCE_COLOR makes rich take a file for a terminal.
    if not (console.is_terminal and sys.stderr.isatty()):
        yield _PlainProgress().update
        return
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("")
        yield lambda done, total, doing: bar.update(
            task, completed=done, total=total, description=doing
        )


class _PlainProgress:
    """In a log or a pipe, a line for each tenth of the way."""

    def __init__(self) -> None:
        self._shown = -1

    def update(self, done: int, total: int, doing: str) -> None:
        step = _PLAIN_STEPS * done // total
        if step > self._shown:
            self._shown = step
            print(f"scanning, {100 * done // total} %: {doing}", file=sys.stderr)
