"""Waiting on the monotonic clock, which is also the event loop's."""

import asyncio
import math
from collections.abc import Sequence
from typing import Any

# The pause before a port or a bus that has failed is opened again.
REOPEN_AFTER = 0.5


async def wait_until(event: asyncio.Event, moment: float) -> None:
    """Return once `event` is set or `moment` has come, and leave the event cleared."""
    timer = None if moment == math.inf else asyncio.get_running_loop().call_at(moment, event.set)
    try:
        await event.wait()
    finally:
        event.clear()
        if timer:
            timer.cancel()


async def cancel_all(tasks: Sequence[asyncio.Task[Any]]) -> None:
    """Cancel the tasks and wait until each has cleaned up."""
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
