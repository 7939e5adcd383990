"""Run the gateway. SIGTERM or Ctrl-C sends zero limits and then stops it.

example: bms-bridge run /etc/bms-bridge.yaml
"""

import argparse
import asyncio
import gc
import logging
import signal
import sys
from functools import partial

from bridge.cli.common.arguments import add_config
from bridge.cli.common.lifetime import stop_event
from bridge.config.loader import Config, load_config
from bridge.gateway.service import Gateway

log = logging.getLogger(__name__)

_NO_RECORDER = "nothing is recorded without `recorder` in the configuration"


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
    gateway = Gateway(config)
    # Left to itself, this signal would end the gateway without a word to the inverter.
    save = gateway.recorder.save_now if gateway.recorder else partial(log.warning, _NO_RECORDER)
    asyncio.get_running_loop().add_signal_handler(signal.SIGUSR1, save)
    # All that is loaded by now stays. Left out of collections, it cannot lengthen their pauses.
    gc.freeze()
    # How long a thread that renders a scrape may keep a cut waiting. Python's default is 5 ms.
    sys.setswitchinterval(0.0005)
    await gateway.run(stop_event())
