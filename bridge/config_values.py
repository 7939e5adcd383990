"""How voltages, shares, curves and words are written in the configuration."""

from collections.abc import Mapping
from enum import StrEnum
from functools import partial
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainValidator

from bridge.battery.chemistry import Curve
from bridge.errors import suggestion
from bridge.mapping.scalars import parse_quantity

MAX_CURVE_POINTS = 32
HIGHEST_CELL_VOLTAGE = 10.0

_CELSIUS = {"°C": 1, "C": 1, "ºC": 1}


def _number(value: object, units: Mapping[str, float]) -> float:
    parsed = parse_quantity(value, units)
    if isinstance(parsed, bool) or not isinstance(parsed, int | float) or not abs(parsed) < 1e9:
        raise ValueError(f"should be a number, like `3 {next(iter(units))}`")
    return float(parsed)


def _cell_volts(value: object) -> float:
    volts = _number(value, {"V": 1, "mV": 0.001})
    if not 0 <= volts <= HIGHEST_CELL_VOLTAGE:
        raise ValueError(f"{volts:g} V is not the voltage of one cell; write it like `3.45 V`")
    return volts


def _cell_range(value: object) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("should be the lowest and the highest voltage, like `[2.5 V, 3.65 V]`")
    return _cell_volts(value[0]), _cell_volts(value[1])


def _percent(value: object) -> float:
    percent = _number(value, {"%": 1})
    if not 0 <= percent <= 100:
        raise ValueError(f"{percent:g} % is not between 0 and 100 %")
    return percent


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
    def parse(value: object) -> StrEnum:
        word = str(value).lower().replace("-", "_")
        if word not in list(choices):
            raise ValueError(f"unknown choice; {suggestion(word, map(str, choices))}")
        return choices(word)

    return PlainValidator(parse)


CellVolts = Annotated[float, PlainValidator(_cell_volts)]
CellRange = Annotated[tuple[float, float], PlainValidator(_cell_range)]
Points = Annotated[float, BeforeValidator(_percent), Field(ge=1)]
VoltageCurve = Annotated[Curve, PlainValidator(partial(_curve, by_voltage=True))]
TemperatureCurve = Annotated[Curve, PlainValidator(partial(_curve, by_voltage=False))]
