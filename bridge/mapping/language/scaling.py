"""From a physical value to the integer on the wire: scaled once, saturated, never wrapped."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto

from bridge.battery.state import CEILINGS, FLOORS


class Rounding(Enum):
    NEAREST = auto()
    TOWARD_ZERO = auto()
    AWAY_FROM_ZERO = auto()


def safe_rounding(names: Collection[str]) -> Rounding:
    """The safe side for a value made from `names`, so that no profile can forget to ask."""
    if any(name in CEILINGS for name in names):
        return Rounding.TOWARD_ZERO
    if any(name in FLOORS for name in names):
        return Rounding.AWAY_FROM_ZERO
    return Rounding.NEAREST


def integer_range(bits: int, *, signed: bool) -> tuple[int, int]:
    return (-(1 << bits - 1), (1 << bits - 1) - 1) if signed else (0, (1 << bits) - 1)


@dataclass(frozen=True, slots=True)
class Scaling:
    """physical = raw * scale + offset, with raw from `lowest` to `highest`."""

    scale: float
    offset: float
    lowest: int
    highest: int

    def to_raw(self, value: float, rounding: Rounding) -> int:
        exact = (value - self.offset) / self.scale
        # 55.2 / 0.1 is 551.99999999999989, which must not be rounded down to 551.
        exact = round(min(max(exact, self.lowest), self.highest), 6)
        if rounding is Rounding.NEAREST:
            return round(exact)
        magnitude_grows_with_raw = (value >= 0) == (self.scale > 0)
        if magnitude_grows_with_raw == (rounding is Rounding.TOWARD_ZERO):
            return math.floor(exact)
        return math.ceil(exact)
