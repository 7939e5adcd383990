"""Runs the gateway between the stand-ins, and disturbs it until it has polled enough."""

import asyncio
import random
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import cycle
from pathlib import Path

from benchmarks.rig.clients import SUNSPEC_TARGET, Model, connected, samples_of, scrape
from benchmarks.rig.loop import PATIENCE, RigError
from benchmarks.rig.program import Program, gateway_arguments, running
from benchmarks.rig.tap import Tap
from benchmarks.soak.growth import ALLOWANCES
from benchmarks.soak.judge import Judge
from benchmarks.soak.packs import PACKS, Pack
from benchmarks.soak.ports import NetworkPort, SerialPort
from benchmarks.soak.responder import TIMEOUT, Mischief, RtuResponder, TcpResponder

PROFILE = Path(__file__).with_name("profile.yaml")
# Each port's kind, and the numbers of its packs.
WIRING = (("serial", (0, 1)), ("serial", (2,)), ("rtu-tcp", (3,)), ("tcp", (4,)))
BAUDRATE = 921_600
RECONNECT_EVERY, SAMPLE_EVERY, PROGRESS_EVERY = 3.0, 1.0, 60.0
CLIENTS, READS_PER_CONNECTION, READ_EVERY = 3, 40, 0.1

Port = SerialPort | NetworkPort


class Trial:
    def __init__(self, seed: int, *, lies: bool) -> None:
        self.packs = [Pack(number) for number in range(PACKS)]
        self.mischief = Mischief(random.Random(seed), lies)
        self.judge = Judge(self.packs)
        self.samples: dict[str, list[float]] = defaultdict(list)
        self.reconnects = self.connections = self.scrapes = self.rejected = 0
        self.seconds = self.cpu_seconds = 0.0
        self.log = ""

    @property
    def polls(self) -> int:
        return sum(pack.polls for pack in self.packs)

    async def run(self, command: Path, polls: int) -> None:
        with tempfile.TemporaryDirectory() as links, ExitStack() as stack:
            ports = [
                stack.enter_context(closing(await self._port(kind, numbers, Path(links))))
                for kind, numbers in WIRING
            ]
            tap = stack.enter_context(closing(Tap()))
            tap.frames.listeners.append(self.judge.frame)
            targets = [tap.target, SUNSPEC_TARGET | {"options": {"model_805": True}}]
            arguments_in = partial(
                gateway_arguments, command, sources=self._sources(ports), targets=targets
            )
            async with running(arguments_in) as program:
                await tap.limits.next("the first limits")
                await self._soak(program, ports, polls)

    async def _port(self, kind: str, numbers: Sequence[int], links: Path) -> Port:
        responder = TcpResponder if kind == "tcp" else RtuResponder
        attach = partial(responder, [self.packs[number] for number in numbers], self.mischief)
        if kind == "serial":
            return SerialPort(links / f"tty{numbers[0]}", attach)
        return await NetworkPort.listening(kind, attach)

    def _sources(self, ports: Sequence[Port]) -> list[dict[str, object]]:
        timing = {"baudrate": BAUDRATE, "poll_interval": 0, "timeout": TIMEOUT}
        return [
            {
                "profile": str(PROFILE),
                "port": port.address,
                "addresses": [self.packs[number].unit for number in numbers],
                **timing,
            }
            for port, (_, numbers) in zip(ports, WIRING, strict=True)
        ]

    async def _soak(self, program: Program, ports: Sequence[Port], polls: int) -> None:
        began, cpu_before = time.monotonic(), program.cpu_seconds()
        sunspec_port = await program.sunspec_port()
        models = await self._survey(sunspec_port)
        jobs = (
            self._await_polls(polls),
            self._sample(program),
            self._reconnect(ports),
            self._show_progress(polls),
            *(self._read_sunspec(sunspec_port, models) for _ in range(CLIENTS)),
        )
        tasks = [asyncio.create_task(job) for job in jobs]
        try:
            # Only the first ends, unless another fails.
            for task in (await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED))[0]:
                task.result()
        finally:
            self.seconds, self.log = time.monotonic() - began, program.log
            self.cpu_seconds = 0.0 if program.has_ended else program.cpu_seconds() - cpu_before
            for task in tasks:
                task.cancel()

    async def _await_polls(self, polls: int) -> None:
        began = time.monotonic()
        while self.polls < polls:
            for pack in self.packs:
                if time.monotonic() - max(began, pack.spoke_at) > PATIENCE:
                    raise RigError(f"pack {pack.unit} is no longer polled")
            await asyncio.sleep(0.1)

    async def _show_progress(self, polls: int) -> None:
        while True:
            await asyncio.sleep(PROGRESS_EVERY)
            wrong = self.judge.wrong.total()
            print(f"{self.polls:,} of {polls:,} polls, {wrong} wrong values", file=sys.stderr)

    async def _sample(self, program: Program) -> None:
        port = await program.metrics_port()
        while True:
            held = [program.resident_megabytes(), program.descriptors(), program.threads()]
            page = await scrape(port)
            self.scrapes += 1
            self.rejected = round(sum(samples_of(page, "pack_rejected_readings_total")))
            # The tasks come last, since a gateway may lack that gauge.
            for name, value in zip(ALLOWANCES, [*held, *samples_of(page, "tasks")], strict=False):
                self.samples[name].append(value)
            await asyncio.sleep(SAMPLE_EVERY)

    async def _reconnect(self, ports: Sequence[Port]) -> None:
        for port in cycle(ports):
            await asyncio.sleep(RECONNECT_EVERY)
            port.reconnect()
            self.reconnects += 1

    async def _survey(self, port: int) -> list[Model]:
        """Reads each model once, so that even the shortest run has checked every pack."""
        async with connected(port) as client:
            models = [it for it in await client.models() if it.number in (802, 804, 805)]
            for model in models:
                self.judge.model((await client.read(model.start, model.count))[0])
        return models

    async def _read_sunspec(self, port: int, models: Sequence[Model]) -> None:
        while True:
            async with connected(port) as client:
                self.connections += 1
                for model in random.choices(models, k=READS_PER_CONNECTION):
                    self.judge.model((await client.read(model.start, model.count))[0])
                    await asyncio.sleep(READ_EVERY)
