"""Runs the pure safety core on the real clock: after readings, and at each deadline."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial

from bridge.battery.details import Details
from bridge.battery.limits import Term
from bridge.battery.reaction import is_cut
from bridge.battery.reading import PackReading
from bridge.battery.state import BankState
from bridge.battery.status import PackStatus
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.track import observe
from bridge.control.charging.soc.gauge import Gauge
from bridge.control.decision import stopped
from bridge.control.priority import is_urgent
from bridge.control.regulator import Memory, regulate
from bridge.control.settings import ControlSettings
from bridge.control.views import pack_views
from bridge.control.watchdog import first_heard, link, next_deadline, pack_status
from bridge.monitor.events import FaultLog, LinkLog, StateLog, UnknownBitLog
from bridge.runtime.notices import Notice
from bridge.runtime.state_file import Kept
from bridge.runtime.waiting import wait_until
from bridge.targets.board import StateBoard

log = logging.getLogger(__name__)

# Ramps go on between readings, and with every pack lost the loop must still show that it lives.
IDLE_ROUND = 1.0
# Readings that can cut nothing share a decision, at most this often.
ROUTINE_ROUND = 0.2

_BELIEVED = "believed"


def memory_of(kept: Kept) -> Memory:
    gauges = {pack: Gauge(correction) for pack, correction in kept.corrections.items()}
    return Memory(kept.progress, kept.energy, full_charge=kept.full_charge, gauges=gauges)


class ControlLoop:
    def __init__(
        self,
        settings: ControlSettings,
        board: StateBoard,
        kept: Kept | None = None,
        on_decision: Callable[[BankState | None, Iterable[Term], float], None] | None = None,
        details: Mapping[str, Details] | None = None,
    ) -> None:
        self.rounds = 0
        self._memory = memory_of(kept or Kept())
        self._settings = settings
        self._board = board
        self._on_decision = on_decision
        self._started = time.monotonic()
        self._tracks = {name: PackTrack(name) for name in settings.required_blocks}
        self._doubts = {name: Notice(log, initially=_BELIEVED) for name in self._tracks}
        self._state_log = StateLog()
        self._link_log = LinkLog(self._tracks)
        self._fault_log = FaultLog(self._tracks)
        self._bit_log = UnknownBitLog(details or {})
        self._news = asyncio.Event()
        self._routine: asyncio.TimerHandle | None = None
        self._stopping = False
        self._holds: set[Term] = set()
        # When the latest reply came, until a decision has taken it in.
        self._replied_at: float | None = None

    def deliver(self, pack: str, reading: PackReading) -> bool:
        """Returns whether the reading was believed."""
        before = self._tracks[pack]
        track = self._tracks[pack] = observe(before, reading, self._settings)
        self._ask_for_decision(before, track)
        self._replied_at = reading.at
        # A wrong cell count is a fault, which has a line of its own.
        if not track.cell_count.other:
            self._log_doubt(pack, track.doubt(self._settings), reading.at)
        is_believed = reading.block not in track.rejections
        if is_believed:
            self._bit_log.update(pack, reading.values)
        return is_believed

    def hold(self, reason: Term, is_held: bool) -> None:
        """Keep both current limits at 0 for this reason, or no longer."""
        if is_held != (reason in self._holds):
            self._holds ^= {reason}
            self._news.set()

    def pack_statuses(self, now: float) -> tuple[PackStatus, ...]:
        """Safe from any thread: tracks are immutable, and the set of packs is fixed."""
        tracks = list(self._tracks.values())
        since = first_heard(tracks, self._started)
        return tuple(pack_status(track, self._settings, since, now) for track in tracks)

    @property
    def started(self) -> float:
        return self._started

    def kept(self) -> Kept:
        memory = self._memory
        corrections = {
            it: memory.gauges[it].correction for it in self._tracks if it in memory.gauges
        }
        return Kept(memory.progress, memory.energy, memory.full_charge, corrections)

    async def run(self) -> None:
        while True:
            if self._routine:
                self._routine.cancel()
            now, self._routine = time.monotonic(), None
            tracks = list(self._tracks.values())
            before = self._memory.state
            self._memory = regulate(
                self._memory, tracks, self._settings, self._started, now, self._holds
            )
            views = partial(pack_views, tracks, self._settings, self._started, now, self._memory)
            self._board.publish_packs(cache(views))
            state = self._publish(self._memory.state)
            if self._on_decision:
                self._on_decision(self._memory.state, self._holds, now)
            self._time_cut(before, self._memory.state)
            # The targets send a cut before anything is written about it.
            await asyncio.sleep(0)
            self._log(tracks, state, now)
            self.rounds += 1
            deadline = next_deadline(tracks, self._settings, self._started, now)
            await wait_until(self._news, min(deadline, now + IDLE_ROUND))

    def stop(self) -> None:
        """Withdraw the limits for good. It needs no new decision, in case `run` has failed."""
        self._stopping = True
        now = time.monotonic()
        self._log((), self._publish(self._board.current(now)), now)

    def _time_cut(self, before: BankState | None, after: BankState | None) -> None:
        replied_at, self._replied_at = self._replied_at, None
        if replied_at is not None and before and after and is_cut(before, after):
            self._board.note_cut(replied_at)

    def _ask_for_decision(self, before: PackTrack, after: PackTrack) -> None:
        state, now = self._memory.state, time.monotonic()
        due = self._memory.at + ROUTINE_ROUND
        if state is None or now >= due or is_urgent(before, after, state, self._settings, now):
            self._news.set()
        elif self._routine is None:
            self._routine = asyncio.get_running_loop().call_at(due, self._news.set)

    def _publish(self, state: BankState | None) -> BankState | None:
        if state is not None:
            state = stopped(state, self._settings) if self._stopping else state
            self._board.publish(state)
        return state

    def _log_doubt(self, pack: str, doubt: str | None, now: float) -> None:
        if doubt:
            message = f"{pack}: implausible reading: {doubt}"
            self._doubts[pack].say(logging.WARNING, message, now, condition="doubted")
        else:
            message = f"{pack}: readings are plausible again"
            self._doubts[pack].say(logging.INFO, message, now, condition=_BELIEVED)

    def _log(self, tracks: Sequence[PackTrack], state: BankState | None, now: float) -> None:
        since = first_heard(self._tracks.values(), self._started)
        for track in tracks:
            self._fault_log.update(track.name, track.faults, now)
            if track.deadline is not None:
                self._link_log.update(track.name, link(track, self._settings, since, now), now)
        if state is not None:
            self._state_log.update(state, now)
