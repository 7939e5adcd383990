"""Which packs a decision rests on: those that are fresh, faulty or silent."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from bridge.battery.alarms import Direction
from bridge.battery.status import Link
from bridge.control.belief.conduction import conducts, is_switch_in_doubt
from bridge.control.belief.pack_track import PackTrack
from bridge.control.settings import ControlSettings, OnPackLost
from bridge.control.watchdog import freshness


@dataclass(frozen=True, slots=True)
class Roster:
    # By the age of each pack's data alone, so none is `FAULTY`.
    ages: Mapping[str, Link]
    # Those that have given a whole reading, and those that have not yet had their time to.
    heard: Sequence[PackTrack]
    waiting: Sequence[PackTrack]
    fresh: Sequence[PackTrack]
    # Without fresh data: those that answer, and those that do not.
    faulty: Sequence[PackTrack]
    silent: Sequence[PackTrack]
    # Those that offer a share of DCL: the fresh ones, and those in a grace.
    trusted: Sequence[PackTrack]
    # Those whose limits bind. A lost pack may still conduct, so its silence lifts nothing.
    heeded: Sequence[PackTrack]
    # The user has chosen to forget the silent ones.
    carries_on: bool

    @classmethod
    def of(
        cls,
        tracks: Sequence[PackTrack],
        settings: ControlSettings,
        started: float,
        now: float,
        awaited: Collection[str] = (),
    ) -> Self:
        """The `awaited` packs keep their grace, although others are back before them."""
        ages = {track.name: freshness(track, settings, started, now) for track in tracks}
        fresh, faulty, waiting, silent = [], [], [], []
        for track in tracks:
            if ages[track.name] is Link.FRESH:
                fresh.append(track)
            elif track.is_faulty(now):
                faulty.append(track)
            elif ages[track.name] is Link.WAITING:
                waiting.append(track)
            else:
                silent.append(track)
        heard = [track for track in tracks if track.deadline is not None]
        trusted = trusted_packs(heard, ages, settings, awaited)
        carries_on = bool(fresh) and settings.on_pack_lost is OnPackLost.CONTINUE
        names = {track.name for track in (*trusted, *faulty)}
        heeded = [it for it in tracks if it.name in names or (it.said and not carries_on)]
        return cls(ages, heard, waiting, fresh, faulty, silent, trusted, heeded, carries_on)

    def measured(self, stale_after: float) -> list[PackTrack]:
        """When all fall silent together, all stay in the measurements, which then do not jump."""
        cutoff = max(track.deadline or 0.0 for track in self.heard) - stale_after
        known = {track.name for track in (*self.trusted, *self.faulty)}
        return [it for it in self.heard if (it.deadline or 0.0) > cutoff or it.name in known]

    def carrying(self, direction: Direction) -> list[PackTrack]:
        """Those whose currents tell how the bank divides its own."""
        known = self.fresh if direction is Direction.CHARGE else self.trusted
        names = {track.name for track in (*known, *self.faulty)}
        return [
            it for it in self.heard if it.name in names and not is_switch_in_doubt(it, direction)
        ]

    def name(self, track: PackTrack) -> str:
        """For a reason. Where the only pack is missing, that goes without saying."""
        return track.name if len(self.ages) > 1 else ""


@dataclass(frozen=True, slots=True)
class Comeback:
    """After a stall or a dead bus, packs return one by one. The first has outlived no other."""

    # Those that are waited for, and until when.
    packs: frozenset[str] = frozenset()
    until: float = -math.inf
    # Of the last decision: the packs that it trusted, and when the last of them goes stale.
    trusted: frozenset[str] = frozenset()
    all_stale_at: float = math.inf

    def at(self, now: float, wait: float) -> Self:
        if now >= self.all_stale_at:
            return replace(self, packs=self.trusted, until=now + wait)
        return replace(self, packs=frozenset()) if self.packs and now >= self.until else self

    def after(self, roster: Roster) -> Self:
        trusted = frozenset(track.name for track in roster.trusted)
        last = max(track.deadline or 0.0 for track in roster.heard)
        return type(self)(self.packs, self.until, trusted, last)


def trusted_packs(
    heard: Sequence[PackTrack],
    links: Mapping[str, Link],
    settings: ControlSettings,
    awaited: Collection[str] = (),
) -> list[PackTrack]:
    """Grace is for a house that has nothing else, not for a pack that another has outlived."""
    carrying = [track.deadline or 0.0 for track in heard if conducts(track, Direction.DISCHARGE)]
    last_answer = max(carrying, default=-math.inf) - settings.stale_after
    return [
        track
        for track in heard
        if links[track.name] is Link.FRESH
        or (
            links[track.name] is Link.GRACE
            and ((track.deadline or 0.0) > last_answer or track.name in awaited)
        )
    ]
