"""Notices an inverter that discharges past DCL, and stops it through the discharge voltage.

A voltage limit above the battery's shuts the house off, so that is done only where DCL is 0.
"""

from bridge.battery.state import BankState
from bridge.battery.values import number
from bridge.control.backstops.overrun import LEAST_CURRENT, Overrun, timed, tolerated
from bridge.control.belief.plausibility import LEAST_TELLING_CURRENT
from bridge.control.charging.charge_voltage import VOLTAGE_MARGIN
from bridge.control.charging.sample import Sample
from bridge.control.settings import ControlSettings

# What an idle inverter takes for itself, whatever it is told.
STANDBY_CURRENT = 1.5
# For each cell: how far above the battery the limit goes. It is more than any `voltage_offset`.
ABOVE_BATTERY = 0.07


def watch_discharge(
    before: Overrun, state: BankState, sample: Sample, settings: ControlSettings
) -> Overrun:
    rating, limit = settings.rating, state.discharge_current.value
    # A current in doubt starts nothing.
    current = -(sample.current or 0.0)
    lowest = number(state.measurements, "cell_voltage_min") or 0.0
    idle = LEAST_TELLING_CURRENT * sample.packs + STANDBY_CURRENT
    offset = LEAST_CURRENT * sample.packs if lowest < rating.chemistry.discharge_cutoff else idle
    # At DCL 0 it is the voltage limit that keeps the current away, but passthrough only warns.
    is_held = not limit and settings.is_managed
    goes_on = before.voltage is not None and (is_held or current > tolerated(limit, offset))
    if not goes_on and (waiting := timed(before, current, limit, offset, sample.seconds, settings)):
        return waiting
    if limit:
        return Overrun(voltage=state.discharge_voltage)
    # It follows the battery upward, which recovers as soon as the load is off.
    above = sample.voltage + ABOVE_BATTERY * rating.cells
    highest = rating.pack_voltage(rating.chemistry.float_voltage - VOLTAGE_MARGIN)
    return Overrun(voltage=min(max(before.voltage or 0.0, above), highest))
