"""What the safety core is told of the installation."""

from collections.abc import Mapping
from dataclasses import dataclass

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
class ControlSettings:
    rating: PackRating
    # For each pack, the blocks without which its reading is not whole.
    required_blocks: Mapping[str, frozenset[str]]
    bank_max_current: Mapping[Direction, float]
    stale_after: float
    discharge_grace: float = 0.0
