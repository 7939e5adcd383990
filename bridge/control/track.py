"""What is believed of one pack: its accepted values, each with an age."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.reading import PackReading
from bridge.battery.values import ESSENTIAL, Value
from bridge.control.plausibility import is_possible, objection, sign_agrees
from bridge.control.settings import ControlSettings

_T = TypeVar("_T")

# Both directions need these. If one goes stale, the pack is lost even though it answers.
_VITAL = ("voltage", "cell_voltage_min", "cell_voltage_max")
_PROBES = ("temperature_min", "temperature_max", "temperature_mean", "cell_temperatures")
# Current and status are sampled at different moments, so they may disagree briefly.
SIGN_CONFLICT_FOR = 3.0

_WRONG_SIGN = (
    "the current's sign contradicts the BMS's own status; change `current_positive` under the "
    "source's `options`, or the profile's scale"
)


@dataclass(frozen=True, slots=True)
class Dated(Generic[_T]):
    value: _T
    block: str
    expires: float
    # After an outage, a stale value is still not forgotten before this.
    held_until: float = -math.inf


@dataclass(frozen=True, slots=True)
class Rejection:
    reason: str
    alarms: frozenset[Alarm]
    # Protections that the rejected reading before it showed too.
    confirmed: frozenset[Alarm]


@dataclass(frozen=True, slots=True)
class PackTrack:
    name: str
    values: Mapping[str, Dated[Value]] = field(default_factory=dict)
    # Each cell temperature ages by itself, so that one broken probe costs only that probe.
    probes: Mapping[str, Dated[float]] = field(default_factory=dict)
    broken_probes: frozenset[str] = frozenset()
    block_alarms: Mapping[str, Dated[frozenset[Alarm]]] = field(default_factory=dict)
    # Essential values that have gone stale although their block answers. The last ones stand in.
    frozen: tuple[str, ...] = ()
    # When the data goes stale. None until the pack has given a whole reading.
    deadline: float | None = None
    first_whole_at: float = math.inf
    rejected_readings: int = 0
    # Blocks whose latest reading was rejected.
    rejections: Mapping[str, Rejection] = field(default_factory=dict)
    sign_conflict_since: float = math.inf
    has_wrong_sign: bool = False

    def last_values(self) -> dict[str, Value]:
        return {name: dated.value for name, dated in self.values.items()}

    def fresh_values(self, now: float) -> dict[str, Value]:
        return {name: dated.value for name, dated in self.values.items() if now < dated.expires}

    def temperatures(self) -> list[float]:
        return [dated.value for dated in self.probes.values()]

    def temperature_deadline(self) -> float:
        return max((dated.expires for dated in self.probes.values()), default=-math.inf)

    def alarms(self) -> frozenset[Alarm]:
        """The BMS's own alarms, and warnings of what it fails to measure."""
        alarms = {alarm for dated in self.block_alarms.values() for alarm in dated.value}
        # A collapsed cell makes a reading impossible. Its protection must still be heard.
        alarms.update(*(rejection.confirmed for rejection in self.rejections.values()))
        warnings = {
            "temperature_sensor_fault": not self.probes or self.broken_probes - self.probes.keys(),
            "measurement_fault": self.frozen,
            "current_sign_fault": self.has_wrong_sign,
        }
        alarms.update(Alarm(name, Severity.WARNING) for name, holds in warnings.items() if holds)
        return frozenset(alarms)

    def doubt(self, settings: ControlSettings) -> str | None:
        """Why the pack's answers cannot be relied on, in words."""
        if self.rejections:
            return next(iter(self.rejections.values())).reason
        if not settings.required_blocks[self.name] <= self.block_alarms.keys():
            return None
        lacking = [name for name in ESSENTIAL if name not in self.values or name in self.frozen]
        if lacking:
            return f"the BMS gives no possible value for {', '.join(lacking)}; check the profile"
        return _WRONG_SIGN if self.has_wrong_sign else None


def observe(track: PackTrack, reading: PackReading, settings: ControlSettings) -> PackTrack:
    """The track after one more reading. A rejected reading refreshes nothing."""
    others = {
        name: dated.value
        for name, dated in track.values.items()
        if dated.block != reading.block and reading.at < dated.expires
    }
    if reason := objection(reading, others, settings.rating):
        return _rejected(track, reading, reason)
    return _with_sign_checked(_accepted(track, reading, settings), reading, settings)


def doubt_about(
    name: str, readings: Iterable[PackReading], settings: ControlSettings
) -> str | None:
    """Why one look at a pack should not be trusted, in words."""
    track = PackTrack(name)
    for reading in readings:
        track = observe(track, reading, settings)
    return replace(track, has_wrong_sign=track.sign_conflict_since < math.inf).doubt(settings)


def _rejected(track: PackTrack, reading: PackReading, reason: str) -> PackTrack:
    protections = frozenset(a for a in reading.alarms if a.severity is Severity.PROTECTION)
    before = track.rejections.get(reading.block)
    confirmed = before.confirmed | protections & before.alarms if before else frozenset()
    return replace(
        track,
        rejected_readings=track.rejected_readings + 1,
        rejections={**track.rejections, reading.block: Rejection(reason, protections, confirmed)},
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
            *(values[name].expires for name in _VITAL),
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


def _with_sign_checked(
    track: PackTrack, reading: PackReading, settings: ControlSettings
) -> PackTrack:
    """The verdict stands while the battery rests, until a current flows that agrees."""
    if "current" not in reading.values:
        return track
    agrees = sign_agrees(track.fresh_values(reading.at), settings.rating)
    since = min(track.sign_conflict_since, reading.at) if agrees is False else math.inf
    is_wrong = not agrees and (track.has_wrong_sign or reading.at - since >= SIGN_CONFLICT_FOR)
    if (since, is_wrong) == (track.sign_conflict_since, track.has_wrong_sign):
        return track
    return replace(track, sign_conflict_since=since, has_wrong_sign=is_wrong)


def _probes(reading: PackReading) -> Iterator[tuple[str, float]]:
    for name in _PROBES:
        value = reading.values.get(name)
        for index, item in enumerate(value if isinstance(value, tuple) else (value,)):
            if isinstance(item, int | float):
                yield f"{name}[{index}]", item
