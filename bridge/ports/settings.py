"""Where a line is: a serial device, or a TCP address with one of two framings."""

import os
import re
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

DEFAULT_TCP_PORT = 502

# When RTS is set: while sending, or while not. The names are the kernel's.
Rs485Mode: TypeAlias = Literal["rts_on_send", "rts_after_send"]

_URL = re.compile(
    r"(?P<scheme>tcp|rtu-tcp)://(?P<host>[a-z0-9][a-z0-9._-]{0,252}|\[[0-9a-f:.]+(%\w+)?\])"
    r"(:(?P<port>[0-9]{1,5}))?/?",
    re.IGNORECASE | re.ASCII,
)


class Transaction(Protocol):
    @property
    def wire_bytes(self) -> int:
        """Of a request and its reply together, with their framing."""


@dataclass(frozen=True, slots=True)
class Endpoint:
    host: str
    port: int
    # RTU frames passed through as they are, as by a transparent serial server.
    is_rtu: bool

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'rtu-tcp' if self.is_rtu else 'tcp'}://{host}:{self.port}"


def parse_endpoint(text: str) -> Endpoint | None:
    """None for a device's path. Raises ValueError for an address that is wrong."""
    if "://" not in text:
        return None
    if match := _URL.fullmatch(text):
        is_rtu = match["scheme"].lower() == "rtu-tcp"
        port = int(match["port"] or DEFAULT_TCP_PORT)
        if port <= 0xFFFF and (match["port"] or not is_rtu):
            return Endpoint(match["host"].strip("[]").lower(), port, is_rtu)
    raise ValueError("should be a device's path, `tcp://HOST:502` or `rtu-tcp://HOST:PORT`")


def device_of(port: str) -> str:
    """One adapter has several names, such as its link in /dev/serial/by-id."""
    return port if "://" in port else os.path.realpath(port)


@dataclass(frozen=True, slots=True)
class PortSettings:
    """Over TCP, the serial format is that of the line behind the converter, for its timing."""

    path: str
    baudrate: int
    parity: str = "none"
    stop_bits: int = 1
    # None leaves the port as the system has set it up.
    rs485: Rs485Mode | None = None

    @property
    def endpoint(self) -> Endpoint | None:
        return parse_endpoint(self.path)

    @property
    def is_modbus_tcp(self) -> bool:
        endpoint = self.endpoint
        return endpoint is not None and not endpoint.is_rtu

    @property
    def character_time(self) -> float:
        return (9 + (self.parity != "none") + self.stop_bits) / self.baudrate

    @property
    def frame_gap(self) -> float:
        """The silence between frames: 3.5 characters, and a fixed 1.75 ms on fast lines."""
        return max(3.5 * self.character_time, 0.00175)

    @property
    def serial_format(self) -> str:
        return f"{self.baudrate} baud 8{self.parity[0].upper()}{self.stop_bits}"

    @property
    def format(self) -> str:
        if endpoint := self.endpoint:
            return "Modbus RTU over TCP" if endpoint.is_rtu else "Modbus TCP"
        return self.serial_format + (f", RS-485 mode {self.rs485}" if self.rs485 else "")

    def wire_time(self, request: Transaction) -> float:
        return request.wire_bytes * self.character_time
