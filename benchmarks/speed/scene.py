"""Puts the gateway, or the plain loop, between stand-ins."""

import asyncio
import sys
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import ExitStack, asynccontextmanager, closing
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.rig.program import Program, gateway_arguments, running
from benchmarks.rig.tap import Limits, Tap
from benchmarks.speed.bus import Bus
from benchmarks.speed.families import CHARGE_LIMIT, DISCHARGE_LIMIT, TIANPOWER, Family
from tests.support.devices.slave import Device

PLAIN_LOOP = Path(__file__).with_name("plain.py")
DBC = Path(__file__).parents[2] / "dbc/pylontech-lv.dbc"
PACKS_PER_PORT = 16
# The limits frame ends at 3276.7 A, and a cut that saturates would not show.
MOST_BANK_CURRENT, MOST_PACK_CURRENT = 3000, 80


@dataclass(frozen=True, slots=True)
class Effort:
    cuts: int
    alarms: int
    slow_alarms: int
    losses: int
    starts: int
    scrapes: int
    steady_seconds: float
    sunspec_seconds: float


FULL = Effort(200, 24, 10, 3, 5, 20, steady_seconds=10, sunspec_seconds=20)
QUICK = Effort(10, 3, 2, 1, 1, 3, steady_seconds=3, sunspec_seconds=3)


@dataclass(slots=True)
class Bench:
    command: Path
    effort: Effort
    # What a program that does nothing but copy bytes would score, in seconds.
    terminal_floor: Sequence[float] = ()
    socket_floor: Sequence[float] = ()
    lateness: list[float] = field(default_factory=list)
    # What could not be measured, and why.
    failures: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Scene:
    program: Program
    buses: Sequence[Bus]
    tap: Tap

    @property
    def devices(self) -> list[Device]:
        return [device for bus in self.buses for device in bus.devices.values()]

    async def charging(self) -> Limits:
        return await self.tap.limits.next("a charge limit", lambda it: it.charge > 0)

    async def fully_charging(self) -> Limits:
        full = len(self.devices) * pack_limit(len(self.devices))
        return await self.tap.limits.next(
            f"a charge limit of {full} A", lambda it: it.charge == full
        )


def pack_limit(packs: int) -> int:
    return min(MOST_PACK_CURRENT, MOST_BANK_CURRENT // packs)


@asynccontextmanager
async def staged(
    bench: Bench,
    *,
    plain: bool = False,
    family: Family = TIANPOWER,
    packs: int = 1,
    targets: Sequence[Mapping[str, object]] = (),
) -> AsyncIterator[Scene]:
    def arguments_in(folder: Path) -> list[str]:
        if plain:
            wiring = [DBC, tap.path, len(buses[0].devices), *(bus.path for bus in buses)]
            return [sys.executable, *map(str, [PLAIN_LOOP, *wiring])]
        sources = [
            {"profile": family.profile, "port": bus.path, "addresses": list(bus.devices)}
            for bus in buses
        ]
        every_target = [tap.target, *targets]
        return gateway_arguments(bench.command, folder, sources, every_target, family.cells)

    with ExitStack() as stack:
        buses = [stack.enter_context(closing(Bus(it))) for it in _devices_by_port(family, packs)]
        tap = stack.enter_context(closing(Tap(family.inverter)))
        if family.inverter.greeting:
            stack.callback(asyncio.create_task(_greet_until_answered(tap)).cancel)
        async with running(arguments_in) as program:
            yield Scene(program, buses, tap)
        bench.lateness += (exchange.lateness for bus in buses for exchange in bus.exchanges)


def _devices_by_port(family: Family, packs: int) -> list[list[Device]]:
    if family is not TIANPOWER:
        return [[family.make()]]
    devices = [family.make(unit=number % PACKS_PER_PORT) for number in range(packs)]
    for device in devices:
        device.registers |= dict.fromkeys((CHARGE_LIMIT, DISCHARGE_LIMIT), 100 * pack_limit(packs))
    return [devices[first : first + PACKS_PER_PORT] for first in range(0, packs, PACKS_PER_PORT)]


async def _greet_until_answered(tap: Tap) -> None:
    answer = asyncio.create_task(tap.frames.next("an answer to the greeting"))
    try:
        while not answer.done():
            tap.greet()
            await asyncio.sleep(0.5)
    finally:
        answer.cancel()
