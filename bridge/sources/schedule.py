"""The order of the exchanges on one port. Pure: it is given a clock, and told each outcome."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import TypeAlias

from bridge.modbus.messages import Request
from bridge.sources.session import PackSession
from bridge.sources.transfer import Transfer

_Step: TypeAlias = tuple[PackSession, Transfer]


class PortSchedule:
    def __init__(
        self,
        packs: Sequence[PackSession],
        clock: Callable[[], float],
        free_at: Callable[[Request], float],
    ) -> None:
        self._packs = packs
        self._clock = clock
        self._free_at = free_at
        self._unasked = deque(packs)
        self._probe_order = deque(packs)
        self._until = -math.inf
        self._has_been_slow = False
        # These two are about time-outs other than a live pack's lost reply.
        self._has_timed_out = False
        self._timed_out_at = -math.inf
        # Replies lost since a cycle last began with none to make up for.
        self._losses = 0

    def cycle(self, until: float) -> Iterator[_Step]:
        """The exchanges of a cycle that should end by `until`. Record each before the next.

        Whatever may go unanswered shares one time-out a cycle, and the time that would be idle.
        """
        self._until = until
        self._has_timed_out = self._has_been_slow = False
        if not any(pack.is_missed for pack in self._packs):
            self._losses = 0
        unheard = [pack for pack in self._probe_order if pack.absent or not pack.has_answered]
        silent = sorted((pack for pack in unheard if pack.timeouts), key=lambda pack: pack.absent)
        for pack in self._packs:
            if pack not in unheard and not (pack.is_missed and self._has_timed_out):
                yield from self._turn(pack)
        yield from self._first_turns()
        if not self._has_been_slow:
            yield from self._slow_exchange()
        yield from self._probe(silent)

    def is_urgent(self, pack: PackSession) -> bool:
        """Two time-outs since its last turn leave no time to wait out a late reply.

        Never twice running: a slow pack that has fallen behind needs the wait to catch up.
        """
        return pack.is_missed and self._timed_out_at > pack.steady_at

    def _may_risk_time_out(self, pack: PackSession) -> bool:
        if self._clock() + pack.plan.timeout <= self._until:
            return True
        # A lone lost reply is made up for first. Where many are lost, that would never end.
        is_making_up = self._losses == 1 and any(other.is_missed for other in self._packs)
        return not (self._has_timed_out or is_making_up)

    def _has_room_for(self, pack: PackSession, slow: Transfer) -> bool:
        return self._free_at(slow.request) <= self._clock() and self._may_risk_time_out(pack)

    def _first_turns(self) -> Iterator[_Step]:
        while self._unasked and self._may_risk_time_out(self._unasked[0]):
            pack = self._unasked.popleft()
            yield from self._turn(pack)
            if pack.timeouts:
                # Dead packs tend to be neighbours, and the inverter is waiting for a live one.
                self._unasked.reverse()

    def _probe(self, packs: Iterable[PackSession]) -> Iterator[_Step]:
        for pack in packs:
            if not self._may_risk_time_out(pack):
                return
            if (yield from self._turn(pack)):
                self._probe_order.remove(pack)
                self._probe_order.append(pack)

    def _turn(self, pack: PackSession) -> Generator[_Step, None, bool]:
        if pack.timeouts and not self.is_urgent(pack):
            # The port waits only for a pack that is likely to answer.
            latest = max(self._until, self._clock()) if pack.is_missed else self._clock()
            if self._free_at(pack.first_transfer.request) > latest:
                return False
        for transfer in pack.turn(self._clock(), may_risk=self._may_risk_time_out(pack)):
            yield from self._exchange(pack, transfer)
        if (awaited := pack.awaited_transfer()) and self._has_room_for(pack, awaited):
            self._has_been_slow = True
            yield from self._exchange(pack, awaited)
        return True

    def _slow_exchange(self) -> Iterator[_Step]:
        now = self._clock()
        due = [(rank, pack, block) for pack in self._packs for rank, block in pack.slow_blocks(now)]
        for _, pack, block in sorted(due, key=lambda candidate: candidate[0]):
            transfer = pack.transfer(block)
            if self._has_room_for(pack, transfer):
                yield from self._exchange(pack, transfer)
                return

    def _exchange(self, pack: PackSession, transfer: Transfer) -> Iterator[_Step]:
        yield pack, transfer
        if transfer.result and transfer.result.cost_a_time_out:
            if pack.is_missed:
                self._losses += 1
            else:
                self._has_timed_out, self._timed_out_at = True, self._clock()
