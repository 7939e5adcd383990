"""The order of the requests on one port. Pure: it is told the time and each outcome."""

import math
from collections import deque
from collections.abc import Iterator, Sequence

from bridge.mapping.bms_profile import Block
from bridge.modbus.rtu import Outcome
from bridge.sources.plan import PackPlan

# One lost reply is no reason to poll a pack less often.
TIMEOUTS_UNTIL_ABSENT = 2
FIRST_BACKOFF = 10.0
LONGEST_BACKOFF = 600.0


class PackSchedule:
    def __init__(self, plan: PackPlan) -> None:
        self.plan = plan
        self.timeouts = 0
        self._blocks = plan.profile.blocks
        self._due: dict[str, float] = {}
        self._backoff: dict[str, float] = {}
        self._start_afresh()

    @property
    def absent(self) -> bool:
        return self.timeouts >= TIMEOUTS_UNTIL_ABSENT

    def turn(self, now: float) -> Iterator[Block]:
        """The blocks of one cycle. A time-out ends the turn: the rest would only cost more."""
        for block in self._blocks.values():
            if block.every == 0 and self._due[block.name] <= now:
                yield block
                if self.timeouts and not block.optional:
                    return

    def slow_blocks(self, now: float) -> Iterator[tuple[float, Block]]:
        """The slow blocks that are due, each with the time since when."""
        for block in self._blocks.values():
            if block.every > 0 and self._due[block.name] <= now and not self.timeouts:
                yield self._due[block.name], block

    def record(self, block: Block, outcome: Outcome, now: float) -> None:
        if block.every == 0 and not block.optional:
            if outcome is Outcome.TIMEOUT:
                self.timeouts += 1
                return
            if self.absent:
                self._start_afresh()
            self.timeouts = 0
        elif outcome is Outcome.OK:
            self._due[block.name] = now + block.every
            self._backoff[block.name] = 0.0
        else:
            # A block that has worked before is tried again at once, but only once.
            backoff = self._backoff[block.name] if block.optional else 0.0
            self._due[block.name] = now + backoff
            self._backoff[block.name] = min(max(2 * backoff, FIRST_BACKOFF), LONGEST_BACKOFF)

    def _start_afresh(self) -> None:
        """A pack that was away may be another pack, or have other settings."""
        self._due = dict.fromkeys(self._blocks, -math.inf)
        self._backoff = dict.fromkeys(self._blocks, FIRST_BACKOFF)


class PortSchedule:
    def __init__(self, packs: Sequence[PackPlan]) -> None:
        self._packs = [PackSchedule(pack) for pack in packs]
        self._probe_order = deque(self._packs)

    def cycle(self, now: float) -> Iterator[tuple[PackSchedule, Block]]:
        """The requests of one cycle. Record each outcome before taking the next request."""
        absent = [pack for pack in self._probe_order if pack.absent]
        for pack in self._packs:
            if pack not in absent:
                yield from ((pack, block) for block in pack.turn(now))
        # Absent packs take turns, so that together they cost one time-out a cycle.
        for pack in absent:
            self._probe_order.remove(pack)
            self._probe_order.append(pack)
            yield from ((pack, block) for block in pack.turn(now))
            if pack.absent:
                break
        slow = [
            ((since, block.optional), pack, block)
            for pack in self._packs
            for since, block in pack.slow_blocks(now)
        ]
        if slow:
            _, pack, block = min(slow, key=lambda candidate: candidate[0])
            yield pack, block
