"""An address to listen on. One that cannot be had is retried, with the remedy in the log."""

import asyncio
import errno
import logging
import os
import socket
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from bridge.runtime.notices import Notice

REBIND_AFTER = 2.0

_T = TypeVar("_T")

_REMEDIES = {
    errno.EADDRINUSE: "stop the program that has it (`ss -ltnp` names it) or change",
    errno.EACCES: (
        "ports below 1024 need privileges, so grant CAP_NET_BIND_SERVICE (under systemd, "
        "`AmbientCapabilities=CAP_NET_BIND_SERVICE`) or choose a higher one in"
    ),
}


@dataclass(frozen=True, slots=True)
class ListenAddress:
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def family(self) -> socket.AddressFamily:
        return socket.AF_INET6 if ":" in self.host else socket.AF_INET

    def overlaps(self, other: "ListenAddress") -> bool:
        """Whether only one of the two could be had. Port 0 stands for any that is free."""
        hosts = {self.host, other.host}
        is_same_host = len(hosts) == 1 or bool(hosts & {"0.0.0.0", "::"})
        return self.port == other.port != 0 and self.family == other.family and is_same_host


async def bound(
    bind: Callable[[], _T], what: str, address: ListenAddress, key: str, log: logging.Logger
) -> _T:
    """What `bind` returns once it succeeds. `key` is where the address is configured."""
    notice = Notice(log)
    while True:
        try:
            return bind()
        except OSError as error:
            number = error.errno or 0
            remedy = _REMEDIES.get(number, "give an address of this machine in")
            notice.say(
                logging.ERROR,
                f"cannot serve {what} on {address}: {os.strerror(number).lower()}; "
                f"{remedy} {key}. Retrying; the gateway runs on meanwhile.",
                time.monotonic(),
            )
        await asyncio.sleep(REBIND_AFTER)
