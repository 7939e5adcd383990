"""From values and alarms to the registers that a BMS would answer with."""

from collections.abc import Collection

from bridge.battery.alarms import Alarm
from bridge.battery.values import QUANTITIES, Value, Values, number
from bridge.mapping.bms.profile import PAGE, Block, BmsProfile, RegisterField, Use
from bridge.mapping.language.scaling import Rounding, safe_rounding
from bridge.mapping.language.spans import Span, copy_shared


def read_span(
    profile: BmsProfile, values: Values, alarms: Collection[Alarm], span: Span
) -> bytes | None:
    """The data for a read request, or None if it reaches an address that no block defines.

    Besides standard values, `values` may hold the selected page and fields that were written.
    """
    blocks = [
        block
        for block in profile.blocks.values()
        if block.use is not Use.DECODE_ONLY and block.span.shared_with(span)
    ]
    defined = {address for block in blocks for address in block.span.shared_with(span)}
    if len(defined) < len(span.addresses):
        return None
    flags = _flags(profile, alarms)
    bits = 0
    for block in blocks:
        bits |= int.from_bytes(copy_shared(block.span, _encode(block, values, flags), span)[0])
    return bits.to_bytes(span.size)


def _flags(profile: BmsProfile, alarms: Collection[Alarm]) -> list[tuple[str, int]]:
    """For each alarm, the first bit that stands for it."""
    flags: dict[Alarm, tuple[str, int]] = {}
    for block in profile.polled:
        for rule in block.alarms:
            if rule.flag and rule.alarm in alarms:
                flags.setdefault(rule.alarm, rule.flag)
    return list(flags.values())


def _encode(block: Block, values: Values, flags: list[tuple[str, int]]) -> bytes:
    data = bytearray(block.span.size)
    for field in block.fields.values():
        if not (field.serve or field.name in values or field.name in QUANTITIES):
            continue
        value, names = values.get(field.name), frozenset([field.name])
        was_written = field.name in values and field.name not in QUANTITIES
        if field.serve and not was_written:
            value, names = field.serve.evaluate(values), field.serve.names
        if field.schema.present and isinstance(value, int | float):
            value = (value,) * int(number(values, "cell_count") or 0)
        if block.pages:
            value = _on_page(field, value, values.get(PAGE))
        field.codec.encode(value, safe_rounding(names), data)
        if (present := field.schema.present) and isinstance(value, tuple):
            marks = (1 << present.bit,) * len(value)
            block.fields[present.field].codec.encode(marks, Rounding.NEAREST, data)
    for word, bit in flags:
        if word in block.fields:
            block.fields[word].codec.encode(1 << bit, Rounding.NEAREST, data)
    return bytes(data)


def _on_page(field: RegisterField, value: Value | None, page: Value | None) -> Value | None:
    length = field.schema.length
    if not isinstance(value, tuple) or length is None:
        return value
    if not isinstance(page, int) or page < 1:
        return None
    return value[(page - 1) * length : page * length]
