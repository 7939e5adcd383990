"""Notices an inverter that goes on charging past CCL, and then steers its current through CVL."""

from dataclasses import dataclass

from bridge.control.sample import Sample
from bridge.control.settings import ControlSettings

# What a limit may be exceeded by: a share of it, and amperes for each pack's sensor. Half an
# ampere is enough to ruin a full or frozen cell, so a small limit leaves little room.
SHARE_TOLERATED = 0.1
CURRENT_TOLERATED = 0.25
# In volts a second for each cell: at the least, and in addition for each ampere a pack too many.
LEAST_PACE = 0.0003
PACE = 0.00002
# One step of CVL changes the current by many amperes, so it rests down to this share of CCL.
SHARE_ENOUGH = 0.5


@dataclass(frozen=True, slots=True)
class Overrun:
    # While the current is above the limit: the limit when that began, and the seconds since.
    watched: tuple[float, float] | None = None
    # The term of CVL, from when the inverter has had its time until that term no longer binds.
    voltage: float | None = None


def watch(before: Overrun, limit: float, sample: Sample, settings: ControlSettings) -> Overrun:
    if sample.current is None:
        # With a wrong sign, each step down would look like more charging.
        return Overrun()
    current = sample.current
    is_over = current > limit + _tolerance(limit, sample)
    if before.voltage is not None and (is_over or settings.is_managed):
        return Overrun(voltage=_steered(before.voltage, current, limit, sample, settings))
    if not is_over:
        return Overrun()
    # A limit that keeps falling is always ahead of the inverter, so the older one is the measure.
    asked, waited = (limit, -sample.seconds) if before.watched is None else before.watched
    if waited + sample.seconds < settings.charging.reaction_time:
        return Overrun((asked, waited + sample.seconds))
    if current <= asked + _tolerance(asked, sample):
        return Overrun((limit, 0.0))
    return Overrun(voltage=max(min(sample.voltage, sample.charge_voltage), _floor(settings)))


def _tolerance(limit: float, sample: Sample) -> float:
    return SHARE_TOLERATED * limit + CURRENT_TOLERATED * sample.packs


def _floor(settings: ControlSettings) -> float:
    return settings.rating.pack_voltage(settings.rating.chemistry.nominal_voltage)


def _steered(
    voltage: float, current: float, limit: float, sample: Sample, settings: ControlSettings
) -> float | None:
    """It rises again as soon as the current is short, so it never drains the battery."""
    error, rating = current - limit, settings.rating
    if SHARE_ENOUGH * limit - _tolerance(0, sample) <= current <= limit + _tolerance(limit, sample):
        return voltage
    step = (LEAST_PACE + PACE * abs(error) / sample.packs) * rating.cells * sample.seconds
    if error > 0:
        return max(voltage - step, _floor(settings))
    return voltage + step if voltage + step < sample.charge_voltage else None
