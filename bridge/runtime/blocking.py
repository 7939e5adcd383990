"""Runs a driver's blocking calls away from the event loop."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

_T = TypeVar("_T")


class BlockingCalls:
    """One call at a time, in order.

    Unlike an executor's thread, this one is not joined at exit, so a driver that hangs cannot
    keep the process from stopping.
    """

    def __init__(self, name: str) -> None:
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        threading.Thread(target=self._work, name=name, daemon=True).start()

    async def run(self, call: Callable[[], _T]) -> _T:
        result: Future[_T] = Future()
        self._calls.put((call, result))
        return await asyncio.wrap_future(result)

    def close(self) -> None:
        self._calls.put(None)

    def _work(self) -> None:
        while item := self._calls.get():
            call, result = item
            if result.set_running_or_notify_cancel():
                try:
                    result.set_result(call())
                except Exception as error:
                    result.set_exception(error)
