"""What a derived value may do with its expression's result: list it, time it, hold it, place it.

What must outlast a reading is kept in the scope, under names that no expression can spell.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from bridge.battery.details import set_bits
from bridge.battery.values import Value
from bridge.mapping.language.expressions import Expression

WritableScope: TypeAlias = dict[str, Value | None]

_MOST_SLOTS = 2048


@dataclass(frozen=True, slots=True)
class Location:
    """An item of a list that runs over pages, as the BMS names it."""

    among: str
    page: Expression
    slot: Expression


@dataclass(frozen=True, slots=True)
class Derivation:
    name: str
    positions: bool = False
    timer: bool = False
    until: Expression | None = None
    location: Location | None = None

    @property
    def expressions(self) -> tuple[Expression, ...]:
        located = (self.location.page, self.location.slot) if self.location else ()
        return (self.until, *located) if self.until else located

    def apply(self, result: Value | None, scope: WritableScope, at: float) -> Value | None:
        if self.positions:
            return _positions(result)
        if self.timer:
            return _timed(result, scope, memory_of(self.name), at)
        if self.until:
            is_held = bool(scope.get(self.name)) and not self.until.evaluate(scope)
            return True if result or is_held else None if result is None else False
        return _located(self.location, scope, result) if self.location else result


def memory_of(name: str) -> str:
    return f"{name} memory"


def layout(pages: Sequence[tuple[int, Sequence[int]]]) -> Value:
    """For each item of a paged list, its page and slot as one number."""
    return tuple(page * _MOST_SLOTS + slot for page, slots in pages for slot in slots)


def _positions(result: Value | None) -> Value | None:
    if isinstance(result, tuple):
        return tuple(position for position, item in enumerate(result, 1) if item)
    if isinstance(result, int | float) and result >= 0:
        return tuple(bit + 1 for bit in set_bits(int(result)))
    return None


def _timed(result: Value | None, scope: WritableScope, memory: str, at: float) -> float | None:
    since = scope.get(memory)
    if not result:
        scope[memory] = None
        return None if result is None else 0.0
    scope[memory] = since = since if isinstance(since, int | float) else at
    return round(max(at - since, 0.0), 3)


def _located(location: Location, scope: WritableScope, otherwise: Value | None) -> Value | None:
    places = scope.get(memory_of(location.among))
    if not isinstance(places, tuple) or not places:
        return otherwise
    page, slot = location.page.evaluate(scope), location.slot.evaluate(scope)
    if not isinstance(page, int | float) or not isinstance(slot, int | float):
        return None
    place = page * _MOST_SLOTS + slot
    return places.index(place) + 1 if 0 < slot < _MOST_SLOTS and place in places else None
