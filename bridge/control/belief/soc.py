"""What the state of charge must show before it is believed, and what it says of the current."""

from dataclasses import dataclass, replace

from bridge.battery.nameplate import PackRating
from bridge.battery.reading import PackReading
from bridge.battery.values import number
from bridge.control.belief.plausibility import is_telling

# In points. An inverter answers one false 0 % by charging from the grid.
LARGE_STEP = 5.0
CONFIRMING_READINGS = 3
CONFIRMING_TIME = 2.0

TELLING_TREND = 3.0
# More than this from one reading to the next is a recalibration, whatever the current.
_COUNTED_STEP = 1.5


@dataclass(frozen=True, slots=True)
class SocStep:
    """A jump that is not believed yet."""

    soc: float
    since: float
    readings: int = 1


@dataclass(frozen=True, slots=True)
class SocTrend:
    refutes_sign: bool = False
    # The stretch in which the current has kept one sign: that sign, its first SOC and its latest.
    stretch: tuple[bool, float, float] | None = None


def topped_at_100(reading: PackReading) -> PackReading:
    """A BMS that counts a little past full means full."""
    soc = number(reading.values, "soc")
    if soc is None or not 100 < soc <= 100 + LARGE_STEP:
        return reading
    return replace(reading, values={**reading.values, "soc": 100.0})


def hold_back_step(
    reading: PackReading, believed: float | None, step: SocStep | None
) -> tuple[PackReading, SocStep | None]:
    """The reading without a jump that has not lasted yet, and the jump that is being watched."""
    soc = number(reading.values, "soc")
    if soc is None or believed is None or not 0 <= soc <= 100:
        return reading, step
    if abs(soc - believed) <= LARGE_STEP:
        return reading, None
    values = {k: v for k, v in reading.values.items() if k not in ("soc", "capacity_remaining")}
    if step is None:
        # The old value gets one more lifetime. A SOC that never settles then counts as missing.
        values["soc"] = believed
    if step is None or abs(soc - step.soc) > LARGE_STEP:
        return replace(reading, values=values), SocStep(soc, reading.at)
    step = SocStep(soc, step.since, step.readings + 1)
    if step.readings >= CONFIRMING_READINGS and reading.at - step.since >= CONFIRMING_TIME:
        return reading, None
    return replace(reading, values=values), step


def follow_trend(
    trend: SocTrend, soc: float | None, current: float | None, rating: PackRating
) -> SocTrend:
    if soc is None or current is None or not is_telling(current, rating):
        return SocTrend(trend.refutes_sign)
    is_charging = current > 0
    anew = (is_charging, soc, soc)
    was_charging, first, latest = trend.stretch or anew
    if was_charging != is_charging or abs(soc - latest) > _COUNTED_STEP:
        return SocTrend(trend.refutes_sign, anew)
    if abs(soc - first) >= TELLING_TREND:
        return SocTrend((soc > first) != is_charging, anew)
    return SocTrend(trend.refutes_sign, (is_charging, first, soc))
