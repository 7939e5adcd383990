"""The register codec: one field of a block, from bytes to its value and back."""

import math
import struct
from functools import lru_cache

from bridge.battery.values import Value, trimmed
from bridge.mapping.language.field_schema import FieldSchema, Order
from bridge.mapping.language.scaling import Rounding, Scaling, integer_range

_SIZES = {
    "text": 1,
    "float32": 4,
    **{f"{kind}{bits}": bits // 8 for kind in ("uint", "int") for bits in (8, 16, 32, 64)},
}
_FLOAT32 = struct.Struct(">f")
_FLOAT32_MAX = 3.4e38
_ALL = range(1 << 16)
_REMEMBERED = 16


class FieldCodec:
    """Raises ValueError for a field whose keys contradict each other."""

    def __init__(
        self, field: FieldSchema, start: int, byte_order: Order, word_order: Order
    ) -> None:
        """`start` is the field's first byte in the data."""
        self._field = field
        self._size = _SIZES[field.type]
        self._swap_bytes = (field.byte_order or byte_order) == "little"
        self._swap_words = (field.word_order or word_order) == "little"
        self._step = 2 * field.stride if field.stride else self._size
        self.is_list = field.length is not None and field.type != "text"
        self.start = start
        self.end = self._end_of(field.length or 1)

        single = None if field.bit is None else [field.bit, field.bit]
        self._shift, top = field.bits or single or (0, 8 * self._size - 1)
        self.bits = top - self._shift + 1
        _check(field, self._size, self._shift, top)
        self._signed = field.type.startswith("int")
        self._whole = field.scale.is_integer() and field.offset.is_integer()
        self._scaling = Scaling(field.scale, field.offset, *self._raw_range())
        # From one poll to the next, most registers hold what they held.
        self._item = lru_cache(_REMEMBERED)(self._decode_item)

    def decode(
        self, data: bytes, *, known: range = _ALL, markers: bool = True, keep: int = 0
    ) -> Value | None:
        """The value in the `known` bytes of a block's data. With `markers`, `unknown` counts.

        The first `keep` items of a list are never taken for padding.
        """
        if not self.is_list:
            if not self.lies_in(known):
                return None
            chunk = bytes(data[self.start : self.end])
            if self._field.type == "text":
                return _printable(chunk) or None
            return self._item(chunk, markers)
        items = self.items(data, known)
        for at in reversed(self._positions()[max(keep, 0) :]):
            pattern = int.from_bytes(self._reorder(data[at : at + self._size]))
            if items[-1] is not None and pattern not in self._field.padding:
                break
            items.pop()
        return trimmed(items)

    def items(self, data: bytes, known: range = _ALL) -> list[float | None]:
        """Every slot of a list, padding included."""
        size = self._size
        return [
            self._item(bytes(data[at : at + size]), True)
            if known.start <= at and at + size <= known.stop
            else None
            for at in self._positions()
        ]

    def lies_in(self, known: range, count: int | None = None) -> bool:
        """Whether the field, or its first `count` items, is within these bytes."""
        end = self.end if count is None else min(self.end, self._end_of(count))
        return known.start <= self.start and end <= known.stop

    def encode(self, value: Value | None, rounding: Rounding, data: bytearray) -> None:
        """Add the value's bits to a block's data, which begins as zeros."""
        if self._field.type == "text":
            text = (value if isinstance(value, str) else "").encode("ascii", "replace")
            data[self.start : self.end] = text.ljust(self.end - self.start)[: self.end - self.start]
            return
        items = iter(value if isinstance(value, tuple) else (value,))
        for at in self._positions():
            pattern = self._pattern(next(items, None), rounding)
            for index, byte in enumerate(self._reorder(pattern.to_bytes(self._size)), at):
                data[index] |= byte

    def _positions(self) -> range:
        return range(self.start, self.end, self._step)

    def _end_of(self, count: int) -> int:
        return self.start + self._step * (count - 1) + self._size

    def _reorder(self, chunk: bytes) -> bytes:
        """Between the device's order and big-endian; the same step in both directions."""
        if self._size == 1 or not (self._swap_bytes or self._swap_words):
            return chunk
        words = [chunk[at : at + 2] for at in range(0, self._size, 2)]
        if self._swap_words:
            words.reverse()
        return b"".join(word[::-1] if self._swap_bytes else word for word in words)

    def _decode_item(self, chunk: bytes, markers: bool) -> float | None:
        field = self._field
        chunk = self._reorder(chunk)
        pattern = int.from_bytes(chunk)
        if markers and pattern in field.unknown:
            return None
        if field.type == "float32":
            # Seven digits are all that it holds: 3.3 must not become 3.2999999523.
            raw: float = float(f"{_FLOAT32.unpack(chunk)[0]:.7g}")
            if not math.isfinite(raw):
                return None
        else:
            raw = pattern >> self._shift & (1 << self.bits) - 1
            if field.bit is not None:
                return bool(raw)
            if self._signed and raw >= 1 << self.bits - 1:
                raw -= 1 << self.bits
        if self._whole and isinstance(raw, int):
            value: float = raw * int(field.scale) + int(field.offset)
        else:
            # Adding 0.0 turns the -0.0 of a negative scale into 0.0.
            value = round(raw * field.scale + field.offset, 9) + 0.0
        return abs(value) if field.magnitude else value

    def _pattern(self, item: Value | None, rounding: Rounding) -> int:
        field = self._field
        if not isinstance(item, int | float):
            shares_its_word = self.bits < 8 * self._size
            markers = field.padding or field.unknown
            return markers[0] if markers and not shares_its_word else 0
        if field.type == "float32":
            raw = (item - field.offset) / field.scale
            return int.from_bytes(_FLOAT32.pack(min(max(raw, -_FLOAT32_MAX), _FLOAT32_MAX)))
        return (self._scaling.to_raw(item, rounding) & (1 << self.bits) - 1) << self._shift

    def _raw_range(self) -> tuple[int, int]:
        """A value that saturates must not land on the marker for unknown."""
        lowest, highest = integer_range(self.bits, signed=self._signed and self._field.bit is None)
        if self.bits == 8 * self._size:
            if lowest % (1 << self.bits) in self._field.unknown:
                lowest += 1
            if highest in self._field.unknown:
                highest -= 1
        return lowest, highest


def _check(field: FieldSchema, size: int, low_bit: int, top_bit: int) -> None:
    picks_bits = field.bit is not None or field.bits is not None
    is_list = bool(field.length) and field.type != "text"
    rules = {
        "`stride`, `padding`, `count` and `present` are for lists": not is_list
        and bool(field.stride or field.padding or field.count or field.present),
        "`least_count` is for lists with `padding`": bool(field.least_count) and not field.padding,
        "`stride` is shorter than an item": 2 * (field.stride or size) < size,
        "`format` and `within` are for numbers": field.type == "text"
        and bool(field.format or field.within),
        "`scale` must not be 0": abs(field.scale) < 1e-12,
        "a text needs a `length`, in characters": field.type == "text" and not field.length,
        "`byte` is for 8-bit types and text": field.byte == 1 and size > 1,
        "give `bit` or `bits`, not both": field.bit is not None and field.bits is not None,
        "`bit` and `bits` are for integers": picks_bits and field.type in ("text", "float32"),
        "a single `bit` takes no `scale` or `offset`": (
            field.bit is not None and (field.scale, field.offset) != (1, 0)
        ),
        f"bits must rise and lie within 0 to {8 * size - 1}": not low_bit <= top_bit < 8 * size,
        f"an `unknown` or `padding` marker is wider than {field.type}": any(
            marker >> 8 * size for marker in (*field.unknown, *field.padding)
        ),
    }
    for message, broken in rules.items():
        if broken:
            raise ValueError(message)


def _printable(data: bytes) -> str:
    """Text from a device, without its padding and unable to steer a terminal or forge a line."""
    text = data.strip(b"\x00\xff ").partition(b"\x00")[0].rstrip()
    return "".join(chr(byte) if 0x20 <= byte < 0x7F else "?" for byte in text)
