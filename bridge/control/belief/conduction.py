"""Which packs carry current in a direction, and which have isolated themselves."""

from collections.abc import Sequence

from bridge.battery.alarms import Direction
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.switches import SWITCHES


def conducts(track: PackTrack, direction: Direction) -> bool:
    """A switch that is unknown, or not proven open, may be closed: its pack's limits must count."""
    switch = track.values.get(SWITCHES[direction])
    if switch is None or switch.value:
        return True
    return direction in track.open_switches and not track.open_switches[direction].is_proven


def is_switch_in_doubt(track: PackTrack, direction: Direction) -> bool:
    """It was last reported open, and may conduct all the same."""
    return direction in track.open_switches and conducts(track, direction)


def members(tracks: Sequence[PackTrack], direction: Direction) -> Sequence[PackTrack]:
    """With every switch open, all packs count: their own terms give the zero and its reason."""
    return [track for track in tracks if conducts(track, direction)] or tracks
