"""An address to listen on. One that cannot be had is retried, with the remedy in the log."""

import asyncio
import errno
import ipaddress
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
    errno.EAFNOSUPPORT: "this machine has no IPv6, so give an IPv4 address such as 0.0.0.0 in",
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
        is_all_of_ipv4 = "0.0.0.0" in hosts and self.family == other.family
        is_same_host = len(hosts) == 1 or "::" in hosts or is_all_of_ipv4
        return self.port == other.port != 0 and is_same_host

    def listen(self, backlog: int = 128) -> socket.socket:
        listener = socket.socket(self.family)
        try:
            self._bind(listener)
            listener.listen(backlog)
        except OSError:
            listener.close()
            raise
        return listener

    def obstacle(self, key: str) -> str:
        """Why it could not be had even if it were free. `key` is where it is configured."""
        try:
            # Without `listen`, it takes no connection and keeps no gateway from starting.
            with socket.socket(self.family) as trial:
                self._bind(trial)
        except OSError as error:
            return "" if error.errno == errno.EADDRINUSE else _explained(error, key)
        return ""

    def _bind(self, listener: socket.socket) -> None:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if self.family == socket.AF_INET6:
            # `::` takes IPv4 as well, whatever the system's default.
            listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
        listener.bind((self.host, self.port))


def _explained(error: OSError, key: str) -> str:
    number = error.errno or 0
    remedy = _REMEDIES.get(number, "give an address of this machine in")
    return f"{os.strerror(number).lower()}; {remedy} {key}"


def client_host(host: str) -> str:
    """An IPv4 client by its own address, which an IPv6 socket gives as ::ffff:a.b.c.d."""
    return str(getattr(ipaddress.ip_address(host), "ipv4_mapped", None) or host)


async def bound(
    bind: Callable[[], _T], what: str, address: ListenAddress, key: str, log: logging.Logger
) -> _T:
    """What `bind` returns once it succeeds. `key` is where the address is configured."""
    notice = Notice(log)
    while True:
        try:
            return bind()
        except OSError as error:
            notice.say(
                logging.ERROR,
                f"cannot serve {what} on {address}: {_explained(error, key)}. "
                "Retrying; the gateway runs on meanwhile.",
                time.monotonic(),
            )
        await asyncio.sleep(REBIND_AFTER)
