"""The battery on one CAN bus. Each frame is encoded from the state of the moment it is sent."""

import asyncio
import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from bridge.battery.nameplate import Nameplate
from bridge.battery.status import TargetStatus
from bridge.documents.yaml_reader import KeyPath
from bridge.errors import DeviceError
from bridge.mapping.can.profile import CanProfile, Packet
from bridge.runtime.notices import Notice
from bridge.runtime.waiting import cancel_all, wait_until
from bridge.targets.board import StateBoard
from bridge.targets.can.drivers.framings import FRAMINGS
from bridge.targets.can.faults import BusFullError, refusal
from bridge.targets.can.link import CanLink
from bridge.targets.can.schedule import CanSchedule
from bridge.targets.can.settings import CanSettings
from bridge.targets.can.tally import Tally
from bridge.targets.can.watch import NO_ERRORS, InverterWatch
from bridge.targets.can.wire import Answer, Arrival

log = logging.getLogger(__name__)

# With nothing to send, the loop must still show that it lives, and notice a silence.
IDLE_ROUND = 0.5
# Old frames leave a full queue the moment it moves again, so fresh ones must follow them soon.
RESEND_AFTER = 0.25

FrameTap: TypeAlias = Callable[[str, Literal["sent", "dropped", "heard"], Packet, float], None]


@dataclass(frozen=True, slots=True)
class CanTarget:
    name: str
    profile: CanProfile
    bus: CanSettings
    plate: Nameplate | None = None
    # The keys under `can` that `check` refuses and `run` warns of, each with the reason.
    mistakes: tuple[tuple[KeyPath, str], ...] = ()


