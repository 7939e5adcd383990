"""The event loop that every stand-in shares."""

import asyncio
import selectors
import time
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

T = TypeVar("T")

PATIENCE = 60.0


class RigError(Exception):
    """The program under measurement did not do what the measurement needs."""


def run(main: Coroutine[Any, Any, T]) -> T:
    # epoll rounds a time-out up to a millisecond, which would lengthen every reply.
    def precise_loop() -> asyncio.AbstractEventLoop:
        return asyncio.SelectorEventLoop(selectors.SelectSelector())

    with asyncio.Runner(loop_factory=precise_loop) as runner:
        return runner.run(main)


async def until(probe: Callable[[], T | None], what: str, every: float = 0.02) -> T:
    """For setting a scene. Times that count are taken where the bytes are written and read."""
    deadline = time.monotonic() + PATIENCE
    while not (found := probe()):
        if time.monotonic() > deadline:
            raise RigError(f"never saw {what}")
        await asyncio.sleep(every)
    return found


class Signal:
    """Wakes whoever waits for the next event that suits them."""

    def __init__(self) -> None:
        self.listeners: list[Callable[[Any], None]] = []

    def tell(self, event: object) -> None:
        for listener in self.listeners:
            listener(event)

    async def next(self, what: str, suits: Callable[[Any], bool] = lambda _: True) -> Any:
        found = asyncio.get_running_loop().create_future()

        def listen(event: object) -> None:
            if not found.done() and suits(event):
                found.set_result(event)

        self.listeners.append(listen)
        try:
            async with asyncio.timeout(PATIENCE):
                return await found
        except TimeoutError:
            raise RigError(f"never saw {what}") from None
        finally:
            self.listeners.remove(listen)
