"""Where control leaves its latest decision for the targets. There is no queue of older ones."""

import asyncio
from collections.abc import Callable, Sequence

from bridge.battery.reaction import ReactionTimer
from bridge.battery.state import BankState
from bridge.battery.view import BankView, PackView

# How long a stopping gateway waits for an inverter to ask for the final limits.
SHUTDOWN_WAIT = 6.0


class StateBoard:
    def __init__(self) -> None:
        self._state: BankState | None = None
        self._packs: Callable[[], Sequence[PackView]] = tuple
        self._subscribers: list[asyncio.Event] = []
        self._timers: list[ReactionTimer] = []

    def publish(self, state: BankState) -> None:
        self._state = state
        for event in self._subscribers:
            event.set()

    def publish_packs(self, packs: Callable[[], Sequence[PackView]]) -> None:
        """The packs from which the state that is published along with them was decided."""
        self._packs = packs

    def view(self, now: float) -> BankView:
        return BankView(self.current(now), self._packs)

    def current(self, now: float) -> BankState | None:
        """The only way to the state, so that no target can skip the check of its lease."""
        state = self._state
        return None if state is None else state.at(now)

    def subscribe(self) -> asyncio.Event:
        self._subscribers.append(event := asyncio.Event())
        return event

    def note_cut(self, replied_at: float) -> None:
        """The state just published is a cut, caused by the BMS reply of that moment."""
        for timer in self._timers:
            timer.start(replied_at)

    def reaction_timer(self) -> ReactionTimer:
        """A new timer that each cut starts. Its target stops it."""
        self._timers.append(timer := ReactionTimer())
        return timer
