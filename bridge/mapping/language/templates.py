"""Turns numbers into text, for versions, clocks and addresses: "V{bits(x, 8, 15)}.{x % 256:02}"."""

import re
import string
from collections.abc import Callable
from typing import TypeAlias

from bridge.battery.values import Value, trimmed
from bridge.mapping.language.expressions import Expression, Scope, compile_expression

Template: TypeAlias = Callable[[Value | None], Value | None]

_SPECIFICATION = re.compile(r"(0?[1-9][0-9]?)?[xX]?")


def compile_template(text: str, length: int | None) -> Template:
    """`x` is the value, or each item in turn; `x0`, `x1` and so on make one text of a list."""
    positions = [f"x{index}" for index in range(length or 0)]
    parts: list[tuple[str, Expression | None, str]] = []
    for literal, source, specification, conversion in string.Formatter().parse(text):
        if conversion or not _SPECIFICATION.fullmatch(specification or ""):
            raise ValueError("after a colon there may be only a width, and x for hexadecimal")
        expression = None if source is None else compile_expression(source, ["x", *positions])
        parts.append((literal, expression, specification or ""))
    used = {name for _, expression, _ in parts if expression for name in expression.names}
    if "x" in used and len(used) > 1:
        raise ValueError("use either x or x0, x1 and so on")

    def fill(scope: Scope) -> str | None:
        pieces = []
        for literal, expression, specification in parts:
            pieces.append(literal)
            if expression:
                number = expression.evaluate(scope)
                if not isinstance(number, int | float):
                    return None
                pieces.append(format(int(number), specification))
        return "".join(pieces)

    def template(value: Value | None) -> Value | None:
        if not isinstance(value, tuple):
            return None if value is None else fill({"x": value})
        if "x" in used:
            return trimmed([fill({"x": item}) for item in value])
        return fill(dict(zip(positions, value, strict=False)))

    return template
