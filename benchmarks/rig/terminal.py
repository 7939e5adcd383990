"""A pseudo-terminal whose near end is served by the event loop."""

import asyncio
import os
import time
import tty
from collections.abc import Callable
from contextlib import suppress


class Terminal:
    def __init__(self, hear: Callable[[bytes, float], None]) -> None:
        self._hear = hear
        self._near, self.far = os.openpty()
        tty.setraw(self.far)
        os.set_blocking(self._near, False)
        self.path = os.ttyname(self.far)
        self._is_open = True
        asyncio.get_running_loop().add_reader(self._near, self._read)

    def write(self, data: bytes) -> float:
        """Returns the time just before the write, since the reader may run before it returns."""
        at = time.monotonic()
        if self._is_open:
            # A wire does not wait for a receiver that has stopped reading.
            with suppress(BlockingIOError):
                os.write(self._near, data)
        return at

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            asyncio.get_running_loop().remove_reader(self._near)
            os.close(self._near)
            os.close(self.far)

    def _read(self) -> None:
        with suppress(BlockingIOError):
            self._hear(os.read(self._near, 4096), time.monotonic())
