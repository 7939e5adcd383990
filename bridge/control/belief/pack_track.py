"""What is believed of one pack: its accepted values, each with an age."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.chemistry import Chemistry
from bridge.battery.faults import Fault
from bridge.battery.nameplate import PackRating
from bridge.battery.values import ESSENTIAL, Value, Values
from bridge.control.belief.fit.cell_count import CellCount
from bridge.control.belief.fit.chemistry import ChemistryFit
from bridge.control.belief.frozen_data import Standstill
from bridge.control.belief.soc import SocStep, SocTrend
from bridge.control.belief.switches import OpenSwitch
from bridge.control.belief.taper import Taper
from bridge.control.belief.temperature.pack import Temperatures
from bridge.control.settings import ControlSettings
from bridge.control.surge import Dips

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
    # The alarms that count for the block while the rejection lasts.
    confirmed: frozenset[Alarm]
    values: Values = field(default_factory=dict)
    expires: float = -math.inf
    # It is not a single slip after a good reading, so its sound values and its alarms count.
    lasts: bool = False
    # The values that it rests on.
    doubted: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class Sag:
    """The lowest cell's recent dips, and the cut that is put off while DCL rides through one."""

    dips: Dips = field(default_factory=Dips)
    share: float = 1.0
    until: float = math.inf


@dataclass(frozen=True, slots=True)
class PackTrack:
    name: str
    values: Mapping[str, Dated[Value]] = field(default_factory=dict)
    # The probes that measure, and those that have ceased to. `thermometry` has their history.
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
    # The latest of each value, believed or not, and the names of those that were not believed.
    said: Values = field(default_factory=dict)
    doubtful: frozenset[str] = frozenset()
    thermometry: Temperatures = field(default_factory=Temperatures)
    open_switches: Mapping[Direction, OpenSwitch] = field(default_factory=dict)
    cell_count: CellCount = field(default_factory=CellCount)
    chemistry_fit: ChemistryFit = field(default_factory=ChemistryFit)
    standstill: Standstill = field(default_factory=Standstill)
    sag: Sag = field(default_factory=Sag)
    # The last voltage of an empty cell that now reads impossibly high.
    hidden_cell: float | None = None
    faults: tuple[Fault, ...] = ()
    awaits_thresholds: bool = False
    # When each block that is read every cycle last answered, whatever it said.
    answered_at: Mapping[str, float] = field(default_factory=dict)
    # Until then it is known to answer, although that does not refresh its data.
    faulty_until: float = -math.inf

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
        is_stale = "current" in self.frozen or self.standstill.is_frozen
        return None if is_disputed or is_stale else self.number("current")

    def is_faulty(self, now: float) -> bool:
        """It answers, and yet a value that both directions need is not fresh."""
        return (self.deadline is None or self.deadline <= now) and now < self.faulty_until

    def is_implausible(self, settings: ControlSettings) -> bool:
        required = settings.required_blocks[self.name]
        return any(it.lasts and block in required for block, it in self.rejections.items())

    def capacity(self, rating: PackRating) -> float | None:
        return self.number("capacity_full") or rating.capacity or self.number("capacity_design")

    def one_c(self, rating: PackRating) -> float:
        """The capacity. Where none is known, the larger configured current is taken for 1 C."""
        return self.capacity(rating) or max(rating.max_current.values())

    def may_ride_through(self, chemistry: Chemistry) -> bool:
        """Whether every cell is known to be inside its safe range, and no protection is set."""
        lowest, highest = self.number("cell_voltage_min"), self.number("cell_voltage_max")
        low, high = chemistry.safe_voltage
        is_inside = low <= (lowest or -math.inf) and (highest or math.inf) <= high
        return is_inside and not self.doubtful and not self.protections()

    def last_values(self) -> dict[str, Value]:
        return {name: dated.value for name, dated in self.values.items()}

    def fresh_values(self, now: float) -> dict[str, Value]:
        return {name: dated.value for name, dated in self.values.items() if now < dated.expires}

    def temperatures(self) -> list[float]:
        return [dated.value for dated in self.probes.values()]

    def temperature_deadline(self) -> float:
        return max((dated.expires for dated in self.probes.values()), default=-math.inf)

    def own_alarms(self) -> set[Alarm]:
        """The BMS's, from the latest reading of each block that counts."""
        latest = {block: dated.value for block, dated in self.block_alarms.items()}
        latest.update((block, it.confirmed) for block, it in self.rejections.items() if it.lasts)
        return set().union(*latest.values())

    def protections(self) -> set[Alarm]:
        return {alarm for alarm in self.own_alarms() if alarm.severity is Severity.PROTECTION}

    def alarms(self) -> frozenset[Alarm]:
        """The BMS's own alarms, and those of the faults that the gateway has found."""
        alarms = self.own_alarms() | {fault.alarm for fault in self.faults}
        warnings = {
            "temperature_sensor_fault": not self.probes,
            "current_sign_fault": self.is_sign_refuted,
        }
        alarms.update(Alarm(name, Severity.WARNING) for name, holds in warnings.items() if holds)
        return frozenset(alarms)

    def doubt(self, settings: ControlSettings) -> str | None:
        """Why the pack's answers cannot be relied on, in words."""
        if self.cell_count.other:
            return self.faults[0].message
        if self.rejections:
            return next(iter(self.rejections.values())).reason
        if not settings.required_blocks[self.name] <= self.block_alarms.keys():
            return None
        lacking = [name for name in ESSENTIAL if name not in self.values or name in self.frozen]
        if lacking:
            return f"the BMS gives no possible value for {', '.join(lacking)}; check the profile"
        return _WRONG_SIGN if self.is_sign_refuted else None
