"""Each pack as targets may show it."""

from collections.abc import Sequence

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.status import Link
from bridge.battery.view import PackView
from bridge.control.bank import combine
from bridge.control.belief.pack_track import PackTrack
from bridge.control.settings import ControlSettings
from bridge.control.watchdog import first_heard, link

_SILENCE = {
    Link.WAITING: frozenset[Alarm](),
    Link.GRACE: frozenset([Alarm("bms_lost", Severity.WARNING)]),
    Link.LOST: frozenset([Alarm("bms_lost", Severity.PROTECTION)]),
}


def pack_views(
    tracks: Sequence[PackTrack], settings: ControlSettings, started: float, now: float
) -> list[PackView]:
    since = first_heard(tracks, started)
    return [_view(track, link(track, settings, since, now), settings) for track in tracks]


def _view(track: PackTrack, state: Link, settings: ControlSettings) -> PackView:
    alarms = _SILENCE[state] if state in _SILENCE else track.alarms()
    if track.deadline is None:
        return PackView(state, {}, alarms)
    values = {**track.last_values(), **combine([track], settings)}
    if track.broken_probes and (listed := track.thermometry.listed()):
        values["cell_temperatures"] = listed
    return PackView(state, values, alarms)
