"""Whether a reading is plausible beside the pack's other blocks, and what is kept of it if not."""

from bridge.battery.reading import PackReading
from bridge.control.belief.pack_track import PackTrack, Rejection
from bridge.control.belief.plausibility import doubtful_values, is_possible, objection
from bridge.control.settings import ControlSettings


def rejection_of(
    track: PackTrack, reading: PackReading, settings: ControlSettings
) -> Rejection | None:
    before, alarms = track.rejections.get(reading.block), reading.alarms
    reason = _objection(track, reading, settings)
    doubted = doubtful_values(reading, settings.rating) if reason else frozenset()
    if before and (withheld := _withheld(before, track, reading)):
        reason, doubted = reason or before.reason, doubted | withheld
    if reason is None:
        return None
    # Its flags may be what the profile objects to, so then it clears no alarm.
    if reading.objection and before and before.lasts:
        alarms |= before.confirmed
    elif reading.objection and reading.block in track.block_alarms:
        alarms |= track.block_alarms[reading.block].value
    possible = {
        name: value
        for name, value in reading.values.items()
        if is_possible(name, value, settings.rating)
    }
    lasts = before is not None or track.deadline is None
    expires = reading.at + settings.stale_after
    return Rejection(reason, reading.alarms, alarms, possible, expires, lasts, doubted)


def _withheld(before: Rejection, track: PackTrack, reading: PackReading) -> frozenset[str]:
    """A value that was good, then impossible, and is now left out has not become good again."""
    return before.doubted.intersection(track.values).difference(
        reading.values, reading.not_provided, ["cell_voltages"]
    )


def _objection(track: PackTrack, reading: PackReading, settings: ControlSettings) -> str | None:
    believed = {
        name: dated.value
        for name, dated in track.values.items()
        if dated.block != reading.block
        and reading.at < dated.expires
        and name not in track.doubtful
    }
    reason = objection(reading, believed, settings.rating)
    # A load step between two blocks makes each contradict the other's older values. Then the
    # one that was rejected in this cycle is the right one to compare with.
    for block, rejection in track.rejections.items():
        is_of_this_cycle = block != reading.block and reading.at < rejection.expires
        if is_of_this_cycle and not objection(
            reading, {**believed, **rejection.values}, settings.rating
        ):
            return None
    return reason
