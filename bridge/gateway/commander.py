"""Carries out the commands that targets accept, between the polls of each port."""

import logging
import time
from collections.abc import Callable, Sequence
from functools import partial

from bridge.battery.commands import Command, ControlStatus, Refusal
from bridge.battery.limits import Term
from bridge.battery.nameplate import Nameplate
from bridge.errors import DeviceError
from bridge.runtime.notices import Notice
from bridge.runtime.waiting import wait_until
from bridge.sources.commanding import UnsentError
from bridge.sources.orders import OPENS_ANYWAY_AFTER, Orders, Result
from bridge.sources.plan import PackPlan
from bridge.sources.poller import PortPoller
from bridge.targets.board import StateBoard

log = logging.getLogger(__name__)

# Decisions come more often than this, unless control has stalled.
IDLE_ROUND = 1.0
STOP_PATIENCE = OPENS_ANYWAY_AFTER + 5.0


class Commander:
    def __init__(
        self,
        pollers: Sequence[PortPoller],
        plate: Nameplate,
        board: StateBoard,
        hold: Callable[[Term, bool], None],
        wishes: Sequence[Callable[[float], bool | None]] = (),
    ) -> None:
        """`wishes` are those of the inverters whose protocol can ask for the contactor."""
        packs = [pack for poller in pollers for pack in poller.plan.packs]
        self.pollers = [it for it in pollers if any(pack.control for pack in it.plan.packs)]
        self._orders = Orders(packs, plate)
        self._board = board
        self._hold = hold
        self._wishes = wishes
        self._silent: set[str] = set()
        self._is_stopping = False
        self._received = Notice(log)
        self._outcomes = {pack.name: Notice(log) for pack in packs if pack.control}

    def status(self) -> ControlStatus:
        return self._orders.status()

    def refusal(self, command: Command) -> Refusal | None:
        now = time.monotonic()
        refusal = self._orders.refusal(command, self._board.view(now), now)
        is_too_late = self._is_stopping and self.status().enabled
        return refusal or (Refusal.UNDELIVERABLE if is_too_late else None)

    def submit(self, command: Command, sender: str) -> None:
        now = time.monotonic()
        if self._orders.submit(command, self._board.view(now), now):
            self._received.say(logging.INFO, f"command `{command}` from {sender}", now)
        self._hold(Term.DISCONNECT, self._orders.holds_zero)

    def report_controller(self, target: str, *, is_silent: bool) -> None:
        (self._silent.add if is_silent else self._silent.discard)(target)
        self._hold(Term.CONTROLLER, bool(self._silent))

    async def stop(self) -> None:
        """While `run` goes on: a disconnect that has been accepted is still carried out."""
        self._is_stopping = True
        changed, deadline = self._board.subscribe(), time.monotonic() + STOP_PATIENCE
        while self._orders.unopened and time.monotonic() < deadline:
            await wait_until(changed, deadline)
        if unopened := self._orders.unopened:
            log.warning("stopping before %s has been disconnected", ", ".join(unopened))

    async def run(self, poller: PortPoller) -> None:
        """For one of `pollers`."""
        changed = self._board.subscribe()
        while True:
            for pack in poller.plan.packs:
                if command := self._due(pack, time.monotonic()):
                    await self._carry_out(poller, pack, command)
            await wait_until(changed, time.monotonic() + IDLE_ROUND)

    async def follow_wishes(self) -> None:
        """Apart from `run`, which a precharge keeps busy for seconds."""
        changed = self._board.subscribe()
        while True:
            self._follow(time.monotonic())
            await wait_until(changed, time.monotonic() + IDLE_ROUND)

    def _follow(self, now: float) -> None:
        if self._is_stopping:
            return
        if wish := self._orders.follow([wish(now) for wish in self._wishes], now):
            self._received.say(logging.INFO, f"the inverter asks to {wish}", now)
            self._hold(Term.DISCONNECT, self._orders.holds_zero)

    def _due(self, pack: PackPlan, now: float) -> Command | None:
        if self._is_stopping and pack.name not in self._orders.unopened:
            return None
        self._follow(now)
        command = self._orders.take(pack.name, self._board.view(now), now)
        if self._orders.is_stuck(pack.name):
            message = f"{pack.name} still conducts after `disconnect`; check its switches"
            self._outcomes[pack.name].say(logging.ERROR, message, now)
        return command

    async def _carry_out(self, poller: PortPoller, pack: PackPlan, command: Command) -> None:
        try:
            await poller.command(
                pack, command, partial(self._orders.is_still_wanted, pack.name, command)
            )
        except UnsentError as error:
            result, words = Result.UNSENT, f"was not sent: {error}"
        except DeviceError as error:
            result, words = Result.FAILED, f"failed: {error}"
            if command is Command.CONNECT:
                words += ". It is not tried again by itself; find the cause first"
        else:
            result, words = Result.DONE, "is done"
        now = time.monotonic()
        self._orders.finish(pack.name, command, result, now)
        self._hold(Term.DISCONNECT, self._orders.holds_zero)
        level = logging.INFO if result is Result.DONE else logging.ERROR
        self._outcomes[pack.name].say(level, f"{pack.name}: `{command}` {words}", now)
