"""Whether the cells are of the configured chemistry, by all that the BMS tells.

A wrong verdict keeps an empty battery from being charged, and a missed one overcharges it. So weak
evidence, such as a state of charge that may have drifted, gives way to any better.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from bridge.battery.chemistry import CHEMISTRIES, Chemistry
from bridge.battery.nameplate import PackRating
from bridge.battery.values import Values, number
from bridge.control.settings import SENSOR_OFFSET

# A BMS that is set for a chemistry charges and trips from this far below its float voltage to this
# far above its safe range.
BELOW_FLOAT, ABOVE_SAFE = 0.05, 0.2
# From each SOC on, the highest cell has at least this share of the nominal voltage.
_LEAST_AT_SOC = ((80.0, 1.02), (40.0, 0.96))
# The same where the BMS's settings fit the configuration, and so speak against a low cell.
_LEAST_DESPITE_SETTINGS = ((80.0, 0.96),)
_SURELY_NOT_FULL, _EMPTY = 80.0, 5.0
# No overcharge takes every cell this far above its safe range.
_BEYOND_OVERCHARGE = 0.1
# Nor does any charge leave every cell this far above the charge voltage, once it has stopped.
_AT_REST = 0.03
# As a share of the configured current. A larger load pulls cells too far down to judge them.
_LIGHT_LOAD = 0.2


@dataclass(frozen=True, slots=True)
class Mismatch:
    chemistry: Chemistry
    evidence: str
    is_by_cells: bool = False


@dataclass(frozen=True, slots=True)
class ChemistryFit:
    mismatch: Mismatch | None = None
    # What the BMS says that it is set to.
    stated: Chemistry | None = None
    # Its thresholds have fitted the configuration. It may ask for less at times.
    is_set_right: bool = False
    # The cells have been higher than those of any chemistry with lower voltages can be.
    is_high_enough: bool = False


def chemistry_fit_after(
    before: ChemistryFit, said: Values, stated: str | None, rating: PackRating, *, is_empty: bool
) -> ChemistryFit:
    """`said` is the latest of each value, believed or not. `is_empty` is the BMS's own opinion."""
    configured, chemistry = rating.chemistry, CHEMISTRIES.get(stated or "", before.stated)
    if chemistry and chemistry.name != configured.name:
        return ChemistryFit(Mismatch(chemistry, f"the BMS is set to {chemistry.name}"), chemistry)
    tops = dict(_tops(said, rating.cells))
    is_set_right = before.is_set_right or any(_is_set_for(configured, it) for it in tops.values())
    others = [it for it in CHEMISTRIES.values() if it.name != configured.name]
    higher = [it for it in others if it.nominal_voltage > configured.nominal_voltage]
    lower = [
        other
        for other in others
        if not (other in higher or before.is_high_enough)
        and not _are_above(said, other, other.charge_cutoff)
    ]
    mismatch = None if is_set_right else _by_settings(tops, lower, higher, said, configured)
    if not (mismatch or is_empty or (number(said, "soc") or 0.0) <= _EMPTY):
        is_vouched_for = is_set_right or chemistry is not None
        least = _LEAST_DESPITE_SETTINGS if is_vouched_for else _LEAST_AT_SOC
        mismatch = _by_cells(lower, [] if is_vouched_for else higher, least, said, rating)
        # Charging would make such cells look right, so a lapse of the evidence is not enough.
        was = before.mismatch
        if (
            was
            and was.is_by_cells
            and was.chemistry in lower
            and is_set_right == before.is_set_right
        ):
            mismatch = was
    return ChemistryFit(mismatch, chemistry, is_set_right, is_high_enough=not lower)


def _tops(said: Values, cells: int) -> Iterator[tuple[str, float]]:
    """For each cell: where the BMS trips, or else what it asks for."""
    if top := number(said, "cell_high_trip") or (number(said, "pack_high_trip") or 0.0) / cells:
        yield "trips at", top
    if asked := number(said, "charge_voltage_limit"):
        yield "asks for", asked / cells


def _by_settings(
    tops: dict[str, float],
    lower: list[Chemistry],
    higher: list[Chemistry],
    said: Values,
    configured: Chemistry,
) -> Mismatch | None:
    """The cells must agree: a BMS that is merely set too high does no harm under our limits."""
    is_charging = (number(said, "current") or 0.0) > SENSOR_OFFSET
    most = configured.charge_cutoff if is_charging else configured.charge_voltage + _AT_REST
    agreeing = lower + higher if _are_above(said, configured, most) else lower
    found = (
        Mismatch(other, f"the BMS {words} {top:.2f} V a cell")
        for words, top in tops.items()
        for other in agreeing
        if _is_set_for(other, top)
    )
    return next(found, None) if "cell_voltage_min" in said else None


def _by_cells(
    lower: list[Chemistry],
    higher: list[Chemistry],
    least_at_soc: tuple[tuple[float, float], ...],
    said: Values,
    rating: PackRating,
) -> Mismatch | None:
    lowest, highest = number(said, "cell_voltage_min"), number(said, "cell_voltage_max")
    soc, configured = number(said, "soc") or 0.0, rating.chemistry
    if lowest is None or highest is None:
        return None
    load = -(number(said, "current") or 0.0)
    least = next((share for start, share in least_at_soc if soc >= start), 0.0)
    is_light = load <= _LIGHT_LOAD * max(rating.max_current.values())
    likely = lower if is_light and highest < least * configured.nominal_voltage else []
    if _are_above(said, configured, configured.charge_cutoff):
        likely = higher
    evidence = f"the cells have {lowest:.2f} to {highest:.2f} V at {soc:.0f} %"
    found = (
        Mismatch(other, evidence, is_by_cells=True)
        for other in likely
        if other.discharge_voltage <= lowest and highest <= other.safe_voltage[1]
    )
    return next(found, None)


def _are_above(said: Values, chemistry: Chemistry, short_of_full: float) -> bool:
    """Whether even the lowest cell is too high for this chemistry."""
    lowest, soc = number(said, "cell_voltage_min") or 0.0, number(said, "soc")
    if soc is not None and soc <= _SURELY_NOT_FULL:
        return lowest > short_of_full
    return lowest > chemistry.safe_voltage[1] + _BEYOND_OVERCHARGE


def _is_set_for(chemistry: Chemistry, top: float) -> bool:
    return chemistry.float_voltage - BELOW_FLOAT <= top <= chemistry.safe_voltage[1] + ABOVE_SAFE
