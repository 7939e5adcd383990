"""Each pack as targets may show it."""

from collections.abc import Sequence

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.charge import Progress
from bridge.battery.status import Link
from bridge.battery.view import PackView
from bridge.control.bank import combine
from bridge.control.belief.pack_track import PackTrack
from bridge.control.charging.soc_window import highest_soc
from bridge.control.settings import ControlSettings
from bridge.control.watchdog import first_heard, link

_SILENCE = {
    Link.WAITING: frozenset[Alarm](),
    Link.GRACE: frozenset([Alarm("bms_lost", Severity.WARNING)]),
    Link.LOST: frozenset([Alarm("bms_lost", Severity.PROTECTION)]),
}


def pack_views(
    tracks: Sequence[PackTrack],
    settings: ControlSettings,
    started: float,
    now: float,
    progress: Progress | None = None,
) -> list[PackView]:
    since, most = first_heard(tracks, started), highest_soc(progress)
    return [_view(it, link(it, settings, since, now), most, settings) for it in tracks]


def _view(track: PackTrack, state: Link, most_soc: float, settings: ControlSettings) -> PackView:
    alarms = _SILENCE[state] if state in _SILENCE else track.alarms()
    if track.deadline is None:
        return PackView(state, {}, alarms)
    values = {**track.last_values(), **combine([track], settings)}
    values["soc"] = min(track.soc or 0.0, most_soc)
    if track.broken_probes and (listed := track.thermometry.listed()):
        values["cell_temperatures"] = listed
    return PackView(state, values, alarms)
