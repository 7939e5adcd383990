"""What the gateway itself has found wrong with a pack."""

from dataclasses import dataclass

from bridge.battery.alarms import Alarm, Direction
from bridge.battery.limits import Term


@dataclass(frozen=True, slots=True)
class Fault:
    alarm: Alarm
    # What is at fault, such as "probe 2". It stays the same while the fault lasts.
    cause: str
    # What was seen and what to do about it, in whole sentences.
    message: str
    # The limits that it holds at 0, and under which term.
    stops: Direction = Direction(0)  # noqa: RUF009 - a flag is immutable
    term: Term = Term.MEASUREMENT

    def as_json(self) -> dict[str, str]:
        return {"alarm": self.alarm.name, "cause": self.cause, "message": self.message}
