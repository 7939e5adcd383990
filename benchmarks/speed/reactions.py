"""From an alarm in the BMS, or its silence, to the cut on CAN."""

import asyncio
import random
import time
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from benchmarks.rig.loop import RigError, until
from benchmarks.speed.banks import steady_cpu_percent
from benchmarks.speed.bus import Bus
from benchmarks.speed.families import CLUSTER, TIANPOWER, VENDORS, Family
from benchmarks.speed.plain import POLL_INTERVAL
from benchmarks.speed.rows import Row, median
from benchmarks.speed.scene import Bench, Scene, staged
from benchmarks.speed.scrapes import scrape_rows

ALARM_GOAL, LOSS_GOAL = 0.35, 3.0
# So that no program starts, which is heavy, at the same moment as another.
STAGGER = 1.0


@dataclass(frozen=True, slots=True)
class Reactions:
    from_alarm: list[float]
    from_reply: list[float]
    # The wire time and gaps of the reads that every cycle holds.
    least_cycle: float
    reply_time: float


async def alarm(bench: Bench) -> list[Row]:
    async with staged(bench) as scene:
        ours = await _react(scene, TIANPOWER, bench.effort.alarms)
    async with staged(bench, plain=True) as scene:
        plain = await _react(scene, TIANPOWER, bench.effort.alarms)
    worst = max(ours.from_alarm), max(plain.from_alarm), POLL_INTERVAL + ours.reply_time
    replies = map(median, (ours.from_reply, plain.from_reply, bench.terminal_floor))
    return [
        Row(
            f"Alarm to cut, 250 ms poll, worst of {len(ours.from_alarm)}", "ms", *worst, ALARM_GOAL
        ),
        Row("Reply with that alarm to cut, median", "ms", *replies),
    ]


async def profiles(bench: Bench) -> list[Row]:
    """These mostly wait for their lines, so they run side by side."""
    families = (*VENDORS, CLUSTER)
    all_started = asyncio.Barrier(len(families))

    async def measure(family: Family, delay: float) -> Row:
        await asyncio.sleep(delay)
        async with staged(bench, family=family) as scene:
            await scene.charging()
            await all_started.wait()
            found = await _react(scene, family, bench.effort.slow_alarms)
        name = (
            f"`{family.profile}`, {family.cells} cells, {scene.devices[0].baudrate} baud, "
            f"polled every {1000 * _period(scene.buses[0], family):.0f} ms"
        )
        what = f"{name}: alarm to cut, worst of {len(found.from_alarm)}"
        return Row(what, "ms", max(found.from_alarm), limit=found.least_cycle + found.reply_time)

    try:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(measure(it, n * STAGGER)) for n, it in enumerate(families)]
    except* RigError as errors:
        raise errors.exceptions[0] from None
    return [task.result() for task in tasks]


async def cluster(bench: Bench) -> list[Row]:
    label = f"{CLUSTER.cells}-cell cluster"
    async with staged(bench, family=CLUSTER) as scene:
        await scene.charging()
        cpu_percent = await steady_cpu_percent(scene, bench.effort.steady_seconds)
        return [
            Row(f"{label}: CPU", "%", cpu_percent),
            Row(f"{label}: memory", "MB", scene.program.resident_megabytes()),
            *await scrape_rows(scene, label, CLUSTER.cells, bench.effort.scrapes),
        ]


async def loss(bench: Bench) -> list[Row]:
    """Counted from the last reply, which is the earliest that the BMS can have gone."""
    seconds = []
    async with staged(bench) as scene:
        (bus,) = scene.buses
        for _ in range(bench.effort.losses):
            await scene.charging()
            last = await bus.replied.next("a poll", lambda it: TIANPOWER.reads_alarm(it.request))
            bus.is_cut = True
            zero = await scene.tap.limits.next("zeros", lambda it: it.charge == it.discharge == 0)
            seconds.append(zero.at - last.replied_at)
            bus.is_cut = False
    what = f"Last reply of a lost BMS to zero limits, worst of {len(seconds)}"
    return [Row(what, "ms", max(seconds), goal=LOSS_GOAL)]


async def _react(scene: Scene, family: Family, alarms: int) -> Reactions:
    (bus,), (device,) = scene.buses, scene.devices
    await until(lambda: len(_alarm_reads(bus, family)) > 1, "two polls")
    from_alarm, from_reply = [], []
    for phase in _phases(alarms):
        await scene.charging()
        period = _period(bus, family)
        await bus.sampled.next("a read of the alarms", family.reads_alarm)
        await asyncio.sleep(phase * period)
        device.registers[family.alarm_register] |= family.alarm_bits
        raised_at = time.monotonic()
        cut = await scene.tap.limits.next("a cut", lambda it: it.charge == 0)
        device.registers[family.alarm_register] &= ~family.alarm_bits
        carried_at = max(at for at in _alarm_reads(bus, family) if at < cut.at)
        if carried_at < raised_at:
            raise RigError("the charge limit fell to 0 before the alarm was read")
        from_alarm.append(cut.at - raised_at)
        from_reply.append(cut.at - carried_at)
    return Reactions(from_alarm, from_reply, *_wire_times(bus, family))


def _phases(count: int) -> list[float]:
    """One at random in each share of the cycle; but the first just misses a read, the worst."""
    phases = [0.0, *((share + random.random()) / count for share in range(1, count))]
    return random.sample(phases, count)


def _alarm_reads(bus: Bus, family: Family) -> list[float]:
    return [it.replied_at for it in bus.exchanges if family.reads_alarm(it.request)]


def _period(bus: Bus, family: Family) -> float:
    return median([later - it for it, later in pairwise(_alarm_reads(bus, family))])


def _wire_times(bus: Bus, family: Family) -> tuple[float, float]:
    by_frame = {it.request.frame: it for it in bus.exchanges}
    counts = Counter(it.request.frame for it in bus.exchanges)
    carrier = next(it for it in bus.exchanges if family.reads_alarm(it.request))
    # The run may have ended in the middle of a cycle.
    polls = counts[carrier.request.frame] - 1
    least_cycle = sum(bus.least_time(by_frame[it]) for it in counts if counts[it] >= polls)
    return least_cycle, carrier.reply_size * bus.character_time
