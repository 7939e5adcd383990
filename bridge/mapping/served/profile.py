"""A profile of registers to serve, with its expressions checked. It knows no battery yet."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from bridge.battery.alarms import Alarm
from bridge.battery.values import Value
from bridge.documents.validation import Faults, validate
from bridge.documents.yaml_reader import Document, KeyPath
from bridge.mapping.bank.definitions import Definitions
from bridge.mapping.bank.modules import OF_MODULES, PART_NUMBERS
from bridge.mapping.bank.names import RATED
from bridge.mapping.bank.parts import ALARM_NAMES, Part
from bridge.mapping.language.expressions import Expression, Scope, compile_expression
from bridge.mapping.language.options import chosen_variant
from bridge.mapping.served.register_map import CURRENT_LIMITS, OF_THE_SERVER
from bridge.mapping.served.schema import GroupSchema, PointSchema, RegisterSchema

VERSION = "gateway.version"
_REMEMBERED_ALARMS = 16
_SETTLED = frozenset((*RATED, *OF_MODULES, VERSION))


@dataclass(frozen=True, slots=True)
class Point:
    name: str
    path: KeyPath
    schema: PointSchema
    # Its `names` are those behind each `let`.
    value: Expression
    exponent: Expression | None
    watchdog: Expression | None

    @property
    def is_settled(self) -> bool:
        return self.value.names <= _SETTLED


@dataclass(frozen=True, slots=True, eq=False)
class Group:
    name: str
    path: KeyPath
    schema: GroupSchema
    when: Expression
    points: tuple[Point, ...]
    groups: tuple["Group", ...]


@dataclass(frozen=True, slots=True, eq=False)
class RegisterProfile:
    name: str
    schema: RegisterSchema
    document: Document
    options: Mapping[str, float | str]
    names: Definitions
    cells_per_module: Expression
    cautions: tuple[tuple[Expression, str], ...]
    groups: tuple[Group, ...]


def compile_register_profile(
    name: str, document: Document, options: Mapping[str, Any]
) -> RegisterProfile:
    variant = chosen_variant(document, options)
    schema = validate(variant.document, RegisterSchema)
    faults = Faults(document)
    compiler = _Compiler(schema, variant.options, faults)
    profile = RegisterProfile(
        name=name,
        schema=schema,
        document=document,
        options=variant.options,
        names=compiler.names,
        cells_per_module=compiler.fixed(("cells_per_module",), schema.cells_per_module, RATED),
        cautions=tuple(
            (compiler.fixed(("cautions", key, "when"), caution.when), caution.say)
            for key, caution in schema.cautions.items()
        ),
        groups=compiler.groups((), schema.groups, is_repeated=False),
    )
    faults.raise_any()
    return profile


def _written_names(groups: Mapping[str, GroupSchema]) -> Iterator[str]:
    for group in groups.values():
        yield from (f"written.{name}" for name, point in group.points.items() if point.write)
        yield from _written_names(group.groups)


class _Compiler:
    def __init__(
        self, schema: RegisterSchema, options: Mapping[str, float | str], faults: Faults
    ) -> None:
        self._faults = faults
        self._written = list(_written_names(schema.groups))
        more = {*OF_MODULES, *PART_NUMBERS, *OF_THE_SERVER, VERSION, *self._written}
        self.names = Definitions.declared(schema, options, more, faults)

    def fixed(self, path: KeyPath, text: str, known: Collection[str] = _SETTLED) -> Expression:
        """Layout and scale must not move while clients read, so they cannot use a live value."""
        expression = self._compile(path, text)
        if live := expression.names.difference(known):
            self._faults.add(path, f"is settled at the start, so it cannot use '{min(live)}'")
        return expression

    def groups(
        self, path: KeyPath, schemas: Mapping[str, GroupSchema], *, is_repeated: bool
    ) -> tuple[Group, ...]:
        found = []
        for name, group in schemas.items():
            here, repeats = (*path, "groups", name), is_repeated or group.each is not None
            if group.start is not None and is_repeated:
                self._faults.add((*here, "start"), "a group inside a repeated one cannot have it")
            points = (
                self._point((*here, "points", key), key, point, group, is_repeated=repeats)
                for key, point in group.points.items()
            )
            when = self.fixed((*here, "when"), group.when)
            inner = self.groups(here, group.groups, is_repeated=repeats)
            found.append(Group(name, here, group, when, tuple(points), inner))
        return tuple(found)

    def _point(
        self, path: KeyPath, name: str, point: PointSchema, group: GroupSchema, *, is_repeated: bool
    ) -> Point:
        for message in _contradictions(point, group, is_repeated=is_repeated):
            self._faults.add(path, message)
        written = f"written.{name}"
        if point.write and self._written.count(written) > 1:
            self._faults.add(path, "another point that can be written has this name; change one")
        if point.text is not None:
            value = Expression(repr(point.text), frozenset(), lambda _: point.text)
        elif point.value is None and point.write:
            value = Expression(written, frozenset([written]), lambda scope: scope.get(written))
        else:
            value = self._compile(
                (*path, "value"), point.value or ("0" if point.flags else "unknown")
            )
        if point.flags:
            flags = point.flags.items()
            value = _with_flags(
                value, {bit: self._compile((*path, "flags", bit), text) for bit, text in flags}
            )
        exponent = self.fixed((*path, "exponent"), point.exponent) if point.exponent else None
        write = point.write
        watchdog = self.fixed((*path, "write", "watchdog"), write.watchdog) if write else None
        return Point(name, path, point, value, exponent, watchdog)

    def _compile(self, path: KeyPath, text: str) -> Expression:
        with self._faults.at(*path):
            own = self.names.compile(text)
            reach = self.names.reach(own)
            is_limit = not CURRENT_LIMITS.isdisjoint(reach.carried)
            evaluate = partial(_or_zero, own) if is_limit else own.evaluate
            return Expression(own.text, reach.names, evaluate)
        return compile_expression("unknown", ())


def _contradictions(point: PointSchema, group: GroupSchema, *, is_repeated: bool) -> list[str]:
    is_word = point.type == "uint16" and not point.bits
    is_raw = (point.scale, point.offset, point.exponent) == (1, 0, None)
    bits = min(int(point.type[4:]), 32) if point.type.startswith("uint") else 0
    sources = (point.value is not None or bool(point.flags), point.text, point.counts_rest)
    rules = {
        "an `address` needs a `start` in its group, and no `each`": point.address is not None
        and (group.start is None or is_repeated),
        "give only one of `value` or `flags`, `text` and `counts_rest`": sum(map(bool, sources))
        > 1,
        "`text` needs `type: text`, and a `length` that holds it": point.text is not None
        and (point.type != "text" or len(point.text.encode()) > (point.length or 0)),
        "`flags` need one unsigned integer without a scale, and end at its last bit or 31": bool(
            point.flags
        )
        and (max(point.flags) >= bits or not is_raw or bool(point.length or point.bits)),
        "only a holding `uint16` without a scale, and not repeated, can be written": bool(
            point.write and not (is_word and is_raw and group.table == "holding")
        )
        or bool(point.write and is_repeated),
    }
    return [message for message, is_broken in rules.items() if is_broken]


def _or_zero(limit: Expression, scope: Scope) -> Value:
    """A client that takes the marker for a number would read it as the highest limit."""
    value = limit.evaluate(scope)
    return 0 if value is None else value


def _bits(flags: Mapping[int, Expression], scope: Scope) -> int:
    return sum(1 << bit for bit, flag in flags.items() if flag.evaluate(scope))


def _with_flags(value: Expression, flags: Mapping[int, Expression]) -> Expression:
    others = {bit: flag for bit, flag in flags.items() if not flag.names <= ALARM_NAMES.keys()}
    of_alarms = {bit: flag for bit, flag in flags.items() if bit not in others}
    # Alarms seldom change, and are most of a map's expressions.
    known: dict[frozenset[Alarm], int] = {}

    def evaluate(scope: Scope) -> Value | None:
        word = value.evaluate(scope)
        if not isinstance(word, int | float):
            return None
        assert isinstance(scope, Part)
        if (alarms := frozenset(scope.alarms)) not in known:
            if len(known) >= _REMEMBERED_ALARMS:
                known.clear()
            known[alarms] = _bits(of_alarms, scope)
        return int(word) | known[alarms] | _bits(others, scope)

    names = value.names.union(*(flag.names for flag in flags.values()))
    return Expression(f"flags {', '.join(map(str, sorted(flags)))}", names, evaluate)
