"""Run the gateway. SIGTERM or Ctrl-C sends zero limits and then stops it.

example: bms-bridge run /etc/bms-bridge.yaml
"""

import argparse
import asyncio
import logging

from bridge.cli.arguments import add_config
from bridge.cli.lifetime import stop_event
from bridge.config import Config, load_config
from bridge.gateway import Gateway

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)


def execute(arguments: argparse.Namespace) -> int:
    config = load_config(arguments.config)
    for warning in config.warnings:
        log.warning("%s", warning)
    asyncio.run(_run(config))
    log.info("stopped")
    return 0


async def _run(config: Config) -> None:
    await Gateway(config).run(stop_event())
