"""Runs the pure safety core on the real clock: after each reading, and at each deadline."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable
from functools import cache, partial

from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.battery.state import BankState
from bridge.battery.status import PackStatus
from bridge.control.decision import stopped
from bridge.control.regulator import Memory, regulate
from bridge.control.settings import ControlSettings
from bridge.control.track import PackTrack, observe
from bridge.control.views import pack_views
from bridge.control.watchdog import first_heard, link, next_deadline, pack_status
from bridge.monitor.events import LinkLog, StateLog
from bridge.runtime.notices import Notice
from bridge.runtime.waiting import wait_until
from bridge.state_file import Kept
from bridge.targets.board import StateBoard

log = logging.getLogger(__name__)

# Ramps go on between readings, and with every pack lost the loop must still show that it lives.
IDLE_ROUND = 1.0

_BELIEVED = "believed"


class ControlLoop:
    def __init__(
        self,
        settings: ControlSettings,
        board: StateBoard,
        kept: Kept | None = None,
        on_decision: Callable[[BankState | None, Iterable[Term], float], None] | None = None,
    ) -> None:
        self.rounds = 0
        self._memory = Memory(kept.progress, kept.energy) if kept else Memory()
        self._settings = settings
        self._board = board
        self._on_decision = on_decision
        self._started = time.monotonic()
        self._tracks = {name: PackTrack(name) for name in settings.required_blocks}
        self._doubts = {name: Notice(log, initially=_BELIEVED) for name in self._tracks}
        self._state_log = StateLog()
        self._link_log = LinkLog(self._tracks)
        self._news = asyncio.Event()
        self._stopping = False
        self._holds: set[Term] = set()

    def deliver(self, pack: str, reading: PackReading) -> bool:
        """Returns whether the reading was believed."""
        track = self._tracks[pack] = observe(self._tracks[pack], reading, self._settings)
        self._news.set()
        if doubt := track.doubt(self._settings):
            message = f"{pack}: implausible reading: {doubt}"
            self._doubts[pack].say(logging.WARNING, message, reading.at, condition="doubted")
        else:
            message = f"{pack}: readings are plausible again"
            self._doubts[pack].say(logging.INFO, message, reading.at, condition=_BELIEVED)
        return reading.block not in track.rejections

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
        return Kept(self._memory.progress, self._memory.energy)

    async def run(self) -> None:
        while True:
            now = time.monotonic()
            tracks = list(self._tracks.values())
            self._memory = regulate(
                self._memory, tracks, self._settings, self._started, now, self._holds
            )
            since = first_heard(tracks, self._started)
            for track in tracks:
                if track.deadline is not None:
                    self._link_log.update(track.name, link(track, self._settings, since, now), now)
            views = partial(pack_views, tracks, self._settings, self._started, now)
            self._board.publish_packs(cache(views))
            self._publish(self._memory.state, now)
            if self._on_decision:
                self._on_decision(self._memory.state, self._holds, now)
            self.rounds += 1
            deadline = next_deadline(tracks, self._settings, self._started, now)
            await wait_until(self._news, min(deadline, now + IDLE_ROUND))

    def stop(self) -> None:
        """Withdraw the limits for good. It needs no new decision, in case `run` has failed."""
        self._stopping = True
        now = time.monotonic()
        self._publish(self._board.current(now), now)

    def _publish(self, state: BankState | None, now: float) -> None:
        if state is None:
            return
        if self._stopping:
            state = stopped(state, self._settings)
        self._board.publish(state)
        self._state_log.update(state, now)
