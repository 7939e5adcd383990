"""Takes one reading after another into what is believed of a pack."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from bridge.battery.alarms import Direction
from bridge.battery.faults import Fault
from bridge.battery.reading import PackReading
from bridge.battery.values import number
from bridge.control.belief.cells import cell_limits_after, with_hidden_cell
from bridge.control.belief.faults import faults_of
from bridge.control.belief.fit.cell_count import cell_count_after
from bridge.control.belief.fit.chemistry import chemistry_fit_after
from bridge.control.belief.frozen_data import standstill_after
from bridge.control.belief.intake import taken_in
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.plausibility import sign_agrees
from bridge.control.belief.rejection import rejection_of
from bridge.control.belief.soc import SocTrend, follow_trend
from bridge.control.belief.switches import OpenSwitch, open_switches_after
from bridge.control.settings import ControlSettings

# Current and status are sampled at different moments, so they may disagree briefly.
SIGN_CONFLICT_FOR = 3.0

_EMPTY = {"cell_voltage_low", "pack_voltage_low", "soc_low"}


def observe(track: PackTrack, reading: PackReading, settings: ControlSettings) -> PackTrack:
    """The track after one more reading.

    One implausible reading after a good one changes nothing. From the second on, each of its values
    counts for what it is worth, but the pack's data is not refreshed.
    """
    now, after = reading.at, track
    reading, hidden_cell = with_hidden_cell(track, reading, settings.rating.chemistry)
    rejection = rejection_of(track, reading, settings)
    if rejection:
        rejections = {**track.rejections, reading.block: rejection}
        after = replace(track, rejections=rejections, rejected_readings=track.rejected_readings + 1)
        if not rejection.lasts:
            return after
    elif reading.block in track.rejections:
        others = {block: it for block, it in track.rejections.items() if block != reading.block}
        after = replace(track, rejections=others)
    after, believed = taken_in(after, reading, settings)
    is_back = (track.deadline or -math.inf) <= now and track.faulty_until <= now
    changes = _conclusions(track, after, reading, settings, is_back=is_back)
    changes["tapers"], changes["sag"] = cell_limits_after(
        after, believed, settings, is_back=is_back
    )
    if not reading.every:
        changes |= _presence(after, reading, settings)
    if "current" in believed.values:
        changes |= _sign_checks(after, now, settings, is_back=is_back)
    after = replace(after, hidden_cell=hidden_cell, **changes)
    faults = faults_of(after, settings, now)
    return after if faults == after.faults else replace(after, faults=faults)


def doubt_about(
    name: str, readings: Iterable[PackReading], settings: ControlSettings
) -> str | None:
    """Why one look at a pack should not be trusted, in words."""
    track = _one_look(name, readings, settings)
    return replace(track, has_wrong_sign=track.sign_conflict_since < math.inf).doubt(settings)


def faults_in(
    name: str, readings: Iterable[PackReading], settings: ControlSettings
) -> tuple[Fault, ...]:
    """What one look at a pack shows to be wrong with it, or with the configuration."""
    return _one_look(name, readings, settings).faults


def _one_look(name: str, readings: Iterable[PackReading], settings: ControlSettings) -> PackTrack:
    track = PackTrack(name)
    # Twice, since an implausible reading counts only when it is repeated.
    for reading in 2 * list(readings):
        track = observe(track, reading, settings)
    return track


def _conclusions(
    before: PackTrack,
    after: PackTrack,
    reading: PackReading,
    settings: ControlSettings,
    *,
    is_back: bool,
) -> dict[str, Any]:
    rating = settings.pack(after.name).rating
    is_sound = not after.is_implausible(settings)
    is_empty = any(alarm.name in _EMPTY for alarm in after.own_alarms())
    capacity = after.one_c(rating)
    return {
        "open_switches": _open_switches(
            before, after, reading, is_sound=is_sound and not after.frozen
        ),
        "cell_count": cell_count_after(
            before.cell_count, after.said, rating.cells, is_contradictory=not is_sound
        ),
        "chemistry_fit": chemistry_fit_after(
            before.chemistry_fit, after.said, reading.chemistry, rating, is_empty=is_empty
        ),
        "standstill": standstill_after(
            before.standstill, before.said, reading.values, reading.at, capacity, is_back=is_back
        ),
        "awaits_thresholds": reading.awaits_thresholds,
    }


def _open_switches(
    before: PackTrack, after: PackTrack, reading: PackReading, *, is_sound: bool
) -> Mapping[Direction, OpenSwitch]:
    switches = before.open_switches
    current = None if "current" in after.frozen else after.number("current")
    slip = before.rejections.get(reading.block)
    if slip and not slip.lasts and not is_sound:
        # It was no mere slip, and counts after all.
        flowed = number(slip.values, "current") or current
        switches = open_switches_after(switches, slip.values, flowed, is_sound=False)
    return open_switches_after(switches, reading.values, current, is_sound=is_sound)


def _presence(track: PackTrack, reading: PackReading, settings: ControlSettings) -> dict[str, Any]:
    """A block that answers twice while the pack's data grows older shows that it is not silent."""
    previous = track.answered_at.get(reading.block, -math.inf) + settings.stale_after
    is_in_vain = previous > max(reading.at, track.deadline or -math.inf)
    is_faulty = is_in_vain or track.is_implausible(settings)
    return {
        "answered_at": {**track.answered_at, reading.block: reading.at},
        "faulty_until": reading.at + settings.stale_after if is_faulty else -math.inf,
    }


def _sign_checks(
    track: PackTrack, now: float, settings: ControlSettings, *, is_back: bool
) -> dict[str, Any]:
    """A verdict stands while the battery rests, until a current flows that agrees."""
    values, rating = track.fresh_values(now), settings.pack(track.name).rating
    agrees = sign_agrees(values, rating)
    since = min(track.sign_conflict_since, now) if agrees is False else math.inf
    is_wrong = not agrees and (track.has_wrong_sign or now - since >= SIGN_CONFLICT_FOR)
    trend = SocTrend(track.soc_trend.refutes_sign) if is_back else track.soc_trend
    return {
        "sign_conflict_since": since,
        "has_wrong_sign": is_wrong,
        "soc_trend": follow_trend(trend, number(values, "soc"), number(values, "current"), rating),
        "current_at": now,
    }
