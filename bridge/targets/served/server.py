"""The battery as a Modbus slave, on a TCP port or a serial one."""

import asyncio
import logging
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from bridge.battery.commands import Controls
from bridge.battery.status import InverterLink, TargetStatus
from bridge.errors import DeviceError
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.served.profile import RegisterProfile
from bridge.mapping.served.register_map import RegisterMap
from bridge.modbus.messages import EXCEPTION_FLAG
from bridge.modbus.rtu import framing as rtu
from bridge.modbus.rtu.server import serve_rtu
from bridge.modbus.slave import Client, Dialect, answer
from bridge.modbus.tcp.server import Dismissal, Network, TcpServer
from bridge.ports.settings import PortSettings
from bridge.runtime.listening import ListenAddress, bound
from bridge.runtime.notices import Notice
from bridge.runtime.waiting import REOPEN_AFTER, wait_until
from bridge.targets.board import SHUTDOWN_WAIT, StateBoard
from bridge.targets.served.registers import RegisterFace

log = logging.getLogger(__name__)

# Inverters ask every few seconds, but an energy manager may ask only twice a minute.
SILENT_AFTER = 60.0

_DISMISSALS = {
    Dismissal.NOT_ALLOWED: "it is not in `allow`",
    Dismissal.GARBAGE: "what it sent is not Modbus TCP",
    Dismissal.NOT_READING: "it does not read its replies",
    Dismissal.IDLE: "it has stopped asking",
    Dismissal.DISPLACED: "there are too many, and it was the least active",
}


@dataclass(frozen=True, slots=True)
class RegisterTarget:
    name: str
    profile: RegisterProfile | BmsProfile
    registers: RegisterMap
    where: ListenAddress | PortSettings
    address: int
    allow: Sequence[Network] = ()


class RegisterServer:
    def __init__(
        self, target: RegisterTarget, board: StateBoard, controls: Controls, head_start: float
    ) -> None:
        self._target = target
        self._board = board
        self._controls = controls
        self._head_start = head_start
        self._face = RegisterFace(target.name, target.registers, board, controls, time.monotonic)
        line = target.registers.line
        reads = frozenset(span.function for span in target.registers.spans)
        self._dialect = Dialect(reads, line.reply_length == "registers", line.unknown_function)
        self._asked, self._written = asyncio.Event(), asyncio.Event()
        self._notice = Notice(log)
        self._dismissed = {reason: Notice(log) for reason in Dismissal}
        self._up = False
        self._heard_at = -math.inf
        self._requests = {"answered": 0, "refused": 0}
        self._dismissals = dict.fromkeys(map(str, Dismissal), 0)

    def status(self) -> TargetStatus:
        is_tcp = isinstance(self._target.where, ListenAddress)
        is_heard = self._up and time.monotonic() < self._heard_at + SILENT_AFTER
        return TargetStatus(
            self._target.name,
            self._up,
            frames={},
            requests=dict(self._requests),
            dismissals=dict(self._dismissals) if is_tcp else {},
            inverter=InverterLink.HEARD if is_heard else InverterLink.SILENT,
            profile=self._target.profile.name,
            reactions=self._face.reaction.times,
        )

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            await self._await_first_decision()
            tasks.create_task(self._watch_controller())
            where = self._target.where
            await (self._tcp(where) if isinstance(where, ListenAddress) else self._rtu(where))

    async def shut_down(self) -> None:
        """While `run` goes on: wait until those who poll have fetched the final limits."""
        since = time.monotonic()
        deadline = since + SHUTDOWN_WAIT * self._up
        while not self._face.readers.all_have_read_since(since) and time.monotonic() < deadline:
            await wait_until(self._asked, deadline)
        if isinstance(where := self._target.where, PortSettings):
            # Closing the port could cut the last reply short.
            await asyncio.sleep(min(rtu.MAX_FRAME * where.character_time, 0.5))

    say_farewell = shut_down  # its released name

    async def _await_first_decision(self) -> None:
        """Some clients keep only what they first see, and a restart should not cut a house off."""
        changed, deadline = self._board.subscribe(), time.monotonic() + self._head_start
        while self._board.current(now := time.monotonic()) is None and now < deadline:
            await wait_until(changed, deadline)

    async def _watch_controller(self) -> None:
        self._face.start_watching()
        while True:
            deadline = self._face.controller_deadline
            is_silent = time.monotonic() >= deadline
            self._controls.report_controller(self._target.name, is_silent=is_silent)
            await wait_until(self._written, math.inf if is_silent else deadline)

    async def _tcp(self, address: ListenAddress) -> None:
        target = self._target
        with await bound(address.listen, target.name, address, "its `listen`", log) as listener:
            listener.setblocking(False)
            self._opened(str(ListenAddress(address.host, listener.getsockname()[1])))
            server = TcpServer(target.address, self._answer, target.allow, self._note_end)
            await server.serve(listener)

    async def _rtu(self, port: PortSettings) -> None:
        opened = partial(self._opened, f"{port.path}, {port.format}")
        while True:
            try:
                await serve_rtu(port, self._target.address, self._answer, opened)
            except DeviceError as error:
                self._up = False
                self._notice.say(logging.ERROR, f"{error}. Retrying.", time.monotonic())
            await asyncio.sleep(REOPEN_AFTER)

    def _opened(self, where: str) -> None:
        self._up = True
        message = f"{self._target.name}: serving unit {self._target.address} on {where}"
        self._notice.say(logging.INFO, message, time.monotonic())

    def _answer(self, request: bytes, client: Client) -> bytes:
        reply = answer(request, self._face, self._dialect, client)
        self._heard_at = time.monotonic()
        self._requests["refused" if reply[0] & EXCEPTION_FLAG else "answered"] += 1
        (self._asked if request[0] in self._dialect.reads else self._written).set()
        return reply

    def _note_end(self, reason: Dismissal | None, client: Client) -> None:
        self._face.readers.note_leaving(client)
        if reason is None:
            return
        self._dismissals[reason] += 1
        level = logging.INFO if reason is Dismissal.IDLE else logging.WARNING
        message = (
            f"{self._target.name}: closed a connection from {client.host}: {_DISMISSALS[reason]}"
        )
        self._dismissed[reason].say(level, message, time.monotonic())
