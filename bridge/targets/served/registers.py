"""The registers of one target: each read from one view, and each write checked whole."""

import logging
import math
from collections.abc import Callable, Sequence

from bridge.battery.commands import Command, Controls, Refusal
from bridge.battery.values import Value
from bridge.battery.view import BankView
from bridge.mapping.served.register_map import RegisterMap, Writable
from bridge.modbus.messages import ExceptionCode, ReadRequest
from bridge.modbus.slave import Client
from bridge.runtime.notices import Notice
from bridge.targets.board import StateBoard
from bridge.targets.served.limit_readers import LimitReaders

log = logging.getLogger(__name__)

_REFUSALS = {
    Refusal.NO_CONTROL: (
        ExceptionCode.ILLEGAL_VALUE,
        "that needs `control: true` on every source that it concerns, and a BMS that can do it",
    ),
    Refusal.UNDELIVERABLE: (
        ExceptionCode.DEVICE_FAILURE,
        "a pack is lost or tripped, it was closed within the last minute or failed to, the "
        "inverter has asked for the opposite, or the gateway is stopping",
    ),
}


class RegisterFace:
    def __init__(
        self,
        name: str,
        registers: RegisterMap,
        board: StateBoard,
        controls: Controls,
        clock: Callable[[], float],
    ) -> None:
        self.readers = LimitReaders(registers.limits)
        self.reaction = board.reaction_timer()
        self._name = name
        self._map = registers
        self._board = board
        self._controls = controls
        self._clock = clock
        self._started = clock()
        self._heartbeat = 0
        self._last_read: tuple[object, bytes | None] = None, None
        self._words = {address: it.initial for address, it in registers.writables.items()}
        self._changed_at = dict.fromkeys(registers.writables, self._started)
        self._refusals = Notice(log)

    def start_watching(self) -> None:
        """A controller's time runs from when it could first reach the target."""
        self._changed_at = dict.fromkeys(self._changed_at, self._clock())

    @property
    def controller_deadline(self) -> float:
        """When a register that must keep changing has stood still for too long."""
        watched = ((at, it.watchdog) for at, it in self._map.writables.items() if it.watchdog)
        return min((self._changed_at[at] + timeout for at, timeout in watched), default=math.inf)

    def read(self, request: ReadRequest, client: Client) -> bytes | ExceptionCode:
        now, status = self._clock(), self._controls.status()
        more: dict[str, Value | None] = {
            "control.enabled": status.enabled,
            "control.wants_open": status.wants_open,
            "control.failed": status.failed,
            **self._written(now),
        }
        view, second = self._board.view(now), int(now - self._started)
        # Clients tend to ask for the same, more often than it changes.
        if (occasion := (view, more, second, request)) != self._last_read[0]:
            self._last_read = occasion, self._render(request, view, more, second)
        data = self._last_read[1]
        if data is None:
            return ExceptionCode.ILLEGAL_ADDRESS
        if self.readers.note(client, request, now):
            self.reaction.stop(self._clock())
        return data

    def write(self, start: int, words: Sequence[int], client: Client) -> ExceptionCode | None:
        now, writables = self._clock(), self._map.writables
        changes = dict(enumerate(words, start))
        if not changes.keys() <= writables.keys():
            return ExceptionCode.ILLEGAL_ADDRESS
        if any(word not in writables[at].values for at, word in changes.items()):
            return ExceptionCode.ILLEGAL_VALUE
        commands = [it for at, word in changes.items() if (it := writables[at].commands.get(word))]
        for command in commands:
            if refusal := self._controls.refusal(command):
                return self._refused(command, refusal, client, now)
        for address, word in changes.items():
            if word != self._words[address] or writables[address].reverts_after:
                self._words[address], self._changed_at[address] = word, now
        for command in commands:
            self._controls.submit(command, f"{client.host} on {self._name}")
        return None

    def _render(
        self, request: ReadRequest, view: BankView, more: dict[str, Value | None], second: int
    ) -> bytes | None:
        bank = self._map.scopes.of(view, more)
        if not bank.get("lost"):
            self._heartbeat = second
        bank["gateway.heartbeat"] = self._heartbeat
        return self._map.render(request.function, request.start, request.count, bank)

    def _refused(
        self, command: Command, refusal: Refusal, client: Client, now: float
    ) -> ExceptionCode:
        code, reason = _REFUSALS[refusal]
        message = f"{self._name}: refused `{command}` from {client.host}: {reason}"
        self._refusals.say(logging.WARNING, message, now)
        return code

    def _written(self, now: float) -> dict[str, Value]:
        points: dict[str, list[int]] = {}
        for address, writable in self._map.writables.items():
            points.setdefault(writable.name, []).append(self._word(address, writable, now))
        return {name: it[0] if len(it) == 1 else tuple(it) for name, it in points.items()}

    def _word(self, address: int, writable: Writable, now: float) -> int:
        is_over = now - self._changed_at[address] >= (writable.reverts_after or math.inf)
        return writable.initial if is_over else self._words[address]
