"""The battery on one CAN bus. Each frame is encoded from the state of the moment it is sent."""

import asyncio
import contextlib
import logging
import time
from dataclasses import dataclass
from functools import partial

from bridge.battery.nameplate import Nameplate
from bridge.battery.status import TargetStatus
from bridge.errors import DeviceError
from bridge.mapping.can_profile import CanProfile, Frame
from bridge.runtime.blocking import BlockingCalls
from bridge.runtime.notices import Notice
from bridge.runtime.waiting import wait_until
from bridge.targets.board import StateBoard
from bridge.targets.can_bus import BusFullError, CanBus, CanSettings
from bridge.targets.can_schedule import FrameSchedule, encode

log = logging.getLogger(__name__)

REOPEN_AFTER = 0.5
# What the inverter sends needs no answer, but left unread it would fill the driver's buffer.
DRAIN_EVERY = 1.0
DRAIN_FOR = 0.003
FAREWELL_ROUNDS = 3
FAREWELL_PAUSE = 0.1


@dataclass(frozen=True, slots=True)
class CanTarget:
    name: str
    profile: CanProfile
    bus: CanSettings
    plate: Nameplate | None = None


class CanNode:
    def __init__(self, target: CanTarget, board: StateBoard) -> None:
        self.rounds = 0
        self._target = target
        self._board = board
        self._changed = board.subscribe()
        self._bus = CanBus(target.bus)
        self._driver = BlockingCalls(f"can-{target.name}")
        self._notice = Notice(log)
        self._up = False
        self._frames = {"sent": 0, "dropped": 0}

    def status(self) -> TargetStatus:
        return TargetStatus(self._target.name, self._up, dict(self._frames))

    async def run(self) -> None:
        while True:
            try:
                await self._driver.run(self._bus.open)
                await self._serve()
            except DeviceError as error:
                self._report(error)
            await self._driver.run(self._bus.close)
            self.rounds += 1
            await asyncio.sleep(REOPEN_AFTER)

    async def say_farewell(self) -> None:
        """Once `run` has ended, repeat the final limits: silence does not stop an inverter."""
        frames = [frame for frame in self._target.profile.frames.values() if frame.urgent]
        with contextlib.suppress(DeviceError):
            for _ in range(FAREWELL_ROUNDS):
                for frame in frames:
                    if state := self._board.current(time.monotonic()):
                        await self._send(frame, encode(frame, state))
                await asyncio.sleep(FAREWELL_PAUSE)
        await self._driver.run(self._bus.close)
        self._driver.close()

    async def _serve(self) -> None:
        schedule = FrameSchedule(self._target.profile)
        drain_at = 0.0
        while True:
            self.rounds += 1
            now = time.monotonic()
            state = self._board.current(now)
            if state and (taken := schedule.take(state, now)):
                await self._send(*taken)
            elif now >= drain_at:
                await self._driver.run(partial(self._bus.receive, DRAIN_FOR))
                drain_at = now + DRAIN_EVERY
            else:
                moments = (schedule.wake_at, state.valid_until) if state else ()
                await wait_until(self._changed, min((drain_at, *moments)))

    async def _send(self, frame: Frame, data: bytes) -> None:
        message = frame.message
        send = partial(self._bus.send, message.frame_id, data, extended=message.is_extended_frame)
        try:
            await self._driver.run(send)
        except DeviceError as error:
            self._frames["dropped"] += 1
            if not isinstance(error, BusFullError):
                raise
            self._report(error)
        else:
            self._frames["sent"] += 1
            self._up = True
            sending = f"{self._target.name}: sending on {self._target.bus}"
            self._notice.say(logging.INFO, sending, time.monotonic())

    def _report(self, error: DeviceError) -> None:
        self._up = False
        self._notice.say(logging.ERROR, f"{error}. Retrying.", time.monotonic())
