"""How the long-running verbs end: on a signal, or after a given time."""

import argparse
import asyncio
import math
import signal
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from typing import Any

from bridge.runtime.waiting import cancel_all


def seconds(text: str) -> float:
    try:
        value = float(text.strip().removesuffix("s"))
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")
    return value


def stop_event(duration: float | None = None) -> asyncio.Event:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stop.set)
    # A closed terminal must zero the limits too, unless `nohup` says to carry on.
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        loop.add_signal_handler(signal.SIGHUP, stop.set)
    if duration is not None:
        loop.call_later(duration, stop.set)
    return stop


@asynccontextmanager
async def alongside(stop: asyncio.Event, *work: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    """Run `work` during the block. If any of it fails, `stop` is set and the error raised."""
    tasks = [asyncio.create_task(item) for item in work]
    for task in tasks:
        task.add_done_callback(lambda _: stop.set())
    try:
        yield
    finally:
        await cancel_all(tasks)
    for task in tasks:
        if not task.cancelled():
            task.result()
