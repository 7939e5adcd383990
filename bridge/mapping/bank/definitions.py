"""The names that a target's profile declares, and what an expression really depends on."""

import ast
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Self

from bridge.battery.alarms import ALARMS, Severity
from bridge.battery.values import Value
from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import KeyPath
from bridge.errors import suggestion
from bridge.mapping.bank.names import DETAIL_NAMES, TARGET_NAMES
from bridge.mapping.bank.schema import TargetProfileSchema
from bridge.mapping.language.expressions import Expression, compile_expression

MAX_LET_DEPTH = 8


@dataclass(frozen=True, slots=True)
class Reach:
    """The names behind an expression, through `let`, without those that options switch off."""

    names: frozenset[str] = frozenset()
    # Those whose value reaches the result, and does more than choose a branch.
    carried: frozenset[str] = frozenset()

    def __or__(self, other: "Reach") -> "Reach":
        return Reach(self.names | other.names, self.carried | other.carried)


@dataclass(slots=True)
class Definitions:
    constants: Mapping[str, Value] = field(default_factory=dict)
    known: frozenset[str] = TARGET_NAMES
    lets: dict[str, Expression] = field(default_factory=dict)
    _reaches: dict[str, Reach] = field(default_factory=dict)

    @classmethod
    def declared(
        cls,
        schema: TargetProfileSchema,
        options: Mapping[str, float | str],
        more: Collection[str],
        faults: Faults,
    ) -> Self:
        """`more` are the names that this kind of target has besides the common ones."""
        constants = {f"options.{name}": value for name, value in options.items()}
        given, texts = TARGET_NAMES.union(constants, more), _texts(schema, faults)
        names = cls(constants, given.union(texts))
        for name, (place, text) in texts.items():
            with faults.at(*place):
                if name in given - DETAIL_NAMES or name in ("true", "false", "unknown"):
                    raise ValueError(f"'{name}' already has a meaning; choose another name")
                names.lets[name] = names.compile(text)
        for name in _too_deep(names.lets):
            message = f"goes in a circle or through more than {MAX_LET_DEPTH} names"
            faults.add(texts[name][0], message)
        faults.raise_any()
        return names

    def compile(self, text: str) -> Expression:
        return compile_expression(text, self.known)

    def reach(self, expression: Expression) -> Reach:
        return self._walk(ast.parse(expression.text, mode="eval").body)

    def _walk(self, node: ast.AST) -> Reach:
        match node:
            case ast.Name(name):
                return self._of_name(name)
            case ast.Attribute(ast.Name(family), member):
                return self._of_name(f"{family}.{member}")
            case ast.IfExp(condition, then, otherwise):
                if (settled := self._settled(condition)) is not None:
                    return self._walk(then if settled else otherwise)
                return Reach(self._walk(condition).names) | self._walk(then) | self._walk(otherwise)
            case ast.BoolOp(ast.And(), [first, *_]) if self._settled(first) is False:
                return Reach()
        reach = Reach()
        for child in node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node):
            reach |= self._walk(child)
        return Reach(reach.names) if isinstance(node, ast.BoolOp | ast.Compare) else reach

    def _of_name(self, name: str) -> Reach:
        if name in self.lets:
            if name not in self._reaches:
                self._reaches[name] = self.reach(self.lets[name])
            return self._reaches[name]
        is_variable = name in self.known and name not in self.constants
        return Reach(frozenset([name]), frozenset([name])) if is_variable else Reach()

    def _settled(self, condition: ast.expr) -> bool | None:
        """The truth of a condition that is one option."""
        match condition:
            case ast.Attribute(ast.Name("options"), option):
                return bool(self.constants[f"options.{option}"])
        return None


def _texts(schema: TargetProfileSchema, faults: Faults) -> dict[str, tuple[KeyPath, str]]:
    texts: dict[str, tuple[KeyPath, str]] = {
        name: (("let", name), text) for name, text in schema.let.items()
    }
    alarms = {*ALARMS, *schema.alarm_groups}
    for group, members in schema.alarm_groups.items():
        path = ("alarm_groups", group)
        for member in sorted(set(members) - alarms):
            faults.add(path, f"unknown alarm '{member}'; {suggestion(member, alarms)}")
        for severity in Severity:
            texts[f"{severity}.{group}"] = path, " or ".join(f"{severity}.{m}" for m in members)
    faults.raise_any()
    return texts


def _too_deep(lets: Mapping[str, Expression]) -> list[str]:
    left = dict(lets)
    for _ in range(MAX_LET_DEPTH):
        left = {name: it for name, it in left.items() if not it.names.isdisjoint(left)}
    return list(left)
