"""Holds a setting that is about to be written against the window of the cells' chemistry."""

from collections.abc import Iterator
from dataclasses import dataclass

from bridge.battery.chemistry import Chemistry
from bridge.battery.nameplate import PackRating
from bridge.battery.values import Values, number

# The windows that a field takes from the start of its name, the longer names first.
NAMED_WINDOWS = (
    *(f"{what}_{end}_release" for what in ("cell", "pack") for end in ("high", "low")),
    *(f"{what}_{end}" for what in ("cell", "pack") for end in ("high", "low")),
    *(f"{way}_{end}" for way in ("charge", "discharge") for end in ("cold", "hot")),
)
NO_WINDOW = "none"
# For volts that may be a cell's or the pack's.
EITHER = "either"

# Real packs are shipped with trips somewhat outside the window, but not this far.
_FAR_VOLTS, _FAR_DEGREES = 0.5, 20.0
_ABOVE_ANY_CELL = 4.3
# A temperature threshold between these stops a battery in an ordinary room.
_COOL_ROOM, _WARM_ROOM = 20.0, 30.0


@dataclass(frozen=True, slots=True)
class Concern:
    message: str
    # No pack is rightly set so.
    is_grave: bool = False


def unit_of(window: str) -> str:
    return "°C" if window.endswith(("_cold", "_hot")) else "V"


def window_by_name(field: str, unit: str) -> str:
    """So that a profile which marks nothing is checked all the same."""
    named = (it for it in NAMED_WINDOWS if field.startswith(it) and unit == unit_of(it))
    return next(named, EITHER if unit == "V" else NO_WINDOW)


def outside_window(window: str, value: float, rating: PackRating) -> Concern | None:
    if window == NO_WINDOW:
        return None
    if window == EITHER:
        return _outside_either(value, rating)
    chemistry, unit = rating.chemistry, unit_of(window)
    cells = rating.cells if window.startswith("pack") else 1
    bounds = _volts(window, chemistry) if unit == "V" else _degrees(window, chemistry)
    ruinous, lowest, highest, destructive = (round(bound * cells, 6) for bound in bounds)
    if lowest <= value <= highest:
        return None
    side = "above" if value > highest else "below"
    guards_above = "_high" in window or window.endswith("_hot")
    guards_below = "_low" in window or window.endswith("_cold")
    if guards_above == guards_below:
        effect = "the cells are not meant to be there"
    elif guards_above == (side == "above"):
        effect = "the BMS would act too late to protect the cells"
    else:
        effect = "the BMS would hold back a healthy battery"
    whose = f"{cells} {chemistry.name} cells" if cells > 1 else f"{chemistry.name} cells"
    return Concern(
        f"{value:g} {unit} is {side} this setting's window for {whose}, "
        f"{lowest:g} to {highest:g} {unit}; {effect}",
        is_grave=not ruinous <= value <= destructive,
    )


def _volts(window: str, chemistry: Chemistry) -> tuple[float, float, float, float]:
    """For one cell: the window, between the bounds beyond which a value is grave."""
    least, most = chemistry.safe_voltage
    lowest, highest = {
        "high": (chemistry.float_voltage, most),
        "high_release": (chemistry.nominal_voltage, most),
        "low": (least, chemistry.discharge_by_voltage.points[-1][0]),
        "low_release": (least, chemistry.nominal_voltage),
    }.get(window.partition("_")[2], (least, most))
    ruinous = min(chemistry.ruined_voltage, least)
    return ruinous, lowest, highest, max(most, min(most + _FAR_VOLTS, _ABOVE_ANY_CELL))


def _degrees(window: str, chemistry: Chemistry) -> tuple[float, float, float, float]:
    is_charge = window.startswith("charge")
    curve = chemistry.charge_by_temperature if is_charge else chemistry.discharge_by_temperature
    coldest, hottest = curve.window
    if window.endswith("_cold"):
        lowest, highest = coldest, max(coldest, _COOL_ROOM)
    else:
        lowest, highest = min(hottest, _WARM_ROOM), hottest
    return coldest - _FAR_DEGREES, lowest, highest, hottest + _FAR_DEGREES


def _outside_either(value: float, rating: PackRating) -> Concern | None:
    """What lies below any cell's voltage is taken for a difference between cells."""
    chemistry = rating.chemistry
    least, most = chemistry.safe_voltage
    low, high = rating.pack_voltage(least), rating.pack_voltage(most)
    if value < chemistry.possible_voltage[0] or least <= value <= most or low <= value <= high:
        return None
    return Concern(
        f"{value:g} V is outside the window for {chemistry.name} cells, which is {least:g} to "
        f"{most:g} V for one and {low:g} to {high:g} V for {rating.cells}"
    )


def out_of_order(field: str, value: float, others: Values) -> Iterator[str]:
    """A protection whose release lies at or beyond its trip chatters, or never holds."""
    stem, _, role = field.rpartition("_")
    if role not in ("trip", "release") or not stem.endswith(("_high", "_hot", "_low", "_cold")):
        return
    values = {**others, field: value}
    trip, release = number(values, f"{stem}_trip"), number(values, f"{stem}_release")
    if trip is None or release is None:
        return
    is_upper = stem.endswith(("_high", "_hot"))
    if release >= trip if is_upper else release <= trip:
        yield (
            f"{stem}_release ({release:g}) should lie {'below' if is_upper else 'above'} "
            f"{stem}_trip ({trip:g}); change the other one too"
        )
