"""The Modbus master of one port: one exchange at a time."""

import asyncio
import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Self

from bridge.errors import DeviceError
from bridge.modbus.line import Exchange, Line, Report
from bridge.modbus.messages import LineEvent, Outcome, Reply, Request, WriteRequest
from bridge.modbus.rtu.line import RtuLine
from bridge.modbus.tcp.backlog import USUAL_CONVERTER_WAIT, Backlog, Stall
from bridge.modbus.tcp.line import TcpLine
from bridge.ports.network import connect
from bridge.ports.serial import discard_unsent, open_port, went_away
from bridge.ports.settings import PortSettings
from bridge.ports.stream import ByteStream

# A peer that lost power leaves a connection that looks open. One this silent is made anew.
RECONNECT_AFTER_SILENCE = 5.0


def expired(line: Line, exchange: Exchange, now: float) -> Reply:
    reply = line.expire(now)
    return replace(reply, overdue=reply.outcome is Outcome.GARBLED and now >= exchange.deadline)


class Master:
    """Opens the port when needed. Raises DeviceError if that fails, or when it goes away."""

    def __init__(
        self,
        settings: PortSettings,
        report: Report = lambda _: None,
        tap: Callable[[Line], Line] = lambda line: line,
        converter_wait: float = USUAL_CONVERTER_WAIT,
    ) -> None:
        self._settings = settings
        self._endpoint = settings.endpoint
        self._report = report
        is_rtu = not settings.is_modbus_tcp
        self._line = tap(RtuLine(settings.frame_gap, report) if is_rtu else TcpLine(self._note))
        self._backlog = None if is_rtu else Backlog(converter_wait)
        self._least_gap = settings.frame_gap if is_rtu else 0.0
        self._opened = ExitStack()
        # The lock is fair, so a command and the polls take turns.
        self._turn = asyncio.Lock()
        self._stream: ByteStream | None = None
        # Whoever had the port before may have used it a moment ago.
        self._last_traffic = time.monotonic()
        self._unanswered_since = math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def open(self) -> ByteStream:
        async with self._turn:
            return await self._open()

    async def _open(self) -> ByteStream:
        if self._stream is None:
            if self._endpoint:
                descriptor = self._opened.enter_context(await connect(self._endpoint)).fileno()
            else:
                port = self._opened.enter_context(open_port(self._settings))
                self._opened.callback(discard_unsent, port)
                descriptor = port.fileno()
            self._stream = ByteStream(descriptor)
            self._opened.callback(self._stream.close)
        return self._stream

    def close(self) -> None:
        self._stream, self._unanswered_since = None, math.inf
        self._opened.close()
        if self._backlog:
            self._backlog.note_closing()

    def stall(self) -> Stall:
        """The latest time that a converter has spent on a request past its time-out."""
        return self._backlog.stall if self._backlog else Stall()

    def free_at(self, request: Request) -> float:
        """Until when `ask` would wait for an earlier request's late reply."""
        return self._line.free_at(request)

    async def ask(
        self, request: Request, timeout: float, gap: float = 0.0, *, at_once: bool = False
    ) -> Reply:
        """`timeout` is the device's time to answer, and `gap` the silence that it needs first.

        `at_once` does not wait for a late reply. That risks a garbled try, never a wrong one.
        """
        async with self._turn:
            if not at_once:
                await self._wait_out_late_reply(request)
            reply = await self._try(request, timeout, gap)
            if reply.outcome is Outcome.GARBLED and not reply.overdue:
                await self._wait_out_late_reply(request)
                return replace(await self._try(request, timeout, gap), retried=True)
            return reply

    async def _wait_out_late_reply(self, request: Request) -> None:
        if (hold := self.free_at(request) - time.monotonic()) > 0:
            await asyncio.sleep(hold)

    async def _try(self, request: Request, timeout: float, gap: float) -> Reply:
        if self._backlog and self._stream:
            await self._stream.wait(self._backlog.hold_until)
        await self._wait_for_silence(max(gap, self._least_gap), timeout)
        self._drop_dead_connection()
        stream = await self._open()
        try:
            reply = await self._exchange(stream, request, timeout)
        except OSError as error:
            self._give_up()
            raise DeviceError(self._loss(error)) from None
        if reply.cost_a_time_out and isinstance(request, WriteRequest) and stream.has_unsent():
            # It is reported as failed, so it must not take effect when the link recovers.
            self._give_up()
        return reply

    def _give_up(self) -> None:
        self._report(LineEvent.DISCONNECT)
        self.close()

    def _note(self, event: LineEvent) -> None:
        if event is LineEvent.LATE_REPLY and self._backlog and self._stream:
            self._backlog.note_late_reply(self._stream.last_received_at)
        self._report(event)

    async def _wait_for_silence(self, gap: float, patience: float) -> None:
        latest = time.monotonic() + gap + patience
        while True:
            heard_at = self._stream.last_received_at if self._stream else -math.inf
            wait = min(max(heard_at, self._last_traffic) + gap, latest) - time.monotonic()
            if wait <= 0:
                return
            await asyncio.sleep(wait)

    def _drop_dead_connection(self) -> None:
        """Servers close connections that are idle, which need not cost a poll."""
        if self._endpoint and self._stream:
            if self._stream.last_received_at > self._unanswered_since:
                self._unanswered_since = math.inf
            is_silent = time.monotonic() - self._unanswered_since > RECONNECT_AFTER_SILENCE
            if self._stream.error or is_silent:
                self._give_up()

    async def _exchange(self, stream: ByteStream, request: Request, timeout: float) -> Reply:
        line, now = self._line, time.monotonic()
        exchange = Exchange(request, now, self._settings.wire_time(request), timeout)
        stream.send(line.begin(exchange, stream.take()))
        self._last_traffic = now + exchange.wire_time
        self._unanswered_since = min(self._unanswered_since, now)
        reply = await self._reply(stream, exchange)
        if self._backlog and reply.outcome is Outcome.TIMEOUT and not reply.exception_code:
            self._backlog.note_time_out(exchange)
        elif self._backlog:
            self._backlog.note_reply(exchange, time.monotonic())
        return reply

    async def _reply(self, stream: ByteStream, exchange: Exchange) -> Reply:
        line = self._line
        while chunk := await stream.receive(self._wake_at(exchange)):
            now = self._last_traffic = time.monotonic()
            self._unanswered_since = math.inf
            if reply := line.feed(chunk, now):
                return reply
            if now >= self._wake_at(exchange):
                break
        return expired(line, exchange, time.monotonic())

    def _wake_at(self, exchange: Exchange) -> float:
        return self._backlog.deadline(exchange) if self._backlog else self._line.wake_at

    def _loss(self, error: OSError) -> str:
        if self._endpoint:
            return (
                f"the connection to {self._endpoint} was lost; check the network, and that no "
                "other client takes its place"
            )
        return went_away(self._settings, error)
