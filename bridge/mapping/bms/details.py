"""Describes the values of a profile that are not standard, and finds its words of alarm bits."""

import ast
from collections.abc import Iterator, Mapping

from bridge.battery.details import COMMON_DETAILS, Detail
from bridge.battery.values import QUANTITIES, Shape
from bridge.mapping.bms.profile import Block, RegisterField, Use
from bridge.mapping.bms.schema import BmsFieldSchema, BmsSchema, DerivedSchema
from bridge.mapping.language.expressions import Expression


def describe_details(schema: BmsSchema, blocks: Mapping[str, Block]) -> dict[str, Detail]:
    known, details = _known_bits(schema, blocks), dict[str, Detail]()
    for block in sorted(blocks.values(), key=lambda block: block.use is Use.DECODE_ONLY):
        declared = schema.blocks[block.name]
        values: dict[str, BmsFieldSchema | DerivedSchema] = {**declared.fields, **declared.derived}
        for name, value in values.items():
            if name in QUANTITIES or name in details:
                continue
            is_common = fits_common(name, value, paged=block.pages is not None)
            common = COMMON_DETAILS[name] if is_common else None
            is_wanted = declared.watch if value.watch is None else value.watch
            details[name] = Detail(
                description=value.description or (common.description if common else name),
                unit=common.unit if common else value.unit or "",
                labels=value.labels,
                bit_labels=value.bit_labels,
                is_positions=isinstance(value, DerivedSchema) and value.positions,
                is_common=is_common,
                is_watched=is_wanted and block.use is Use.POLLED,
                known_bits=known.get(name),
            )
    return details


def fits_common(name: str, value: BmsFieldSchema | DerivedSchema, *, paged: bool) -> bool:
    common = COMMON_DETAILS.get(name)
    # A value that describes itself and gives no unit may be in any.
    if common is None or (value.unit or ("" if value.description else common.unit)) != common.unit:
        return False
    if isinstance(value, DerivedSchema):
        return value.positions == (common.shape is Shape.LIST)
    return not (common.shape is Shape.LIST or value.length or value.format or paged)


def _known_bits(schema: BmsSchema, blocks: Mapping[str, Block]) -> dict[str, int]:
    """A bit is known if an alarm, a label, an expression or another field takes it up."""
    words = {group.field for block in schema.blocks.values() for group in block.alarms.values()}
    conditions = (rule.condition for it in blocks.values() for rule in it.alarms if not rule.flag)
    words.update(word for condition in conditions for word, _ in _picks(condition))
    known = {
        name: _labelled_or_shared(field, block)
        for block in blocks.values()
        for name, field in block.fields.items()
        if name in words and field.schema.type.startswith("uint") and not field.codec.is_list
    }
    for block in blocks.values():
        for rule in block.alarms:
            if rule.flag and rule.flag[0] in known:
                known[rule.flag[0]] |= 1 << rule.flag[1]
        flags = {id(rule.condition) for rule in block.alarms if rule.flag}
        for expression in (it for it in block.expressions() if id(it) not in flags):
            for word, mask in _picks(expression):
                if word in known:
                    known[word] |= mask
    return known


def _labelled_or_shared(word: RegisterField, block: Block) -> int:
    mask = sum(1 << bit for bit in word.schema.bit_labels)
    for other in block.fields.values():
        is_same_word = (other.codec.start, other.codec.end) == (word.codec.start, word.codec.end)
        if is_same_word and other is not word:
            if other.schema.bit is not None:
                mask |= 1 << other.schema.bit
            elif other.schema.bits:
                mask |= _mask(*other.schema.bits)
    return mask


def _picks(expression: Expression) -> Iterator[tuple[str, int]]:
    """The word and the mask of each `bit` and `bits` in it."""
    if "bit" not in expression.text:
        return
    for node in ast.walk(ast.parse(expression.text, mode="eval")):
        match node:
            case ast.Call(ast.Name("bit"), [ast.Name(word), ast.Constant(int(bit))]):
                yield word, _mask(bit, bit)
            case ast.Call(
                ast.Name("bits"), [ast.Name(word), ast.Constant(int(low)), ast.Constant(int(high))]
            ):
                yield word, _mask(low, high)


def _mask(low: int, high: int) -> int:
    return sum(1 << bit for bit in range(low, min(high, 63) + 1))
