"""The standard values of a pack. Current is positive when charging; limits are magnitudes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

# In a list, None stands for an absent cell or probe and keeps the others in their places.
Value: TypeAlias = float | bool | str | tuple[float | str | None, ...]
Values: TypeAlias = Mapping[str, Value]


class Shape(Enum):
    NUMBER = auto()
    FLAG = auto()
    LIST = auto()
    TEXT = auto()


@dataclass(frozen=True, slots=True)
class Quantity:
    unit: str
    description: str
    shape: Shape = Shape.NUMBER


QUANTITIES: Mapping[str, Quantity] = {
    "voltage": Quantity("V", "Voltage"),
    "current": Quantity("A", "Current, positive when charging"),
    "soc": Quantity("%", "State of charge"),
    "soh": Quantity("%", "State of health"),
    "cycles": Quantity("", "Charge cycles"),
    "capacity_full": Quantity("Ah", "Capacity when full"),
    "capacity_remaining": Quantity("Ah", "Remaining capacity"),
    "capacity_design": Quantity("Ah", "Rated capacity"),
    "cell_count": Quantity("", "Cells in series"),
    "cell_voltages": Quantity("V", "Voltage of each cell", Shape.LIST),
    "cell_voltage_min": Quantity("V", "Lowest cell voltage"),
    "cell_voltage_max": Quantity("V", "Highest cell voltage"),
    "cell_temperatures": Quantity("°C", "Temperature of each cell probe", Shape.LIST),
    "temperature_min": Quantity("°C", "Lowest cell temperature"),
    "temperature_max": Quantity("°C", "Highest cell temperature"),
    "temperature_mean": Quantity("°C", "Mean cell temperature"),
    "ambient_temperature": Quantity("°C", "Temperature around the pack"),
    "switch_temperature": Quantity("°C", "Temperature of the BMS's power switches"),
    "charge_current_limit": Quantity("A", "Charge current limit"),
    "discharge_current_limit": Quantity("A", "Discharge current limit"),
    "charge_voltage_limit": Quantity("V", "Charge voltage limit"),
    "discharge_voltage_limit": Quantity("V", "Discharge voltage limit"),
    "charge_switch": Quantity("", "The charge switch conducts", Shape.FLAG),
    "discharge_switch": Quantity("", "The discharge switch conducts", Shape.FLAG),
    "charging": Quantity("", "The BMS's status is charging", Shape.FLAG),
    "discharging": Quantity("", "The BMS's status is discharging", Shape.FLAG),
    "model": Quantity("", "Model name", Shape.TEXT),
    "serial_number": Quantity("", "Serial number", Shape.TEXT),
    "firmware_version": Quantity("", "Firmware version", Shape.TEXT),
    "hardware_version": Quantity("", "Hardware version", Shape.TEXT),
}

# Without these a reading is not whole: frames would have to invent them.
ESSENTIAL = ("voltage", "current", "soc", "cell_voltage_min", "cell_voltage_max")

# These change by themselves, so they must age.
LIVE = (
    *ESSENTIAL,
    *("cell_voltages", "cell_temperatures", "charge_switch", "discharge_switch"),
    *("temperature_min", "temperature_max", "temperature_mean"),
)


def trimmed(items: Sequence[float | str | None]) -> Value | None:
    """The items as a list value, without the absent ones at its end."""
    end = len(items)
    while end and items[end - 1] is None:
        end -= 1
    return tuple(items[:end]) or None


def number(values: Values, name: str) -> float | None:
    """The named value if it is known and a number."""
    value = values.get(name)
    return value if isinstance(value, int | float) else None
