"""When a recording is due. Pure: it is told each decision and the time."""

import math
from dataclasses import dataclass

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.state import BankState


@dataclass(frozen=True, slots=True)
class Incident:
    cause: str
    at: float


class Trigger:
    """An incident is written at once, in case the gateway dies of it, and again `after` it."""

    def __init__(self, before: float, after: float) -> None:
        self._before, self._after = before, after
        self._alarms: frozenset[Alarm] = frozenset()
        self._incident: Incident | None = None
        self._due: list[float] = []
        self._quiet_until = -math.inf

    @property
    def wake_at(self) -> float:
        return self._due[0] if self._due else math.inf

    def observe(self, state: BankState, now: float) -> bool:
        """Returns whether the state begins an incident."""
        before, self._alarms = self._alarms, state.alarms
        news = sorted(
            alarm.name
            for alarm in state.alarms - before
            if alarm.severity is Severity.PROTECTION or alarm.name == "bms_lost"
        )
        return bool(news) and self.begin(news[0], now)

    def begin(self, cause: str, now: float, *, is_asked_for: bool = False) -> bool:
        if is_asked_for:
            self._incident = self._incident if self._due else Incident(cause, now)
            self._due.insert(0, now)
            return True
        if self._due:
            return False
        # A fault that flaps must not wear the disk. Its file waits, while the ring still has it.
        is_early = now < self._quiet_until
        end = max(now + self._after, self._quiet_until)
        self._incident, self._due = Incident(cause, now), [end] if is_early else [now, end]
        self._quiet_until = end + self._before
        return True

    def take(self, now: float) -> Incident | None:
        if now < self.wake_at:
            return None
        self._due = [moment for moment in self._due if moment > now]
        return self._incident

    def take_unfinished(self) -> Incident | None:
        return self.take(math.inf) if self._due else None
