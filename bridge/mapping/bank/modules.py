"""A pack as modules of cells, for maps that have a row for each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TypeAlias

from bridge.battery.values import Value, trimmed
from bridge.mapping.bank.details import balancing_among
from bridge.mapping.bank.parts import Name, Part
from bridge.mapping.bank.scope import BankScope

# Which pack, module and cell, each from 0, as far down as it goes. Empty for the bank.
Place: TypeAlias = tuple[int, ...]

OF_MODULES: Mapping[str, Name] = {
    "rated.modules": Name("Modules in a pack"),
    "rated.module_cells": Name("Cells in a module; the last may have fewer"),
}
PART_NUMBERS: Mapping[str, Name] = {
    "pack.number": Name("In a repeated group: which pack, from 1"),
    "module.number": Name("Which module of that pack"),
    "cell.number": Name("Which cell of that module"),
}


@dataclass(frozen=True, slots=True)
class Geometry:
    packs: int
    cells: int
    module_cells: int

    @property
    def modules(self) -> int:
        return math.ceil(self.cells / self.module_cells)

    def places(self, within: Place, depth: int) -> Iterator[Place]:
        """Every pack (depth 1), module (2) or cell (3) inside a place."""
        if len(within) >= depth:
            yield within
            return
        counts = self.packs, self.modules
        count = counts[len(within)] if len(within) < 2 else len(self._cells_of(within[1]))
        for index in range(count):
            yield from self.places((*within, index), depth)

    def part(self, bank: BankScope, place: Place, known: dict[Place, Part]) -> Part:
        """`known` keeps the parts of one request, whose rows share their pack and module."""
        if len(place) < 2:
            return bank.packs[place[0]] if place else bank
        if place not in known:
            outer = self.part(bank, place[:-1], known)
            values = (self._module if len(place) == 2 else _cell)(outer, place[-1])
            values.update(fresh=outer["fresh"], lost=outer["lost"])
            known[place] = Part(values, outer.alarms, outer.rules, outer)
        return known[place]

    def _cells_of(self, module: int) -> range:
        return range(self.cells)[module * self.module_cells : (module + 1) * self.module_cells]

    def _module(self, pack: Part, index: int) -> dict[str, Value | None]:
        if self.modules == 1:
            return {**pack, "module.number": 1}
        cells, probes = self._cells_of(index), pack.get("cell_temperatures") or ()
        # No BMS says where its probes are. They are taken to be in order where they divide evenly.
        share, left_over = divmod(len(probes), self.modules)
        voltages = (pack.get("cell_voltages") or ())[cells.start : cells.stop]
        return {
            "module.number": index + 1,
            **balancing_among(pack, cells),
            **_summary(len(cells), voltages, () if left_over else probes[index * share :][:share]),
        }


def _cell(module: Part, index: int) -> dict[str, Value | None]:
    voltages, probes = (module.get(name) or () for name in ("cell_voltages", "cell_temperatures"))
    has_its_own = len(probes) == module["cell_count"]
    own = slice(index, index + 1)
    return {
        "cell.number": index + 1,
        **balancing_among(module, range(index, index + 1)),
        **_summary(1, voltages[own], probes[own] if has_its_own else ()),
    }


def _summary(
    count: int, voltages: Sequence[float | None], probes: Sequence[float | None]
) -> dict[str, Value | None]:
    volts = [voltage for voltage in voltages if voltage is not None]
    degrees = [probe for probe in probes if probe is not None]
    return {
        "cell_count": count,
        "cell_voltages": trimmed(voltages),
        "cell_temperatures": trimmed(probes),
        "voltage": math.fsum(volts) if len(volts) == count else None,
        "cell_voltage_min": min(volts, default=None),
        "cell_voltage_max": max(volts, default=None),
        "temperature_min": min(degrees, default=None),
        "temperature_max": max(degrees, default=None),
        "temperature_mean": fmean(degrees) if degrees else None,
    }
