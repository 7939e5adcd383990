"""Which cell, probe or protection of a pack is behind one of its terms."""

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import Chemistry
from bridge.battery.limits import Term
from bridge.control.belief.cells import HIGHEST, LOWEST, cell_name
from bridge.control.belief.pack_track import PackTrack

_CELLS = {"cell_voltage_high": HIGHEST, "cell_voltage_low": LOWEST, "cell_imbalance": LOWEST}
_PROBES = {
    **dict.fromkeys(
        ("temperature_low", "charge_temperature_low", "discharge_temperature_low"), min
    ),
    **dict.fromkeys(
        ("temperature_high", "charge_temperature_high", "discharge_temperature_high"), max
    ),
}


def cause_of(term: Term, track: PackTrack, direction: Direction, chemistry: Chemistry) -> str:
    """Empty where the pack's name says it all."""
    match term:
        case Term.CELL_VOLTAGE | Term.HYSTERESIS:
            return cell_name(track.said, HIGHEST if direction is Direction.CHARGE else LOWEST)
        case Term.RECOVERY:
            return cell_name(track.said, LOWEST)
        case Term.TEMPERATURE:
            worst = min(track.thermometry.extremes, key=chemistry.by_temperature(direction))
            return track.thermometry.name_of(worst)
        case Term.ALARM:
            names = sorted(alarm.name for alarm in track.own_alarms() if alarm.blocks(direction))
            return ", ".join(_with_culprit(name, track) for name in names)
        case Term.STARTUP:
            return "its thresholds"
    faults = (it for it in track.faults if it.term is term and direction in it.stops)
    return next((fault.cause for fault in faults), "")


def _with_culprit(alarm: str, track: PackTrack) -> str:
    thermometry = track.thermometry
    if alarm in _CELLS:
        return f"{alarm} at {cell_name(track.said, _CELLS[alarm])}"
    if alarm in _PROBES and thermometry.extremes:
        return f"{alarm} at {thermometry.name_of(_PROBES[alarm](thermometry.extremes))}"
    return alarm
