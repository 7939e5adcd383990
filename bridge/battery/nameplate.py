"""What the configuration says of the bank. It is known before any pack has answered."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import Chemistry


@dataclass(frozen=True, slots=True)
class PackRating:
    chemistry: Chemistry
    cells: int
    max_current: Mapping[Direction, float]
    capacity: float | None = None
    # What its heater draws from the charger, if it has one.
    heater_current: float | None = None

    def pack_voltage(self, cell_voltage: float) -> float:
        return round(cell_voltage * self.cells, 6)


@dataclass(frozen=True, slots=True)
class Nameplate:
    pack: PackRating
    packs: int = 1
    bank_max_current: Mapping[Direction, float] = field(default_factory=dict)
    # The rating of each pack, where they are not all like `pack`.
    ratings: tuple[PackRating, ...] = ()

    @property
    def each_pack(self) -> tuple[PackRating, ...]:
        return self.ratings or (self.pack,) * self.packs

    @property
    def capacity(self) -> float | None:
        """Of all packs together, if that of each is configured."""
        known = [rating.capacity for rating in self.each_pack if rating.capacity]
        return math.fsum(known) if len(known) == self.packs else None

    def max_current(self, direction: Direction) -> float:
        together = math.fsum(rating.max_current[direction] for rating in self.each_pack)
        return min(together, self.bank_max_current.get(direction, together))
