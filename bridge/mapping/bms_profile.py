"""A BMS profile, checked and compiled once, so that polling never sees raw YAML."""

from collections.abc import Mapping
from dataclasses import dataclass

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.values import ESSENTIAL, QUANTITIES, Shape
from bridge.errors import nearest, suggestion
from bridge.mapping.bms_schema import (
    AlarmSchema,
    BlockSchema,
    BmsSchema,
    FieldSchema,
    ValueSchema,
)
from bridge.mapping.expressions import Expression, compile_expression
from bridge.mapping.registers import FieldCodec
from bridge.mapping.validation import Faults, validate
from bridge.mapping.yaml_reader import Document, KeyPath

_FUNCTIONS = {"holding": 0x03, "input": 0x04}


@dataclass(frozen=True, slots=True)
class RegisterField:
    name: str
    schema: FieldSchema
    codec: FieldCodec
    unknown_if: Expression | None
    serve: Expression | None


@dataclass(frozen=True, slots=True)
class AlarmRule:
    alarm: Alarm
    condition: Expression
    # The field and bit that hold the alarm, where it is a plain flag.
    flag: tuple[str, int] | None = None


@dataclass(frozen=True, slots=True)
class Block:
    """One read request and the meaning of its reply."""

    name: str
    function: int
    start: int
    count: int
    every: float
    optional: bool
    fields: tuple[RegisterField, ...]
    derived: Mapping[str, Expression]
    alarms: tuple[AlarmRule, ...]


@dataclass(frozen=True, slots=True)
class BmsProfile:
    name: str
    schema: BmsSchema
    blocks: Mapping[str, Block]
    # Every value that the profile gives, with its unit.
    units: Mapping[str, str]

    def check_address(self, address: int) -> None:
        lowest, highest = self.schema.line.address_range
        if not lowest <= address <= highest:
            raise ValueError(f"`{self.name}` has addresses {lowest} to {highest}, not {address}")


def compile_bms_profile(name: str, document: Document) -> BmsProfile:
    schema = validate(document, BmsSchema)
    faults = Faults(document)
    units = _declare_values(schema, faults)
    compiler = _Compiler(schema, units, faults)
    blocks = {name: compiler.block(name, block) for name, block in schema.blocks.items()}
    profile = BmsProfile(name, schema, blocks, units)
    with faults.at("line", "address"):
        profile.check_address(schema.line.address)
    polled = {
        value
        for block in schema.blocks.values()
        if block.every == 0 and not block.optional
        for value in (*block.fields, *block.derived)
    }
    if missing := [value for value in ESSENTIAL if value not in polled]:
        faults.add(
            ("blocks",),
            f"no required block that is read every cycle gives {', '.join(missing)}; "
            "add each under `fields` or `derived`",
        )
    faults.raise_any()
    return profile


def _declare_values(schema: BmsSchema, faults: Faults) -> dict[str, str]:
    units: dict[str, str] = {}
    for block_name, block in schema.blocks.items():
        sections: dict[str, Mapping[str, ValueSchema]] = {
            "fields": block.fields,
            "derived": block.derived,
        }
        for section, values in sections.items():
            for name, value in values.items():
                with faults.at("blocks", block_name, section, name):
                    if name in units:
                        raise ValueError("this name is used twice in the profile; rename one")
                    units[name] = QUANTITIES[name].unit if name in QUANTITIES else value.unit or ""
                    _check_declaration(name, value)
    return units


def _check_declaration(name: str, value: ValueSchema) -> None:
    """A misspelt limit would be read and then ignored, so other names must be declared."""
    standard = QUANTITIES.get(name)
    if standard is None:
        if value.description is None:
            hint = (
                f"did you mean '{match}'? If not, " if (match := nearest(name, QUANTITIES)) else ""
            )
            raise ValueError(f"not a standard value; {hint}give it a `description`")
        return
    if value.unit not in (None, standard.unit):
        raise ValueError(f"is always in {standard.unit or 'no unit'}; convert it with `scale`")
    if isinstance(value, FieldSchema):
        shape = Shape.TEXT if value.type == "text" else Shape.LIST if value.length else Shape.NUMBER
        if shape is not (Shape.NUMBER if standard.shape is Shape.FLAG else standard.shape):
            raise ValueError(f"must be a {standard.shape.name.lower()}; check `type` and `length`")


