"""The cost of a scrape that holds every cell."""

import asyncio
import time

from benchmarks.rig.clients import samples_of, scrape
from benchmarks.speed.rows import Row, median
from benchmarks.speed.scene import Scene

PAUSE = 0.1
WAIT_FOR_CELLS = 40.0


async def scrape_rows(scene: Scene, label: str, cells: int, scrapes: int) -> list[Row]:
    program = scene.program
    port = await program.metrics_port()
    # Cells are read in slow blocks, one exchange a cycle.
    deadline = time.monotonic() + WAIT_FOR_CELLS
    while _cells_in(await scrape(port)) < cells and time.monotonic() < deadline:
        await asyncio.sleep(1)

    seconds, cpu = [], []
    for _ in range(scrapes):
        began, cpu_before = time.monotonic(), program.cpu_seconds()
        page = await scrape(port)
        seconds.append(time.monotonic() - began)
        cpu.append(program.cpu_seconds() - cpu_before)
        await asyncio.sleep(PAUSE)
    count = cells if (found := _cells_in(page)) == cells else f"**only {found}** of {cells}"
    what = f"{label}: scrape of {count} cells, {len(page) / 1000:.0f} kB"
    return [
        Row(f"{what}, median", "ms", median(seconds)),
        Row(f"{label}: CPU time during that scrape", "ms", median(cpu)),
    ]


def _cells_in(page: str) -> int:
    return len(samples_of(page, "pack_cell_voltage_volts"))
