"""Keeps one odd reply from ruling the limits until its block's next turn. Pure."""

import math

from bridge.battery.state import CEILINGS, FLOORS
from bridge.mapping.bms.profile import Block, BmsProfile

FIRST_RECHECK = 5.0
SETTLED_AFTER = 60.0


class SettingsWatch:
    """For a block of settings that limits depend on. A BMS that is starting may send zeros."""

    def __init__(self, profile: BmsProfile, block: Block) -> None:
        used = {*CEILINGS, *FLOORS}.union(
            *(expression.names for each in profile.polled for expression in each.expressions())
        )
        # The rest of the block may hold counters, which differ every time.
        self._places = [
            slice(field.codec.start, field.codec.end)
            for name, field in block.fields.items()
            if name in used
        ]
        self._in_force: list[bytes] | None = None
        self._changed_at = -math.inf
        self._is_suspect = False

    def accepts(self, data: bytes, now: float) -> bool:
        """A change counts only from the second reply that shows one."""
        settings = [data[place] for place in self._places]
        is_change = settings != self._in_force
        self._is_suspect = is_change and self._in_force is not None and not self._is_suspect
        if is_change and not self._is_suspect:
            self._in_force, self._changed_at = settings, now
        return not self._is_suspect

    def recheck_at(self, now: float) -> float:
        """New settings are trusted for as long again as they have lasted."""
        if self._is_suspect:
            return -math.inf
        age = now - self._changed_at
        return now + max(age, FIRST_RECHECK) if age < SETTLED_AFTER else math.inf
