"""The order of the exchanges on one port. Pure: it is given a clock, and told each outcome."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import TypeAlias

from bridge.modbus.messages import Request
from bridge.modbus.tcp.backlog import Stall
from bridge.sources.session import PackSession
from bridge.sources.transfer import Transfer

_Step: TypeAlias = tuple[PackSession, Transfer]

# After a converter has stalled, the live packs have it to themselves for this many times as long.
REST_AFTER_STALL = 2


class PortSchedule:
    def __init__(
        self,
        packs: Sequence[PackSession],
        clock: Callable[[], float],
        free_at: Callable[[Request], float],
        stall: Callable[[], Stall] = Stall,
    ) -> None:
        self._packs = packs
        self._clock = clock
        self._free_at = free_at
        self._stall = stall
        self._unasked = deque(packs)
        self._probe_order = deque(packs)
        self._last_asked: PackSession | None = None
        # Its request was lost while the converter was busy, which may have dropped it.
        self._crowded_out: PackSession | None = None
        self._obstructive: set[PackSession] = set()
        self._began_at = self._until = -math.inf
        self._has_been_slow = False
        # These two are about time-outs other than a live pack's lost reply.
        self._has_timed_out = False
        self._timed_out_at = -math.inf
        # Replies lost since a cycle last began with none to make up for.
        self._losses = 0
        # Time-outs since then of optional every-cycle blocks that had been working.
        self._lapses = 0

    def cycle(self, until: float) -> Iterator[_Step]:
        """The exchanges of a cycle that should end by `until`. Record each before the next.

        Whatever may go unanswered shares one time-out a cycle, and the time that would be idle.
        """
        self._began_at, self._until = self._clock(), until
        self._has_timed_out = self._has_been_slow = False
        if not any(pack.is_missed for pack in self._packs):
            self._losses = self._lapses = 0
        unheard = [pack for pack in self._probe_order if pack.absent or not pack.has_answered]
        silent = sorted((pack for pack in unheard if pack.timeouts), key=lambda pack: pack.absent)
        live = [pack for pack in self._packs if pack not in unheard]
        if self._has_stalled():
            # Whoever holds up the converter may be dead, and would hold it up again.
            live.sort(key=lambda pack: pack is self._last_asked)
        yield from self._live_turns(live)
        yield from self._first_turns()
        if not self._has_been_slow:
            yield from self._slow_exchange()
        yield from self._probe(silent)

    def is_urgent(self, pack: PackSession) -> bool:
        """Two time-outs since its last turn leave no time to wait out a late reply.

        Never twice running: a slow pack that has fallen behind needs the wait to catch up.
        """
        return pack.is_missed and self._timed_out_at > pack.steady_at

    def _live_turns(self, packs: Iterable[PackSession]) -> Iterator[_Step]:
        """A cut cable silences a row of packs at once, and the others cannot wait for them all.

        After two in a row, those that answered are read again, and the rest from the other end.
        """
        waiting = deque(packs)
        answered: list[PackSession] = []
        again: deque[PackSession] = deque()
        in_a_row = 0
        while again or waiting:
            is_repeat = bool(again)
            pack = again.popleft() if again else self._next_of(waiting)
            was_missed = pack.is_missed
            if not (was_missed and self._has_timed_out):
                yield from self._turn(pack)
            in_a_row = in_a_row + (not was_missed) if pack.timeouts else 0
            if not pack.timeouts:
                answered.append(pack)
            elif is_repeat and not answered:
                # The silent row reaches back to here.
                waiting.extend(reversed(again))
                again.clear()
            elif not was_missed and in_a_row >= 2:
                waiting.extendleft(reversed(again))
                again, answered = deque(answered), []
                waiting.reverse()

    def _next_of(self, waiting: deque[PackSession]) -> PackSession:
        """Of two packs that lost a reply, the one with an excuse is the likelier to answer."""
        excused = self._crowded_out
        if not (waiting[0].is_missed and excused and excused.is_missed):
            return waiting.popleft()
        self._crowded_out = None
        if excused in waiting:
            waiting.remove(excused)
        return excused

    def _has_stalled(self) -> bool:
        return self._stall().ends_at > self._began_at

    def _is_any_live(self) -> bool:
        return any(pack.has_answered and not pack.absent for pack in self._packs)

    def _may_risk_time_out(self, pack: PackSession) -> bool:
        if self._has_stalled() and self._is_any_live():
            return False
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
            stall = self._stall()
            is_resting = self._clock() < stall.ends_at + REST_AFTER_STALL * stall.length
            if pack.absent and is_resting and self._is_any_live():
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
        may_risk = self._may_risk_time_out(pack)
        # What one pack has ceased to answer, all may have.
        only_vital = self._lapses >= (1 if self._stall().length else 2)
        for transfer in pack.turn(self._clock(), may_risk=may_risk, only_vital=only_vital):
            yield from self._exchange(pack, transfer)
        awaited = None if self._gives_way(pack) else pack.awaited_transfer()
        if awaited and self._has_room_for(pack, awaited):
            self._has_been_slow = True
            yield from self._exchange(pack, awaited)
            if awaited.result and awaited.result.cost_a_time_out and self._has_stalled():
                self._obstructive.add(pack)
        return True

    def _gives_way(self, pack: PackSession) -> bool:
        """A pack whose first reading stalls the converter lets the others have theirs first."""
        others = (other for other in self._packs if other not in self._obstructive)
        return pack in self._obstructive and any(
            other in self._unasked or other.awaited_transfer() for other in others
        )

    def _slow_exchange(self) -> Iterator[_Step]:
        now = self._clock()
        due = [(rank, pack, block) for pack in self._packs for rank, block in pack.slow_blocks(now)]
        for _, pack, block in sorted(due, key=lambda candidate: candidate[0]):
            transfer = pack.transfer(block)
            if self._has_room_for(pack, transfer):
                yield from self._exchange(pack, transfer)
                return

    def _exchange(self, pack: PackSession, transfer: Transfer) -> Iterator[_Step]:
        self._last_asked, block = pack, transfer.block
        is_busy = self._stall().ends_at > self._clock()
        may_lapse = block.each_cycle and block.optional and pack.is_working(block)
        yield pack, transfer
        if transfer.result and transfer.result.cost_a_time_out:
            self._lapses += may_lapse
            if pack.is_missed:
                self._losses += 1
                self._crowded_out = pack if is_busy else None
            else:
                self._has_timed_out, self._timed_out_at = True, self._clock()
