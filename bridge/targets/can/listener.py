"""What the inverter has said, and for how long that holds. Pure: it is told the time."""

import math

from bridge.mapping.can.frame import Key
from bridge.mapping.can.heard import Burst, Heard
from bridge.mapping.can.profile import CanProfile


class Listener:
    def __init__(self, profile: CanProfile) -> None:
        self.heard_at = -math.inf
        self._silent_after = profile.schema.silent_after
        self._by_key: dict[Key, list[Heard]] = {}
        for heard in profile.hears.values():
            self._by_key.setdefault(heard.key, []).append(heard)
        # Each with the moment at which it expires.
        self._inputs: dict[str, tuple[float, float]] = {}

    def knows(self, key: Key) -> bool:
        return key in self._by_key

    def is_silent(self, now: float) -> bool:
        return now - self.heard_at >= self._silent_after

    def hear(self, key: Key, data: bytes, now: float) -> list[Burst]:
        """Take in a frame that it knows, and return the replies that it asks for."""
        if self.is_silent(now):
            self._inputs.clear()
        self.heard_at = now
        matching = [heard for heard in self._by_key[key] if heard.matches(data)]
        for heard in matching:
            until = now + (heard.schema.expires or math.inf)
            self._inputs.update((name, (it, until)) for name, it in heard.inputs(data).items())
        return [heard.reply for heard in matching if heard.reply]

    def inputs(self, now: float) -> dict[str, float]:
        if self.is_silent(now):
            return {}
        return {name: value for name, (value, until) in self._inputs.items() if now < until}
