"""Two terms of CVL: the way down to float, and the back-off for a cell that runs ahead.

Some inverters pull the battery down to CVL with all their power, so neither term drops below the
battery's voltage in a step. None stands for a term that is not in force.
"""

from bridge.battery.alarms import Direction
from bridge.battery.charge import Stage
from bridge.battery.chemistry import Chemistry
from bridge.control.charging.sample import Sample, capacity, summed
from bridge.control.settings import SENSOR_OFFSET, ControlSettings

# For each cell: by how much an inverter may disagree with the BMS about the voltage.
VOLTAGE_MARGIN = 0.02
# In volts a second for each cell, which takes LFP to float in half an hour.
DESCENT = 0.1 / 1800
# Where the back-off begins, on the way from the charge voltage to the end of the charge curve.
BACKOFF_POINT = 0.4
# In volts of CVL a second for each volt of the leading cell. It does not scale with the cell
# count: at the knee, that one cell takes every change of the pack's voltage.
BACKOFF_GAIN = 0.03
# The same while CVL is still above the battery, where most inverters do not feel it yet.
APPROACH_GAIN = 0.3
# What 1 C adds to the voltage of the best of cells. Too little is the safe side.
VOLTS_AT_1C = 0.06


def voltage_due_to(current: float, sample: Sample, settings: ControlSettings) -> float:
    return VOLTS_AT_1C * settings.rating.cells * max(current, 0.0) / capacity(sample, settings)


def descended(
    level: float | None, stage: Stage, sample: Sample, settings: ControlSettings
) -> float | None:
    if stage is not Stage.FLOAT:
        return None
    rating = settings.rating
    margin = VOLTAGE_MARGIN * rating.cells
    if level is None:
        level = min(sample.voltage + margin, sample.charge_voltage)
    least = summed(sample, settings, lambda it: max(settings.tail_current_of(it), SENSOR_OFFSET))
    is_discharging = (sample.current or 0.0) < -least
    is_pulled_down = is_discharging and sample.voltage >= level - 2 * margin
    if not is_pulled_down:
        level -= DESCENT * rating.cells * sample.seconds
    return max(level, rating.pack_voltage(rating.chemistry.float_voltage))


def backoff_ceiling(chemistry: Chemistry) -> float:
    goal = chemistry.charge_voltage
    return goal + BACKOFF_POINT * (chemistry.charge_cutoff - goal)


def backed_off(level: float | None, sample: Sample, settings: ControlSettings) -> float | None:
    """It falls above one cell voltage and rises below a lower one. Between them it rests."""
    rating, chemistry, cell = settings.rating, settings.rating.chemistry, sample.highest_cell
    goal, full = chemistry.charge_voltage, rating.pack_voltage(chemistry.charge_voltage)
    ceiling = backoff_ceiling(chemistry)
    if cell > ceiling:
        margin = VOLTAGE_MARGIN * rating.cells
        allowed = chemistry.charge_by_voltage(cell) * summed(
            sample, settings, lambda it: it.max_current[Direction.CHARGE]
        )
        # Where the battery's voltage will be once the current has followed the curve.
        expected = sample.voltage - voltage_due_to(
            (sample.current or 0.0) - allowed, sample, settings
        )
        level = min(level or full, expected + margin)
        gain = APPROACH_GAIN if level > expected else BACKOFF_GAIN
        # Further down it has either stopped the charge or drains the battery.
        if level > expected - 2 * margin:
            level -= gain * (cell - ceiling) * sample.seconds
        return max(level, rating.pack_voltage(chemistry.float_voltage))
    if level is None or cell < chemistry.rebulk_voltage:
        return None
    # Protocols carry CVL in steps of 0.1 V, and one step must not take the cell across the rest.
    resume = (goal + chemistry.float_voltage) / 2
    level += BACKOFF_GAIN * max(resume - cell, 0.0) * sample.seconds
    return level if level < full else None
