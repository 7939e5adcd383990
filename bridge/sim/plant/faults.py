"""What can go wrong with the plant's first pack. Each is called once a tick, from its start on."""

from dataclasses import dataclass
from typing import Protocol

from bridge.battery.alarms import Direction
from bridge.sim.plant.pack import Pack


class Fault(Protocol):
    def act(self, pack: Pack, seconds: float, bank_current: float) -> None:
        """`seconds` is the time since it began."""


@dataclass(frozen=True, slots=True)
class DyingCell:
    """An inner short takes a cell down to 0.4 V. Some BMSs open both switches below 1.5 V."""

    volts_a_second: float
    shuts_down: bool = False

    def act(self, pack: Pack, seconds: float, bank_current: float) -> None:
        cell = pack.groups[2]
        cell.collapse = min(
            self.volts_a_second * seconds, cell.resting_voltage + cell.collapse - 0.4
        )
        pack.is_shut_down |= self.shuts_down and pack.lowest_cell < 1.5


@dataclass(frozen=True, slots=True)
class BrokenProbe:
    reading: float

    def act(self, pack: Pack, seconds: float, bank_current: float) -> None:
        pack.first_probe = self.reading


@dataclass(frozen=True, slots=True)
class Runaway:
    """One cell heats up, until its probe is at the end of its register."""

    kelvin_a_second: float

    def act(self, pack: Pack, seconds: float, bank_current: float) -> None:
        pack.hot_spot = pack.temperature + self.kelvin_a_second * seconds
        pack.first_probe = min(pack.hot_spot, 215.0)


@dataclass(frozen=True, slots=True)
class ShutDown:
    """The BMS opens both switches, and then reports 0 V."""

    def act(self, pack: Pack, seconds: float, bank_current: float) -> None:
        pack.is_shut_down = True


@dataclass(frozen=True, slots=True)
class Sleep:
    """An empty pack's BMS falls silent and opens both switches, until the bank is charged."""

    def act(self, pack: Pack, seconds: float, bank_current: float) -> None:
        if seconds == 0:
            pack.is_asleep = not pack.conducts(Direction.DISCHARGE)
        pack.is_asleep &= bank_current < 1
