"""From the start of the process to its first frame on CAN."""

from benchmarks.speed.rows import Row, median
from benchmarks.speed.scene import Bench, staged

START_GOAL = 1.0


async def start(bench: Bench) -> list[Row]:
    medians = []
    for plain in (False, True):
        seconds = []
        for _ in range(1 + bench.effort.starts):
            async with staged(bench, plain=plain) as scene:
                frame = await scene.tap.frames.next("a frame")
            seconds.append(frame.at - scene.program.started_at)
        medians.append(median(seconds[1:]))  # the first may compile byte code and read the disk
    (ours, theirs), (bus,) = medians, scene.buses
    one_poll = bus.least_time(bus.exchanges[0]) - bus.gap
    what = f"Start to first frame, median of {bench.effort.starts}"
    return [Row(what, "ms", ours, theirs, one_poll, START_GOAL)]
