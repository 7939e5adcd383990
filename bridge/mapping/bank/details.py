"""The common details of packs, as a target sees them of the bank, a module or a cell."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from bridge.battery.details import COMMON_DETAILS
from bridge.battery.values import Shape, Value
from bridge.mapping.bank.parts import Name, Part, Rule


def _balancing_count(part: Part) -> int | None:
    cells = part.get("cells_balancing")
    return len(cells) if isinstance(cells, tuple) else 0 if part.number("balancing") == 0 else None


OF_DETAILS: Mapping[str, Name] = {
    "balancing_count": Name("How many cells are being balanced", _balancing_count),
}


def balancing_among(outer: Part, cells: range) -> dict[str, Value | None]:
    """For some of a part's cells, counted from 0. Their positions begin anew."""
    positions = outer.get("cells_balancing")
    if not isinstance(positions, tuple):
        return {"balancing": False} if outer.number("balancing") == 0 else {}
    own = tuple(it - cells.start for it in positions if isinstance(it, int) and it - 1 in cells)
    return {"cells_balancing": own, "balancing": bool(own)}


def _over(combine: Callable[[Sequence[float]], Value], name: str, bank: Part) -> Value | None:
    known = [value for pack in bank.inner() if (value := pack.number(name)) is not None]
    return combine(known) if known else None


def _cells_balancing(bank: Part) -> Value | None:
    lists = [it for pack in bank.inner() if isinstance(it := pack.get("cells_balancing"), tuple)]
    cells = {cell for it in lists for cell in it if isinstance(cell, int)}
    return tuple(sorted(cells)) if lists else None


def _capacity_used(bank: Part) -> float | None:
    """Of the same packs as the bank's `capacity_full`."""
    packs = [pack for pack in bank.inner() if pack.get("connected")] or bank.inner()
    known = [value for pack in packs if (value := pack.number("capacity_used")) is not None]
    return sum(known) if known and len(known) == len(packs) else None


def _in_parallel(resistances: Sequence[float]) -> float:
    return 1 / sum(1 / it for it in resistances) if min(resistances) > 0 else 0.0


DETAILS_FROM_PACKS: Mapping[str, Rule] = {
    **{
        name: partial(_over, any if quantity.shape is Shape.FLAG else max, name)
        for name, quantity in COMMON_DETAILS.items()
    },
    "insulation_resistance": partial(_over, min, "insulation_resistance"),
    "resistance": partial(_over, _in_parallel, "resistance"),
    "balancing_count": partial(_over, sum, "balancing_count"),
    "cells_balancing": _cells_balancing,
    "capacity_used": _capacity_used,
}
