"""Notices an inverter that goes on charging past CCL, and then steers its current through CVL."""

from dataclasses import dataclass, replace

from bridge.control.belief.plausibility import LEAST_TELLING_CURRENT
from bridge.control.charging.charge_voltage import backoff_ceiling, voltage_due_to
from bridge.control.charging.sample import Sample, capacity
from bridge.control.settings import ControlSettings

# What a limit may be exceeded by: this share of it, and what each pack's sensor may be off by.
SHARE_TOLERATED = 0.1
# Above float half an ampere can ruin a cell, and taking an offset for a current costs little.
LEAST_CURRENT = 0.25
# The same holds once such a trickle has added up to this share of the capacity: in frost, say.
LEAK_TOLERATED = 0.005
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
    # The share of the capacity that has trickled past the limit.
    leaked: float = 0.0


def watch(before: Overrun, limit: float, sample: Sample, settings: ControlSettings) -> Overrun:
    if sample.current is None:
        # With a wrong sign, each step down would look like more charging.
        return Overrun()
    current, least = sample.current, LEAST_CURRENT * sample.packs
    leak = min(current - tolerated(limit, least), LEAST_TELLING_CURRENT * sample.packs)
    # At CCL 0, a cloud must not wipe the slate.
    kept = before.leaked if leak > 0 or not limit else 0.0
    leaked = kept + max(leak, 0.0) * sample.seconds / 3600 / capacity(sample, settings)
    is_strict = (
        leaked >= LEAK_TOLERATED or sample.highest_cell > settings.rating.chemistry.float_voltage
    )
    offset = least if is_strict else LEAST_TELLING_CURRENT * sample.packs
    is_over = current > tolerated(limit, offset)
    if before.voltage is not None and (is_over or settings.is_managed):
        # A cut of the limit is passed on at once, as far as the current is above it.
        cut = voltage_due_to(min(before.asked, current) - limit, sample, settings) * is_over
        voltage = _steered(before.voltage - cut, current, limit, is_over, sample, settings)
        return Overrun(asked=limit, voltage=voltage, leaked=leaked)
    if waiting := timed(before, current, limit, offset, sample.seconds, settings):
        return replace(waiting, leaked=leaked)
    voltage = max(min(sample.voltage, sample.charge_voltage), _floor(settings))
    return Overrun(asked=limit, voltage=voltage, leaked=leaked)


def tolerated(limit: float, offset: float) -> float:
    return (1 + SHARE_TOLERATED) * limit + offset


def timed(
    before: Overrun,
    current: float,
    limit: float,
    offset: float,
    seconds: float,
    settings: ControlSettings,
) -> Overrun | None:
    """None once the inverter has had its time to follow a current limit, and has not."""
    is_over = current > tolerated(limit, offset)
    if before.excess_time is None:
        return Overrun(0.0, limit) if is_over else Overrun()
    excess_time = before.excess_time + (seconds if is_over else -seconds)
    asked = max(before.asked, limit)
    if excess_time < settings.charging.reaction_time:
        return Overrun(excess_time, asked) if excess_time >= 0 else Overrun()
    # A limit that keeps falling is always ahead of the inverter, so the older one is the measure.
    return Overrun(0.0, limit) if current <= tolerated(asked, offset) else None


def _floor(settings: ControlSettings) -> float:
    return settings.rating.pack_voltage(settings.rating.chemistry.nominal_voltage)


def _steered(
    voltage: float,
    current: float,
    limit: float,
    is_over: bool,
    sample: Sample,
    settings: ControlSettings,
) -> float | None:
    """It rises again as soon as the current is short, lest it drain the battery."""
    pace = LEAST_PACE + PACE * abs(current - limit) / sample.packs
    step = pace * settings.rating.cells * sample.seconds
    if is_over:
        return max(voltage - step, _floor(settings))
    # Hunting between two steps of CVL, an inverter would go on nudging a cell that is full.
    if not limit and sample.highest_cell > backoff_ceiling(settings.rating.chemistry):
        return voltage
    if current >= SHARE_ENOUGH * limit - LEAST_CURRENT * sample.packs:
        return voltage
    return voltage + step if voltage + step < sample.charge_voltage else None
