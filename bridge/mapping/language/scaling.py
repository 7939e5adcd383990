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
    # To the nearest, but never onto 0 or 100: inverters act on an SOC at either end.
    NOT_ONTO_THE_ENDS = auto()


def safe_rounding(names: Collection[str]) -> Rounding:
    """The safe side for a value made from `names`, so that no profile can forget to ask."""
    if any(name in CEILINGS for name in names):
        return Rounding.TOWARD_ZERO
    if any(name in FLOORS for name in names):
        return Rounding.AWAY_FROM_ZERO
    return Rounding.NOT_ONTO_THE_ENDS if "soc" in names else Rounding.NEAREST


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
        if rounding is Rounding.NOT_ONTO_THE_ENDS:
            nearest = round(round(exact) * self.scale + self.offset, 6)
            if 0 < value < 100 and not 0 < nearest < 100:
                return math.floor(exact) if round(exact) > exact else math.ceil(exact)
            return round(exact)
        if rounding is Rounding.NEAREST:
            return round(exact)
        magnitude_grows_with_raw = (value >= 0) == (self.scale > 0)
        if magnitude_grows_with_raw == (rounding is Rounding.TOWARD_ZERO):
            return math.floor(exact)
        return math.ceil(exact)
