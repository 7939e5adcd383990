"""Where to publish, and under which topics. No secret is kept here, only where to find it."""

import re
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

ONLINE, OFFLINE = "online", "offline"


class Message(NamedTuple):
    topic: str
    payload: str
    # The broker acknowledges a retained message and keeps it for those who subscribe later.
    retained: bool = False


@dataclass(frozen=True, slots=True)
class Broker:
    host: str
    port: int
    uses_tls: bool

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.uses_tls else 'mqtt'}://{host}:{self.port}"


@dataclass(frozen=True, slots=True)
class MqttSettings:
    broker: Broker
    prefix: str
    node: str
    interval: float
    # None turns discovery off.
    discovery_prefix: str | None
    cells: bool
    credentials: Path | Literal["environment"] | None = None
    ca_file: Path | None = None
    certificate_file: Path | None = None
    key_file: Path | None = None

    @property
    def client_id(self) -> str:
        return f"bms-bridge-{self.node}"

    def topic(self, path: str) -> str:
        return f"{self.prefix}/{self.node}/{path}"

    def availability(self, payload: str) -> Message:
        return Message(self.topic("availability"), payload, retained=True)


def topic_level(name: str) -> str:
    """The name in the characters that discovery allows. Names that differ stay different."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    return name if plain == name else f"{plain}-{zlib.crc32(name.encode(errors='replace')):08x}"
