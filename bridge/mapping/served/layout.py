"""Gives each point of a profile its address and scale, from the ratings of one battery."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

from bridge.battery.commands import Command
from bridge.battery.nameplate import Nameplate
from bridge.documents.validation import Faults
from bridge.mapping.bank.modules import Geometry, Place
from bridge.mapping.bank.scope import Scopes
from bridge.mapping.language.expressions import Expression
from bridge.mapping.language.field_schema import FieldSchema
from bridge.mapping.language.registers import FieldCodec
from bridge.mapping.language.scaling import safe_rounding
from bridge.mapping.language.spans import FUNCTIONS, Span
from bridge.mapping.served.image import PlacedPoint, RegisterImage, Row
from bridge.mapping.served.profile import VERSION, Group, Point, RegisterProfile
from bridge.mapping.served.register_map import (
    CURRENT_LIMITS,
    RegisterMap,
    Writable,
    check_carries_voltage,
)

ADDRESSES = 0x10000
MAX_EXPONENT = 9

_DEPTHS = {None: 0, "pack": 1, "module": 2, "cell": 3}


class Layout:
    """Raises InputError for a fault of the profile, and ValueError if the battery does not fit."""

    def __init__(self, profile: RegisterProfile, plate: Nameplate, version: str = "") -> None:
        self.rows: list[Row] = []
        self._profile = profile
        self._faults = Faults(profile.document)
        self._defined: list[Span] = []
        self._points = cache(self._place_points)
        names, hides_stale = profile.names, profile.schema.stale_values == "unknown"
        self._scopes = Scopes(plate, names.constants, names.lets, hides_stale=hides_stale)
        cells = plate.pack.cells
        module_cells = min(int(self._fixed(profile.cells_per_module) or cells), cells)
        self._geometry = Geometry(plate.packs, cells, max(module_cells, 1))
        self._scopes.fixed.update(
            {
                VERSION: version,
                "rated.modules": self._geometry.modules,
                "rated.module_cells": self._geometry.module_cells,
            }
        )
        self._place_groups(profile.groups, 0, ())
        self.rows.sort(key=lambda row: (row.span.function, row.span.start))
        for row, following in pairwise(self.rows):
            if row.span.shared_with(following.span):
                self._faults.add(("groups",), f"`{row.name}` and `{following.name}` overlap")
        self._faults.raise_any()

    def register_map(self) -> RegisterMap:
        spans, writables, limits = _merged(self._defined), {}, set[tuple[int, int]]()
        for row in self.rows:
            for placed in row.points:
                point, codec, first = placed.point, placed.codec, row.span.start
                addresses = range(first + codec.start // 2, first + (codec.end + 1) // 2)
                if writable := self._writable(point):
                    writables.update(dict.fromkeys(addresses, writable))
                if point.value.names & CURRENT_LIMITS:
                    limits.update((row.span.function, address) for address in addresses)
                if not row.place and point.value.text in ("voltage", "charge_voltage_limit"):
                    check_carries_voltage(self._profile.name, codec, self._scopes)
        names = frozenset().union(*(it.point.value.names for row in self.rows for it in row.points))
        cautions = [say for when, say in self._profile.cautions if self._fixed(when)]
        cautions += (f"no register tells the `{it}`" for it in sorted(CURRENT_LIMITS - names))
        rows = [row.with_settled(self._scopes.fixed) for row in self.rows]
        return RegisterMap(
            line=self._profile.schema.line,
            scopes=self._scopes,
            spans=spans,
            render=RegisterImage(rows, spans, self._geometry).render,
            writables=writables,
            limits=frozenset(limits),
            names=names,
            cautions=cautions,
        )

    def _fixed(self, expression: Expression | None) -> float | None:
        value = expression.evaluate(self._scopes.fixed) if expression else None
        return value if isinstance(value, int | float) else None

    def _place_groups(self, groups: Iterable[Group], at: int, within: Place) -> int:
        for group in groups:
            if self._fixed(group.when):
                at = at if group.schema.start is None else group.schema.start
                for place in self._geometry.places(within, _DEPTHS[group.schema.each]):
                    at = self._place_row(group, at, place)
        return at

    def _place_row(self, group: Group, start: int, place: Place) -> int:
        points, function = self._points(group), FUNCTIONS[group.schema.table]
        own = Span(function, start, (max((it.codec.end for it in points), default=2) + 1) // 2)
        end = self._place_groups(group.groups, start + own.count, place)
        if count := group.schema.count:
            if start + count < end:
                self._faults.add((*group.path, "count"), "is too small for the group's points")
                self._faults.raise_any()
            end = start + count
        if end > ADDRESSES:
            raise ValueError(
                f"the map of `{self._profile.name}` would pass address {ADDRESSES - 1} for this "
                "battery; leave out its rows for modules or cells, or use several gateways"
            )
        self.rows.append(Row(group.name, own, place, points, end - start))
        self._defined.append(replace(own, count=count or own.count))
        return end

    def _made_of(self, point: Point) -> frozenset[str]:
        # Only a value that the profile spells out has a text to follow through `let`.
        if point.schema.value is None or point.schema.flags:
            return point.value.names
        return point.value.names | self._profile.names.reach(point.value).carried

    def _place_points(self, group: Group) -> Sequence[PlacedPoint]:
        placed, at = [], 0
        taken: dict[int, int] = {}
        for point in group.points:
            if point.schema.address is not None:
                at = point.schema.address - (group.schema.start or 0)
            with self._faults.at(*point.path):
                if at < 0:
                    raise ValueError("lies before the `start` of its group")
                codec = self._codec(point, 2 * at)
                placed.append(PlacedPoint(point, codec, safe_rounding(self._made_of(point))))
                low, high = point.schema.bits or (0, 63)
                mask, at = (2 << high) - (1 << low), (codec.end + 1) // 2
                for register in range(codec.start // 2, at):
                    if taken.get(register, 0) & mask:
                        raise ValueError("overlaps a point before it; correct its `address`")
                    taken[register] = taken.get(register, 0) | mask
        return placed

    def _codec(self, point: Point, start: int) -> FieldCodec:
        schema, given = self._profile.schema, point.schema
        exponent = self._fixed(point.exponent) if point.exponent else 0
        if exponent not in range(-MAX_EXPONENT, MAX_EXPONENT + 1):
            raise ValueError(f"its `exponent` should be a whole number within ±{MAX_EXPONENT}")
        marker = schema.markers.get(given.type) if given.marked else None
        field = FieldSchema.model_construct(
            address=0,
            type=given.type,
            length=given.length,
            bits=given.bits,
            word_order=given.word_order,
            scale=given.scale * 10.0 ** (exponent or 0),
            offset=given.offset,
            unknown=[] if marker is None else [marker],
        )
        return FieldCodec(field, start, schema.byte_order, schema.word_order)

    def _writable(self, point: Point) -> Writable | None:
        if (write := point.schema.write) is None:
            return None
        return Writable(
            name=f"written.{point.name}",
            values=range(write.range[0], write.range[1] + 1),
            initial=write.initial,
            commands={value: Command(name) for value, name in write.commands.items()},
            reverts_after=write.reverts_after,
            watchdog=self._fixed(point.watchdog) or 0.0,
        )


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for span in sorted(spans, key=lambda span: (span.function, span.start)):
        last = merged[-1] if merged else None
        if last and last.function == span.function and span.start <= last.addresses.stop:
            merged[-1] = replace(last, count=max(last.count, span.addresses.stop - last.start))
        else:
            merged.append(span)
    return merged
