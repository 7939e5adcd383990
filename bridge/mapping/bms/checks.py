"""What a BMS profile must get right across its blocks, so that no limit is lost or frozen."""

import math
from collections.abc import Mapping

from bridge.battery.details import COMMON_DETAILS
from bridge.battery.values import ESSENTIAL, LIVE, QUANTITIES, Shape, Value
from bridge.documents.validation import Faults
from bridge.errors import nearest
from bridge.mapping.bms.details import fits_common
from bridge.mapping.bms.profile import Block, BmsProfile, Use
from bridge.mapping.bms.schema import BmsFieldSchema, BmsSchema, DerivedSchema
from bridge.mapping.language.field_schema import FieldSchema, ValueSchema


def declare_values(schema: BmsSchema, faults: Faults) -> dict[str, ValueSchema]:
    declared: dict[str, ValueSchema] = {}
    # A block that is never read cannot clash with the others, so it may repeat their names.
    for block_name, block in sorted(schema.blocks.items(), key=lambda b: b[1].every == "never"):
        sections: dict[str, Mapping[str, BmsFieldSchema | DerivedSchema]] = {
            "fields": block.fields,
            "derived": block.derived,
        }
        for section, values in sections.items():
            for name, value in values.items():
                with faults.at("blocks", block_name, section, name):
                    if declared.setdefault(name, value) is not value and block.every != "never":
                        raise ValueError("this name is used twice in the profile; rename one")
                    _check_declaration(name, value, paged=block.pages is not None)
    return declared


def _check_declaration(name: str, value: BmsFieldSchema | DerivedSchema, *, paged: bool) -> None:
    """A misspelt limit would be read and then ignored, so other names must be declared."""
    standard = QUANTITIES.get(name)
    if standard is None:
        if value.description is None and not fits_common(name, value, paged=paged):
            raise ValueError(_undescribed(name))
        return
    if value.unit not in (None, standard.unit):
        raise ValueError(f"is always in {standard.unit or 'no unit'}; convert it with `scale`")
    if isinstance(value, FieldSchema):
        if value.type == "text" or value.format:
            shape = Shape.TEXT
        else:
            shape = Shape.LIST if value.length or paged else Shape.NUMBER
        if shape is not (Shape.NUMBER if standard.shape is Shape.FLAG else standard.shape):
            raise ValueError(f"must be a {standard.shape.name.lower()}; check `type` and `length`")


def _undescribed(name: str) -> str:
    if common := COMMON_DETAILS.get(name):
        kind = f"one number in {common.unit}" if common.unit else "one flag"
        kind = "derived with `positions: true`" if common.shape is Shape.LIST else kind
        return f"as a common detail it must be {kind}; else give it a `description`"
    match = nearest(name, (*QUANTITIES, *COMMON_DETAILS))
    hint = f"did you mean '{match}'? If not, " if match else ""
    return f"not a standard value; {hint}give it a `description`"


def check_blocks(profile: BmsProfile, faults: Faults) -> None:
    given = {
        name
        for block in profile.schema.blocks.values()
        if block.every == 0 and not block.optional
        for name in (*block.fields, *block.derived)
    }
    if missing := [name for name in ESSENTIAL if name not in given]:
        faults.add(
            ("blocks",),
            f"no required block that is read every cycle gives {', '.join(missing)}; "
            "add each under `fields` or `derived`",
        )
    for block in profile.blocks.values():
        with faults.at("blocks", block.name):
            _check_block(block, profile)
    _check_derived_shapes(profile, faults)


def _check_block(block: Block, profile: BmsProfile) -> None:
    if any(block.span.shared_with(secret) for secret in profile.secrets):
        raise ValueError("reaches into `secrets`, which are never read")
    if block.pages and (block.each_cycle or block.name in profile.awaited):
        raise ValueError("pages are too slow for limits; make the block slow and optional")
    is_timeless = block.use is Use.POLLED and block.lifetime == math.inf
    if is_timeless and (live := [name for name in block.names if name in LIVE]):
        raise ValueError(f"{live[0]} must age; give the block a time as `every`, without `ages`")
    if not block.is_vital:
        return
    used = {name for expression in block.expressions() for name in expression.names}
    for other in profile.blocks.values():
        is_safe = other.is_vital or (other.use is Use.POLLED and other.lifetime == math.inf)
        own = set() if other.use is Use.DECODE_ONLY else used.intersection(other.names)
        if own and not is_safe:
            raise ValueError(
                f"uses '{min(own)}', whose old value would pass for fresh; make block "
                f"'{other.name}' required and read every cycle, or a setting with `ages: false`"
            )


def _check_derived_shapes(profile: BmsProfile, faults: Faults) -> None:
    """A limit of the wrong shape would be ignored."""
    scope: dict[str, Value | None] = {
        name: "a" if field.schema.type == "text" else (1.0,) if field.codec.is_list else 1.0
        for block in profile.blocks.values()
        for name, field in block.fields.items()
    }
    kinds = {Shape.LIST: tuple, Shape.TEXT: str}
    for block in profile.blocks.values():
        for name, expression in block.derived.items():
            value = expression.evaluate(scope)
            if name in block.derivations:
                value = block.derivations[name].apply(value, scope, 0.0)
            scope[name] = value
            shape = QUANTITIES[name].shape if name in QUANTITIES else None
            if shape and value is not None and not isinstance(value, kinds.get(shape, int | float)):
                faults.add(
                    ("blocks", block.name, "derived", name), f"must be a {shape.name.lower()}"
                )
