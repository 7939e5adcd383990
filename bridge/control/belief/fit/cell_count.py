"""Whether the battery has as many cells as are configured. Every voltage limit scales with that."""

from dataclasses import dataclass

from bridge.battery.values import Values, number

# In cells: how well the pack voltage must fit a count for that count to be named.
_TOLERANCE = 0.4
# In a long string, counts that differ by this share cannot be told apart.
_RESOLUTION = 0.03
# Outside these, a reading is of no lithium cell and of no battery.
_ANY_CELL, _ANY_COUNT = (1.0, 5.0), (1, 1000)


@dataclass(frozen=True, slots=True)
class CellCount:
    # What the battery shows, if that is not the configured count.
    other: int | None = None
    # Once the voltages have fitted the count, a contradiction is a fault of the measuring.
    is_confirmed: bool = False


def cell_count_after(
    before: CellCount, said: Values, configured: int, *, is_contradictory: bool
) -> CellCount:
    """`said` is the latest of each value, believed or not."""
    count, is_confirmed = number(said, "cell_count"), before.is_confirmed
    if not is_confirmed:
        measured = _measured(said)
        is_confirmed = measured == configured
        # A profile may count only the configured cells, but it lists none that are not there.
        if is_contradictory and count in (None, configured) and (measured or 0) >= len(_live(said)):
            count = measured
    if count is None or count == configured or not _ANY_COUNT[0] <= count <= _ANY_COUNT[1]:
        return CellCount(None, is_confirmed)
    return CellCount(int(count), is_confirmed)


def _measured(said: Values) -> int | None:
    """The number of cells that fits the pack voltage, if that is plain."""
    voltage = number(said, "voltage") or 0.0
    lowest, highest = number(said, "cell_voltage_min"), number(said, "cell_voltage_max")
    listed, live = said.get("cell_voltages"), _live(said)
    if isinstance(listed, tuple) and lowest == 0:
        # A profile that reads as many cells as are configured finds those too many at 0 V.
        lowest = None if any(listed[len(live) :]) else min(live, default=None)
    if not (lowest and highest and _ANY_CELL[0] <= lowest <= highest <= _ANY_CELL[1]):
        return None
    if not 0 < voltage <= _ANY_COUNT[1] * highest:
        return None
    fewest = round(voltage / highest + 0.5 - _TOLERANCE)
    most = round(voltage / lowest - 0.5 + _TOLERANCE)
    return (fewest + most) // 2 if 0 <= most - fewest <= _RESOLUTION * most else None


def _live(said: Values) -> list[float]:
    listed = said.get("cell_voltages")
    items = listed if isinstance(listed, tuple) else ()
    return [item for item in items if isinstance(item, int | float) and item]
