"""Play a BMS on a pseudo-terminal. Its path is printed, to be used as a source's `port`.

example: bms-bridge simulate tianpower --scenario frost --link /tmp/bms
"""

import argparse
import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bridge.battery.chemistry import CHEMISTRIES
from bridge.cli.lifetime import alongside, seconds, stop_event
from bridge.errors import InputError
from bridge.mapping.bms_profile import BmsProfile
from bridge.mapping.catalog import load_profile
from bridge.sim.bms import FAULTS, SimulatedBms
from bridge.sim.pack import SCENARIOS, SimulatedPack

log = logging.getLogger(__name__)

MAX_CELLS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("profile", metavar="PROFILE", help="a BMS profile's name, or its file")
    add("--address", type=int, action="append", help="repeat it for more packs")
    add("--cells", type=int, default=16, help="default: 16")
    add("--chemistry", choices=CHEMISTRIES, default="lfp", help="default: lfp")
    add("--scenario", choices=SCENARIOS, default="discharge", help="default: discharge")
    add("--fault", choices=FAULTS, default="none", help="default: none")
    add("--link", metavar="PATH", type=Path, help="also make the port available at this path")
    add("--duration", metavar="SECONDS", type=seconds, help="default: until stopped")
    parser.epilog = "\n".join(
        [
            "scenarios:",
            *(f"  {name:<11}{scenario.description}" for name, scenario in SCENARIOS.items()),
            "\nfaults:",
            *(f"  {name:<11}{fault.description}" for name, fault in FAULTS.items()),
        ]
    )


def execute(arguments: argparse.Namespace) -> int:
    profile = load_profile(arguments.profile)
    if not isinstance(profile, BmsProfile):
        raise InputError(f"`{profile.name}` is not a BMS; see `bms-bridge profiles`")
    if not 1 <= arguments.cells <= MAX_CELLS:
        raise InputError(f"--cells must be from 1 to {MAX_CELLS}")
    addresses = arguments.address or [profile.schema.line.address]
    try:
        for address in addresses:
            profile.check_address(address)
    except ValueError as error:
        raise InputError(str(error)) from None
    chemistry, scenario = CHEMISTRIES[arguments.chemistry], SCENARIOS[arguments.scenario]
    packs = {address: SimulatedPack(chemistry, arguments.cells, scenario) for address in addresses}
    with SimulatedBms(profile, packs) as bms, _linked(arguments.link, bms.serial.path):
        bms.fault = FAULTS[arguments.fault]
        log.info("%s, address %s, %s", profile.name, sorted(packs), bms.serial.format)
        asyncio.run(_serve(bms, arguments.duration))
    return 0


async def _serve(bms: SimulatedBms, duration: float | None) -> None:
    stop = stop_event(duration)
    async with alongside(stop, bms.serve()):
        print(bms.serial.path, flush=True)
        await stop.wait()


@contextmanager
def _linked(link: Path | None, port: str) -> Iterator[None]:
    if link is None:
        yield
        return
    try:
        link.symlink_to(port)
    except OSError as error:
        raise InputError(
            f"cannot create {link}: {error.strerror}; remove it, or give another --link"
        ) from None
    try:
        yield
    finally:
        link.unlink(missing_ok=True)
