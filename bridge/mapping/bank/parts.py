"""The names that a target's expressions see: of the bank, or of one pack, module or cell.

A value is worked out when it is first asked for, so a reply costs only what it holds.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from bridge.battery.alarms import ALARMS, Alarm, Severity
from bridge.battery.values import Value, Values
from bridge.mapping.language.expressions import Expression

ALARM_NAMES: Mapping[str, Alarm] = {
    f"{severity}.{name}": Alarm(name, severity) for severity in Severity for name in ALARMS
}

Rule: TypeAlias = Callable[["Part"], Value | None]


@dataclass(frozen=True, slots=True)
class Name:
    meaning: str
    # None where the value is given, and not worked out.
    rule: Rule | None = None


class Part(dict[str, Value | None]):
    """A name with a dot, other than an alarm, is inherited from the part that holds this one."""

    def __init__(
        self,
        values: Mapping[str, Value | None],
        alarms: Collection[Alarm],
        rules: Mapping[str, Rule],
        outer: "Part | None" = None,
        inner: Callable[[], Sequence["Part"]] = tuple,
    ) -> None:
        super().__init__(values)
        self.alarms = alarms
        self.rules = rules
        self.outer = outer
        # The packs whose values a bank's are made of.
        self.inner = inner

    def get(self, name: str, _default: Any = None, /) -> Any:
        if name not in self:
            self[name] = self._find(name)
        return self[name]

    def number(self, name: str) -> float | None:
        value = self.get(name)
        return value if isinstance(value, int | float) else None

    def _find(self, name: str) -> Value | None:
        if name in ALARM_NAMES:
            return bool(self.alarms) and ALARM_NAMES[name] in self.alarms
        if name in self.rules:
            return self.rules[name](self)
        return self.outer.get(name) if self.outer is not None and "." in name else None


def rules_of(*tables: Mapping[str, Name]) -> dict[str, Rule]:
    return {key: name.rule for table in tables for key, name in table.items() if name.rule}


def rules_from(expressions: Mapping[str, Expression]) -> dict[str, Rule]:
    return {name: expression.evaluate for name, expression in expressions.items()}


def only(values: Values, names: Collection[str]) -> dict[str, Value]:
    return {name: values[name] for name in names if name in values}
