"""The names in a CAN profile's expressions, and which of them a signal really depends on."""

import ast
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

from bridge.battery.alarms import ALARMS, Alarm, Severity
from bridge.battery.state import ALWAYS_MEASURED, CEILINGS, FLOORS, SOMETIMES_MEASURED
from bridge.battery.values import QUANTITIES, Shape, Value
from bridge.errors import suggestion
from bridge.mapping.can_schema import CanSchema
from bridge.mapping.expressions import Expression, compile_expression
from bridge.mapping.scope import ALARM_NAMES, Part, Rule, rules_from, rules_of
from bridge.mapping.target_names import FROM_PACKS, OF_EVERY_PART, RATED, TARGET_NAMES
from bridge.mapping.validation import Faults
from bridge.mapping.yaml_reader import KeyPath

COUNTER, INDEX = "counter", "index"
MAX_LET_DEPTH = 8

_ALWAYS_KNOWN = frozenset(
    (
        *(*ALWAYS_MEASURED, *CEILINGS, *FLOORS, *ALARM_NAMES, COUNTER, INDEX),
        *RATED.keys() - {"rated.capacity"},
        *(name for name in OF_EVERY_PART if not name.endswith("_position")),
        *("cell_count", "charging", "discharging", "charge_switch", "discharge_switch"),
        *("starting", "floating", "energy_charged", "energy_discharged"),
        *("packs_online", "packs_connected"),
    )
)
_SAMPLES: Mapping[str, Value] = {
    **dict.fromkeys(("pack_voltages", "pack_currents"), (1.0,)),
    **{name: (1.0,) for name, it in QUANTITIES.items() if it.shape is Shape.LIST},
    **{name: "text" for name, it in QUANTITIES.items() if it.shape is Shape.TEXT},
}
# Where there are only values and no bank, as in a vector.
_BARE_RULES: Mapping[str, Rule] = {
    **rules_of(OF_EVERY_PART),
    **{name: FROM_PACKS[name] for name in ("charging", "discharging")},
}
_BARE_VALUES: Mapping[str, Value] = {"fresh": True, "lost": False, COUNTER: 0, INDEX: 0}


@dataclass(frozen=True, slots=True)
class Reach:
    """The names behind an expression, through `let`, without those that options switch off."""

    names: frozenset[str] = frozenset()
    # Those whose value reaches the result, and does more than choose a branch.
    carried: frozenset[str] = frozenset()

    def __or__(self, other: "Reach") -> "Reach":
        return Reach(self.names | other.names, self.carried | other.carried)


@dataclass(slots=True)
class Names:
    constants: Mapping[str, Value] = field(default_factory=dict)
    known: frozenset[str] = TARGET_NAMES
    lets: dict[str, Expression] = field(default_factory=dict)
    _reaches: dict[str, Reach] = field(default_factory=dict)

    def compile(self, text: str) -> Expression:
        return compile_expression(text, self.known)

    def scope(self, values: Mapping[str, Value | None], alarms: Collection[Alarm] = ()) -> Part:
        """A scope of given values, which count as fresh unless they say otherwise."""
        rules = {**_BARE_RULES, **rules_from(self.lets)}
        return Part({**_BARE_VALUES, **self.constants, **values}, alarms, rules)

    def sample(self, reach: Reach, values: Mapping[str, Value]) -> Part:
        """A scope without alarms that holds `values`, and 1 for what else is always known."""
        always = reach.names.intersection(_ALWAYS_KNOWN).difference(ALARM_NAMES)
        return self.scope(
            {**dict.fromkeys(always - {"lost", "any.warning", "any.protection"}, 1.0), **values}
        )

    def outcomes(self, expression: Expression, reach: Reach) -> Iterator[Value | None]:
        """The result with each set of the names that can be unknown."""
        maybe = sorted(reach.names - _ALWAYS_KNOWN)
        is_few = len(maybe) <= len(SOMETIMES_MEASURED)
        for count in range(len(maybe) + 1) if is_few else (0, 1, len(maybe) - 1, len(maybe)):
            for known in combinations(maybe, count):
                values = {name: _SAMPLES.get(name, 1.0) for name in known}
                yield expression.evaluate(self.sample(reach, values))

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


def declare_names(schema: CanSchema, options: Mapping[str, float | str], faults: Faults) -> Names:
    constants = {f"options.{name}": value for name, value in options.items()}
    inputs = {f"input.{name}" for heard in schema.hears.values() for name in heard.latch}
    given = TARGET_NAMES | {*constants, *inputs, COUNTER, INDEX}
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
    names = Names(constants, given.union(texts))
    for name, (place, text) in texts.items():
        with faults.at(*place):
            if name in given or name in ("true", "false", "unknown"):
                raise ValueError(f"'{name}' already has a meaning; choose another name")
            names.lets[name] = names.compile(text)
    for name in _too_deep(names.lets):
        faults.add(texts[name][0], f"goes in a circle or through more than {MAX_LET_DEPTH} names")
    faults.raise_any()
    return names


def _too_deep(lets: Mapping[str, Expression]) -> list[str]:
    left = dict(lets)
    for _ in range(MAX_LET_DEPTH):
        left = {name: it for name, it in left.items() if not it.names.isdisjoint(left)}
    return list(left)
