"""How far each pack's data can still be trusted, and when that next changes."""

import math
from collections.abc import Collection, Iterable

from bridge.battery.status import Link, PackStatus
from bridge.control.belief.pack_track import PackTrack
from bridge.control.limits.recovery import wake_moments
from bridge.control.settings import ControlSettings

# How long the first frame waits for slow packs. A Victron gives up on a battery after 3 s.
STARTUP_WAIT = 1.5


def first_heard(tracks: Iterable[PackTrack], started: float) -> float:
    """From when the other packs are waited for: a bus may appear long after the start."""
    first = min(track.first_whole_at for track in tracks)
    return started if first == math.inf else first


def link(track: PackTrack, settings: ControlSettings, started: float, now: float) -> Link:
    return Link.FAULTY if track.is_faulty(now) else freshness(track, settings, started, now)


def freshness(track: PackTrack, settings: ControlSettings, started: float, now: float) -> Link:
    """By the age of its data, whether it answers or not."""
    if track.deadline is None:
        return Link.WAITING if now < started + settings.stale_after else Link.LOST
    if now < track.deadline:
        return Link.FRESH
    return Link.GRACE if now < track.deadline + settings.discharge_grace else Link.LOST


def next_deadline(
    tracks: Collection[PackTrack], settings: ControlSettings, started: float, now: float
) -> float:
    """The next moment at which a decision can change without a new reading."""
    moments: list[float] = []
    started = first_heard(tracks, started)
    for track in tracks:
        if track.deadline is None:
            moments += started + STARTUP_WAIT, started + settings.stale_after
        else:
            moments += track.deadline, track.deadline + settings.discharge_grace
            moments += track.temperature_deadline(), track.sag.until, *wake_moments(track, now)
        moments.append(track.faulty_until)
    return min((moment for moment in moments if moment > now), default=math.inf)


def grace_end(tracks: Iterable[PackTrack], settings: ControlSettings, now: float) -> float:
    """Until when DCL may stand if no further decision is made, as if every pack fell silent now."""
    moments = []
    for track in tracks:
        moments.append((track.deadline or -math.inf) + settings.discharge_grace)
        if track.sag.share == 0:
            moments.append(track.sag.until)
    ends = (moment for moment in moments if moment > now and settings.discharge_grace)
    return min(ends, default=-math.inf)


def pack_status(
    track: PackTrack, settings: ControlSettings, started: float, now: float
) -> PackStatus:
    state = link(track, settings, started, now)
    answers = state in (Link.FRESH, Link.FAULTY)
    return PackStatus(
        name=track.name,
        link=state,
        age=None if track.deadline is None else now - track.deadline + settings.stale_after,
        values=track.fresh_values(now),
        alarms=track.alarms() if answers else frozenset(),
        rejected_readings=track.rejected_readings,
        faults=track.faults if answers else (),
    )
