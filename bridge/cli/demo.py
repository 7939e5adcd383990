"""See the gateway work: a simulated pack on a pseudo-terminal, a simulated inverter on virtual
CAN, and the real gateway between them. It needs no hardware, no root and no file.

example: bms-bridge demo --duration 60
"""

import argparse
import asyncio
from pathlib import Path

from bridge.battery.chemistry import CHEMISTRIES
from bridge.cli.common.lifetime import alongside, seconds, stop_event
from bridge.cli.text.demo import DemoView
from bridge.config.loader import LEAST_DEFAULT_STALE_AFTER, Config, build_config
from bridge.config.schema import DEFAULT_LISTEN, parse_listen
from bridge.documents.yaml_reader import Document
from bridge.gateway.service import Gateway
from bridge.mapping.catalog import load_bms_profile
from bridge.sim.bms import SimulatedBms
from bridge.sim.demo_script import run_demo_script
from bridge.sim.device import SimulatedDevice
from bridge.sim.inverter import SimulatedInverter
from bridge.sim.pack import RATED_CURRENT, SCENARIOS, SimulatedPack
from bridge.targets.can.node import CanTarget

SOURCE, TARGET, CHEMISTRY, CELLS = "tianpower", "pylontech-lv", "lfp", 16
FULL_STORY = 20.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--duration",
        metavar="SECONDS",
        type=seconds,
        default=FULL_STORY,
        help=f"default: {FULL_STORY:g}; a longer demo repeats its story",
    )
    parser.add_argument(
        "--listen",
        metavar="ADDRESS",
        type=_listen,
        default=str(DEFAULT_LISTEN),
        help=f"where to serve the status page and /metrics, or `off`; default: {DEFAULT_LISTEN}",
    )


def execute(arguments: argparse.Namespace) -> int:
    profile = load_bms_profile(SOURCE)
    pack = SimulatedPack(CHEMISTRIES[CHEMISTRY], CELLS, SCENARIOS["idle"])
    # A short demo tells the same story faster.
    pace = min(arguments.duration / FULL_STORY, 1.0)
    stale_after = max(LEAST_DEFAULT_STALE_AFTER * pace, 1.0)
    with SimulatedBms(SimulatedDevice(profile, {profile.schema.line.address: pack})) as bms:
        config = _config(bms.settings.path, arguments.listen, stale_after)
        asyncio.run(_play(config, bms, pack, arguments.duration, pause=3.5 * pace))
    return 0


def _listen(text: str) -> str:
    try:
        parse_listen(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return text


def _config(port: str, listen: str, stale_after: float) -> Config:
    settings = {
        "pack": {
            "chemistry": CHEMISTRY,
            "cells": CELLS,
            "max_charge_current": RATED_CURRENT,
            "max_discharge_current": RATED_CURRENT,
        },
        "sources": {"profile": SOURCE, "port": port},
        "targets": {"profile": TARGET, "can": {"interface": "virtual", "channel": "demo"}},
        "monitor": {"listen": listen},
        "failsafe": {"stale_after": stale_after},
        "state": {"folder": "off"},
    }
    return build_config(Document(settings, {(): (Path("demo"), 1)}))


async def _play(
    config: Config, bms: SimulatedBms, pack: SimulatedPack, duration: float, pause: float
) -> None:
    stop = stop_event(duration)
    gateway = Gateway(config)
    (target,) = (it for it in config.targets if isinstance(it, CanTarget))
    inverter = SimulatedInverter(target, pack)
    with DemoView(config, gateway.snapshot, bms, pack, inverter) as view:
        async with alongside(stop, bms.serve(), inverter.run(), view.refresh()):
            story = asyncio.create_task(_tell(bms, inverter, pause, view, stop))
            await gateway.run(stop)
            await story
        if inverter.heard:
            view.narrate("Its last limits were {:g} A and {:g} A.".format(*inverter.limits))


async def _tell(
    bms: SimulatedBms,
    inverter: SimulatedInverter,
    pause: float,
    view: DemoView,
    stop: asyncio.Event,
) -> None:
    """The story ends before the gateway does, lest it take the stop for the pulled cable."""
    async with alongside(stop, run_demo_script(bms, inverter, pause, view.narrate)):
        await stop.wait()
    view.narrate("The gateway is told to stop.")
