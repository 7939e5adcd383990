"""Whether the cells are of the configured chemistry, by all that the BMS tells.

A wrong verdict keeps an empty battery from being charged, and a missed one overcharges it. So weak
evidence, such as a state of charge that may have drifted, gives way to any better.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from bridge.battery.chemistry import CHEMISTRIES, Chemistry
from bridge.battery.nameplate import PackRating
from bridge.battery.values import Values, number

# A BMS that is set for a chemistry charges and trips from this far below its float voltage to this
# far above its safe range.
BELOW_FLOAT, ABOVE_SAFE = 0.05, 0.2
# From each SOC on, the highest cell has at least this share of the nominal voltage.
_LEAST_AT_SOC = ((80.0, 1.02), (40.0, 0.96))
_SURELY_NOT_FULL = 80.0
# No overcharge takes every cell this far above its safe range.
_BEYOND_OVERCHARGE = 0.1
# As a share of the configured current. A larger load pulls cells too far down to judge them.
_LIGHT_LOAD = 0.5


@dataclass(frozen=True, slots=True)
class Mismatch:
    chemistry: Chemistry
    evidence: str


@dataclass(frozen=True, slots=True)
class ChemistryFit:
    mismatch: Mismatch | None = None
    # What the BMS says that it is set to.
    stated: Chemistry | None = None
    # The cells have been shown not to be of a chemistry with lower voltages.
    is_high_enough: bool = False


def chemistry_fit_after(
    before: ChemistryFit, said: Values, stated: str | None, rating: PackRating, *, is_empty: bool
) -> ChemistryFit:
    """`said` is the latest of each value, believed or not. `is_empty` is the BMS's own opinion."""
    configured, chemistry = rating.chemistry, CHEMISTRIES.get(stated or "", before.stated)
    if chemistry and chemistry.name != configured.name:
        return ChemistryFit(Mismatch(chemistry, f"the BMS is set to {chemistry.name}"), chemistry)
    tops = dict(_tops(said, rating.cells))
    if any(_is_set_for(configured, top) for top in tops.values()):
        return ChemistryFit(None, chemistry, is_high_enough=True)
    lowest = number(said, "cell_voltage_min") or 0.0
    others = [it for it in CHEMISTRIES.values() if it.name != configured.name]
    higher = [it for it in others if it.nominal_voltage > configured.nominal_voltage]
    lower = [] if before.is_high_enough else [it for it in others if it not in higher]
    if before.mismatch and before.mismatch.chemistry in lower:
        # Charging is what would make such cells look right.
        return ChemistryFit(before.mismatch, chemistry)
    mismatch = _by_settings(tops, lower, higher, said, configured)
    if not (mismatch or chemistry or is_empty):
        mismatch = _by_cells(lower, higher, said, rating)
    is_high_enough = all(lowest > it.safe_voltage[1] + _BEYOND_OVERCHARGE for it in lower)
    return ChemistryFit(mismatch, chemistry, is_high_enough)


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
    agreeing = [it for it in lower if not _are_above(said, it, it.charge_cutoff)]
    if _are_above(said, configured, configured.charge_voltage):
        agreeing += higher
    found = (
        Mismatch(other, f"the BMS {words} {top:.2f} V a cell")
        for words, top in tops.items()
        for other in agreeing
        if _is_set_for(other, top)
    )
    return next(found, None) if "cell_voltage_min" in said else None


def _by_cells(
    lower: list[Chemistry], higher: list[Chemistry], said: Values, rating: PackRating
) -> Mismatch | None:
    lowest, highest = number(said, "cell_voltage_min"), number(said, "cell_voltage_max")
    soc, configured = number(said, "soc"), rating.chemistry
    if lowest is None or highest is None or soc is None:
        return None
    load = -(number(said, "current") or 0.0)
    least = next((share for start, share in _LEAST_AT_SOC if soc >= start), 0.0)
    is_light = load <= _LIGHT_LOAD * max(rating.max_current.values())
    likely = lower if is_light and highest < least * configured.nominal_voltage else []
    if _are_above(said, configured, configured.charge_cutoff):
        likely = higher
    evidence = f"the cells have {lowest:.2f} to {highest:.2f} V at {soc:.0f} %"
    found = (
        Mismatch(other, evidence)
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
