"""The bytes of one descriptor, read as soon as the event loop sees them."""

import asyncio
import math
import os
import time

from bridge.runtime.unsent import has_unsent
from bridge.runtime.waiting import wait_until

_BUFFER_LIMIT = 4096


class ByteStream:
    """Raises OSError once the device is gone. The descriptor stays its owner's to close."""

    def __init__(self, descriptor: int) -> None:
        self.last_received_at = -math.inf
        self._descriptor = descriptor
        self._buffer = b""
        self.error: OSError | None = None
        self._arrival = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        os.set_blocking(descriptor, False)
        self._loop.add_reader(descriptor, self._on_readable)

    async def receive(self, deadline: float = math.inf) -> bytes:
        """What has arrived, or nothing if the deadline comes first."""
        await self.wait(deadline)
        if self.error and not self._buffer:
            raise self.error
        return self.take()

    async def wait(self, deadline: float) -> None:
        """Until there is something to take, or the device is gone."""
        while not self._buffer and not self.error and time.monotonic() < deadline:
            await wait_until(self._arrival, deadline)

    def take(self) -> bytes:
        data, self._buffer = self._buffer, b""
        return data

    def send(self, data: bytes) -> None:
        os.write(self._descriptor, data)

    def has_unsent(self) -> bool:
        return has_unsent(self._descriptor)

    def close(self) -> None:
        self._loop.remove_reader(self._descriptor)

    def _on_readable(self) -> None:
        try:
            chunk = os.read(self._descriptor, _BUFFER_LIMIT)
            if not chunk:
                raise OSError(0, "the device was disconnected")
        except BlockingIOError:
            return
        except OSError as error:
            self.error = error
            self.close()
        else:
            self._buffer = (self._buffer + chunk)[-_BUFFER_LIMIT:]
            self.last_received_at = time.monotonic()
        self._arrival.set()
