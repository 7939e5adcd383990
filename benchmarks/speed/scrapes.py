"""The cost of a scrape that holds every cell."""

import asyncio
import time

from benchmarks.rig.clients import samples_of, scrape
from benchmarks.rig.loop import PATIENCE, RigError
from benchmarks.speed.rows import Row, median
from benchmarks.speed.scene import Scene

PAUSE = 0.1


async def scrape_rows(scene: Scene, label: str, cells: int, scrapes: int) -> list[Row]:
    program = scene.program
    port = await program.metrics_port()
    # Cells are read in slow blocks, one exchange a cycle.
    deadline = time.monotonic() + PATIENCE
    while (found := len(samples_of(await scrape(port), "pack_cell_voltage_volts"))) < cells:
        if time.monotonic() > deadline:
            raise RigError(f"a scrape holds only {found} of {cells} cells")
        await asyncio.sleep(1)

    seconds, cpu = [], []
    for _ in range(scrapes):
        began, cpu_before = time.monotonic(), program.cpu_seconds()
        page = await scrape(port)
        seconds.append(time.monotonic() - began)
        cpu.append(program.cpu_seconds() - cpu_before)
        await asyncio.sleep(PAUSE)
    what = f"{label}: scrape of {cells} cells, {len(page) / 1000:.0f} kB"
    return [
        Row(f"{what}, median", "ms", median(seconds)),
        Row(f"{label}: CPU time during that scrape", "ms", median(cpu)),
    ]