class CanNode:
    def __init__(self, target: CanTarget, board: StateBoard, tap: FrameTap | None = None) -> None:
        profile = target.profile
        self.rounds = 0
        self.can_wish = profile.wish is not None
        self._target = target
        self._board = board
        self._tap = tap
        self._changed = board.subscribe()
        self._schedule = CanSchedule(profile, target.plate)
        self._link = CanLink(target.bus, profile.heard_keys)
        self._linking: asyncio.Task[None] | None = None
        silent_after = profile.schema.silent_after if profile.heard_keys else None
        self._watch = InverterWatch(target.bus, silent_after)
        self._interface_notice = Notice(log)
        self._inverter_notice = Notice(log, initially=NO_ERRORS.format(bus=target.bus))
        self._up = False
        framing = FRAMINGS.get(target.bus.interface)
        self._tally = Tally(awaits_answers=bool(framing and framing.answers))
        self._resend_at = self._lease_ends = math.inf
        self._is_stopping = False
        self._reaction = board.reaction_timer()
        self._limit_keys = {it.key() for it in profile.frames.values() if it.carries_current_limit}

    def status(self) -> TargetStatus:
        return TargetStatus(
            self._target.name,
            self._up,
            dict(self._tally.frames),
            inverter=self._watch.status(time.monotonic()),
            profile=self._target.profile.name,
            reactions=self._reaction.times,
        )

    def wish(self, now: float) -> bool | None:
        """Whether the inverter wants the contactor closed; None if it has not said, or cannot."""
        return self._schedule.wish(now)

    async def run(self) -> None:
        """Cancelling this leaves the bus open and listened to, for `shut_down`."""
        self._linking = asyncio.create_task(self._link.keep_open(self))
        self._linking.add_done_callback(lambda _: self._changed.set())
        while not self._linking.done():
            now = time.monotonic()
            self._settle(now)
            if now >= self._resend_at:
                self._resume()
            self._log_inverter(now)
            if not await self._send_next(now):
                await self._wait(min(self._resend_at, now + IDLE_ROUND))
            self.rounds += 1
        self._linking.result()

    async def shut_down(self) -> None:
        """Once `run` has ended, give the final limits: silence does not stop an inverter."""
        self._is_stopping = True
        self._schedule.begin_shutdown(time.monotonic())
        try:
            while not self._schedule.is_finished(now := time.monotonic()):
                if not (await self._send_next(now) or self._schedule.is_finished(now)):
                    await self._wait(math.inf)
        finally:
            await cancel_all([self._linking] if self._linking else [])
        await self._link.close()

    say_farewell = shut_down  # its released name

    def opened(self) -> None:
        self._resume()

    def receive(self, arrival: Arrival) -> None:
        now, was_off = time.monotonic(), self._watch.bus_off
        if isinstance(arrival, Answer):
            self._answered(arrival, now)
            return
        self._watch.hear(arrival, now)
        if isinstance(arrival, Packet):
            self._schedule.hear(*arrival, now)
            if self._tap:
                self._tap(self._target.name, "heard", arrival, now)
        if self._watch.bus_off:
            self._up = False
        elif was_off:
            self._resume()
        self._log_inverter(now)
        self._changed.set()

    def failed(self, error: DeviceError) -> None:
        self._watch.forget()
        self._tally.settle(time.monotonic())
        self._tally.forget()
        self._report(error)

    def _answered(self, answer: Answer, now: float) -> None:
        was_refusing = self._tally.is_refusing
        self._tally.hear(answer, now)
        if self._tally.is_refusing:
            self._report(refusal(self._target.bus))
            self._resend_at = now + RESEND_AFTER
            self._changed.set()
        elif was_refusing:
            self._report_sending(now)

    def _settle(self, now: float) -> None:
        was_refusing = self._tally.is_refusing
        self._tally.settle(now)
        if was_refusing and not self._tally.is_refusing:
            self._report_sending(now)

    def _resume(self) -> None:
        self._resend_at = math.inf
        if not self._is_stopping:
            self._schedule.resume()
        self._changed.set()

    async def _wait(self, at_most_until: float) -> None:
        moment = min(self._schedule.wake_at, self._lease_ends, at_most_until)
        await wait_until(self._changed, moment)

    async def _send_next(self, now: float) -> bool:
        """Returns whether a frame was due."""
        view = self._board.view(now)
        if view.state and self._link.is_open:
            self._watch.expect(now)
        self._lease_ends = view.state.valid_until if view.state else math.inf
        packet = self._schedule.take(view, now)
        if packet is not None:
            await self._send(packet)
        return packet is not None

    async def _send(self, packet: Packet) -> None:
        resend = self._resend_at < math.inf
        # Asked before sending: a cut that comes meanwhile is not in this frame.
        key = packet.identifier, packet.extended
        carries_cut = self._reaction.is_running and key in self._limit_keys
        self._tally.expect(time.monotonic())
        try:
            # In bus-off the kernel takes a frame without complaint, and throws it away.
            taken = await self._link.send(packet) and not self._watch.bus_off
        except BusFullError as error:
            taken, resend = False, True
            self._report(error)
        now = time.monotonic()
        self._tally.count(taken=taken)
        sent = taken and not self._tally.is_refusing
        if self._tap:
            self._tap(self._target.name, "sent" if sent else "dropped", packet, now)
        if resend:
            # Each frame puts it off, lest a round that keeps starting anew never reach its end.
            self._resend_at = now + RESEND_AFTER
        if sent and carries_cut:
            self._reaction.stop(now)
        if sent:
            self._report_sending(now)

    def _report_sending(self, now: float) -> None:
        self._up = True
        sending = f"{self._target.name}: sending on {self._target.bus}"
        self._interface_notice.say(logging.INFO, sending, now)

    def _log_inverter(self, now: float) -> None:
        if self._link.is_open and (news := self._watch.news(now)):
            level, text = news
            self._inverter_notice.say(level, f"{self._target.name}: {text}", now, condition=text)

    def _report(self, error: DeviceError) -> None:
        self._up = False
        self._interface_notice.say(logging.ERROR, f"{error}. Retrying.", time.monotonic())
