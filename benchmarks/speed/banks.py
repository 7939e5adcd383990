"""Cost, cycle time and the time from a reply to its cut, for a bank of Tian Power packs."""

import asyncio
import random
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from benchmarks.rig.loop import RigError, until
from benchmarks.speed.bus import Bus
from benchmarks.speed.families import CHARGE_LIMIT, TIANPOWER
from benchmarks.speed.rows import Row, median, p99
from benchmarks.speed.scene import PACKS_PER_PORT, Bench, Scene, pack_limit, staged
from benchmarks.speed.scrapes import scrape_rows
from tests.support.devices.slave import Request

CUT_MEDIAN_GOAL, CUT_P99_GOAL = 0.002, 0.005
MEMORY_GOAL, CPU_GOAL = 60, 1
CYCLE_GOAL = 1.1
# Linear growth, with room for the noise of two measurements.
LINEAR_GOAL = 1.2


@dataclass(frozen=True, slots=True)
class Cycle:
    seconds: float
    wire_time: float
    gaps: float


@dataclass(frozen=True, slots=True)
class Figures:
    cpu_percent: float
    cpu_per_exchange: float
    megabytes: float
    cycles: list[Cycle]
    cuts: list[float]


async def bank(bench: Bench, packs: int) -> list[Row]:
    label = "1 pack" if packs == 1 else f"{packs} packs"
    async with staged(bench, packs=packs) as scene:
        ours = await _measure(bench, scene)
        scrapes = await scrape_rows(scene, label, packs * TIANPOWER.cells, bench.effort.scrapes)
    async with staged(bench, packs=packs, plain=True) as scene:
        plain = await _measure(bench, scene)

    def goal(value: float) -> float | None:
        return value if packs == 1 else None

    def cut_row(name: str, pick: Callable[[Sequence[float]], float], most: float) -> Row:
        figures = map(pick, (ours.cuts, plain.cuts, bench.terminal_floor))
        return Row(f"{label}: reply to cut, {name} of {len(ours.cuts)}", "ms", *figures, goal(most))

    cut_goals = (("median", median, CUT_MEDIAN_GOAL), ("p99", p99, CUT_P99_GOAL))
    return [
        *(cut_row(*it) for it in cut_goals if ours.cuts and plain.cuts),
        *(_cycle_rows(label, ours.cycles, plain.cycles) if packs >= PACKS_PER_PORT else ()),
        Row(f"{label}: CPU", "%", ours.cpu_percent, plain.cpu_percent, goal=goal(CPU_GOAL)),
        Row(cpu_per_exchange_of(label), "ms", ours.cpu_per_exchange, plain.cpu_per_exchange),
        Row(f"{label}: memory", "MB", ours.megabytes, plain.megabytes, goal=goal(MEMORY_GOAL)),
        *scrapes,
    ]


def growth(rows: Sequence[Row]) -> list[Row]:
    """Ten times the packs may cost ten times the CPU, so an exchange must cost no more."""
    by_name = {row.what: row for row in rows}
    small, large = (by_name.get(cpu_per_exchange_of(f"{it} packs")) for it in (16, 160))
    if not (small and large and small.plain and large.plain):
        return []
    what = "CPU time per exchange, 160 packs over 16"
    return [Row(what, "", large.ours / small.ours, large.plain / small.plain, goal=LINEAR_GOAL)]


def cpu_per_exchange_of(label: str) -> str:
    return f"{label}: CPU time per exchange"


async def steady_cpu_percent(scene: Scene, seconds: float) -> float:
    began, cpu_before = time.monotonic(), scene.program.cpu_seconds()
    await asyncio.sleep(seconds)
    return 100 * (scene.program.cpu_seconds() - cpu_before) / (time.monotonic() - began)


async def _measure(bench: Bench, scene: Scene) -> Figures:
    await scene.fully_charging()
    began = time.monotonic()
    cpu_percent = await steady_cpu_percent(scene, bench.effort.steady_seconds)
    cpu_seconds = cpu_percent / 100 * (time.monotonic() - began)
    exchanges = sum(it.replied_at > began for bus in scene.buses for it in bus.exchanges)
    cycles = await until(
        lambda: [it for bus in scene.buses for it in _cycles(bus, began)], "a whole cycle", every=1
    )
    megabytes = scene.program.resident_megabytes()
    try:
        cuts = await reply_to_cut(scene, bench.effort.cuts)
    except RigError as error:
        # An overloaded program loses packs, and then its cost is the figure that tells why.
        bench.failures.append(f"reply to cut with {len(scene.devices)} packs: {error}")
        cuts = []
    return Figures(cpu_percent, cpu_seconds / exchanges, megabytes, cycles, cuts)


async def reply_to_cut(scene: Scene, cuts: int) -> list[float]:
    """Each time, the pack that is asked next lowers its charge limit below all the others'.

    A staircase needs no recovery between cuts, so it gives one for every poll of a single pack.
    """
    packs, seconds = len(scene.devices), []
    full = 100 * pack_limit(packs)
    step = full // 2 // cuts
    for number in range(1, cuts + 1):
        seconds.append(await _cut(scene, random.choice(scene.buses), full - number * step))
    return seconds


async def _cut(scene: Scene, bus: Bus, centiamperes: int) -> float:
    bank_limit = len(scene.devices) * centiamperes / 100
    carriers: list[Request] = []

    def lower(request: Request) -> None:
        if not carriers and TIANPOWER.reads_alarm(request):
            carriers.append(request)
            bus.devices[request.frame[0]].registers[CHARGE_LIMIT] = centiamperes

    bus.asked.listeners.append(lower)
    # The frame rounds to 0.1 A, and the plain loop rounds to the nearest.
    cut = await scene.tap.limits.next("a cut", lambda it: it.charge <= bank_limit + 0.051)
    bus.asked.listeners.remove(lower)
    for exchange in reversed(bus.exchanges):
        if carriers and exchange.request is carriers[0] and cut.charge > bank_limit - 0.11:
            return cut.at - exchange.replied_at
    raise RigError(f"the charge limit fell to {cut.charge} A, not for the cut to {bank_limit} A")


def _cycles(bus: Bus, since: float) -> list[Cycle]:
    """From one poll of the first pack to the next, with whatever else was read in between."""
    exchanges = [it for it in bus.exchanges if it.replied_at > since]
    marks = [
        index
        for index, it in enumerate(exchanges)
        if it.request.frame[0] == min(bus.devices) and TIANPOWER.reads_alarm(it.request)
    ]
    cycles = []
    for first, last in pairwise(marks):
        gaps = (last - first) * bus.gap
        wire_time = sum(map(bus.least_time, exchanges[first + 1 : last + 1])) - gaps
        seconds = exchanges[last].replied_at - exchanges[first].replied_at
        cycles.append(Cycle(seconds, wire_time, gaps))
    return cycles


def _cycle_rows(label: str, ours: Sequence[Cycle], plain: Sequence[Cycle]) -> list[Row]:
    wire_time, gaps = fmean(it.wire_time for it in ours), fmean(it.gaps for it in ours)
    means = (fmean(it.seconds for it in cycles) for cycles in (ours, plain))
    # The plain loop reads no cells, so its cycle has a limit of its own.
    excesses = (
        sum(it.seconds for it in cycles) / sum(it.wire_time + it.gaps for it in cycles)
        for cycles in (ours, plain)
    )
    return [
        Row(f"{label}: cycle, mean", "ms", *means, wire_time + gaps, CYCLE_GOAL * wire_time + gaps),
        Row(f"{label}: cycle over the limit for its own reads", "", *excesses),
    ]
