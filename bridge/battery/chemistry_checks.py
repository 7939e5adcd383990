"""Finds the numbers of a chemistry that contradict each other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from bridge.battery.chemistry import Chemistry, Curve

# No lithium cell is made to work outside these.
COLDEST, HOTTEST = -50.0, 80.0


@dataclass(frozen=True, slots=True)
class Contradiction:
    # The settings that take part in it.
    keys: tuple[str, ...]
    message: str


@dataclass(frozen=True, slots=True)
class _Level:
    """A cell voltage that follows from the settings."""

    volts: float
    words: str
    keys: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.words} ({self.volts:g} V)"


# Whether each curve must stop the current at its low end, and at its high end.
_STOPS = {
    "charge_by_voltage": (False, True),
    "discharge_by_voltage": (True, False),
    "charge_by_temperature": (True, True),
    "discharge_by_temperature": (True, True),
}


def contradictions(chemistry: Chemistry) -> list[Contradiction]:
    shapes = [
        Contradiction((key,), message)
        for key, stops in _STOPS.items()
        if (message := _misshapen(getattr(chemistry, key), *stops))
    ]
    return shapes or [*_disorders(chemistry), *_extremes(chemistry)]


def _extremes(chemistry: Chemistry) -> Iterator[Contradiction]:
    for key in ("charge_by_temperature", "discharge_by_temperature"):
        coldest, hottest = getattr(chemistry, key).window
        if coldest < COLDEST or hottest > HOTTEST:
            message = f"must end between {COLDEST:g} and {HOTTEST:g} °C; is it in Fahrenheit?"
            yield Contradiction((key,), message)


def _misshapen(curve: Curve, stops_low: bool, stops_high: bool) -> str | None:
    shares = [share for _, share in curve.points]
    peak = shares.index(max(shares))
    rising, falling = shares[: peak + 1], shares[peak:]
    low, high = curve.window
    if not any(shares):
        return "allows no current at all; give a point above 0 %"
    if rising != sorted(rising) or falling != sorted(falling, reverse=True):
        return "falls and then rises again; it may have one peak only"
    if stops_low and low == -math.inf:
        return "never stops the current; its lowest point must be 0 %"
    if stops_high and high == math.inf:
        return "never stops the current; its highest point must be 0 %"
    return None


def _disorders(chemistry: Chemistry) -> Iterator[Contradiction]:
    def setting(key: str) -> _Level:
        return _Level(getattr(chemistry, key), f"`{key}`", (key,))

    def ends(key: str) -> Iterator[_Level]:
        for word, volts in zip(("low", "high"), getattr(chemistry, key), strict=True):
            yield _Level(volts, f"the {word} end of `{key}`", (key,))

    def cutoff(way: str, sign: int) -> tuple[_Level, _Level]:
        curve, hysteresis = f"{way}_by_voltage", f"{way}_hysteresis"
        volts = getattr(chemistry, f"{way}_cutoff")
        resumes = round(volts + sign * getattr(chemistry, hysteresis), 6)
        return (
            _Level(volts, f"the zero of `{curve}`", (curve,)),
            _Level(resumes, f"the zero of `{curve}` after `{hysteresis}`", (hysteresis, curve)),
        )

    least_possible, most_possible = ends("possible_voltage")
    least_safe, most_safe = ends("safe_voltage")
    empty, discharge_resumes = cutoff("discharge", 1)
    full, charge_resumes = cutoff("charge", -1)
    discharge, nominal, rebulk, floating, charge = (
        setting(f"{name}_voltage") for name in ("discharge", "nominal", "rebulk", "float", "charge")
    )
    precharge = _Level(
        chemistry.charge_by_voltage.window[0], "the start of `charge_by_voltage`", full.keys
    )
    discharge_end = _Level(
        chemistry.discharge_by_voltage.window[1], "the end of `discharge_by_voltage`", empty.keys
    )
    below = [
        *pairwise([discharge, nominal, rebulk, floating]),
        (least_possible, least_safe),
        (most_safe, most_possible),
        (charge, full),
        (precharge, empty),
        (full, discharge_end),
        (discharge_resumes, rebulk),
    ]
    at_most = [
        *pairwise([least_safe, empty, discharge]),
        (floating, charge),
        (full, most_safe),
        (floating, charge_resumes),
    ]
    for low, high in below:
        if low.volts >= high.volts:
            yield Contradiction((*low.keys, *high.keys), f"{low} must be below {high}")
    for low, high in at_most:
        if low.volts > high.volts:
            yield Contradiction((*low.keys, *high.keys), f"{low} must not be above {high}")
