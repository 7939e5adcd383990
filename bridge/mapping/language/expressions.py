"""The expression language of profiles: a whitelist of Python's syntax, compiled to closures.

Nothing is ever passed to `eval`. None means unknown and spreads to the result, so that a
missing input is never mistaken for a number.
"""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any, TypeAlias

from bridge.battery.values import Value, trimmed
from bridge.errors import suggestion

MAX_LENGTH = 1000
MAX_DEPTH = 40
MAX_MAGNITUDE = 2**64

_NUMBERS = int, float

Scope: TypeAlias = Mapping[str, Value | None]
_Closure: TypeAlias = Callable[[Scope], Any]


@dataclass(frozen=True, slots=True)
class Expression:
    text: str
    names: frozenset[str]
    evaluate: Callable[[Scope], Value | None]


def compile_expression(text: str, known: Collection[str]) -> Expression:
    """Raises ValueError unless `text` keeps to the whitelist and to the `known` names."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"the expression is over the limit of {MAX_LENGTH} characters")
    text = " ".join(text.split())
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval")
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(f"{text[:80]!r} is not a valid expression") from None
    compiler = _Compiler(known)
    closure = compiler.compile(tree.body, 0)
    return Expression(text, frozenset(compiler.names), closure)


def _numeric(function: Callable[..., Any]) -> Callable[..., Any]:
    def guarded(*arguments: Any) -> Any:
        for argument in arguments:
            if not isinstance(argument, _NUMBERS):
                return None
        try:
            result = function(*arguments)
        except (ArithmeticError, ValueError):
            return None
        if not abs(result) < MAX_MAGNITUDE:
            return None
        return round(result, 9) if isinstance(result, float) else result

    return guarded


def _aggregate(function: Callable[[list[float]], float]) -> Callable[..., Any]:
    """Lists are spread out without their absent items; an unknown argument is not skipped."""
    guarded = _numeric(lambda *items: function(list(items)))

    def spread(*arguments: Any) -> Any:
        items: list[Any] = []
        for argument in arguments:
            if isinstance(argument, tuple):
                items += (item for item in argument if item is not None)
            else:
                items.append(argument)
        return guarded(*items) if items else None

    return spread


def _connective(decisive: bool, operands: Sequence[_Closure]) -> _Closure:
    """`or` is decided by one true operand and `and` by one false one, whatever is unknown."""

    def evaluate(scope: Scope) -> bool | None:
        result: bool | None = not decisive
        for operand in operands:
            value = operand(scope)
            if value is None:
                result = None
            elif bool(value) is decisive:
                return decisive
        return result

    return evaluate


def _apply(function: Callable[..., Any], *operands: _Closure) -> _Closure:
    if len(operands) == 2:
        left, right = operands
        return lambda scope: function(left(scope), right(scope))
    return lambda scope: function(*[operand(scope) for operand in operands])


def _first_known(*options: Any) -> Any:
    return next((option for option in options if option is not None), None)


def _of_known(function: Callable[[list[float]], float]) -> Callable[..., Any]:
    spread = _aggregate(function)
    return lambda *arguments: spread(*(item for item in arguments if item is not None))


def _list(*arguments: Any) -> Any:
    return trimmed([item if isinstance(item, int | float) else None for item in arguments])


def _bits(word: float, lowest: float, highest: float) -> int:
    if not 0 <= lowest <= highest < 64:
        raise ValueError("no such bits")
    return int(word) >> int(lowest) & (2 << int(highest - lowest)) - 1


def _position(extreme: Callable[[list[float]], float], items: Any) -> int | None:
    value = _aggregate(extreme)(items)
    if value is None or not isinstance(items, tuple):
        return None
    return next(at for at, it in enumerate(items, 1) if it is not None and round(it, 9) == value)


def _item(items: Any, position: Any) -> Any:
    is_there = isinstance(items, tuple) and position in range(1, len(items) + 1)
    return items[int(position) - 1] if is_there else None


def _slice(items: Any, position: Any, count: Any) -> Any:
    are_numbers = isinstance(position, _NUMBERS) and isinstance(count, _NUMBERS)
    if not (isinstance(items, tuple | str) and are_numbers and position >= 1 and count >= 0):
        return None
    part = items[int(position) - 1 :][: int(count)]
    return trimmed(part) if isinstance(part, tuple) else part


def _clamp(value: Any, lowest: Any, highest: Any) -> Any:
    """A bound that is no number, such as an option that is off, does not bind."""
    if not isinstance(value, _NUMBERS):
        return None
    value = max(value, lowest) if isinstance(lowest, _NUMBERS) else value
    return min(value, highest) if isinstance(highest, _NUMBERS) else value


def _choose(condition: _Closure, then: _Closure, otherwise: _Closure) -> _Closure:
    """The branch that is not taken is not worked out, as it may look at every pack."""

    def evaluate(scope: Scope) -> Any:
        holds = condition(scope)
        return None if holds is None else then(scope) if holds else otherwise(scope)

    return evaluate


_OPERATORS: Mapping[type[ast.AST], Callable[..., Any]] = {
    ast.Add: _numeric(operator.add),
    ast.Sub: _numeric(operator.sub),
    ast.Mult: _numeric(operator.mul),
    ast.Div: _numeric(operator.truediv),
    ast.FloorDiv: _numeric(operator.floordiv),
    ast.Mod: _numeric(operator.mod),
    ast.USub: _numeric(operator.neg),
    ast.Not: _numeric(operator.not_),
    ast.Eq: _numeric(operator.eq),
    ast.NotEq: _numeric(operator.ne),
    ast.Lt: _numeric(operator.lt),
    ast.LtE: _numeric(operator.le),
    ast.Gt: _numeric(operator.gt),
    ast.GtE: _numeric(operator.ge),
}

# Each with its number of arguments, or None for one or more.
FUNCTIONS: Mapping[str, tuple[Callable[..., Any], int | None]] = {
    "abs": (_numeric(abs), 1),
    "bit": (_numeric(lambda word, position: bool(int(word) >> int(position) & 1)), 2),
    "bits": (_numeric(_bits), 3),
    "min": (_aggregate(min), None),
    "max": (_aggregate(max), None),
    "sum": (_aggregate(math.fsum), None),
    "mean": (_aggregate(fmean), None),
    "count": (_aggregate(len), None),
    "least": (_of_known(min), None),
    "greatest": (_of_known(max), None),
    "argmin": (partial(_position, min), 1),
    "argmax": (partial(_position, max), 1),
    "list": (_list, None),
    "item": (_item, 2),
    "slice": (_slice, 3),
    "clamp": (_clamp, 3),
    "decade": (_numeric(lambda x: math.ceil(round(math.log10(x), 9))), 1),
    "first": (_first_known, None),
    "known": (partial(operator.is_not, None), 1),
}

_CONSTANTS = {"true": True, "false": False, "unknown": None}


class _Compiler:
    def __init__(self, known: Collection[str]) -> None:
        self.names: set[str] = set()
        self._known = known

    def compile(self, node: ast.expr, depth: int) -> _Closure:
        if depth > MAX_DEPTH:
            raise ValueError(f"the expression is nested deeper than the limit of {MAX_DEPTH}")

        def each(*nodes: ast.expr) -> list[_Closure]:
            return [self.compile(child, depth + 1) for child in nodes]

        match node:
            case ast.Constant(int() | float() as constant) if abs(constant) < MAX_MAGNITUDE:
                return lambda _: constant
            case ast.Name() | ast.Attribute(ast.Name()):
                return self._name(ast.unparse(node))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _apply(_OPERATORS[type(sign)], *each(operand))
            case ast.BinOp(left, symbol, right) if type(symbol) in _OPERATORS:
                return _apply(_OPERATORS[type(symbol)], *each(left, right))
            case ast.Compare(left, symbols, rest) if all(type(s) in _OPERATORS for s in symbols):
                sides = each(left, *rest)
                pairs = zip(symbols, sides, sides[1:], strict=False)
                return _connective(False, [_apply(_OPERATORS[type(s)], a, b) for s, a, b in pairs])
            case ast.BoolOp(connective, operands):
                return _connective(isinstance(connective, ast.Or), each(*operands))
            case ast.IfExp(condition, then, otherwise):
                return _choose(*each(condition, then, otherwise))
            case ast.Call(ast.Name(name), arguments, []):
                return _apply(self._function(name, len(arguments)), *each(*arguments))
        raise ValueError(
            "an expression may hold only names, numbers, + - * / // %, comparisons, "
            f"and, or, not, if-else and the functions {', '.join(FUNCTIONS)}"
        )

    def _name(self, name: str) -> _Closure:
        if name in _CONSTANTS:
            return lambda _: _CONSTANTS[name]
        if name not in self._known:
            raise ValueError(f"unknown name '{name}'; {suggestion(name, self._known)}")
        self.names.add(name)
        return lambda scope: scope.get(name)

    def _function(self, name: str, given: int) -> Callable[..., Any]:
        if name not in FUNCTIONS:
            raise ValueError(f"unknown function '{name}'; {suggestion(name, FUNCTIONS)}")
        function, wanted = FUNCTIONS[name]
        if given == 0 or wanted not in (None, given):
            raise ValueError(f"{name}() takes {wanted or 'one or more'} argument(s), not {given}")
        return function
