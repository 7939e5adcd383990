"""Which CAN interface to open, and how."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class CanSettings:
    interface: str
    channel: str | int
    bitrate: int
    options: Mapping[str, object]

    def __str__(self) -> str:
        return f"{self.channel} ({self.interface})"
