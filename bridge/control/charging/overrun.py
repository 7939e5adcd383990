"""Notices an inverter that goes on charging past CCL, and then steers its current through CVL."""

from dataclasses import dataclass

from bridge.control.belief.plausibility import LEAST_TELLING_CURRENT
from bridge.control.charging.sample import Sample
from bridge.control.settings import ControlSettings

# What a limit may be exceeded by: this share of it, and what each pack's sensor may be off by.
SHARE_TOLERATED = 0.1
# Above float half an ampere can ruin a cell, and taking an offset for a current costs little.
LEAST_CURRENT = 0.25
# In volts a second for each cell: at the least, and in addition for each ampere a pack too many.
LEAST_PACE = 0.0003
PACE = 0.00002
# One step of CVL changes the current by many amperes, so it rests down to this share of CCL.
SHARE_ENOUGH = 0.5


@dataclass(frozen=True, slots=True)
class Overrun:
    # Seconds above the limit, less those within it since; None while there are none.
    excess_time: float | None = None
    # The highest limit in that time.
    asked: float = 0.0
    # The term of CVL, from when the inverter has had its time until that term no longer binds.
    voltage: float | None = None


def watch(before: Overrun, limit: float, sample: Sample, settings: ControlSettings) -> Overrun:
    if sample.current is None:
        # With a wrong sign, each step down would look like more charging.
        return Overrun()
    current = sample.current
    is_over = current > _tolerated(limit, sample, settings)
    if before.voltage is not None and (is_over or settings.is_managed):
        return Overrun(voltage=_steered(before.voltage, current, limit, sample, settings))
    if before.excess_time is None:
        return Overrun(0.0, limit) if is_over else Overrun()
    excess_time = before.excess_time + (sample.seconds if is_over else -sample.seconds)
    asked = max(before.asked, limit)
    if excess_time < settings.charging.reaction_time:
        return Overrun(excess_time, asked) if excess_time >= 0 else Overrun()
    # A limit that keeps falling is always ahead of the inverter, so the older one is the measure.
    if current <= _tolerated(asked, sample, settings):
        return Overrun(0.0, limit)
    return Overrun(voltage=max(min(sample.voltage, sample.charge_voltage), _floor(settings)))


def _tolerated(limit: float, sample: Sample, settings: ControlSettings) -> float:
    is_full = sample.highest_cell > settings.rating.chemistry.float_voltage
    offset = LEAST_CURRENT if is_full else LEAST_TELLING_CURRENT
    return (1 + SHARE_TOLERATED) * limit + offset * sample.packs


def _floor(settings: ControlSettings) -> float:
    return settings.rating.pack_voltage(settings.rating.chemistry.nominal_voltage)


def _steered(
    voltage: float, current: float, limit: float, sample: Sample, settings: ControlSettings
) -> float | None:
    """It rises again as soon as the current is short, lest it drain the battery."""
    pace = LEAST_PACE + PACE * abs(current - limit) / sample.packs
    step = pace * settings.rating.cells * sample.seconds
    if current > _tolerated(limit, sample, settings):
        return max(voltage - step, _floor(settings))
    if current >= SHARE_ENOUGH * limit - LEAST_CURRENT * sample.packs:
        return voltage
    return voltage + step if voltage + step < sample.charge_voltage else None
