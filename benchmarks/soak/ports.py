"""A serial port and a network port, each of which can be pulled out and put back."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from benchmarks.rig.terminal import Terminal
from benchmarks.soak.responder import Responder, Write

Attach = Callable[[Write], Responder]


class SerialPort:
    """A link leads to the present pseudo-terminal, as under /dev/serial/by-id."""

    def __init__(self, link: Path, attach: Attach) -> None:
        self._link, self._attach = link, attach
        self.address = str(link)
        self._plug_in()

    def reconnect(self) -> None:
        self.close()
        self._plug_in()

    def close(self) -> None:
        self._link.unlink()
        self._terminal.close()

    def _plug_in(self) -> None:
        self._terminal = Terminal(lambda data, _: responder.hear(data))
        responder = self._attach(self._terminal.write)
        self._link.symlink_to(self._terminal.path)


class NetworkPort:
    def __init__(self, scheme: str, server: asyncio.Server, open_: set[asyncio.Transport]) -> None:
        self._server, self._open = server, open_
        self.address = f"{scheme}://127.0.0.1:{server.sockets[0].getsockname()[1]}"

    @classmethod
    async def listening(cls, scheme: str, attach: Attach) -> "NetworkPort":
        open_: set[asyncio.Transport] = set()
        loop = asyncio.get_running_loop()
        server = await loop.create_server(lambda: _Connection(attach, open_), "127.0.0.1", 0)
        return cls(scheme, server, open_)

    def reconnect(self) -> None:
        for transport in list(self._open):
            transport.abort()

    def close(self) -> None:
        self._server.close()
        self.reconnect()


class _Connection(asyncio.Protocol):
    def __init__(self, attach: Attach, open_: set[asyncio.Transport]) -> None:
        self._responder = attach(self._write)
        self._open = open_

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport
        self._open.add(transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._open.discard(self._transport)

    def data_received(self, data: bytes) -> None:
        self._responder.hear(data)

    def _write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(data)
