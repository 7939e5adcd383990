"""Scalar types shared by configurations and profiles: quantities with units, and names."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

_QUANTITY = re.compile(r"([-+]?[0-9]{1,12}(?:[.,][0-9]{1,12})?)\s*(\S*)")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def parse_quantity(value: object, units: Mapping[str, float]) -> object:
    """Convert text such as "62,5 A" to a number. A bare number is in the first of `units`."""
    if not isinstance(value, str):
        return value
    base = next(iter(units))
    match = _QUANTITY.fullmatch(value.strip())
    if not match:
        raise ValueError(f"{value[:40]!r} is not a number; write it like `10 {base}`")
    digits, unit = match.groups()
    if _THOUSANDS_OR_DECIMAL.fullmatch(digits):
        raise ValueError(f"{digits} is ambiguous; write it with a decimal point or no separator")
    factors = {name.lower(): factor for name, factor in units.items()}
    if unit and unit.lower() not in factors:
        raise ValueError(f"{unit[:20]!r} is the wrong unit; use {' or '.join(units)}")
    return round(float(digits.replace(",", ".")) * factors.get(unit.lower(), 1), 9)


def parse_seconds(value: object) -> object:
    return parse_quantity(value, {"s": 1, "ms": 0.001, "min": 60, "h": 3600, "d": 86_400})


def _matching(pattern: str, rule: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{text[:40]!r} should be {rule}")
        return text

    return AfterValidator(check)


def _listed(value: object) -> object:
    return value if isinstance(value, list) or value is None else [value]


Seconds = Annotated[float, BeforeValidator(parse_seconds)]
Amperes = Annotated[
    float, BeforeValidator(lambda value: parse_quantity(value, {"A": 1})), Field(ge=0, le=10_000)
]
AmpereHours = Annotated[
    float, BeforeValidator(lambda value: parse_quantity(value, {"Ah": 1})), Field(gt=0, le=100_000)
]
Identifier = Annotated[
    str, _matching(r"[a-z][a-z0-9_]{0,63}", "a name of small letters, digits and underscores")
]
Label = Annotated[
    str, _matching(r"\w[\w.-]{0,63}", "up to 64 letters, digits, dots, dashes and underscores")
]
Line = Annotated[str, _matching(r"[^\n]{1,500}", "one line of up to 500 characters")]

# Lets a single item stand for a list of one.
OneOrMore = BeforeValidator(_listed)
