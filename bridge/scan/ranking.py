"""How much a profile's reading of a device looks like a battery. Pure."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from bridge.battery.alarms import Direction, Severity
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.nameplate import PackRating
from bridge.battery.reading import PackReading
from bridge.battery.values import Values, number
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.track import observe
from bridge.control.settings import ControlSettings
from bridge.mapping.bms.profile import BmsProfile

# The highest cell voltage that is still taken for each chemistry. A doubtful pack gets the lower
# one, whose limits cannot overcharge it.
_CHEMISTRY_UP_TO = {"lto": 2.8, "lfp": 3.75, "nmc": 5.0}


@dataclass(frozen=True, slots=True)
class Fit:
    profile: BmsProfile
    values: Values
    chemistry: str
    cells: int
    passed: tuple[str, ...]
    failed: tuple[str, ...]

    @property
    def rank(self) -> tuple[int, int, float]:
        """Of two that fit equally, the one with the lower limit does less harm if it is wrong."""
        limit = number(self.values, "charge_current_limit")
        return len(self.failed), -len(self.passed), math.inf if limit is None else limit


def judge(profile: BmsProfile, readings: Collection[PackReading]) -> Fit | str:
    """The fit, or the reason why the gateway would not believe these readings."""
    values = {name: value for reading in readings for name, value in reading.values.items()}
    voltage = number(values, "voltage")
    lowest, highest = number(values, "cell_voltage_min"), number(values, "cell_voltage_max")
    if not voltage or not lowest or not highest or not 0 < lowest <= highest:
        return "it gives no pack voltage, or no lowest and highest cell"
    typical = (lowest + highest) / 2
    chemistry = next((name for name, top in _CHEMISTRY_UP_TO.items() if typical <= top), "nmc")
    cells = int(number(values, "cell_count") or round(voltage / typical))
    if not 1 <= cells <= 1000:
        return f"{voltage:g} V does not fit cells of {typical:g} V"
    rating = PackRating(CHEMISTRIES[chemistry], cells, dict.fromkeys(Direction, 0.0))
    settings = ControlSettings(rating, {profile.name: frozenset()}, {}, stale_after=1.0)
    track = PackTrack(profile.name)
    for reading in readings:
        track = observe(track, reading, settings)
    if doubt := track.doubt(settings):
        return doubt
    checks = _checks(values, voltage, track)
    passed = tuple(name for name, holds in checks.items() if holds)
    failed = tuple(name for name, holds in checks.items() if holds is False)
    return Fit(profile, values, chemistry, cells, passed, failed)


def _checks(values: Values, voltage: float, track: PackTrack) -> dict[str, bool | None]:
    """What is usual in a real battery. None where the profile gives nothing to check."""
    soc, current = number(values, "soc") or 0.0, number(values, "current") or 0.0
    capacity = number(values, "capacity_full") or number(values, "capacity_design")
    remaining, soh = number(values, "capacity_remaining"), number(values, "soh")
    listed = values.get("cell_voltages")
    cells = [v for v in listed if isinstance(v, int | float)] if isinstance(listed, tuple) else []
    temperatures = track.temperatures()
    return {
        "a believable reading": True,
        "temperatures": bool(temperatures) and all(-30 <= value <= 70 for value in temperatures),
        "the sum of the cells": abs(sum(cells) - voltage) < 0.02 * voltage if cells else None,
        "state of health": None if soh is None else 20 <= soh <= 110,
        "current against capacity": abs(current) <= 2 * capacity if capacity else None,
        "remaining capacity": (
            abs(remaining - capacity * soc / 100) <= 0.15 * capacity
            if capacity and remaining is not None
            else None
        ),
        "no protection": all(a.severity is Severity.WARNING for a in track.alarms()),
    }
