"""Play a BMS on a pseudo-terminal or a TCP port, which is printed for use as a source's `port`.
With a CAN profile, play the inverter instead, and show the battery as it sees it.

example: bms-bridge simulate tianpower --scenario frost --link /tmp/bms
         bms-bridge simulate pylontech-lv --channel vcan0
"""

import argparse
import asyncio
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from bridge.battery.chemistry import CHEMISTRIES
from bridge.cli import simulate_inverter
from bridge.cli.common.arguments import add_profile, baudrate, integer, unit_address
from bridge.cli.common.lifetime import alongside, seconds, stop_event
from bridge.config.values import chemistry_key
from bridge.errors import InputError
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.can.profile import CanProfile
from bridge.mapping.catalog import load_profile
from bridge.ports.settings import Endpoint, parse_endpoint
from bridge.sim.bms import SimulatedBms
from bridge.sim.device import SimulatedDevice
from bridge.sim.faults import FAULTS
from bridge.sim.pack import SCENARIOS, SimulatedPack

log = logging.getLogger(__name__)

MAX_CELLS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_profile(parser, "the name of a BMS or CAN profile, or its file")
    parser.add_argument(
        "--duration", metavar="SECONDS", type=seconds, help="default: until stopped"
    )
    _add_bms_arguments(parser)
    simulate_inverter.add_arguments(parser)


def _add_bms_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a BMS")
    add = group.add_argument
    add("--address", type=unit_address, action="append", help="repeat it for more packs")
    add(
        "--cells",
        type=partial(integer, lowest=1, highest=MAX_CELLS),
        default=16,
        help="default: 16",
    )
    add("--chemistry", type=_chemistry, choices=CHEMISTRIES, default="lfp", help="default: lfp")
    add("--scenario", choices=SCENARIOS, default="discharge", help="default: discharge")
    add("--fault", choices=FAULTS, default="none", help="default: none")
    add("--baudrate", type=baudrate, help="answer at this speed only; default: at any")
    where = group.add_mutually_exclusive_group().add_argument
    where("--link", metavar="PATH", type=Path, help="also make the port available at this path")
    where("--listen", metavar="ADDRESS", type=_endpoint, help="[rtu-tcp://][HOST:]PORT; 0 for any")
    parser.epilog = "\n".join(
        [
            "scenarios:",
            *(f"  {name:<14}{scenario.description}" for name, scenario in SCENARIOS.items()),
            "\nfaults:",
            *(f"  {name:<14}{fault.description}" for name, fault in FAULTS.items()),
        ]
    )


def execute(arguments: argparse.Namespace) -> int:
    profile = load_profile(arguments.profile, options=dict(arguments.options))
    if isinstance(profile, CanProfile):
        _refuse(_add_bms_arguments, arguments, f"`{profile.name}` is not a BMS")
        return simulate_inverter.play(profile, arguments)
    if not isinstance(profile, BmsProfile):
        raise InputError(
            f"`{profile.name}` is served by `run`; play its inverter with a Modbus master such as "
            "mbpoll"
        )
    _refuse(simulate_inverter.add_arguments, arguments, f"`{profile.name}` is not a CAN protocol")
    return _play_bms(profile, arguments)


def _refuse(
    add_flags: Callable[[argparse.ArgumentParser], None], arguments: argparse.Namespace, why: str
) -> None:
    """Raises if one of these flags was set, since it would have no effect."""
    add_flags(parser := argparse.ArgumentParser())
    for name, default in vars(parser.parse_args([])).items():
        if getattr(arguments, name, default) != default:
            raise InputError(f"{why}; leave out --{name}")


def _play_bms(profile: BmsProfile, arguments: argparse.Namespace) -> int:
    addresses = arguments.address or [profile.schema.line.address]
    try:
        for address in addresses:
            profile.check_address(address)
    except ValueError as error:
        raise InputError(str(error)) from None
    _check_cells(profile, arguments.cells)
    fault, endpoint = FAULTS[arguments.fault], arguments.listen
    if fault.rtu_only and endpoint and not endpoint.is_rtu:
        raise InputError(f"Modbus TCP cannot have --fault {arguments.fault}; listen on rtu-tcp://")
    chemistry, scenario = CHEMISTRIES[arguments.chemistry], SCENARIOS[arguments.scenario]
    packs = {address: SimulatedPack(chemistry, arguments.cells, scenario) for address in addresses}
    bms = SimulatedBms(SimulatedDevice(profile, packs), endpoint, arguments.baudrate)
    with bms, _linked(arguments.link, bms.settings.path):
        bms.fault = fault
        log.info("%s, address %s, %s", profile.name, sorted(packs), bms.settings.format)
        asyncio.run(_serve(bms, arguments.duration))
    return 0


def _chemistry(text: str) -> str:
    try:
        return chemistry_key(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _endpoint(text: str) -> Endpoint | None:
    scheme, _, address = text.rpartition("://")
    host, _, port = address.rpartition(":")
    try:
        return parse_endpoint(f"{scheme or 'tcp'}://{host or '127.0.0.1'}:{port}")
    except ValueError:
        raise argparse.ArgumentTypeError(
            "should be PORT, HOST:PORT or rtu-tcp://HOST:PORT"
        ) from None


def _check_cells(profile: BmsProfile, cells: int) -> None:
    for block in profile.polled:
        field = block.fields.get("cell_voltages")
        if field is None:
            continue
        # The simulator numbers its pages from 1.
        most = (field.schema.length or 0) * (block.pages.schema.range[1] if block.pages else 1)
        if cells > most:
            raise InputError(f"`{profile.name}` has at most {most} cells; give fewer with --cells")


async def _serve(bms: SimulatedBms, duration: float | None) -> None:
    stop = stop_event(duration)
    async with alongside(stop, bms.serve()):
        print(bms.settings.path, flush=True)
        await stop.wait()


@contextmanager
def _linked(link: Path | None, port: str) -> Iterator[None]:
    if link is None:
        yield
        return
    try:
        link.symlink_to(port)
    except OSError as error:
        remedy = "remove it, or give" if isinstance(error, FileExistsError) else "give"
        raise InputError(
            f"cannot create {link}: {error.strerror}; {remedy} another --link"
        ) from None
    try:
        yield
    finally:
        link.unlink(missing_ok=True)
