"""A SunSpec client and a scraper, for the gateway's ports on the loopback interface."""

import asyncio
import struct
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

from benchmarks.rig.loop import PATIENCE, RigError
from benchmarks.rig.program import ANY_LOCAL_PORT

SUNSPEC_TARGET = {"profile": "sunspec", "listen": ANY_LOCAL_PORT}
FIRST_MODEL, END_OF_MODELS = 40002, 0xFFFF


@dataclass(frozen=True, slots=True)
class Model:
    number: int
    start: int
    count: int


class Connection(asyncio.Protocol):
    """Takes its times in the callbacks, so that waking the caller is not counted."""

    def __init__(self) -> None:
        self._received = b""
        self._size = 0
        self._arrival: asyncio.Future[float] = asyncio.Future()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport

    def connection_lost(self, exc: Exception | None) -> None:
        if self._size and not self._arrival.done():
            self._arrival.set_exception(RigError("the server hung up"))

    def data_received(self, data: bytes) -> None:
        at = time.monotonic()
        self._received += data
        if len(self._received) >= self._size and not self._arrival.done():
            self._arrival.set_result(at)

    async def exchange(self, request: bytes, size: int) -> tuple[bytes, float]:
        """The reply of that size, and the seconds that it took."""
        self._received, self._size, self._arrival = b"", size, asyncio.Future()
        try:
            async with asyncio.timeout(PATIENCE):
                sent_at = time.monotonic()
                self._transport.write(request)
                arrived_at = await self._arrival
        except TimeoutError:
            raise RigError(f"{request.hex()} got only {self._received.hex()!r}") from None
        return self._received, arrived_at - sent_at

    async def read(self, start: int, count: int) -> tuple[tuple[int, ...], float]:
        request = struct.pack(">HHHBBHH", start, 0, 6, 1, 3, start, count)
        reply, seconds = await self.exchange(request, 9 + 2 * count)
        if reply[:9] != struct.pack(">HHHBBB", start, 0, 3 + 2 * count, 1, 3, 2 * count):
            raise RigError(f"{request.hex()} got {reply.hex()}")
        return struct.unpack_from(f">{count}H", reply, 9), seconds

    async def models(self) -> list[Model]:
        found, start = [], FIRST_MODEL
        while True:
            (number, length), _ = await self.read(start, 2)
            if number == END_OF_MODELS:
                return found
            found.append(Model(number, start, 2 + length))
            start += 2 + length


@asynccontextmanager
async def connected(port: int) -> AsyncIterator[Connection]:
    loop = asyncio.get_running_loop()
    transport, connection = await loop.create_connection(Connection, "127.0.0.1", port)
    try:
        yield connection
    finally:
        transport.close()


async def scrape(port: int) -> str:
    async with asyncio.timeout(PATIENCE):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        try:
            writer.write(b"GET /metrics HTTP/1.0\r\n\r\n")
            head, _, body = (await reader.read()).partition(b"\r\n\r\n")
        finally:
            writer.close()
    if head.split()[1:2] != [b"200"]:
        raise RigError(f"a scrape got {head[:80]!r}")
    return body.decode()


def samples_of(page: str, name: str) -> list[float]:
    starts = (f"bms_bridge_{name} ", f"bms_bridge_{name}{{")
    return [float(line.rsplit(" ", 1)[1]) for line in page.splitlines() if line.startswith(starts)]