class _Compiler:
    def __init__(self, schema: BmsSchema, units: Mapping[str, str], faults: Faults) -> None:
        self._schema = schema
        self._names = frozenset(units)
        self._faults = faults

    def block(self, name: str, block: BlockSchema) -> Block:
        path = ("blocks", name)
        if block.start + block.count > 0x10000:
            self._faults.add((*path, "count"), "reaches past address 0xFFFF")
        fields: dict[str, RegisterField] = {}
        for field_name, field in block.fields.items():
            with self._faults.at(*path, "fields", field_name):
                fields[field_name] = self._field(field_name, field, block)
        derived: dict[str, Expression] = {}
        pending = set(block.derived)
        for value_name, value in block.derived.items():
            with self._faults.at(*path, "derived", value_name, "value"):
                derived[value_name] = compile_expression(value.value, self._names)
                if early := derived[value_name].names & pending:
                    raise ValueError(f"uses '{min(early)}' before it is derived; change the order")
            pending.remove(value_name)
        alarms = [
            rule
            for group_name, group in block.alarms.items()
            for rule in self._alarms((*path, "alarms", group_name), group, block, fields)
        ]
        return Block(
            name=name,
            function=_FUNCTIONS[block.table],
            start=block.start,
            count=block.count,
            every=block.every,
            optional=block.optional,
            fields=tuple(fields.values()),
            derived=derived,
            alarms=tuple(alarms),
        )

    def _field(self, name: str, field: FieldSchema, block: BlockSchema) -> RegisterField:
        codec = FieldCodec(field, block.start, self._schema.byte_order, self._schema.word_order)
        if codec.start < 0 or codec.end > 2 * block.count:
            last = block.start + block.count - 1
            raise ValueError(f"lies outside its block, {block.start:#x} to {last:#x}")
        for other in field.unless_near.fields if field.unless_near else ():
            if other not in block.fields:
                raise ValueError(f"no field '{other}' here; {suggestion(other, block.fields)}")
        return RegisterField(
            name=name,
            schema=field,
            codec=codec,
            unknown_if=_optional(field.unknown_if, self._names),
            serve=_optional(field.serve, frozenset(QUANTITIES)),
        )

    def _alarms(
        self,
        path: KeyPath,
        group: AlarmSchema,
        block: BlockSchema,
        fields: Mapping[str, RegisterField],
    ) -> list[AlarmRule]:
        severity = Severity(group.severity)
        rules = []
        for name, text in group.when.items():
            with self._faults.at(*path, "when", name):
                rules.append(
                    AlarmRule(Alarm(name, severity), compile_expression(text, self._names))
                )
        word = group.field or ""
        if group.bits and word not in block.fields:
            self._faults.add(
                (*path, "field"),
                f"must name a field of this block; {suggestion(word, block.fields)}",
            )
        elif word in fields:
            for bit, name in group.bits.items():
                with self._faults.at(*path, "bits", bit):
                    _check_flag(fields[word], bit)
                    condition = compile_expression(f"bit({word}, {bit})", self._names)
                    rules.append(AlarmRule(Alarm(name, severity), condition, (word, bit)))
        return rules


def _check_flag(field: RegisterField, bit: int) -> None:
    schema = field.schema
    if (
        not schema.type.startswith("uint")
        or schema.length
        or (schema.scale, schema.offset) != (1, 0)
    ):
        raise ValueError(f"'{field.name}' must be one unsigned integer without scale or offset")
    if bit >= field.codec.bits:
        raise ValueError(f"'{field.name}' has only {field.codec.bits} bits")


def _optional(text: str | None, names: frozenset[str]) -> Expression | None:
    return None if text is None else compile_expression(text, names)
