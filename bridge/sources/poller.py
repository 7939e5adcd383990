"""Polls the packs on one port for as long as the gateway runs."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from bridge.battery.reading import PackReading
from bridge.errors import DeviceError
from bridge.mapping.bms_decoder import PackDecoder
from bridge.mapping.bms_profile import Block
from bridge.modbus.master import RtuMaster
from bridge.modbus.rtu import Outcome, Reply
from bridge.runtime.notices import Notice
from bridge.sources.diagnosis import diagnose
from bridge.sources.plan import PackPlan, PortPlan
from bridge.sources.schedule import PortSchedule

log = logging.getLogger(__name__)

REOPEN_AFTER = 0.5
FAILURES_UNTIL_LOGGED = 3


class _Pack:
    """What outlives a reopening of the port."""

    def __init__(self) -> None:
        self.decoder = PackDecoder()
        self.notice = Notice(log)
        self.failures: Counter[str] = Counter()


class PortPoller:
    def __init__(self, plan: PortPlan, deliver: Callable[[str, PackReading], None]) -> None:
        self.rounds = 0
        self.exchanges = {pack.name: dict.fromkeys(map(str, Outcome), 0) for pack in plan.packs}
        self._plan = plan
        self._deliver = deliver
        self._packs = {pack.name: _Pack() for pack in plan.packs}
        self._slow_round_time = plan.slow_round_time
        self._notice = Notice(log)

    async def run(self) -> None:
        while True:
            try:
                with RtuMaster(self._plan.serial) as master:
                    await self._poll(master)
            except DeviceError as error:
                self._notice.say(logging.ERROR, f"{error}. Retrying.", time.monotonic())
            self.rounds += 1
            await asyncio.sleep(REOPEN_AFTER)

    async def _poll(self, master: RtuMaster) -> None:
        serial = self._plan.serial
        schedule = PortSchedule(self._plan.packs)
        start = time.monotonic()
        self._notice.say(logging.INFO, f"polling {serial.path} at {serial.format}", start)
        while True:
            for pack, block in schedule.cycle(start):
                plan = pack.plan
                reply = await master.read(plan.request(block), plan.timeout, plan.gap)
                now = time.monotonic()
                pack.record(block, reply.outcome, now)
                self._take(plan, block, reply, now)
                self.rounds += 1
            start = max(start + self._plan.poll_interval, time.monotonic())
            await asyncio.sleep(start - time.monotonic())

    def _take(self, plan: PackPlan, block: Block, reply: Reply, now: float) -> None:
        pack = self._packs[plan.name]
        self.exchanges[plan.name][reply.outcome] += 1
        if reply.outcome is Outcome.OK:
            reading = pack.decoder.decode(block, reply.data, now)
            if 0 < reading.every < self._slow_round_time:
                reading = replace(reading, every=self._slow_round_time)
            self._deliver(plan.name, reading)
            pack.failures[block.name] = 0
            if not pack.failures.total():
                pack.notice.say(logging.INFO, f"{plan.name} answers", now)
        elif not block.optional:
            pack.failures[block.name] += 1
            if pack.failures[block.name] >= FAILURES_UNTIL_LOGGED:
                message = f"{plan.name}: {diagnose(plan, self._plan.serial, block, reply)}"
                pack.notice.say(logging.ERROR, message, now, condition="failing")
