"""What is believed of one pack: its accepted values, each with an age."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.reading import PackReading
from bridge.battery.values import ESSENTIAL, Value
from bridge.control.plausibility import is_possible, objection
from bridge.control.settings import ControlSettings

_T = TypeVar("_T")

# Both directions need these. If one goes stale, the pack is lost even though it answers.
_VITAL = ("voltage", "cell_voltage_min", "cell_voltage_max")
_PROBES = ("temperature_min", "temperature_max", "temperature_mean", "cell_temperatures")


@dataclass(frozen=True, slots=True)
class Dated(Generic[_T]):
    value: _T
    block: str
    expires: float


@dataclass(frozen=True, slots=True)
class PackTrack:
    name: str
    values: Mapping[str, Dated[Value]] = field(default_factory=dict)
    # Each cell temperature ages by itself, so that one broken probe costs only that probe.
    probes: Mapping[str, Dated[float]] = field(default_factory=dict)
    broken_probes: frozenset[str] = frozenset()
    block_alarms: Mapping[str, Dated[frozenset[Alarm]]] = field(default_factory=dict)
    # The pack answers, but an essential value has gone stale and its last one stands in.
    frozen: bool = False
    # When the data goes stale. None until the pack has given a whole reading.
    deadline: float | None = None
    rejected_readings: int = 0
    objection: str | None = None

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
        if not self.probes or self.broken_probes - self.probes.keys():
            alarms.add(Alarm("temperature_sensor_fault", Severity.WARNING))
        if self.frozen:
            alarms.add(Alarm("measurement_fault", Severity.WARNING))
        return frozenset(alarms)

    def doubt(self, settings: ControlSettings, now: float) -> str | None:
        """Why the pack's answers cannot be relied on, in words."""
        if self.objection or not settings.required_blocks[self.name] <= self.block_alarms.keys():
            return self.objection
        lacking = [
            name
            for name in ESSENTIAL
            if name not in self.values or now >= self.values[name].expires
        ]
        if not lacking:
            return None
        return f"the BMS gives no possible value for {', '.join(lacking)}; check the profile"


def observe(track: PackTrack, reading: PackReading, settings: ControlSettings) -> PackTrack:
    """The track after one more reading. A rejected reading refreshes nothing."""
    rating = settings.rating
    others = {
        name: dated.value
        for name, dated in track.values.items()
        if dated.block != reading.block and reading.at < dated.expires
    }
    if reason := objection(reading, others, rating):
        return replace(track, rejected_readings=track.rejected_readings + 1, objection=reason)

    required = settings.required_blocks[track.name]
    # A slow block may miss one turn.
    expires = reading.at + settings.stale_after + 2 * reading.every

    def dated(value: _T) -> Dated[_T]:
        return Dated(value, reading.block, expires)

    def kept(old: Mapping[str, Dated[_T]]) -> dict[str, Dated[_T]]:
        # Forgetting a value can lift a limit, so silence alone never does it: only an answer
        # that has gone without the value for its whole lifetime.
        return {
            name: item
            for name, item in old.items()
            if reading.at < item.expires or (item.block != reading.block and item.block in required)
        }

    essential = {name: track.values[name] for name in ESSENTIAL if name in track.values}
    values = {
        name: item for name, item in kept(track.values).items() if name not in reading.not_provided
    }
    values |= essential | {
        name: dated(value)
        for name, value in reading.values.items()
        if is_possible(name, value, rating)
    }
    probes, broken = kept(track.probes), set(track.broken_probes)
    for name, temperature in _probes(reading):
        if is_possible("cell_temperatures", temperature, rating):
            probes[name] = dated(temperature)
            broken.discard(name)
        else:
            broken.add(name)
    block_alarms = kept(track.block_alarms) | {reading.block: dated(reading.alarms)}

    deadline = None
    if required <= block_alarms.keys() and all(name in values for name in ESSENTIAL):
        deadline = min(
            *(block_alarms[block].expires for block in required),
            *(values[name].expires for name in _VITAL),
        )
    return PackTrack(
        name=track.name,
        values=values,
        probes=probes,
        broken_probes=frozenset(broken),
        block_alarms=block_alarms,
        frozen=any(values[name].expires <= reading.at for name in essential),
        deadline=deadline,
        rejected_readings=track.rejected_readings,
    )


def _probes(reading: PackReading) -> Iterator[tuple[str, float]]:
    for name in _PROBES:
        value = reading.values.get(name)
        for index, item in enumerate(value if isinstance(value, tuple) else (value,)):
            if isinstance(item, int | float):
                yield f"{name}[{index}]", item
