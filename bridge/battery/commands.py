"""What an inverter or a controller may ask of the battery."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Protocol


class Command(StrEnum):
    CONNECT = "connect"
    DISCONNECT = "disconnect"
    ACKNOWLEDGE = "acknowledge"


class Refusal(Enum):
    NO_CONTROL = auto()
    UNDELIVERABLE = auto()


@dataclass(frozen=True, slots=True)
class ControlStatus:
    # Commands reach a BMS.
    enabled: bool = False
    # Whether the last one that was accepted was to disconnect; None before the first.
    wants_open: bool | None = None
    failed: bool = False


class Controls(Protocol):
    def status(self) -> ControlStatus: ...

    def refusal(self, command: Command) -> Refusal | None: ...

    def submit(self, command: Command, sender: str) -> None:
        """For a command that `refusal` has just passed."""

    def report_controller(self, target: str, *, is_silent: bool) -> None:
        """Both current limits are 0 while the controller of any target is silent."""
