"""What a BMS tells besides the standard values. People and targets see it; control does not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from bridge.battery.values import Quantity, Shape, Value, Values

# These mean the same in every profile that has them, so targets can read them.
COMMON_DETAILS: Mapping[str, Quantity] = {
    "balancing": Quantity("", "Cells are being balanced", Shape.FLAG),
    "cells_balancing": Quantity("", "Cells being balanced", Shape.LIST),
    "heating": Quantity("", "The heater is on", Shape.FLAG),
    "cooling": Quantity("", "The cooler is on", Shape.FLAG),
    "charge_limiter": Quantity("", "The BMS's own charge limiter is on", Shape.FLAG),
    "charge_request": Quantity("", "The BMS asks to be charged", Shape.FLAG),
    "contactor_closed": Quantity("", "The contactor is closed", Shape.FLAG),
    "precharging": Quantity("", "The precharge is running", Shape.FLAG),
    "precharge_failed": Quantity("", "The precharge has failed", Shape.FLAG),
    "insulation_resistance": Quantity("kΩ", "Insulation to earth"),
    "resistance": Quantity("Ω", "Internal resistance"),
    "humidity": Quantity("%", "Relative humidity"),
    "capacity_used": Quantity("Ah", "Charge missing from full"),
    "time_to_full": Quantity("min", "Time until full"),
    "time_to_empty": Quantity("min", "Time until empty"),
}


@dataclass(frozen=True, slots=True)
class Detail:
    """How to show one value of a profile."""

    description: str
    unit: str = ""
    labels: Mapping[int, str] = field(default_factory=dict)
    bit_labels: Mapping[int, str] = field(default_factory=dict)
    # A list of the cells, probes or boards that something is true of, counted from 1.
    is_positions: bool = False
    # A profile may have a value of its own under a common name, in another unit or shape.
    is_common: bool = False
    is_watched: bool = True
    # Of a word of alarm bits: those that the profile gives a meaning.
    known_bits: int | None = None

    def words(self, value: Value) -> str | None:
        """What the profile's labels say of the value."""
        if not isinstance(value, int | float) or value % 1:
            return None
        if value >= 0 and (self.bit_labels or self.known_bits is not None):
            labels = (self.bit_labels.get(bit, f"bit {bit}") for bit in set_bits(int(value)))
            return ", ".join(labels) or "none"
        return self.labels.get(int(value))


Details: TypeAlias = Mapping[str, Detail]


class UnknownBit(NamedTuple):
    """An alarm bit that is set and has no meaning in the profile. Healthy packs set such bits."""

    word: str
    bit: int

    def __str__(self) -> str:
        return f"bit {self.bit} of {self.word}"


def watched(details: Details, values: Values) -> Iterator[tuple[str, Detail, Value]]:
    for name, detail in details.items():
        if detail.is_watched and name in values:
            yield name, detail, values[name]


def unknown_bits(details: Details, values: Values) -> Iterator[UnknownBit]:
    for name, detail in details.items():
        if detail.known_bits is not None and isinstance(word := values.get(name), int):
            for position in set_bits(word & ~detail.known_bits):
                yield UnknownBit(name, position)


def set_bits(word: int) -> list[int]:
    return [bit for bit in range(word.bit_length()) if word >> bit & 1]
