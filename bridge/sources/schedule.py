"""The order of the exchanges on one port. Pure: it is given a clock, and told each outcome."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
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
        self._probe_order = deque(packs)
        self._has_timed_out = False
        self._has_been_slow = False

    def cycle(self, until: float) -> Iterator[_Step]:
        """The exchanges of a cycle that should end by `until`. Record each before the next.

        Packs that may be dead share one time-out a cycle, and whatever time would be idle.
        """
        self._has_timed_out = self._has_been_slow = False
        unheard = [pack for pack in self._probe_order if pack.absent or not pack.has_answered]
        for pack in self._packs:
            if pack not in unheard and not (pack.timeouts and self._has_timed_out):
                yield from self._turn(pack, until)
        # Those never asked come first: at the start, every pack is among them.
        for pack in sorted(unheard, key=lambda pack: min(pack.timeouts, 2)):
            if self._has_timed_out and self._clock() + pack.plan.timeout > until:
                break
            if (yield from self._turn(pack, until)):
                self._probe_order.remove(pack)
                self._probe_order.append(pack)
        if not self._has_been_slow:
            yield from self._slow_exchange()

    def _turn(self, pack: PackSession, until: float) -> Generator[_Step, None, bool]:
        if pack.timeouts and self._free_at(pack.first_transfer.request) > max(until, self._clock()):
            return False
        for transfer in pack.turn(self._clock()):
            yield pack, transfer
        self._has_timed_out |= pack.timeouts > 0
        if awaited := pack.awaited_transfer():
            self._has_been_slow = True
            yield pack, awaited
        return True

    def _slow_exchange(self) -> Iterator[_Step]:
        now = self._clock()
        due = [(rank, pack, block) for pack in self._packs for rank, block in pack.slow_blocks(now)]
        for _, pack, block in sorted(due, key=lambda candidate: candidate[0]):
            transfer = pack.transfer(block)
            if self._free_at(transfer.request) <= now:
                yield pack, transfer
                return
