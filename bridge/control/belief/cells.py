"""What a pack's highest and lowest cell allow, from one reading to the next."""

import math
from collections.abc import Mapping
from dataclasses import replace

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import Chemistry
from bridge.battery.reading import PackReading
from bridge.battery.values import Values, number
from bridge.control.belief.pack_track import PackTrack, Sag
from bridge.control.belief.taper import Taper, tapers_after
from bridge.control.settings import ControlSettings
from bridge.control.surge import Dips

LOWEST, HIGHEST = "cell_voltage_min", "cell_voltage_max"
# By how many volts a slow list may differ from the extreme that the same cell gives.
_SAME_CELL = 0.05


def cell_limits_after(
    track: PackTrack, believed: PackReading, settings: ControlSettings, *, is_back: bool
) -> tuple[Mapping[Direction, Taper], Sag]:
    """`track` has taken in the reading already, of which `believed` is what was believed."""
    chemistry, sag, now = settings.rating.chemistry, track.sag, believed.at
    lowest = number(believed.values, LOWEST)
    if settings.surge_time and lowest is not None:
        # Above this, nothing is cut, and all levels are as one.
        level = min(lowest, chemistry.discharge_by_voltage.points[-1][0])
        dips = (Dips() if is_back else sag.dips).including(level, now, settings.surge_time)
        lasting, sag = dips.lasting(now, settings.surge_time), Sag(dips)
        if lasting > level and track.may_ride_through(chemistry):
            until = dips.lasts_at(now, settings.surge_time)
            sag = Sag(dips, chemistry.discharge_by_voltage(level), until)
            believed = replace(believed, values={**believed.values, LOWEST: lasting})
    tapers = tapers_after(track.tapers, believed, chemistry, is_back=is_back)
    if doubtful := {name: track.said[name] for name in track.doubtful & {LOWEST, HIGHEST}}:
        feared = tapers_after(tapers, replace(believed, values=doubtful), chemistry, is_back=False)
        tapers = {way: min(tapers.get(way, it), it, key=_strictness) for way, it in feared.items()}
    return tapers, sag


def with_hidden_cell(
    track: PackTrack, reading: PackReading, chemistry: Chemistry
) -> tuple[PackReading, float | None]:
    """An empty cell that turns to reading impossibly high still counts as the lowest."""
    highest, hidden = number(reading.values, HIGHEST), track.hidden_cell
    if highest is None:
        return reading, hidden
    if highest <= chemistry.possible_voltage[1]:
        return reading, None
    last = number(track.said, LOWEST)
    if HIGHEST not in track.doubtful and last is not None and last <= chemistry.discharge_cutoff:
        hidden = last
    if hidden is None:
        return reading, None
    lowest = min(it for it in (hidden, number(reading.values, LOWEST)) if it is not None)
    return replace(reading, values={**reading.values, LOWEST: lowest}), hidden


def cell_name(said: Values, extreme: str) -> str:
    """The lowest or the highest cell, by its number if the BMS tells that."""
    voltage, listed = number(said, extreme), said.get("cell_voltages")
    if voltage is not None and isinstance(listed, tuple):
        gaps = [abs(it - voltage) if isinstance(it, int | float) else math.inf for it in listed]
        if min(gaps, default=math.inf) <= _SAME_CELL:
            return f"cell {gaps.index(min(gaps)) + 1}"
    if position := number(said, f"{extreme}_position"):
        board = number(said, f"{extreme}_board")
        return f"cell {position:g}" if board is None else f"cell {position:g} of board {board:g}"
    return "the lowest cell" if extreme == LOWEST else "the highest cell"


def _strictness(taper: Taper) -> tuple[float, float]:
    return taper.share, -taper.cut_at
