"""The gateway's dealings with one pack: which of its blocks are due, and what they mean. Pure."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from bridge.battery.reading import PackReading
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.bms.profile import Block
from bridge.modbus.messages import Outcome, Reply
from bridge.sources.block_timer import FIRST_BACKOFF, BlockTimer, is_refusal
from bridge.sources.plan import PackPlan
from bridge.sources.settings_watch import SettingsWatch
from bridge.sources.transfer import Transfer

# Takes a pack's name and reading, and tells whether it was believed.
Deliver: TypeAlias = Callable[[str, PackReading], bool]

# One lost reply is no reason to poll a pack less often.
TIMEOUTS_UNTIL_ABSENT = 2


class PackSession:
    def __init__(self, plan: PackPlan, deliver: Deliver, slow_round_time: float = 0.0) -> None:
        self.plan = plan
        self.timeouts = 0
        self.has_answered = False
        # When its last whole turn began, if that followed no time-out.
        self.steady_at = math.inf
        # Of each block, the last reply that was decoded.
        self.latest: dict[str, BlockReply] = {}
        self._deliver = deliver
        self._slow_round_time = slow_round_time
        self._decoder = PackDecoder(plan.profile, plan.cells)
        self._fast = deque(block for block in plan.profile.polled if block.each_cycle)
        self._slow = [block for block in plan.profile.polled if not block.each_cycle]
        # Blocks use each other's values, so first replies wait until these are read or given up.
        self._awaited = {*plan.required_blocks, *plan.profile.awaited}
        # Only charging waits for these, and for those above that have timed out and may yet answer.
        self._overdue = set(plan.profile.awaited_by_charge)
        self._withheld: dict[str, BlockReply] = {}
        self._transfers: dict[str, Transfer] = {}
        self._timers = {
            block.name: BlockTimer(block, is_awaited=block.name in plan.profile.awaited)
            for block in plan.profile.polled
        }
        self._watches = {
            block.name: SettingsWatch(plan.profile, block)
            for block in self._slow
            if block.name in plan.profile.awaited and block.lifetime == math.inf
        }
        self._believed: set[str] = set()

    @property
    def detected_plan(self) -> PackPlan:
        """Under the options that its replies have shown."""
        return replace(self.plan, profile=replace(self._decoder.profile, alternatives=()))

    @property
    def absent(self) -> bool:
        return self.timeouts >= TIMEOUTS_UNTIL_ABSENT

    @property
    def is_missed(self) -> bool:
        """It is live, but its last reply was lost."""
        return self.has_answered and self.timeouts > 0 and not self.absent

    @property
    def first_transfer(self) -> Transfer:
        return self.transfer(next(block for block in self._fast if not block.optional))

    def start_afresh(self) -> None:
        """A pack that was away may be another pack, or have other settings."""
        for timer in self._timers.values():
            timer.reset()
        self._transfers.clear()

    def resume(self, replies: Sequence[BlockReply]) -> None:
        """Take up where another session was whose `latest` were these."""
        for reply in replies:
            if reply.block in self._timers:
                self._take(reply)
        if self._withheld:
            self.has_answered = True
            self._awaited.clear()
            self._overdue.clear()
            self._pass_on(1, max(reply.at for reply in replies))

    def is_working(self, block: Block) -> bool:
        return self._timers[block.name].is_working

    def turn(
        self, now: float, *, may_risk: bool = True, only_vital: bool = False
    ) -> Iterator[Transfer]:
        """The every-cycle exchanges. A time-out ends the turn, and the next one resumes there.

        Without `may_risk`, it leaves out optional blocks that are not known to work.
        """
        is_steady = not self.timeouts
        for _ in range(len(self._fast)):
            block = self._fast[0]
            timer = self._timers[block.name]
            is_wanted = timer.due <= now and (may_risk or timer.is_working) and not only_vital
            if block.is_vital or (is_wanted and not self.timeouts):
                transfer = self.transfer(block)
                while transfer.result is None:
                    yield transfer
                if self.timeouts and not block.optional:
                    return
            self._fast.rotate(-1)
        self.steady_at = now if is_steady else math.inf

    def awaited_transfer(self) -> Transfer | None:
        """One on which the pack's first reading waits."""
        names = {name for name in self._awaited if not self._timers[name].is_backed_off}
        blocks = [block for block in self._slow if block.name in names]
        if not blocks or self.timeouts or not self.has_answered:
            return None
        return self.transfer(min(blocks, key=lambda block: self._timers[block.name].due))

    def slow_blocks(self, now: float) -> Iterator[tuple[tuple[bool, float], Block]]:
        """Those that are due, each with its rank: what limits still lack, then the longest due."""
        if self.timeouts or not self.has_answered:
            return
        for block in self._slow:
            # A device is not written to, even to turn a page, unless it has proved to be ours.
            may_read = not block.pages or self.plan.required_blocks <= self._believed
            if (due := self._timers[block.name].due) <= now and may_read:
                is_awaited = block.name in self.plan.profile.awaited or block.name in self._overdue
                is_lacked = is_awaited and due == -math.inf
                yield (not is_lacked, due), block

    def transfer(self, block: Block) -> Transfer:
        if block.name not in self._transfers:
            self._transfers[block.name] = Transfer(self.plan, block.name, self._decoder)
        return self._transfers[block.name]

    def record(self, transfer: Transfer, reply: Reply, now: float) -> None:
        block = transfer.block
        if block.is_vital:
            self._note_presence(reply)
        transfer.take(reply)
        result = transfer.result
        if result is None:
            return
        self._transfers.pop(block.name, None)
        timer = self._timers[block.name]
        if result.outcome is Outcome.OK:
            self._take(BlockReply(block.name, result.data, now))
        elif not block.is_vital:
            timer.fail(result, now)
        if result.outcome is Outcome.OK or (block.optional and timer.is_backed_off):
            # A device that still ignores the read after a pause has refused it in its own way.
            if block.name in self._awaited and not (
                result.outcome is Outcome.OK or is_refusal(result)
            ):
                self._overdue.add(block.name)
            else:
                self._overdue.discard(block.name)
            self._awaited.discard(block.name)
        if self._withheld and not self._awaited:
            self._pass_on(transfer.exchanges, now)

    def _note_presence(self, reply: Reply) -> None:
        if reply.cost_a_time_out:
            self.timeouts += 1
            return
        if self.absent:
            self.start_afresh()
        self.timeouts, self.has_answered = 0, True

    def _take(self, reply: BlockReply) -> None:
        timer, watch = self._timers[reply.block], self._watches.get(reply.block)
        timer.succeed(reply.at)
        if watch is None or watch.accepts(reply.data, reply.at):
            self._withheld[reply.block] = reply
        if watch:
            timer.bring_forward(watch.recheck_at(reply.at))

    def _pass_on(self, exchanges: int, now: float) -> None:
        self.latest.update(self._withheld)
        readings = self._decoder.decode(list(self._withheld.values()))
        if self._decoder.is_settled:
            self._withheld.clear()
        for reading in readings:
            if 0 < reading.every < math.inf:
                # It ages at the rate that the line really allows.
                every = max(reading.every, self._slow_round_time * exchanges)
                reading = replace(reading, every=every)
            if self._overdue:
                reading = replace(reading, awaits_thresholds=True)
            if self._deliver(self.plan.name, reading):
                self._believed.add(reading.block)
            else:
                self._believed.discard(reading.block)
                self._decoder.disbelieve()
                self._timers[reading.block].bring_forward(now + FIRST_BACKOFF)
