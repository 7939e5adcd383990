"""Tells impossible values from possible ones, however dangerous those are."""

from bridge.battery.nameplate import PackRating
from bridge.battery.reading import PackReading
from bridge.battery.values import Value, Values, number

POSSIBLE_TEMPERATURE = (-50.0, 125.0)
# Below this, a sensor's offset can have either sign.
LEAST_TELLING_CURRENT = 2.0
# The configured limits may be far below what the pack can do, as during commissioning.
_ALWAYS_POSSIBLE_CURRENT = 1000.0

VOLTAGES = ("voltage", "cell_voltage_min", "cell_voltage_max")
# Losing one of these could lift a limit, so an impossible one discredits the whole reading.
_DECISIVE = (
    *VOLTAGES,
    "charge_current_limit",
    "discharge_current_limit",
    "charge_voltage_limit",
    "discharge_voltage_limit",
)

# In any unit. It keeps sums and products finite.
_BEYOND_ANY_BATTERY = 1e9
_FIXED_RANGES = {
    "soc": (0.0, 100.0),
    "soh": (0.0, 150.0),
    "cycles": (0.0, _BEYOND_ANY_BATTERY),
    "capacity_full": (0.01, _BEYOND_ANY_BATTERY),
    "capacity_remaining": (0.0, _BEYOND_ANY_BATTERY),
    "temperature_min": POSSIBLE_TEMPERATURE,
    "temperature_max": POSSIBLE_TEMPERATURE,
    "temperature_mean": POSSIBLE_TEMPERATURE,
    "cell_temperatures": POSSIBLE_TEMPERATURE,
    "charge_current_limit": (0.0, _BEYOND_ANY_BATTERY),
    "discharge_current_limit": (0.0, _BEYOND_ANY_BATTERY),
    "charge_voltage_limit": (0.0, _BEYOND_ANY_BATTERY),
}


def is_possible(name: str, value: Value, rating: PackRating) -> bool:
    bounds = _range(name, rating)
    if bounds is None:
        return True
    if isinstance(value, tuple):
        return all(_is_within(item, *bounds) for item in value if item is not None)
    return _is_within(value, *bounds)


def _is_within(value: float | str, low: float, high: float) -> bool:
    return not isinstance(value, str) and low <= value <= high


def objection(reading: PackReading, known: Values, rating: PackRating) -> str | None:
    """Why the reading cannot be believed, beside what is `known` from the pack's other blocks."""
    if reading.objection:
        return reading.objection
    for name in _DECISIVE:
        if name in reading.values and not is_possible(name, reading.values[name], rating):
            return f"{name} = {reading.values[name]} is impossible; check the profile and `pack`"
    if (count := number(reading.values, "cell_count")) not in (None, rating.cells):
        return f"the BMS counts {count:g} cells, not {rating.cells}; check `pack.cells`"
    values = {**known, **reading.values}
    # Each reading answers only for what it says itself: a slow list may be many cycles old.
    if "cell_voltages" in reading.values and (reason := _cell_sum_objection(values, rating)):
        return reason
    if reading.values.keys().isdisjoint(VOLTAGES):
        return None
    return _cell_count_objection(values, rating)


def doubtful_values(reading: PackReading, rating: PackRating) -> frozenset[str]:
    """Of a reading that draws an objection, the values that it rests on. The others still count."""
    values = reading.values
    impossible = {
        it for it in _DECISIVE if it in values and not is_possible(it, values[it], rating)
    }
    if impossible or reading.objection:
        return frozenset(impossible)
    # They contradict each other, and nothing tells which is wrong.
    return frozenset(values.keys() & {*VOLTAGES, "cell_voltages"})


def is_telling(current: float, rating: PackRating) -> bool:
    return abs(current) >= max(LEAST_TELLING_CURRENT, 0.01 * max(rating.max_current.values()))


def sign_agrees(values: Values, rating: PackRating) -> bool | None:
    """Whether the current flows the way that the BMS's status says; None if neither tells."""
    current, charging = number(values, "current"), values.get("charging")
    discharging = values.get("discharging")
    if current is None or bool(charging) == bool(discharging) or not is_telling(current, rating):
        return None
    return (current > 0) == bool(charging)


def _range(name: str, rating: PackRating) -> tuple[float, float] | None:
    if name in _FIXED_RANGES:
        return _FIXED_RANGES[name]
    low, high = rating.chemistry.possible_voltage
    match name:
        case "cell_voltage_min" | "cell_voltage_max" | "cell_voltages":
            return low, high
        case "voltage":
            return rating.pack_voltage(low), rating.pack_voltage(high)
        case "current":
            most = max(_ALWAYS_POSSIBLE_CURRENT, 10 * max(rating.max_current.values()))
            return -most, most
        case "discharge_voltage_limit":
            return 0.0, rating.pack_voltage(rating.chemistry.float_voltage)
    return None


def _tolerance(cell: float, voltage: float) -> float:
    """Under one cell in a short string; a long one needs room for its measuring error."""
    return max(0.75 * cell, 0.03 * voltage)


def _cell_sum_objection(values: Values, rating: PackRating) -> str | None:
    voltage, listed = number(values, "voltage"), values["cell_voltages"]
    items = listed if isinstance(listed, tuple) else ()
    cells = [item for item in items if isinstance(item, int | float)]
    if voltage is None or len(cells) != rating.cells:
        return None
    if abs(sum(cells) - voltage) <= _tolerance(voltage / rating.cells, voltage):
        return None
    return f"the cells add up to {sum(cells):.2f} V, but the pack has {voltage:g} V"


def _cell_count_objection(values: Values, rating: PackRating) -> str | None:
    """A wrong `cells` would scale every voltage limit wrongly, so it must not pass unnoticed."""
    voltage = number(values, "voltage")
    lowest, highest = number(values, "cell_voltage_min"), number(values, "cell_voltage_max")
    if voltage is None or lowest is None or highest is None:
        return None
    tolerance = _tolerance(lowest, voltage)
    if rating.cells * lowest - tolerance <= voltage <= rating.cells * highest + tolerance:
        return None
    return (
        f"{voltage:g} V does not fit {rating.cells} cells of {lowest:g} to {highest:g} V; "
        "check `pack.cells` and the profile"
    )
