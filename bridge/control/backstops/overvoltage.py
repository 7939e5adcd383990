"""Notices an inverter that goes on charging above CVL, and then holds that voltage through CCL."""

import math
from dataclasses import dataclass, replace

from bridge.battery.alarms import Direction
from bridge.battery.state import BankState
from bridge.control.belief.taper import BETWEEN_LEAPS
from bridge.control.charging.sample import Sample, summed
from bridge.control.settings import SENSOR_OFFSET, ControlSettings

# For each cell: by how much CVL may be exceeded.
TOLERATED = 0.025
# The share of the current that the first cut leaves.
FIRST_CUT = 0.5
# In shares of the configured current a second, for each volt that a cell is from CVL.
GAIN = 0.2


@dataclass(frozen=True, slots=True)
class Overvoltage:
    # Seconds of charging above CVL, less those without since.
    excess_time: float = 0.0
    # The term of CCL, from when the inverter has had its time until that term no longer binds.
    current: float | None = None
    # Seconds since CCL last came back whole. If it always did, it would swing.
    since_leap: float = math.inf


def watch_voltage(
    before: Overvoltage, state: BankState, sample: Sample, settings: ControlSettings
) -> Overvoltage:
    excess = round((sample.voltage - state.charge_voltage.value) / settings.rating.cells, 6)
    limit, current, seconds = state.charge_current.value, sample.current or 0.0, sample.seconds
    if before.current is None:
        is_over = excess > TOLERATED and current > SENSOR_OFFSET * sample.packs
        excess_time = max(before.excess_time + (seconds if is_over else -seconds), 0.0)
        if excess_time < settings.charging.reaction_time:
            return Overvoltage(excess_time, None, before.since_leap + seconds)
        return Overvoltage(0.0, FIRST_CUT * min(current, limit), before.since_leap)
    if excess < 0 and before.since_leap >= BETWEEN_LEAPS:
        return Overvoltage(since_leap=0.0)
    full = summed(sample, settings, lambda it: it.max_current[Direction.CHARGE])
    steered = max(before.current - GAIN * full * excess * seconds, 0.0)
    return replace(before, current=None if excess < 0 and steered >= limit else steered)
