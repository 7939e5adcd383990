"""Checks and compiles one block of a BMS profile."""

import math
from collections.abc import Collection, Mapping

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.state import CEILINGS, FLOORS
from bridge.battery.values import LIVE, QUANTITIES
from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import KeyPath
from bridge.errors import suggestion
from bridge.mapping.bms.derivation import Derivation, Location
from bridge.mapping.bms.profile import (
    PAGE,
    AlarmRule,
    Block,
    Expectation,
    Pages,
    RegisterField,
    Use,
)
from bridge.mapping.bms.schema import (
    AlarmSchema,
    BlockSchema,
    BmsSchema,
    DerivedSchema,
    LocationSchema,
    PagesSchema,
    SpanSchema,
)
from bridge.mapping.language.expressions import Expression, compile_expression
from bridge.mapping.language.field_schema import FieldSchema
from bridge.mapping.language.registers import FieldCodec
from bridge.mapping.language.spans import FUNCTIONS, Span
from bridge.mapping.language.templates import compile_template

_USES = {"request": Use.ON_REQUEST, "never": Use.DECODE_ONLY}


class BlockCompiler:
    def __init__(self, schema: BmsSchema, base: int, names: frozenset[str], faults: Faults) -> None:
        self._schema = schema
        self._base = base
        self._names = names
        written = (write.field or name for name, write in schema.writes.items())
        self._served = frozenset((*QUANTITIES, *written, PAGE))
        self._faults = faults

    def span(self, span: SpanSchema) -> Span:
        counts_bytes = self._schema.addressing == "bytes"
        return Span(FUNCTIONS[span.table], self._base + span.start, span.count, counts_bytes)

    def block(self, name: str, block: BlockSchema) -> Block:
        path, faults, span = ("blocks", name), self._faults, self.span(block)
        if span.addresses.stop > 0x10000:
            faults.add((*path, "count"), "reaches past address 0xFFFF")
        if block.every == 0 and not block.ages:
            faults.add((*path, "ages"), "what is read every cycle always ages; set `every`")
        fields: dict[str, RegisterField] = {}
        for field_name, field in block.fields.items():
            with faults.at(*path, "fields", field_name):
                fields[field_name] = self._field(field_name, field, block, span)
        expectations = []
        for key, expectation in block.expect.items():
            with faults.at(*path, "expect", key, "that"):
                condition = compile_expression(expectation.that, self._names)
                expectations.append(Expectation(condition, expectation.otherwise))
        used = pages = None
        with faults.at(*path, "used"):
            used = self._optional(block.used)
        with faults.at(*path, "pages"):
            pages = self._pages(block.pages, block) if block.pages else None
        use = _USES.get(block.every, Use.POLLED)
        return Block(
            name=name,
            span=span,
            use=use,
            every=block.every if use is Use.POLLED else math.inf,
            ages=block.ages,
            optional=block.optional or use is not Use.POLLED,
            used=used,
            pages=pages,
            fields=fields,
            derived=self._derived(path, block),
            alarms=tuple(
                rule
                for key, group in block.alarms.items()
                for rule in self._alarms((*path, "alarms", key), group, block, fields)
            ),
            expectations=tuple(expectations),
            derivations=self._derivations(path, block),
            stand_ins=self._stand_ins(path, block),
        )

    def _field(
        self, name: str, field: FieldSchema, block: BlockSchema, span: Span
    ) -> RegisterField:
        start = span.offset(self._base + field.address) + field.byte
        if block.table == "coil":
            # Coils are packed from the lowest bit of the first byte on.
            codec = FieldCodec(field, start, "little", "little")
        else:
            codec = FieldCodec(field, start, self._schema.byte_order, self._schema.word_order)
        if codec.start < 0 or codec.end > span.size:
            last = span.addresses[-1] - self._base
            raise ValueError(f"lies outside its block, {block.start:#x} to {last:#x}")
        _check_fields_exist(field.unless_near.fields if field.unless_near else (), block)
        if field.present:
            _check_fields_exist([field.present.field], block)
            if block.fields[field.present.field].length != field.length:
                raise ValueError("`present` must name a list of the same length")
        low, high = (compile_expression(text, self._names) for text in field.within or ("0", "0"))
        return RegisterField(
            name=name,
            schema=field,
            codec=codec,
            count=self._optional(field.count),
            least_count=self._optional(field.least_count),
            within=(low, high) if field.within else None,
            unknown_if=self._optional(field.unknown_if),
            template=compile_template(field.format, field.length) if field.format else None,
            serve=None if field.serve is None else compile_expression(field.serve, self._served),
        )

    def _derived(self, path: KeyPath, block: BlockSchema) -> dict[str, Expression]:
        derived: dict[str, Expression] = {}
        pending = set(block.derived)
        for name, value in block.derived.items():
            with self._faults.at(*path, "derived", name, "value"):
                derived[name] = compile_expression(value.value, self._names)
                if early := derived[name].names & pending:
                    raise ValueError(f"uses '{min(early)}' before it is derived; change the order")
            pending.remove(name)
        return derived

    def _derivations(self, path: KeyPath, block: BlockSchema) -> dict[str, Derivation]:
        found = {}
        for name, value in block.derived.items():
            if value.positions or value.timer or value.until or value.locate:
                with self._faults.at(*path, "derived", name):
                    found[name] = self._derivation(name, value)
        return found

    def _derivation(self, name: str, value: DerivedSchema) -> Derivation:
        if name in QUANTITIES:
            raise ValueError("a standard value takes only `value`; derive it from one of your own")
        location = self._location(value.locate) if value.locate else None
        return Derivation(name, value.positions, value.timer, self._optional(value.until), location)

    def _location(self, where: LocationSchema) -> Location:
        lists = [
            name
            for block in self._schema.blocks.values()
            for name, field in block.fields.items()
            if block.pages and field.length
        ]
        # A profile that extends another may drop the pages, and `value` then stays.
        is_dropped = where.among in LIVE and where.among not in self._names
        if where.among not in lists and not is_dropped:
            hint = suggestion(where.among, lists)
            raise ValueError(f"`among` must name a list in a block with `pages`; {hint}")
        page, slot = (compile_expression(text, self._names) for text in (where.page, where.slot))
        return Location(where.among, page, slot)

    def _stand_ins(self, path: KeyPath, block: BlockSchema) -> dict[str, str]:
        allowed = sorted(self._names.intersection(QUANTITIES) - {*LIVE, *CEILINGS, *FLOORS})
        found = {it.stands_in_for: name for name, it in block.fields.items() if it.stands_in_for}
        for standard, name in found.items():
            if standard not in allowed:
                self._faults.add(
                    (*path, "fields", name, "stands_in_for"),
                    "must name a standard value of this profile that no limit depends on; "
                    + suggestion(standard, allowed),
                )
        return found

    def _pages(self, pages: PagesSchema, block: BlockSchema) -> Pages:
        _check_fields_exist([pages.confirm, pages.present], block)
        if block.used:
            raise ValueError("pages are read whole; remove `used`")
        return Pages(pages, self._base + pages.select, compile_expression(pages.count, self._names))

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

    def _optional(self, text: str | None) -> Expression | None:
        return None if text is None else compile_expression(text, self._names)


def _check_fields_exist(names: Collection[str], block: BlockSchema) -> None:
    for name in names:
        if name not in block.fields:
            raise ValueError(f"no field '{name}' here; {suggestion(name, block.fields)}")


def _check_flag(field: RegisterField, bit: int) -> None:
    schema = field.schema
    if (
        not schema.type.startswith("uint")
        or schema.length
        or schema.format
        or (schema.scale, schema.offset) != (1, 0)
    ):
        raise ValueError(f"'{field.name}' must be one unsigned integer without scale or offset")
    if bit >= field.codec.bits:
        raise ValueError(f"'{field.name}' has only {field.codec.bits} bits")
