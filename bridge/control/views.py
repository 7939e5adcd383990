"""Each pack as targets may show it."""

from collections.abc import Sequence

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.status import Link
from bridge.battery.view import PackView
from bridge.control.bank import at_soc, combine
from bridge.control.belief.pack_track import PackTrack
from bridge.control.charging.soc.gauge import socs_of
from bridge.control.charging.soc.window import sent_soc
from bridge.control.regulator import Memory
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
    memory: Memory | None = None,
) -> list[PackView]:
    since, memory = first_heard(tracks, started), memory or Memory()
    return [_view(it, link(it, settings, since, now), memory, settings) for it in tracks]


def _view(track: PackTrack, state: Link, memory: Memory, settings: ControlSettings) -> PackView:
    alarms = _SILENCE[state] if state in _SILENCE else track.alarms()
    if track.deadline is None:
        return PackView(state, {}, alarms)
    values = {**track.last_values(), **combine([track], settings)}
    values = at_soc(values, [track], socs_of(memory.gauges, [track]), settings)
    values["soc"] = sent_soc(values, memory.state.progress if memory.state else None)
    if track.broken_probes and (listed := track.thermometry.listed()):
        values["cell_temperatures"] = listed
    return PackView(state, values, alarms)
