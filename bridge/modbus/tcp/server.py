"""A Modbus TCP server that no client can hold up, fill up or lock others out of."""

import asyncio
import ipaddress
import socket
from asyncio.trsock import TransportSocket
from collections import deque
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import TypeAlias, cast

from bridge.modbus.messages import ExceptionCode, exception_pdu
from bridge.modbus.slave import Client
from bridge.modbus.tcp.line import TcpFrame, first_frame
from bridge.runtime.listening import client_host
from bridge.runtime.unsent import discard_on_close, has_unsent

MAX_CLIENTS = 32
IDLE_AFTER = 120.0
# The rest of a request may come this much later. After that, the next byte begins a new one.
TRUNCATED_AFTER = 0.5
# Bytes of replies that a client has left unread: this many here, and as many in the kernel.
MAX_UNREAD = 16_384
# Over TCP the address names the device, and clients that know it send one of these.
ANY_UNIT = (0, 255)

Network: TypeAlias = ipaddress.IPv4Network | ipaddress.IPv6Network
# From a request's PDU to the reply's.
Answer: TypeAlias = Callable[[bytes, Client], bytes]


class Dismissal(StrEnum):
    NOT_ALLOWED = "not_allowed"
    GARBAGE = "garbage"
    NOT_READING = "not_reading"
    IDLE = "idle"
    DISPLACED = "displaced"


class TcpServer:
    def __init__(
        self,
        unit: int,
        answer: Answer,
        allowed: Sequence[Network] = (),
        report: Callable[[Dismissal | None, Client], None] = lambda *_: None,
    ) -> None:
        """`report` hears of each connection's end, with the reason if the server ended it."""
        self.unit = unit
        self.answer = answer
        self.report = report
        self.clients: set[Connection] = set()
        self._allowed = allowed
        self._waiting: deque[Connection] = deque()

    async def serve(self, listener: socket.socket) -> None:
        """Until cancelled."""
        loop = asyncio.get_running_loop()
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, MAX_UNREAD)
        # asyncio accepts this many in one go, and each holds a descriptor until it is judged.
        server = await loop.create_server(
            lambda: Connection(self, loop), sock=listener, backlog=MAX_CLIENTS // 4
        )
        listener.listen(socket.SOMAXCONN)
        try:
            await asyncio.Future()
        finally:
            server.close()
            for client in list(self.clients):
                client.close()

    def admit(self, client: "Connection") -> None:
        if self._allowed and not _is_among(client.peer.host, self._allowed):
            client.dismiss(Dismissal.NOT_ALLOWED)
            return
        if len(self.clients) >= MAX_CLIENTS:
            # An inverter that lost power leaves its connection behind, and must get in again.
            min(self.clients, key=lambda it: it.standing).dismiss(Dismissal.DISPLACED)
        self.clients.add(client)

    def queue(self, client: "Connection", loop: asyncio.AbstractEventLoop) -> None:
        """One answer for each round of the loop, so that no crowd can starve the polls."""
        self._waiting.append(client)
        if len(self._waiting) == 1:
            loop.call_soon(self._answer_next, loop)

    def _answer_next(self, loop: asyncio.AbstractEventLoop) -> None:
        try:
            self._waiting[0].answer_one()
        finally:
            self._waiting.popleft()
            if self._waiting:
                loop.call_soon(self._answer_next, loop)


class Connection(asyncio.Protocol):
    def __init__(self, server: TcpServer, loop: asyncio.AbstractEventLoop) -> None:
        self.peer = Client("")
        self._server = server
        self._loop = loop
        self._pending = b""
        self._requests = 0
        self._asked_at = self._received_at = loop.time()
        self._expiry: asyncio.TimerHandle | None = None

    @property
    def standing(self) -> tuple[bool, float]:
        """A client that polls goes last, unless it has been silent for long."""
        is_polling = self._requests > 1 and self._loop.time() - self._asked_at < IDLE_AFTER / 8
        return is_polling, self._asked_at

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        peer = transport.get_extra_info("peername")
        if not peer:  # it has hung up already
            self.close()
            return
        self.peer = Client(client_host(peer[0]), peer[1])
        self._transport.set_write_buffer_limits(MAX_UNREAD)
        self._expiry = self._loop.call_later(IDLE_AFTER, self._expire)
        self._server.admit(self)

    def data_received(self, data: bytes) -> None:
        now = self._loop.time()
        if self._pending and (now - self._received_at > TRUNCATED_AFTER or _is_one_frame(data)):
            self._pending = b""
        self._pending += data
        self._transport.pause_reading()
        self._server.queue(self, self._loop)

    def pause_writing(self) -> None:
        self.dismiss(Dismissal.NOT_READING)

    def connection_lost(self, _error: Exception | None) -> None:
        self._server.report(None, self.peer)
        self.close()

    def dismiss(self, reason: Dismissal) -> None:
        self._server.report(reason, self.peer)
        connection = self._transport.get_extra_info("socket")
        if isinstance(connection, TransportSocket) and has_unsent(connection.fileno()):
            # `abort` empties only asyncio's buffer, and old limits would still follow.
            discard_on_close(connection)
        self.close()

    def close(self) -> None:
        self._server.clients.discard(self)
        if self._expiry:
            self._expiry.cancel()
        self._transport.abort()

    def answer_one(self) -> None:
        if self._transport.is_closing():
            return
        self._received_at = self._loop.time()
        try:
            found = first_frame(self._pending)
        except ValueError:
            self.dismiss(Dismissal.GARBAGE)
            return
        if found:
            request, self._pending = found
            self._requests, self._asked_at = self._requests + 1, self._received_at
            self._transport.write(self._reply(request).encode())
        if found and self._pending:
            self._server.queue(self, self._loop)
        else:
            self._transport.resume_reading()

    def _reply(self, request: TcpFrame) -> TcpFrame:
        if request.unit in (self._server.unit, *ANY_UNIT):
            pdu = self._server.answer(request.pdu, self.peer)
        else:
            pdu = exception_pdu(request.pdu[0], ExceptionCode.GATEWAY_HAS_NO_PATH)
        return TcpFrame(request.number, request.unit, pdu)

    def _expire(self) -> None:
        if self._loop.time() >= (due := self._asked_at + IDLE_AFTER):
            self.dismiss(Dismissal.IDLE)
        else:
            self._expiry = self._loop.call_at(due, self._expire)


def _is_among(host: str, networks: Sequence[Network]) -> bool:
    address = ipaddress.ip_address(host)
    mapped = ipaddress.ip_address(f"::ffff:{address}") if address.version == 4 else None
    # A wide IPv6 network, such as ::/0, does not let in all of IPv4.
    return any(
        address in network or (mapped and network.prefixlen >= 96 and mapped in network)
        for network in networks
    )


def _is_one_frame(data: bytes) -> bool:
    """A whole request by itself is not the rest of another, however soon it follows."""
    try:
        found = first_frame(data)
    except ValueError:
        return False
    return found is not None and not found[1]
