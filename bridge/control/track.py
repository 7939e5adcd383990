"""Takes one reading after another into what is believed of a pack."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from bridge.battery.alarms import Severity
from bridge.battery.reading import PackReading
from bridge.battery.values import ESSENTIAL, number
from bridge.control.pack_track import Dated, PackTrack, Rejection
from bridge.control.plausibility import VOLTAGES, is_possible, objection, sign_agrees
from bridge.control.settings import ControlSettings
from bridge.control.soc import SocTrend, follow_trend, hold_back_step, topped_at_100
from bridge.control.taper import tapers_after

__all__ = ["Dated", "PackTrack", "Rejection", "doubt_about", "observe"]

_T = TypeVar("_T")

_PROBES = ("temperature_min", "temperature_max", "temperature_mean", "cell_temperatures")
# Current and status are sampled at different moments, so they may disagree briefly.
SIGN_CONFLICT_FOR = 3.0


def observe(track: PackTrack, reading: PackReading, settings: ControlSettings) -> PackTrack:
    """The track after one more reading. A rejected reading refreshes nothing."""
    if reason := _objection(track, reading, settings):
        return _rejected(track, reading, reason, settings)
    reading, soc_step = hold_back_step(topped_at_100(reading), track.number("soc"), track.soc_step)
    accepted = _accepted(track, reading, settings)
    is_back = track.deadline is None or track.deadline <= reading.at
    changes: dict[str, Any] = {
        "soc_step": soc_step,
        "tapers": tapers_after(track.tapers, reading, settings.rating.chemistry, is_back=is_back),
    }
    if "current" in reading.values:
        changes |= _sign_checks(accepted, reading.at, settings, is_back=is_back)
        changes["current_at"] = reading.at
    return replace(accepted, **changes)


def doubt_about(
    name: str, readings: Iterable[PackReading], settings: ControlSettings
) -> str | None:
    """Why one look at a pack should not be trusted, in words."""
    track = PackTrack(name)
    for reading in readings:
        track = observe(track, reading, settings)
    return replace(track, has_wrong_sign=track.sign_conflict_since < math.inf).doubt(settings)


def _objection(track: PackTrack, reading: PackReading, settings: ControlSettings) -> str | None:
    believed = {
        name: dated.value
        for name, dated in track.values.items()
        if dated.block != reading.block and reading.at < dated.expires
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


def _rejected(
    track: PackTrack, reading: PackReading, reason: str, settings: ControlSettings
) -> PackTrack:
    protections = frozenset(a for a in reading.alarms if a.severity is Severity.PROTECTION)
    before = track.rejections.get(reading.block)
    confirmed = before.confirmed | protections & before.alarms if before else frozenset()
    possible = {
        name: value
        for name, value in reading.values.items()
        if is_possible(name, value, settings.rating)
    }
    expires = reading.at + settings.stale_after
    rejection = Rejection(reason, protections, confirmed, possible, expires)
    return replace(
        track,
        rejected_readings=track.rejected_readings + 1,
        rejections={**track.rejections, reading.block: rejection},
    )


def _accepted(track: PackTrack, reading: PackReading, settings: ControlSettings) -> PackTrack:
    rating, required = settings.rating, settings.required_blocks[track.name]
    # A slow block may miss one turn.
    expires = reading.at + settings.stale_after + 2 * reading.every
    previous = track.block_alarms.get(reading.block)
    after_outage = previous is not None and previous.expires <= reading.at

    def dated(value: _T) -> Dated[_T]:
        return Dated(value, reading.block, expires)

    def kept(old: Mapping[str, Dated[_T]]) -> dict[str, Dated[_T]]:
        # Forgetting a value can lift a limit, so silence alone never does it: only answers
        # that have gone without the value for its whole lifetime.
        items = {}
        for name, item in old.items():
            if item.block == reading.block and after_outage:
                items[name] = replace(item, held_until=expires)
            elif reading.at < max(item.expires, item.held_until) or (
                item.block != reading.block and item.block in required
            ):
                items[name] = item
        return items

    essential = {name: track.values[name] for name in ESSENTIAL if name in track.values}
    values = {
        name: item for name, item in kept(track.values).items() if name not in reading.not_provided
    }
    values |= essential | {
        name: dated(value)
        for name, value in reading.values.items()
        if is_possible(name, value, rating)
    }
    given = dict(_probes(reading))
    working = {name for name in given if is_possible("cell_temperatures", given[name], rating)}
    expected = {name for name, probe in track.probes.items() if probe.block == reading.block}
    block_alarms = kept(track.block_alarms) | {reading.block: dated(reading.alarms)}

    deadline = None
    if required <= block_alarms.keys() and all(name in values for name in ESSENTIAL):
        deadline = min(
            *(block_alarms[block].expires for block in required),
            # Both directions need these: without one, the pack is lost although it answers.
            *(values[name].expires for name in VOLTAGES),
        )
    return replace(
        track,
        values=values,
        probes=kept(track.probes) | {name: dated(given[name]) for name in working},
        broken_probes=(track.broken_probes | expected | given.keys()) - working,
        block_alarms=block_alarms,
        frozen=tuple(
            name
            for name in essential
            if values[name].expires <= reading.at
            and (values[name].block == reading.block or name in track.frozen)
        ),
        deadline=deadline,
        first_whole_at=min(track.first_whole_at, math.inf if deadline is None else reading.at),
        rejections={key: it for key, it in track.rejections.items() if key != reading.block},
    )


def _sign_checks(
    track: PackTrack, now: float, settings: ControlSettings, *, is_back: bool
) -> dict[str, Any]:
    """A verdict stands while the battery rests, until a current flows that agrees."""
    values = track.fresh_values(now)
    agrees = sign_agrees(values, settings.rating)
    since = min(track.sign_conflict_since, now) if agrees is False else math.inf
    is_wrong = not agrees and (track.has_wrong_sign or now - since >= SIGN_CONFLICT_FOR)
    trend = SocTrend(track.soc_trend.refutes_sign) if is_back else track.soc_trend
    trend = follow_trend(trend, number(values, "soc"), number(values, "current"), settings.rating)
    return {"sign_conflict_since": since, "has_wrong_sign": is_wrong, "soc_trend": trend}


def _probes(reading: PackReading) -> Iterator[tuple[str, float]]:
    for name in _PROBES:
        value = reading.values.get(name)
        for index, item in enumerate(value if isinstance(value, tuple) else (value,)):
            if isinstance(item, int | float):
                yield f"{name}[{index}]", item
