"""A simulated BMS on a pseudo-terminal or a TCP port, answering at the pace of its baud rate."""

import asyncio
import contextlib
import math
import os
import socket
import termios
import time
import tty
from collections.abc import AsyncIterator
from contextlib import ExitStack
from typing import Self

from bridge.errors import DeviceError
from bridge.modbus.rtu import framing as rtu
from bridge.modbus.rtu.listener import RtuListener
from bridge.modbus.tcp.line import TcpFrame, first_frame
from bridge.ports.settings import Endpoint, PortSettings
from bridge.ports.stream import ByteStream
from bridge.runtime.listening import ListenAddress
from bridge.runtime.waiting import cancel_all
from bridge.sim.device import SimulatedDevice
from bridge.sim.faults import FAULTS, Answer

MAX_CLIENTS = 16

_STANDARD_SPEEDS = {
    code: int(name[1:])
    for name, code in vars(termios).items()
    if name.startswith("B") and name[1:].isdigit()
}


class SimulatedBms:
    """With a `baudrate`, a client on the pseudo-terminal is heard only at that speed."""

    def __init__(
        self, device: SimulatedDevice, endpoint: Endpoint | None = None, baudrate: int | None = None
    ) -> None:
        self.fault = FAULTS["none"]
        self._device = device
        self._baudrate = baudrate
        self._answers = 0
        self._replied_at = -math.inf
        self._opened = ExitStack()
        self._listener: socket.socket | None = None
        path = self._listen(endpoint) if endpoint else self._open_terminal()
        line = device.profile.schema.line
        self.settings = PortSettings(path, baudrate or line.baudrate, line.parity, line.stop_bits)
        self._is_rtu = endpoint is None or endpoint.is_rtu

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def _open_terminal(self) -> str:
        # The far end stays open too, or the terminal would hang up between two clients.
        self._near, self._far = os.openpty()
        self._opened.callback(os.close, self._near)
        self._opened.callback(os.close, self._far)
        tty.setraw(self._far)
        return os.ttyname(self._far)

    def _listen(self, endpoint: Endpoint) -> str:
        try:
            listener = ListenAddress(endpoint.host, endpoint.port).listen()
        except OSError as error:
            # The resolver's error numbers are negative, and not the system's.
            number = error.errno or 0
            cause = os.strerror(number).lower() if number > 0 else "the host name is unknown"
            raise DeviceError(
                f"cannot listen on {endpoint}: {cause}; give another --listen, or port 0 for any"
            ) from None
        self._listener = self._opened.enter_context(listener)
        listener.setblocking(False)
        return str(Endpoint(endpoint.host, listener.getsockname()[1], endpoint.is_rtu))

    async def serve(self) -> None:
        if self._listener is None:
            await self._converse(self._near)
            return
        clients: list[asyncio.Task[None]] = []
        try:
            while True:
                connection, _ = await asyncio.get_running_loop().sock_accept(self._listener)
                clients = [client for client in clients if not client.done()]
                if len(clients) >= MAX_CLIENTS:
                    clients.pop(0).cancel()
                clients.append(self._new_client(connection))
        finally:
            await cancel_all(clients)

    def _new_client(self, connection: socket.socket) -> asyncio.Task[None]:
        client = asyncio.create_task(self._serve_client(connection))
        # In a burst of connections, a task may be cancelled before its first line has run.
        client.add_done_callback(lambda _: connection.close())
        return client

    async def _serve_client(self, connection: socket.socket) -> None:
        # A client that hangs up or sends nonsense loses only its own connection.
        with contextlib.suppress(OSError, ValueError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await self._converse(connection.fileno())

    async def _converse(self, descriptor: int) -> None:
        stream = ByteStream(descriptor)
        try:
            async for request in (_rtu_requests if self._is_rtu else _tcp_requests)(stream):
                if self._is_at_our_speed():
                    await self._answer(request, stream)
        finally:
            stream.close()

    def _is_at_our_speed(self) -> bool:
        if self._listener or self._baudrate is None:
            return True
        speed: int = termios.tcgetattr(self._far)[5]
        # A terminal shows only that a speed is not a standard one, and not which it is.
        return _STANDARD_SPEEDS.get(speed) == (
            self._baudrate if self._baudrate in _STANDARD_SPEEDS.values() else None
        )

    async def _answer(self, request: TcpFrame, stream: ByteStream) -> None:
        now, profile = time.monotonic(), self._device.profile
        pdu = self._device.answer(request.unit, request.pdu, now)
        if pdu is None:
            return
        reply = TcpFrame(request.number, profile.replies_from(request.unit), pdu)
        asked, answered = (
            rtu.frame(frame.unit, frame.pdu) if self._is_rtu else frame.encode()
            for frame in (request, reply)
        )
        self._answers += 1
        line = profile.schema.line
        came_too_soon = now - self._replied_at < line.gap
        if self._is_rtu:
            await asyncio.sleep(len(asked + answered) * self.settings.character_time)
        answer = Answer(asked, answered, self._answers, line.timeout, came_too_soon)
        for pause, piece in self.fault.spoil(answer):
            await asyncio.sleep(pause)
            self._replied_at = time.monotonic()
            with contextlib.suppress(BlockingIOError):  # nobody is reading
                stream.send(piece)


async def _rtu_requests(stream: ByteStream) -> AsyncIterator[TcpFrame]:
    listener = RtuListener(None)
    while True:
        if frame := listener.next_frame(await stream.receive(), time.monotonic()):
            yield TcpFrame(0, frame[0], frame[1:-2])


async def _tcp_requests(stream: ByteStream) -> AsyncIterator[TcpFrame]:
    pending = b""
    while True:
        pending += await stream.receive()
        while found := first_frame(pending):
            frame, pending = found
            yield frame
