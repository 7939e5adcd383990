"""What the configuration says of the bank. It is known before any pack has answered."""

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

    def pack_voltage(self, cell_voltage: float) -> float:
        return round(cell_voltage * self.cells, 6)


@dataclass(frozen=True, slots=True)
class Nameplate:
    pack: PackRating
    packs: int = 1
    bank_max_current: Mapping[Direction, float] = field(default_factory=dict)

    def max_current(self, direction: Direction) -> float:
        together = self.packs * self.pack.max_current[direction]
        return min(together, self.bank_max_current.get(direction, together))
