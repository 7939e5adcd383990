"""Packs whose every value tells which pack said it, in which block, and when."""

import struct
import time
from functools import cache

PACKS = 5
CELLS = 16
LIVE_START, CELLS_START, BLOCK_SIZE = 0x1000, 0x2016, 23
# Each pack changes its values every second, and repeats itself after this many.
SECONDS_IN_A_ROUND = 20
# Plausible values that no pack ever says. Replies that the gateway must pass over carry them.
POISON = PACKS * SECONDS_IN_A_ROUND + 30
# The gateway's `stale_after`, and a second for the way to a target.
OLDEST = 4.0
# After this silence the gateway may be about to count a pack as lost.
DOUBTFUL_SILENCE = 2.0


@cache
def values_of(tag: int) -> dict[str, int]:
    """In the units of the registers: mV for cells, and tenths or hundredths for the rest."""
    cells = {f"cell_{number}": 3205 + tag + number for number in range(CELLS)}
    return cells | {
        "voltage": round(sum(cells.values()) / 10),
        "current": -1000 - 10 * tag,
        # Each pack keeps within 2 points, since more against the current is a fault.
        "soc": 400 + 25 * (tag % PACKS) - tag // PACKS,
        "soh": 800 + tag,
        "cycles": 1000 + tag,
        "charge_limit": 5000 + 10 * tag,
        "discharge_limit": 7000 + 10 * tag,
        "highest_cell": cells[f"cell_{CELLS - 1}"],
        "lowest_cell": cells["cell_0"],
        "temperature": 200 + tag,
        "warmest": 205 + tag,
        "coldest": 195 + tag,
    }


_LIVE_BLOCK: tuple[str | int, ...] = (
    *("voltage", "current", 5000, "temperature", 200, 0, 0, 0x0E00, "soc", "soh", 10000, "cycles"),
    *("charge_limit", "highest_cell", "lowest_cell", "discharge_limit", "warmest", "coldest"),
    *(250, 0, 5600, 10000, 0),
)


@cache
def data_of(start: int, count: int, tag: int) -> bytes:
    values = values_of(tag)
    if start == LIVE_START:
        words = [values[it] if isinstance(it, str) else it for it in _LIVE_BLOCK]
    elif start == CELLS_START:
        words = [values.get(f"cell_{number}", 0) for number in range(count)]
    else:
        words = [0x2020] * count
    return struct.pack(f">{count}h", *words)


class Pack:
    def __init__(self, number: int) -> None:
        self.number = number
        self.unit = number + 1
        self.polls = 0
        # For each block, when each tag was last said.
        self._said: dict[int, dict[int, float]] = {LIVE_START: {}, CELLS_START: {}}
        self.spoke_at = self._came_back_at = time.monotonic()

    def say(self, start: int) -> int:
        """The tag of a truthful reply, which from now on may reach a target."""
        self.polls += 1
        now = time.monotonic()
        tag = self.number + PACKS * (int(now) % SECONDS_IN_A_ROUND)
        if start in self._said:
            self._said[start][tag] = now
        if start == LIVE_START:
            if now - self.spoke_at > DOUBTFUL_SILENCE:
                self._came_back_at = now
            self.spoke_at = now
        return tag

    def may_be_lost(self) -> bool:
        now = time.monotonic()
        return now - self.spoke_at > DOUBTFUL_SILENCE or now - self._came_back_at < OLDEST

    def possible(self, name: str) -> set[int]:
        """Whatever it has said of late, or last of all."""
        if name.startswith("cell_"):
            starts = [CELLS_START]
        else:
            starts = [LIVE_START, CELLS_START] if name.endswith("_cell") else [LIVE_START]
        tags = set()
        for said in (self._said[start] for start in starts):
            since = min(time.monotonic() - OLDEST, max(said.values(), default=0.0))
            tags |= {tag for tag, at in said.items() if at >= since}
        return {values_of(tag)[name] for tag in tags}
