"""Serves every HTTP client from one thread, which waits for none and rations its own CPU time."""

import contextlib
import selectors
import socket
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from bridge.monitor.web.http import MAX_REQUEST_BYTES, Request, Response, parse
from bridge.runtime.unsent import discard_on_close

# While this thread computes, the event loop waits for the interpreter's lock.
CPU_SHARE = 0.1
# Seconds that may be spent at once, so that an ordinary scrape is followed by no rest.
CPU_BURST = 0.2


class CpuRation:
    def __init__(self, now: float, cpu_time: float) -> None:
        self._now, self._cpu_time = now, cpu_time
        self._credit = CPU_BURST

    def rest(self, now: float, cpu_time: float) -> float:
        """Seconds to stay idle, given the CPU time used in all."""
        earned, spent = (now - self._now) * CPU_SHARE, cpu_time - self._cpu_time
        self._now, self._cpu_time = now, cpu_time
        self._credit = min(self._credit + earned, CPU_BURST) - spent
        return max(-self._credit / CPU_SHARE, 0.0)


@dataclass(slots=True, eq=False)
class _Client:
    connection: socket.socket
    host: str
    deadline: float
    received: bytes = b""
    # None until there is an answer.
    unsent: memoryview | None = None


class HttpServer:
    """It takes over the listener, and closes it when it stops."""

    def __init__(
        self,
        listener: socket.socket,
        answer: Callable[[Request], Response],
        max_clients: int,
        timeout: float,
    ) -> None:
        self._listener, self._answer = listener, answer
        self._max_clients, self._timeout = max_clients, timeout
        self._clients: list[_Client] = []
        self._selector = selectors.DefaultSelector()
        self._stopping = threading.Event()
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ)
        threading.Thread(target=self._serve, name="http", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()
        # This wakes the thread, and frees the address without waiting for it.
        with contextlib.suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)

    def _serve(self) -> None:
        self._ration = CpuRation(time.monotonic(), time.thread_time())
        with self._selector, self._listener:
            while not self._stopping.is_set():
                self._round()
                self._rest()
            for client in self._clients:
                client.connection.close()

    def _rest(self) -> None:
        if seconds := self._ration.rest(time.monotonic(), time.thread_time()):
            self._stopping.wait(seconds)

    def _round(self) -> None:
        deadline = min((client.deadline for client in self._clients), default=None)
        ready = self._selector.select(None if deadline is None else deadline - time.monotonic())
        now = time.monotonic()
        # Those who ask the same at once share one answer, made after all of them have asked.
        askers: dict[Request | Response, list[_Client]] = {}
        for key, events in ready:
            if key.data and events & selectors.EVENT_WRITE:
                self._send(key.data)
            elif key.data and (request := self._receive(key.data)):
                askers.setdefault(request, []).append(key.data)
        for request, clients in askers.items():
            self._reply(request, clients)
            self._rest()
        for client in [it for it in self._clients if it.deadline <= now]:
            self._drop(client)
        if any(key.fileobj is self._listener for key, _ in ready):
            self._accept()

    def _accept(self) -> None:
        # Not all at once, so that a newcomer is read before later ones can displace it.
        for _ in range(self._max_clients // 2):
            try:
                connection, (host, *_) = self._listener.accept()
            except OSError:
                return
            if len(self._clients) >= self._max_clients:
                self._displace()
            connection.setblocking(False)
            client = _Client(connection, host, time.monotonic() + self._timeout)
            self._selector.register(connection, selectors.EVENT_READ, client)
            self._clients.append(client)

    def _displace(self) -> None:
        """Of the host with the most connections, the one that has made no progress for longest."""
        held = Counter(client.host for client in self._clients)
        self._drop(min(self._clients, key=lambda client: (-held[client.host], client.deadline)))

    def _receive(self, client: _Client) -> Request | Response | None:
        try:
            data = client.connection.recv(MAX_REQUEST_BYTES)
        except BlockingIOError:
            return None
        except OSError:
            data = b""
        if not data:
            self._drop(client)
        elif client.unsent is None:
            # The deadline stays, or a byte now and then would hold the place for ever.
            client.received += data
            return parse(client.received)
        return None

    def _reply(self, request: Request | Response, clients: list[_Client]) -> None:
        if isinstance(request, Response):
            data = request.encoded()
        else:
            data = self._answer(request).encoded(with_body=request.method == "GET")
        for client in clients:
            client.unsent = memoryview(data)
            self._send(client)

    def _send(self, client: _Client) -> None:
        assert client.unsent is not None
        try:
            client.unsent = client.unsent[client.connection.send(client.unsent) :]
            client.deadline = time.monotonic() + self._timeout
            if not client.unsent:
                # The client closes first: a close with unread input would reset the answer.
                client.connection.shutdown(socket.SHUT_WR)
        except BlockingIOError:
            pass
        except OSError:
            self._drop(client)
            return
        awaited = selectors.EVENT_WRITE if client.unsent else selectors.EVENT_READ
        self._selector.modify(client.connection, awaited, client)

    def _drop(self, client: _Client) -> None:
        self._clients.remove(client)
        self._selector.unregister(client.connection)
        if client.unsent:
            discard_on_close(client.connection)
        client.connection.close()
