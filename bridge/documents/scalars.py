"""Scalar types shared by configurations and profiles: quantities with units, and names."""

import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

FLAGS = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}
SECONDS = {"s": 1, "ms": 0.001, "min": 60, "h": 3600, "d": 86_400}
# Other names of a unit. `m` is none: it could be minutes or milliseconds.
UNIT_NAMES = {
    "s": ("sec", "secs", "second", "seconds"),
    "ms": ("msec",),
    "min": ("mins", "minute", "minutes"),
    "h": ("hr", "hrs", "hour", "hours"),
    "d": ("day", "days"),
    "A": ("amp", "amps", "ampere", "amperes"),
    "V": ("volt", "volts"),
    "°C": ("degC", "\N{DEGREE CELSIUS}"),
    "baud": ("Bd", "bps", "bit/s"),
    "bit/s": ("bps", "baud"),
    "kbit/s": ("k", "kbit", "kbps"),
}

_Parser = TypeVar("_Parser", bound=Callable[..., Any])

_QUANTITY = re.compile(r"([-+]?(?:[0-9]{1,12}(?:[.,][0-9]{1,12})?|\.[0-9]{1,12}))\s*(\S*)")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def also_takes(*forms: dict[str, Any]) -> Callable[[_Parser], _Parser]:
    """Notes, in JSON Schema, what a validator takes besides the type that it gives."""

    def note(parser: _Parser) -> _Parser:
        vars(parser)["forms"] = forms
        return parser

    return note


def unit_factors(units: Mapping[str, float]) -> dict[str, float]:
    return {
        name.lower(): factor
        for unit, factor in units.items()
        for name in (unit, *UNIT_NAMES.get(unit, ()))
    }


def parse_quantity(value: object, units: Mapping[str, float]) -> object:
    """Convert text such as "62,5 A" to a number. A bare number is in the first of `units`."""
    if not isinstance(value, str):
        return value
    base = next(iter(units))
    match = _QUANTITY.fullmatch(value.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        raise ValueError(f"{value[:40]!r} is not a number; write it like `10 {base}`")
    digits, unit = match.groups()
    if _THOUSANDS_OR_DECIMAL.fullmatch(digits):
        raise ValueError(f"{digits} is ambiguous; write it with a decimal point or no separator")
    factors = unit_factors(units)
    if unit and unit.lower() not in factors:
        raise ValueError(f"{unit[:20]!r} is the wrong unit; use {' or '.join(units)}")
    return round(float(digits.replace(",", ".")) * factors.get(unit.lower(), 1), 9)


def parse_seconds(value: object) -> object:
    return parse_quantity(value, SECONDS)


def in_units(units: Mapping[str, float], *, whole: bool = False) -> BeforeValidator:
    def parse(value: object) -> object:
        number = parse_quantity(value, units)
        if whole and isinstance(value, str) and isinstance(number, float) and number.is_integer():
            return int(number)
        return number

    vars(parse)["units"] = units
    return BeforeValidator(parse)


def _matching(pattern: str, rule: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{text[:40]!r} should be {rule}")
        return text

    return AfterValidator(check)


@also_takes()
def _listed(value: object) -> object:
    return value if isinstance(value, list) or value is None else [value]


Seconds = Annotated[float, in_units(SECONDS)]
Amperes = Annotated[float, in_units({"A": 1}), Field(ge=0, le=10_000)]
AmpereHours = Annotated[float, in_units({"Ah": 1}), Field(gt=0, le=100_000)]
Bitrate = Annotated[
    int, Field(ge=10_000, le=1_000_000), in_units({"bit/s": 1, "kbit/s": 1000}, whole=True)
]
Identifier = Annotated[
    str, _matching(r"[a-z][a-z0-9_]{0,63}", "a name of small letters, digits and underscores")
]
Label = Annotated[
    str, _matching(r"\w[\w.-]{0,63}", "up to 64 letters, digits, dots, dashes and underscores")
]
Line = Annotated[str, _matching(r"[^\n]{1,500}", "one line of up to 500 characters")]

# Definitions a single item stand for a list of one.
OneOrMore = BeforeValidator(_listed)
