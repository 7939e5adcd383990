"""Checks a BMS profile as a whole, and compiles it under its options."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bridge.battery.state import CEILINGS, FLOORS
from bridge.documents.validation import Faults, validate
from bridge.documents.yaml_reader import Document
from bridge.errors import suggestion
from bridge.mapping.bms.block_compiler import BlockCompiler
from bridge.mapping.bms.checks import check_blocks, declare_values
from bridge.mapping.bms.details import describe_details
from bridge.mapping.bms.profile import PACK_CELLS, Block, BmsProfile, Use, option_scope
from bridge.mapping.bms.schema import BmsSchema, WriteSchema
from bridge.mapping.bms.writes import FUNCTIONS, VALUE, Write
from bridge.mapping.language.expressions import compile_expression
from bridge.mapping.language.options import Variant, variants
from bridge.mapping.language.registers import FieldCodec


def compile_bms_profile(name: str, document: Document, options: Mapping[str, Any]) -> BmsProfile:
    first, *others = (_compile(name, document, each) for each in variants(document, options))
    faults = Faults(document)
    if others and not any(block.expectations for block in first.polled if block.each_cycle):
        faults.add(("options",), "`detect` needs an `expect` in a block that is read every cycle")
    if any(_layout(other) != _layout(first) for other in others):
        faults.add(("options",), "choices to be detected must not change what is read, or when")
    faults.raise_any()
    return replace(first, alternatives=tuple(others))


def _layout(profile: BmsProfile) -> object:
    blocks = profile.blocks.values()
    return profile.schema.line, [(b.name, b.span, b.use, b.every, b.optional) for b in blocks]


def _compile(name: str, document: Document, variant: Variant) -> BmsProfile:
    schema = validate(variant.document, BmsSchema)
    faults = Faults(document)
    values = declare_values(schema, faults)
    constants = option_scope(variant.options)
    base = 0
    with faults.at("base"):
        given = compile_expression(schema.base, constants).evaluate(constants)
        if not isinstance(given, int | float) or not 0 <= given <= 0xFFFF:
            raise ValueError("should give an address from 0 to 0xFFFF")
        base = int(given)
    compiler = BlockCompiler(schema, base, frozenset((*values, *constants, PACK_CELLS)), faults)
    blocks = {name: compiler.block(name, block) for name, block in schema.blocks.items()}
    profile = BmsProfile(
        name=name,
        schema=schema,
        document=document,
        options=variant.options,
        base=base,
        blocks=blocks,
        values=values,
        awaited=_awaited(blocks),
        awaited_by_charge=_awaited_by_charge(blocks),
        secrets=tuple(map(compiler.span, schema.secrets)),
        writes={},
        details=describe_details(schema, blocks),
    )
    with faults.at("line", "address"):
        profile.check_address(schema.line.address)
    check_blocks(profile, faults)
    writes = {}
    for write_name, write in schema.writes.items():
        with faults.at("writes", write_name):
            writes[write_name] = _write(profile, write_name, write)
    faults.raise_any()
    return replace(profile, writes=writes)


def _awaited(blocks: Mapping[str, Block]) -> frozenset[str]:
    polled = [block for block in blocks.values() if block.use is Use.POLLED]
    needed = {*CEILINGS, *FLOORS}
    for block in (it for it in polled if it.each_cycle):
        # A list means something without its `least_count`, and a restart must not wait for that.
        hints = [field.least_count for field in block.fields.values()]
        used = (it for it in block.expressions() if not any(it is hint for hint in hints))
        needed.update(*(it.names for it in used))
    return frozenset(
        block.name
        for block in polled
        if not block.each_cycle and (not block.optional or needed.intersection(block.names))
    )


def _awaited_by_charge(blocks: Mapping[str, Block]) -> frozenset[str]:
    polled = [block for block in blocks.values() if block.use is Use.POLLED]
    hints = (it.least_count for block in polled for it in block.fields.values() if it.least_count)
    needed = {"charge_switch"}.union(*(hint.names for hint in hints))
    return frozenset(
        block.name for block in polled if not block.each_cycle and needed.intersection(block.names)
    )


def _write(profile: BmsProfile, name: str, write: WriteSchema) -> Write:
    schema, field_name = profile.schema, write.field or name
    homes = {
        field: block
        for block in profile.blocks.values()
        if block.use is not Use.DECODE_ONLY and not block.pages
        for field in block.fields
    }
    if field_name not in homes:
        raise ValueError(f"needs the `field` to write; {suggestion(field_name, homes)}")
    block = homes[field_name]
    field = block.fields[field_name].schema
    if field.length or field.bit is not None or field.bits or field.magnitude or field.format:
        raise ValueError(f"'{field_name}' must be one whole number, without `magnitude`")
    if (write.range is None) == (not write.choices):
        raise ValueError("give either a `range` or `choices`")
    method = write.method or schema.write_method
    compiled = Write(
        name=name,
        schema=write,
        block=block.name,
        field=field_name,
        unit=profile.unit(field_name),
        address=profile.base + field.address,
        method=method,
        function=(method == schema.write_method and schema.write_function) or FUNCTIONS[method],
        codec=FieldCodec(field, 0, schema.byte_order, schema.word_order),
        reads_back=compile_expression(write.reads_back, [VALUE]),
        pending=compile_expression(write.pending, block.names) if write.pending else None,
        may_read_back=(
            compile_expression(write.may_read_back, [VALUE]) if write.may_read_back else None
        ),
        expectations=tuple(
            (compile_expression(it.that, block.names), it.otherwise) for it in write.expect.values()
        ),
    )
    compiled.check(field)
    return compiled
