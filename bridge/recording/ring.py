"""The latest events, bounded in age and in size. Pure."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from bridge.recording.events import Asked, Event, Heard, Outset

# Old events go a stretch at a time, each of which begins with what the gateway knew then.
STRETCH = 10.0
# An event takes about this many bytes besides its data.
EVENT_SIZE = 200
MAX_BYTES = 24 * 1024 * 1024


@dataclass(slots=True)
class _Stretch:
    outset: Outset
    events: list[Event] = field(default_factory=list)
    size: int = 0


class Ring:
    def __init__(self, span: float, outset: Callable[[float], Outset], now: float) -> None:
        self._span = span
        self._outset = outset
        self._stretches = deque([_Stretch(outset(now))])

    def add(self, event: Event) -> None:
        last = self._stretches[-1]
        if event.at - last.outset.at >= STRETCH or last.size >= MAX_BYTES // 16:
            self._stretches.append(last := _Stretch(self._outset(event.at)))
            last.size = EVENT_SIZE * len(last.outset.replies) // 2
            self._forget(event.at)
        last.events.append(event)
        last.size += EVENT_SIZE + _payload(event)

    def content(self) -> tuple[Outset, list[list[Event]]]:
        """What later events do not change, so that another thread may read it."""
        *closed, last = self._stretches
        return self._stretches[0].outset, [*(it.events for it in closed), list(last.events)]

    def _forget(self, now: float) -> None:
        stretches = self._stretches
        while len(stretches) > 1 and (
            stretches[1].outset.at <= now - self._span
            or sum(it.size for it in stretches) > MAX_BYTES - MAX_BYTES // 16
        ):
            stretches.popleft()


def _payload(event: Event) -> int:
    if isinstance(event, Asked):
        return len(event.frame) + len(event.overheard)
    return len(event.data) if isinstance(event, Heard) else 0
