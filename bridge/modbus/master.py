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
from bridge.modbus.messages import LineEvent, Outcome, Reply, Request
from bridge.modbus.rtu.line import RtuLine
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
    ) -> None:
        self._settings = settings
        self._endpoint = endpoint = settings.endpoint
        self._report = report
        is_rtu = endpoint is None or endpoint.is_rtu
        self._line = tap(RtuLine(settings.frame_gap, report) if is_rtu else TcpLine(report))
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
            self._unanswered_since = math.inf
        return self._stream

    def close(self) -> None:
        self._stream = None
        self._opened.close()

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
        await self._wait_for_silence(max(gap, self._least_gap), timeout)
        self._drop_dead_connection()
        stream = await self._open()
        try:
            return await self._exchange(stream, request, timeout)
        except OSError as error:
            self._report(LineEvent.DISCONNECT)
            self.close()
            raise DeviceError(self._loss(error)) from None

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
            is_silent = time.monotonic() - self._unanswered_since > RECONNECT_AFTER_SILENCE
            if self._stream.error or is_silent:
                self._report(LineEvent.DISCONNECT)
                self.close()

    async def _exchange(self, stream: ByteStream, request: Request, timeout: float) -> Reply:
        line, now = self._line, time.monotonic()
        exchange = Exchange(request, now, self._settings.wire_time(request), timeout)
        stream.send(line.begin(exchange, stream.take()))
        self._last_traffic = now + exchange.wire_time
        self._unanswered_since = min(self._unanswered_since, now)
        while chunk := await stream.receive(line.wake_at):
            now = self._last_traffic = time.monotonic()
            self._unanswered_since = math.inf
            if reply := line.feed(chunk, now):
                return reply
            if now >= line.wake_at:
                break
        return expired(line, exchange, time.monotonic())

    def _loss(self, error: OSError) -> str:
        if self._endpoint:
            return (
                f"the connection to {self._endpoint} was lost; check the network, and that no "
                "other client takes its place"
            )
        return went_away(self._settings, error)
