"""Tells systemd that the gateway is ready, still at work, or stopping."""

import asyncio
import contextlib
import os
import socket
from collections.abc import Sequence
from typing import Protocol


class Worker(Protocol):
    # Goes up with each round of the worker's loop, whether or not its device answered.
    rounds: int


def notify(message: str) -> None:
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        return
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
        sock.setblocking(False)
        sock.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)


def watchdog_timeout() -> float | None:
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    return int(microseconds) / 1e6 if microseconds.isdecimal() else None


class ProgressCheck:
    def __init__(self, workers: Sequence[Worker]) -> None:
        self._workers = workers
        self._seen = [worker.rounds for worker in workers]

    def all_advanced(self) -> bool:
        """Whether every worker has gone round since this last returned True."""
        rounds = [worker.rounds for worker in self._workers]
        if any(now == before for now, before in zip(rounds, self._seen, strict=True)):
            return False
        self._seen = rounds
        return True


async def feed_watchdog(workers: Sequence[Worker], timeout: float) -> None:
    progress = ProgressCheck(workers)
    while True:
        await asyncio.sleep(timeout / 4)
        if progress.all_advanced():
            notify("WATCHDOG=1")
