"""From what is known of each value to the pack's faults, each with what it stops."""

from collections.abc import Iterator

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.faults import Fault
from bridge.battery.limits import Term
from bridge.battery.nameplate import PackRating
from bridge.battery.values import ESSENTIAL, number
from bridge.control.belief.cells import HIGHEST, LOWEST, cell_name
from bridge.control.belief.frozen_data import FROZEN_AFTER
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.quality import Quality
from bridge.control.settings import ControlSettings

MISMATCH = Alarm("configuration_mismatch", Severity.WARNING)
MEASUREMENT_FAULT = Alarm("measurement_fault", Severity.WARNING)

_CHARGE_LIMITS = ("charge_current_limit", "charge_voltage_limit")


def faults_of(track: PackTrack, settings: ControlSettings, now: float) -> tuple[Fault, ...]:
    rating = settings.pack(track.name).rating
    return (
        *_mismatches(track, rating),
        *_dangers(track, rating),
        # A wrong count makes the readings implausible, and is all that there is to say of that.
        *(() if track.cell_count.other else _doubts(track, settings, now)),
        *track.thermometry.faults,
    )


def quality(track: PackTrack, name: str, rating: PackRating) -> Quality:
    """Of any value but a temperature, whose probe has its own."""
    value = number(track.said, name)
    is_said = name in track.doubtful or name in track.values
    if is_said and value is not None and _is_dangerous(name, value, rating):
        return Quality.DANGEROUS
    if name in track.doubtful:
        return Quality.DOUBTFUL
    return Quality.GOOD if is_said and name not in track.frozen else Quality.UNKNOWN


def _is_dangerous(name: str, value: float, rating: PackRating) -> bool:
    chemistry = rating.chemistry
    if name == LOWEST:
        ruined = min(chemistry.ruined_voltage, chemistry.safe_voltage[0])
        return value < max(ruined, chemistry.possible_voltage[0])
    if name == HIGHEST:
        return value > chemistry.possible_voltage[1]
    return name == "discharge_current_limit" and value < 0


def _mismatches(track: PackTrack, rating: PackRating) -> Iterator[Fault]:
    if count := track.cell_count.other:
        message = f"The BMS has {count} cells and the configuration says {rating.cells}"
        if number(track.said, "cell_count") != count:
            voltage, highest = track.said["voltage"], track.said[HIGHEST]
            message += f": {voltage:g} V does not fit {rating.cells} cells of up to {highest:g} V"
        message += ". Count them, and check `pack.cells`, the BMS's own setting and the profile."
        yield Fault(MISMATCH, "cell count", message, Direction.CHARGE, Term.CONFIGURATION)
    if mismatch := track.chemistry_fit.mismatch:
        message = (
            f"The chemistry looks like {mismatch.chemistry.name} and the configuration says "
            f"{rating.chemistry.name}: {mismatch.evidence}. Check the cells' data sheet, and "
            "correct `pack.chemistry` or the BMS's own settings."
        )
        yield Fault(MISMATCH, "chemistry", message, Direction.CHARGE, Term.CONFIGURATION)


def _dangers(track: PackTrack, rating: PackRating) -> Iterator[Fault]:
    for name, severity, stops, verdict in (
        (LOWEST, Severity.PROTECTION, Direction.BOTH, "a cell that low is not safe to recharge"),
        (HIGHEST, Severity.WARNING, Direction.CHARGE, "no sound cell gets that high"),
    ):
        # With too many cells configured, the lowest is one that is not there.
        if quality(track, name, rating) is Quality.DANGEROUS and not track.cell_count.other:
            cell = cell_name(track.said, name)
            message = (
                f"Cell fault: {cell} reads {track.said[name]:g} V, and {verdict}. "
                "Measure it, and check its sense wire."
            )
            yield Fault(Alarm("cell_fault", severity), cell, message, stops, Term.CELL_FAULT)
    if quality(track, "discharge_current_limit", rating) is Quality.DANGEROUS:
        message = "The BMS's discharge current limit is below 0. Check the profile."
        yield Fault(MEASUREMENT_FAULT, "discharge limit", message, Direction.DISCHARGE)
    if track.standstill.is_frozen:
        message = (
            f"No voltage or current has changed for over {FROZEN_AFTER / 60:g} minutes, although "
            f"{abs(track.number('current') or 0.0):g} A are said to flow: the BMS's measurements "
            "have frozen. Restart the BMS."
        )
        yield Fault(MEASUREMENT_FAULT, "frozen data", message, Direction.CHARGE, Term.FROZEN_DATA)


def _doubts(track: PackTrack, settings: ControlSettings, now: float) -> Iterator[Fault]:
    required, rating = settings.required_blocks[track.name], settings.rating
    reasons = [
        it.reason for block, it in track.rejections.items() if it.lasts and block in required
    ]
    reasons += (f"its {name} is impossible" for name in _CHARGE_LIMITS if name in track.doubtful)
    if reasons:
        message = f"Its readings are implausible: {reasons[0]}."
        yield Fault(MEASUREMENT_FAULT, "implausible readings", message, Direction.CHARGE)
    elif track.frozen or track.is_faulty(now):
        lacking = [it for it in ESSENTIAL if quality(track, it, rating) is Quality.UNKNOWN]
        what = f"no possible value for {', '.join(lacking)}" if lacking else "only part of its data"
        message = f"The BMS gives {what}. Check the profile."
        yield Fault(MEASUREMENT_FAULT, "missing values", message)
