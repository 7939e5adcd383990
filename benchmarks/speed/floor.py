"""The harness's own error: what `cat` scores in the gateway's place."""

import asyncio
import socket
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager

from benchmarks.rig.clients import connected
from benchmarks.rig.loop import Signal
from benchmarks.rig.terminal import Terminal

ROUNDS = 200
# Both sides must have gone to sleep, as they have between real replies.
PAUSE = 0.002


async def terminal_round_trips() -> list[float]:
    heard, seconds = Signal(), []
    with closing(Terminal(lambda _, at: heard.tell(at))) as terminal, _echo(terminal.far):
        for _ in range(1 + ROUNDS):
            await asyncio.sleep(PAUSE)
            sent_at = terminal.write(b"?")
            seconds.append(await heard.next("an echo") - sent_at)
    return seconds[1:]  # the first waits for `cat` to start


async def socket_round_trips() -> list[float]:
    seconds = []
    with socket.create_server(("127.0.0.1", 0)) as server:
        async with connected(server.getsockname()[1]) as client:
            with server.accept()[0] as accepted, _echo(accepted.fileno()):
                for _ in range(1 + ROUNDS):
                    await asyncio.sleep(PAUSE)
                    seconds.append((await client.exchange(b"?", 1))[1])
    return seconds[1:]


@contextmanager
def _echo(descriptor: int) -> Iterator[None]:
    with subprocess.Popen(["cat"], stdin=descriptor, stdout=descriptor) as process:
        try:
            yield
        finally:
            process.kill()
