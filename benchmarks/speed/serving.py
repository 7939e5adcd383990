"""SunSpec reads by several clients, and what they do to the period on CAN."""

import asyncio
import random
import time
from itertools import pairwise

from benchmarks.rig.clients import SUNSPEC_TARGET, Model, connected
from benchmarks.rig.tap import Limits
from benchmarks.speed.rows import Row, median, p99
from benchmarks.speed.scene import Bench, Scene, staged

CLIENTS = 8
# As a plant controller reads. Energy managers and dashboards read once a second or less.
READS_PER_SECOND = 10
READ_GOAL = 0.002
CAN_PERIOD = 1.0
# Undisturbed: within 1 % of the period.
DEVIATION_GOAL = 0.01


async def sunspec(bench: Bench) -> list[Row]:
    seconds = bench.effort.sunspec_seconds
    async with staged(bench, targets=[SUNSPEC_TARGET]) as scene:
        port = await scene.program.sunspec_port()
        async with connected(port) as client:
            battery = next(model for model in await client.models() if model.number == 802)
        await scene.fully_charging()
        idle = await _worst_deviation(scene, seconds / 2)
        clients = (_read(port, battery, seconds) for _ in range(CLIENTS))
        busy, *timings = await asyncio.gather(_worst_deviation(scene, seconds), *clients)
    reads = [it for timing in timings for it in timing]
    what = f"SunSpec 802, {CLIENTS} clients at {READS_PER_SECOND} reads/s each"
    floor = bench.socket_floor
    return [
        Row(f"{what}, median", "ms", median(reads), limit=median(floor)),
        Row(f"{what}, p99 of {len(reads)}", "ms", p99(reads), limit=p99(floor), goal=READ_GOAL),
        Row("CAN period's worst deviation, with those clients", "ms", busy, goal=DEVIATION_GOAL),
        Row("CAN period's worst deviation, without them", "ms", idle),
    ]


async def _read(port: int, model: Model, seconds: float) -> list[float]:
    timings, end = [], time.monotonic() + seconds
    async with connected(port) as client:
        while time.monotonic() < end:
            # Uneven pauses, so that reads meet polls, frames and each other at every phase.
            await asyncio.sleep(random.uniform(0.5, 1.5) / READS_PER_SECOND)
            timings.append((await client.read(model.start, model.count))[1])
    return timings


async def _worst_deviation(scene: Scene, seconds: float) -> float:
    count = 1 + max(1, round(seconds / CAN_PERIOD))
    frames: list[Limits] = [await scene.tap.limits.next("limits") for _ in range(count)]
    return max(abs(later.at - it.at - CAN_PERIOD) for it, later in pairwise(frames))
