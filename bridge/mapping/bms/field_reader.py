"""The value of one field, with what the other fields say about it: counts, masks and bounds."""

from dataclasses import dataclass

from bridge.battery.values import Value, trimmed
from bridge.mapping.bms.profile import Block, RegisterField
from bridge.mapping.language.expressions import Expression, Scope


@dataclass(frozen=True, slots=True)
class BlockData:
    """A block's bytes, of which those in `known` have really been read."""

    block: Block
    data: bytes
    known: range

    @classmethod
    def pages_of(cls, block: Block, data: bytes) -> list["BlockData"]:
        """Data may end early where the block has `used`, and holds page after page."""
        size = block.span.size
        pages = [data[at : at + size] for at in range(0, len(data), size)] or [b""]
        return [cls(block, page.ljust(size, b"\0"), range(len(page))) for page in pages]

    def raw(self, field: RegisterField, *, markers: bool = True) -> Value | None:
        return field.codec.decode(self.data, known=self.known, markers=markers)

    def value(self, field: RegisterField, scope: Scope) -> Value | None:
        value = self._list(field, scope) if field.codec.is_list else self._single(field)
        return _bounded(value, field.within, scope) if field.within else value

    def holds_all_of(self, field: RegisterField, scope: Scope) -> bool:
        return field.codec.lies_in(self.known, _count(field, scope))

    def slots(self, field: RegisterField, scope: Scope) -> list[int]:
        """Where each item of a list's value lies among the field's slots, from 1."""
        value, present = self.value(field, scope), field.schema.present
        slots = list(range(1, (field.schema.length or 0) + 1))
        if present:
            words = self.block.fields[present.field].codec.items(self.data, self.known)
            slots = [at for at in slots if int(words[at - 1] or 0) >> present.bit & 1]
        return slots[: len(value)] if isinstance(value, tuple) else []

    def _list(self, field: RegisterField, scope: Scope) -> Value | None:
        present = field.schema.present
        if present and self.holds_all_of(flags := self.block.fields[present.field], scope):
            words = flags.codec.items(self.data, self.known)
            items = field.codec.items(self.data, self.known)
            return trimmed(
                [
                    item
                    for item, word in zip(items, words, strict=True)
                    if word is not None and int(word) >> present.bit & 1
                ]
            )
        count = _count(field, scope)
        if count is None:
            least = field.least_count.evaluate(scope) if field.least_count else None
            kept = int(least) if isinstance(least, int | float) else 0
            return field.codec.decode(self.data, known=self.known, keep=kept)
        # Within the count, what looks like padding is a dead cell or a probe at 0 °C.
        return trimmed(field.codec.items(self.data, self.known)[:count])

    def _single(self, field: RegisterField) -> Value | None:
        value, near = self.raw(field), field.schema.unless_near
        if value is not None or near is None:
            return value
        # 0xFFFF is also -0.1 °C. It is believed if another sensor reads something like it.
        value = self.raw(field, markers=False)
        witnesses = (self.raw(self.block.fields[name]) for name in near.fields)
        if isinstance(value, int | float) and any(
            isinstance(witness, int | float) and abs(witness - value) <= near.within
            for witness in witnesses
        ):
            return value
        return None


def _count(field: RegisterField, scope: Scope) -> int | None:
    count = field.count.evaluate(scope) if field.count else None
    return max(int(count), 0) if isinstance(count, int | float) else None


def _bounded(
    value: Value | None, bounds: tuple[Expression, Expression], scope: Scope
) -> Value | None:
    low, high = (bound.evaluate(scope) for bound in bounds)

    def kept(item: Value | None) -> float | None:
        if not isinstance(item, int | float):
            return None
        below = isinstance(low, int | float) and item < low
        above = isinstance(high, int | float) and item > high
        return None if below or above else item

    return trimmed([*map(kept, value)]) if isinstance(value, tuple) else kept(value)
