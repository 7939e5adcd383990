"""Keeps the ring, and writes it out from a thread of its own. No failure here stops a run."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Literal

from bridge.battery.limits import Term
from bridge.battery.state import BankState
from bridge.mapping.can.frame import Packet
from bridge.recording.events import CanFrame, Decided, Decision, Event, Outset
from bridge.recording.file import SUFFIX, Header, Setup, write_recording
from bridge.recording.ring import Ring
from bridge.recording.trigger import Incident, Trigger
from bridge.runtime.blocking import BlockingCalls
from bridge.runtime.notices import Notice
from bridge.runtime.version import version
from bridge.runtime.waiting import wait_until

log = logging.getLogger(__name__)

LAST_WRITE_TIMEOUT = 3.0
_PREFIX = "recording-"


@dataclass(frozen=True, slots=True)
class RecorderSettings:
    folder: Path
    before: float
    after: float
    keep: int
    setup: Setup


class Recorder:
    def __init__(self, settings: RecorderSettings) -> None:
        self._settings = settings
        self._trigger = Trigger(settings.before, settings.after)
        self._ring: Ring | None = None
        self._started = 0.0
        self._decision: Decision | None = None
        self._state: BankState | None = None
        self._written: tuple[Incident, Path] | None = None
        self._stirred = asyncio.Event()
        self._disk = BlockingCalls("recorder")
        self._notice = Notice(log)

    def start(self, outset: Callable[[float], Outset], started: float) -> None:
        """`started` is when control began to wait for the packs."""
        self._ring = Ring(self._settings.before + self._settings.after, outset, started)
        self._started = started

    def add(self, event: Event) -> None:
        if self._ring:
            self._ring.add(event)

    def decided(self, state: BankState | None, holds: Iterable[Term], now: float) -> None:
        if self._state:
            # Had control stalled, targets have sent what its lease left, and that is an incident.
            self._observe(self._state.at(now), now)
        decision, self._state = Decision.of(state) if state else None, state
        # Most decisions repeat the last, and can share its memory.
        self._decision = self._decision if decision == self._decision else decision
        self.add(Decided(now, tuple(holds), self._decision))
        if state:
            self._observe(state, now)

    def frame(
        self, target: str, outcome: Literal["sent", "dropped", "heard"], packet: Packet, now: float
    ) -> None:
        self.add(CanFrame(now, target, outcome, *packet))

    def save_now(self) -> None:
        self._trigger.begin("requested", time.monotonic(), is_asked_for=True)
        self._stirred.set()

    async def run(self) -> None:
        while True:
            await wait_until(self._stirred, self._trigger.wake_at)
            if incident := self._trigger.take(time.monotonic()):
                await self._write(incident)

    async def close(self) -> None:
        """Once `run` has ended."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(LAST_WRITE_TIMEOUT):
                if incident := self._trigger.take_unfinished():
                    await self._write(incident)
                # A write that `run` began must not be cut off by the exit.
                await self._disk.run(lambda: None)
        self._disk.close()

    def _observe(self, state: BankState, now: float) -> None:
        if self._trigger.observe(state, now):
            self._stirred.set()

    async def _write(self, incident: Incident) -> None:
        assert self._ring is not None
        try:
            path = await self._disk.run(partial(self._store, incident, *self._ring.content()))
        except OSError as error:
            folder = self._settings.folder
            message = f"cannot record in {folder}: {error.strerror}; check `recorder.folder`"
            self._notice.say(logging.WARNING, message, time.monotonic())
        except Exception as error:
            # A recording is made in a fault, when the gateway is needed most.
            self._notice.say(logging.WARNING, f"cannot record: {error!r}", time.monotonic())
        else:
            rest = ", so far" if self._trigger.wake_at < math.inf else ""
            message = f"recorded `{incident.cause}`{rest}; see it with: bms-bridge replay {path}"
            self._notice.say(logging.INFO, message, time.monotonic())

    def _store(self, incident: Incident, outset: Outset, stretches: list[list[Event]]) -> Path:
        settings, wall = self._settings, datetime.now(UTC)
        # They are numbered, because a machine without a clock chip starts in the past.
        numbered = sorted(
            (int(number), path)
            for path in settings.folder.glob(f"{_PREFIX}*{SUFFIX}")
            if (number := path.name.split("-")[1]).isdecimal()
        )
        if self._written is None or self._written[0] is not incident:
            number_now = numbered[-1][0] + 1 if numbered else 1
            name = f"{_PREFIX}{number_now:04}-{wall:%Y%m%d-%H%M%S}-{incident.cause}{SUFFIX}"
            self._written = incident, settings.folder / name
        path = self._written[1]
        header = Header.model_construct(
            release=version(),
            written=wall.isoformat(timespec="seconds"),
            cause=incident.cause,
            cause_at=incident.at,
            started_at=self._started,
            setup=settings.setup,
            outset=outset,
        )
        write_recording(path, header, chain.from_iterable(stretches))
        older = [other for _, other in numbered if other != path]
        for other in older[: max(len(older) + 1 - settings.keep, 0)]:
            other.unlink(missing_ok=True)
        return path
