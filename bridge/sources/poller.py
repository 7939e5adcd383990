"""Polls the packs on one port for as long as the gateway runs."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Protocol

from bridge.battery.commands import Command
from bridge.errors import DeviceError
from bridge.mapping.bms.interpreter import BlockReply
from bridge.modbus.line import Line
from bridge.modbus.master import Master
from bridge.modbus.messages import LineEvent, Outcome, Reply, Request
from bridge.runtime.notices import Notice
from bridge.runtime.waiting import REOPEN_AFTER
from bridge.sources.commanding import carry_out
from bridge.sources.diagnosis import HARMLESS, LINE_EVENTS, diagnose
from bridge.sources.plan import PackPlan, PortPlan
from bridge.sources.schedule import PortSchedule
from bridge.sources.session import Deliver, PackSession
from bridge.sources.survey import Surveyor
from bridge.sources.transfer import Transfer

log = logging.getLogger(__name__)

FAILURES_UNTIL_LOGGED = 3
# With nothing to ask and no poll interval, the loop must not spin.
_IDLE = 0.01


class Tap(Protocol):
    """Is told all that a replay needs of a port."""

    def around(self, line: Line) -> Line: ...

    def polled(self, pack: str, block: str, now: float) -> None: ...

    def closed(self, now: float) -> None: ...


class PortPoller:
    def __init__(self, plan: PortPlan, deliver: Deliver, tap: Tap | None = None) -> None:
        self.rounds = 0
        self.path = plan.settings.path
        self.exchanges = {pack.name: dict.fromkeys(map(str, Outcome), 0) for pack in plan.packs}
        self.events = dict.fromkeys(map(str, LineEvent), 0)
        self.plan = plan
        around = tap.around if tap else lambda line: line
        self._master = Master(plan.settings, self._count, around, plan.converter_wait)
        self._tap = tap
        self._sessions = [PackSession(pack, deliver, plan.slow_round_time) for pack in plan.packs]
        self._health = {pack.name: _PackLog(pack, plan) for pack in plan.packs}
        self._notice = Notice(log)

    def latest_replies(self) -> Iterator[tuple[str, BlockReply]]:
        return ((it.plan.name, reply) for it in self._sessions for reply in it.latest.values())

    async def run(self) -> None:
        with self._master as master:
            schedule = PortSchedule(self._sessions, time.monotonic, master.free_at, master.stall)
            while True:
                try:
                    await master.open()
                    await self._poll(master, schedule)
                except DeviceError as error:
                    self._notice.say(logging.ERROR, f"{error}. Retrying.", time.monotonic())
                if self._tap:
                    self._tap.closed(time.monotonic())
                for session in self._sessions:
                    session.start_afresh()
                self.rounds += 1
                await asyncio.sleep(REOPEN_AFTER)

    async def command(
        self, pack: PackPlan, command: Command, is_wanted: Callable[[], bool]
    ) -> None:
        """Write and read back while the polls go on. Raises DeviceError unless the BMS obeys."""
        session = self._sessions[self.plan.packs.index(pack)]
        surveyor = Surveyor(self.plan.settings, master=self._master)
        await carry_out(surveyor, session.detected_plan, command, is_wanted)

    async def _poll(self, master: Master, schedule: PortSchedule) -> None:
        start = time.monotonic()
        self._notice.say(logging.INFO, f"polling {self.path}, {self.plan.settings.format}", start)
        while True:
            rounds, end = self.rounds, start + self.plan.poll_interval
            for session, transfer in schedule.cycle(end):
                pack, request = session.plan, transfer.request
                is_urgent = schedule.is_urgent(session)
                reply = await master.ask(request, pack.timeout, pack.gap, at_once=is_urgent)
                now = time.monotonic()
                self.exchanges[pack.name][reply.outcome] += 1
                self.exchanges[pack.name][Outcome.GARBLED] += reply.retried
                if self._tap:
                    self._tap.polled(pack.name, transfer.block.name, now)
                session.record(transfer, reply, now)
                self._health[pack.name].update(transfer, request, now)
                self.rounds += 1
            now = time.monotonic()
            start = max(end, now + _IDLE * (rounds == self.rounds))
            await asyncio.sleep(start - now)

    def _count(self, event: LineEvent) -> None:
        self.events[event] += 1
        if self.events[event] == 1 and event is not LineEvent.DISCONNECT:
            level = logging.INFO if event in HARMLESS else logging.WARNING
            log.log(level, "%s: %s [%s]", self.path, LINE_EVENTS[event], event)


class _PackLog:
    """Says when a pack begins or ceases to answer, and which optional blocks it lacks."""

    def __init__(self, pack: PackPlan, port: PortPlan) -> None:
        self._pack = pack
        self._port = port
        self._notice = Notice(log)
        self._failures: Counter[str] = Counter()
        self._lacking: set[str] = set()

    def update(self, transfer: Transfer, request: Request, now: float) -> None:
        block, result, name = transfer.block, transfer.result, self._pack.name
        if result is None:
            return
        if result.outcome is Outcome.OK:
            self._failures[block.name] = 0
            if not self._failures.total():
                self._notice.say(logging.INFO, f"{name} answers", now)
        elif block.optional:
            self._note_lack(block.name, result)
        else:
            self._failures[block.name] += 1
            if self._failures[block.name] >= FAILURES_UNTIL_LOGGED:
                message = diagnose(self._pack, self._port.settings, request, result)
                self._notice.say(logging.ERROR, f"{name}: {message}", now, condition="failing")

    def _note_lack(self, block: str, result: Reply) -> None:
        if block not in self._lacking:
            self._lacking.add(block)
            message = "%s: optional block `%s` failed (%s); it is tried again now and then"
            log.info(message, self._pack.name, block, result.outcome)
