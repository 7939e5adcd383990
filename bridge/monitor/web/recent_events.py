"""The last lines of the gateway's log, kept in memory for the status page."""

import logging
import time
from typing import Any, NamedTuple, Self

from bridge.runtime.log_format import one_line, wall_time

MAX_EVENTS = 50


class _Event(NamedTuple):
    at: float
    label: str
    level: str
    message: str


class RecentEvents(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        # Replaced and never changed, so that a reader needs no lock for which control would wait.
        self._events: tuple[_Event, ...] = ()

    def __enter__(self) -> Self:
        logging.getLogger("bridge").addHandler(self)
        return self

    def __exit__(self, *_: object) -> None:
        logging.getLogger("bridge").removeHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        try:
            message = one_line(record.getMessage())
        except Exception:
            message = one_line(str(record.msg))  # a wrong call must not raise into control
        event = _Event(time.monotonic(), wall_time(record), record.levelname.lower(), message)
        self._events = (event, *self._events[: MAX_EVENTS - 1])

    def newest_first(self) -> list[dict[str, Any]]:
        events, now = self._events, time.monotonic()
        return [
            {"age": round(now - at, 3), "time": label, "level": level, "message": message}
            for at, label, level, message in events
        ]
