"""The bytes of a laid-out map. A read works out only the points that it touches."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bridge.mapping.bank.modules import Geometry, Place
from bridge.mapping.bank.parts import Part
from bridge.mapping.bank.scope import BankScope
from bridge.mapping.language.registers import FieldCodec
from bridge.mapping.language.scaling import Rounding
from bridge.mapping.language.spans import Span
from bridge.mapping.served.profile import Point


@dataclass(frozen=True, slots=True)
class PlacedPoint:
    point: Point
    # Its bytes are counted from the start of its row.
    codec: FieldCodec
    rounding: Rounding


@dataclass(frozen=True, slots=True)
class Row:
    """The points of one group, for one pack, module or cell."""

    name: str
    span: Span
    place: Place
    points: Sequence[PlacedPoint]
    # With the groups inside it.
    registers: int
    # The bytes of the points that are settled at the start, where `points` are the others.
    settled: bytes = b""

    def with_settled(self, fixed: Part) -> "Row":
        live = [it for it in self.points if not it.point.is_settled]
        constant = replace(self, points=[it for it in self.points if it.point.is_settled])
        return replace(
            self, points=live, settled=bytes(constant.encode(fixed, range(self.span.size)))
        )

    def encode(self, part: Part, wanted: range) -> bytearray:
        data = bytearray(self.settled or self.span.size)
        for placed in self.points:
            point, codec = placed.point, placed.codec
            if codec.end <= wanted.start or wanted.stop <= codec.start:
                continue
            if point.schema.counts_rest:
                codec.encode(self.registers - codec.end // 2, placed.rounding, data)
            elif point.schema.type != "text":
                codec.encode(point.value.evaluate(part), placed.rounding, data)
            elif isinstance(text := point.value.evaluate(part), str):
                # Unlike a BMS's text, this is padded with zeros, and cut between characters.
                whole = text.encode()[: codec.end - codec.start].decode(errors="ignore").encode()
                data[codec.start : codec.start + len(whole)] = whole
        return data


class RegisterImage:
    """`rows` must not overlap, and `defined` holds them and the gaps that read 0."""

    def __init__(self, rows: Sequence[Row], defined: Sequence[Span], geometry: Geometry) -> None:
        self.rows = sorted(rows, key=lambda row: (row.span.function, row.span.start))
        self._ends = [(row.span.function, row.span.addresses.stop) for row in self.rows]
        self._defined = defined
        self._geometry = geometry

    def render(self, function: int, start: int, count: int, bank: BankScope) -> bytes | None:
        span = Span(function, start, count)
        if not any(len(span.shared_with(defined)) == count for defined in self._defined):
            return None
        data, parts = bytearray(span.size), dict[Place, Part]()
        for row in self.rows[bisect_right(self._ends, (function, start)) :]:
            if not (shared := row.span.shared_with(span)):
                break
            wanted = range(row.span.offset(shared.start), row.span.offset(shared.stop))
            own = row.encode(self._geometry.part(bank, row.place, parts), wanted)
            data[span.offset(shared.start) : span.offset(shared.stop)] = own[
                wanted.start : wanted.stop
            ]
        return bytes(data)
