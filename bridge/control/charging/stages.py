"""Bulk, absorption and float. One stage serves the whole bank, since its packs share a voltage."""

import math
from dataclasses import replace

from bridge.battery.alarms import Direction
from bridge.battery.charge import Progress, Stage
from bridge.control.charging.sample import Sample, summed
from bridge.control.settings import ControlSettings

# For each cell. An inverter that reads the voltage high never quite reaches CVL.
NEAR_THE_TOP = 0.03
# As a share of the configured charge current.
GENTLE = 0.2
# A load that pulls the cells down for less than this has not emptied them.
SAG_TIME = 60.0
# For each cell. A BMS that allows this much more than a charge ended at has cut that charge short.
ALLOWS_MORE = 0.01
# After a restart, a battery is not full whose cells are this far below float, and below this SOC.
BELOW_FLOAT, NEARLY_FULL_SOC = 0.02, 90.0


def advance(
    progress: Progress, sample: Sample, settings: ControlSettings, usual: float = math.inf
) -> Progress:
    """`usual` is the everyday CVL. A charge to a higher one, which the inverter may never reach,
    has its absorption time from there on."""
    is_at_the_top = _has_reached(min(sample.charge_voltage, usual), sample, settings)
    if progress.stage is Stage.BULK:
        if not is_at_the_top or _is_held_back(sample, settings):
            return progress
        reached = f"the highest cell has reached {sample.highest_cell:.3f} V"
        return Progress(Stage.ABSORPTION, reached, 0.0, sample.soc, voltage=sample.charge_voltage)
    chemistry = settings.rating.chemistry
    is_low = sample.highest_cell < chemistry.rebulk_voltage
    # What it costs to get down to float is no reason for another charge.
    is_descending = progress.stage is Stage.FLOAT and sample.highest_cell > chemistry.float_voltage
    progress = replace(
        progress,
        peak_soc=sample.soc if is_descending else max(progress.peak_soc, sample.soc),
        sagging=progress.sagging + sample.seconds if is_low else 0.0,
    )
    if cause := _need_for_charge(progress, sample, settings):
        return Progress(Stage.BULK, cause)
    if progress.stage is Stage.FLOAT:
        return replace(progress, elapsed=progress.elapsed + sample.seconds)
    return _absorb(progress, sample, settings) if is_at_the_top else progress


def resumed(progress: Progress, sample: Sample, settings: ControlSettings) -> Progress:
    """A saved stage may be weeks old, so it gives way to what the battery shows."""
    is_low = sample.highest_cell < settings.rating.chemistry.float_voltage - BELOW_FLOAT
    if progress.stage is not Stage.BULK and is_low and sample.soc < NEARLY_FULL_SOC:
        return Progress(Stage.BULK, "the battery is not full after the restart")
    return progress


def _is_held_back(sample: Sample, settings: ControlSettings) -> bool:
    """A BMS that asks for no more than float is holding back, not finishing a charge."""
    rating, asked = settings.rating, sample.charge_voltage
    floating, full = rating.chemistry.float_voltage, rating.chemistry.charge_voltage
    return asked <= rating.pack_voltage(floating) and asked < rating.pack_voltage(full)


def _has_reached(voltage: float, sample: Sample, settings: ControlSettings) -> bool:
    rating = settings.rating
    goal = max(voltage / rating.cells, rating.chemistry.float_voltage)
    top = goal - NEAR_THE_TOP
    # A cell that runs ahead keeps the pack from the top. Under a large current, though, a high
    # cell may only have a bad joint.
    gentle = GENTLE * summed(sample, settings, lambda it: it.max_current[Direction.CHARGE])
    is_gentle = (sample.current or 0.0) <= gentle
    return sample.highest_cell >= top and (is_gentle or sample.voltage >= top * rating.cells)


def _need_for_charge(progress: Progress, sample: Sample, settings: ControlSettings) -> str | None:
    charging = settings.charging
    if progress.peak_soc - sample.soc >= charging.rebulk_soc_drop:
        return f"the state of charge has fallen from {progress.peak_soc:.0f} to {sample.soc:.0f} %"
    if progress.sagging >= SAG_TIME:
        return f"every cell stays below {settings.rating.chemistry.rebulk_voltage:g} V"
    more = sample.charge_voltage - (progress.voltage or sample.charge_voltage)
    if more > ALLOWS_MORE * settings.rating.cells:
        return f"the charge may now go on to {sample.charge_voltage:g} V"
    if progress.stage is Stage.FLOAT and progress.elapsed >= charging.rebulk_after:
        return "the cells are due for balancing"
    return None


def _absorb(progress: Progress, sample: Sample, settings: ControlSettings) -> Progress:
    tail = summed(sample, settings, settings.tail_current_of)
    is_small = sample.current is not None and sample.current <= tail
    has_tailed = is_small and _has_reached(sample.charge_voltage, sample, settings)
    elapsed = progress.elapsed + sample.seconds
    at_tail = progress.at_tail + sample.seconds if has_tailed else 0.0
    is_balanced = sample.spread <= settings.charging.balance_spread
    if has_tailed and at_tail >= settings.charging.tail_time and is_balanced:
        cause = f"the current has fallen to {tail:g} A or less"
    elif elapsed >= settings.charging.absorption_time:
        cause = "the absorption time is up"
    else:
        return replace(progress, elapsed=elapsed, at_tail=at_tail)
    return Progress(Stage.FLOAT, cause, peak_soc=progress.peak_soc, voltage=progress.voltage)
