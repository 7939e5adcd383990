"""How voltages, shares, curves, addresses and words are written in the configuration."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from functools import partial
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainValidator

from bridge.battery.chemistry import CHEMISTRIES, Curve
from bridge.documents.scalars import also_takes, parse_quantity
from bridge.documents.yaml_reader import plain_scalar
from bridge.errors import suggestion

MAX_CURVE_POINTS = 32
HIGHEST_CELL_VOLTAGE = 10.0
WIDEST_SPREAD = 1.0

_CELSIUS = {"°C": 1, "C": 1, "ºC": 1}
# "Li-ion" is not here: it is said of all three.
_CHEMISTRY_NAMES = {
    "lfp": ("lifepo4", "lifepo", "lithiumironphosphate"),
    "nmc": ("ncm", "linmc", "linimncoo2", "lithiumnickelmanganesecobaltoxide"),
    "lto": ("li4ti5o12", "titanate", "lithiumtitanate", "lithiumtitanateoxide"),
}
_THROUGH = re.compile(r" ?(?:-|\N{EN DASH}|\.\.) ?")
_ADDRESS_TEXT = {"type": "string", "pattern": "^[0-9][-0-9a-fA-FxX,;. \N{EN DASH}]*$"}
_ADDRESS = {"type": "integer", "minimum": 0, "maximum": 255}
MAX_ADDRESSES = 256


def chemistry_key(name: str) -> str:
    word = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name)).lower()
    for key in CHEMISTRIES:
        if word == key or word in _CHEMISTRY_NAMES.get(key, ()):
            return key
    raise ValueError(f"unknown chemistry; choose from: {', '.join(CHEMISTRIES)}")


@also_takes(
    _ADDRESS_TEXT, {"type": "array", "minItems": 1, "items": {"anyOf": [_ADDRESS, _ADDRESS_TEXT]}}
)
def address_list(value: object) -> list[object]:
    return _spelt_out(value, "address", "addresses", 255)


@also_takes({"type": ["string", "array", "integer", "null"]})
def probe_list(value: object) -> list[object]:
    return [] if value is None else _spelt_out(value, "probe", "probes", 1024)


def _spelt_out(value: object, one: str, many: str, highest: int) -> list[object]:
    """Spells out runs such as `8-10` and `1-3, 5`."""
    numbers: list[object] = []
    for item in value if isinstance(value, list) else [value]:
        for run in _runs(item, one, highest) if isinstance(item, str) else [[item]]:
            numbers += run
            if len(numbers) > MAX_ADDRESSES:
                raise ValueError(f"holds over {MAX_ADDRESSES} {many}; name each only once")
    return numbers


def _runs(text: str, one: str, highest: int) -> Iterator[Sequence[object]]:
    for part in re.split("[,; ]+", _THROUGH.sub("-", " ".join(text.split())).strip(",; ")):
        ends = [plain_scalar(end) for end in part.split("-")]
        if len(ends) > 2 or any(type(end) is not int for end in ends):
            raise ValueError(f"{part[:40]!r} is no {one}; write them like `[1, 2]` or `1-3, 5`")
        if not ends[0] <= ends[-1] <= highest:
            raise ValueError(f"{part} should run upward, and no further than {highest}")
        yield range(ends[0], ends[-1] + 1)


def _number(value: object, units: Mapping[str, float]) -> float:
    parsed = parse_quantity(value, units)
    if isinstance(parsed, bool) or not isinstance(parsed, int | float) or not abs(parsed) < 1e9:
        raise ValueError(f"should be a number, like `3 {next(iter(units))}`")
    return float(parsed)


@also_takes({"type": ["number", "string"]})
def _cell_volts(value: object) -> float:
    volts = _number(value, {"V": 1, "mV": 0.001})
    if not 0 <= volts <= HIGHEST_CELL_VOLTAGE:
        raise ValueError(f"{volts:g} V is not the voltage of one cell; write it like `3.45 V`")
    return volts


@also_takes({"type": "array", "minItems": 2, "maxItems": 2})
def _cell_range(value: object) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("should be the lowest and the highest voltage, like `[2.5 V, 3.65 V]`")
    return _cell_volts(value[0]), _cell_volts(value[1])


def _percent(value: object) -> float:
    percent = _number(value, {"%": 1})
    if not 0 <= percent <= 100:
        raise ValueError(f"{percent:g} % is not between 0 and 100 %")
    return percent


@also_takes({"type": ["number", "string"]})
def _spread(value: object) -> float:
    volts = _number(value, {"V": 1, "mV": 0.001})
    if not 0 < volts <= WIDEST_SPREAD:
        raise ValueError(f"{volts:g} V is no spread between cells; write it like `30 mV`")
    return volts


@also_takes({"enum": [False, "off", "none"]})
def _or_off(value: object) -> object:
    return None if str(value).lower() in ("off", "false", "no", "none") else value


def _curve(value: object, *, by_voltage: bool) -> Curve:
    example = "{3.45 V: 100 %, 3.6 V: 0 %}" if by_voltage else "{0 °C: 0 %, 15 °C: 100 %, ...}"
    if not isinstance(value, dict) or not 2 <= len(value) <= MAX_CURVE_POINTS:
        raise ValueError(f"should be 2 to {MAX_CURVE_POINTS} points, like `{example}`")
    points = {
        _cell_volts(x) if by_voltage else _number(x, _CELSIUS): _percent(share) / 100
        for x, share in value.items()
    }
    if len(points) < len(value):
        raise ValueError("has two shares for one point; keep one")
    if 0 < max(points.values()) <= 0.01:
        raise ValueError(f"allows 1 % at most; write the shares in per cent, like `{example}`")
    return Curve(tuple(sorted(points.items())))


def word_of(choices: type[StrEnum]) -> PlainValidator:
    @also_takes({"enum": list(map(str, choices))})
    def parse(value: object) -> StrEnum:
        word = str(value).lower().replace("-", "_")
        if word not in list(choices):
            raise ValueError(f"unknown choice; {suggestion(word, map(str, choices))}")
        return choices(word)

    return PlainValidator(parse)


_as_points = also_takes({"type": "object", "minProperties": 2, "maxProperties": MAX_CURVE_POINTS})

CellVolts = Annotated[float, PlainValidator(_cell_volts)]
CellRange = Annotated[tuple[float, float], PlainValidator(_cell_range)]
OrOff = BeforeValidator(_or_off)
Spread = Annotated[float, PlainValidator(_spread)]
Percent = Annotated[
    float, PlainValidator(also_takes({"type": ["number", "string"]})(partial(_percent)))
]
Points = Annotated[float, BeforeValidator(_percent), Field(ge=1)]
VoltageCurve = Annotated[Curve, PlainValidator(_as_points(partial(_curve, by_voltage=True)))]
TemperatureCurve = Annotated[Curve, PlainValidator(_as_points(partial(_curve, by_voltage=False)))]
