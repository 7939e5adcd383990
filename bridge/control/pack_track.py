"""What is believed of one pack: its accepted values, each with an age."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.values import ESSENTIAL, Value, Values
from bridge.control.settings import ControlSettings
from bridge.control.soc import SocStep, SocTrend
from bridge.control.taper import Taper

_T = TypeVar("_T")

_WRONG_SIGN = (
    "the current's sign contradicts the BMS's own status or state of charge; change "
    "`current_positive` under the source's `options`, or the profile's scale"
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
    values: Values = field(default_factory=dict)
    expires: float = -math.inf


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
    soc_trend: SocTrend = field(default_factory=SocTrend)
    soc_step: SocStep | None = None
    tapers: Mapping[Direction, Taper] = field(default_factory=dict)
    current_at: float = -math.inf

    def number(self, name: str) -> float | None:
        """The last known value, however old."""
        dated = self.values.get(name)
        return dated.value if dated and isinstance(dated.value, int | float) else None

    @property
    def is_sign_refuted(self) -> bool:
        return self.has_wrong_sign or self.soc_trend.refutes_sign

    @property
    def reliable_current(self) -> float | None:
        """The current, if a limit may be based on it."""
        is_disputed = self.is_sign_refuted or self.sign_conflict_since < math.inf
        return None if is_disputed or "current" in self.frozen else self.number("current")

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
            "current_sign_fault": self.is_sign_refuted,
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
        return _WRONG_SIGN if self.is_sign_refuted else None
