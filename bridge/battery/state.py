"""The bank as it is presented to inverters."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.charge import Energy, Progress
from bridge.battery.limits import Limit, Term
from bridge.battery.values import Value, Values

# The keys of `BankState.outputs`, apart from the limits.
ALWAYS_MEASURED = (
    "voltage",
    "current",
    "soc",
    "cell_voltage_min",
    "cell_voltage_max",
    "pack_count",
)
SOMETIMES_MEASURED = (
    "soh",
    "cycles",
    "capacity_full",
    "capacity_remaining",
    "temperature_min",
    "temperature_max",
    "temperature_mean",
)
CEILINGS = ("charge_current_limit", "discharge_current_limit", "charge_voltage_limit")
FLOORS = ("discharge_voltage_limit",)
# In points: what the SOC has switched on or off stays so until the SOC is this far back.
SOC_HYSTERESIS = 3.0

STALL_WARNING = Alarm("gateway_stalled", Severity.WARNING)
STALL_PROTECTION = Alarm("gateway_stalled", Severity.PROTECTION)


@dataclass(frozen=True, slots=True)
class BankState:
    """One decision. It is a lease: read it through `at`, at the moment of sending."""

    measurements: Values
    alarms: frozenset[Alarm]
    charge_current: Limit
    discharge_current: Limit
    charge_voltage: Limit
    discharge_voltage: float
    float_voltage: float
    valid_until: float
    # None where the gateway does not manage the charge.
    progress: Progress | None = None
    energy: Energy = field(default_factory=Energy)
    # With a discharge grace, DCL outlasts the lease until this moment.
    discharge_until: float = -math.inf
    # The SOC as the BMSs give it; that in `measurements` may be corrected.
    bms_soc: float | None = None
    # The SOC's latest low, which follows it upward only from `SOC_HYSTERESIS` below.
    soc_trough: float | None = None

    def current_limit(self, direction: Direction) -> Limit:
        return self.charge_current if direction is Direction.CHARGE else self.discharge_current

    def outputs(self) -> dict[str, Value]:
        """The measurements and the limits, by their standard names."""
        return {
            **self.measurements,
            "charge_current_limit": self.charge_current.value,
            "discharge_current_limit": self.discharge_current.value,
            "charge_voltage_limit": self.charge_voltage.value,
            "discharge_voltage_limit": self.discharge_voltage,
        }

    def at(self, now: float) -> Self:
        """This state while its lease runs, and zero limits after that."""
        if now < self.valid_until:
            return self
        stalled = self.without_charge(Term.LEASE)
        if now < self.discharge_until:
            alarms = self.alarms | {STALL_WARNING}
            return replace(stalled, alarms=alarms, valid_until=self.discharge_until)
        return replace(
            stalled.without_discharge(Term.LEASE),
            alarms=self.alarms - {STALL_WARNING} | {STALL_PROTECTION},
            valid_until=math.inf,
        )

    def without_charge(self, reason: Term, pack: str = "", cause: str = "") -> Self:
        # Some chargers ignore a zero current limit; the float voltage holds them back.
        return replace(
            self,
            charge_current=self.charge_current.capped(reason, 0.0, pack, cause),
            charge_voltage=self.charge_voltage.capped(Term.FLOAT, self.float_voltage),
        )

    def without_discharge(self, reason: Term, pack: str = "") -> Self:
        return replace(self, discharge_current=self.discharge_current.capped(reason, 0.0, pack))

    def is_tighter_than(self, other: "BankState") -> bool:
        """Whether this state forbids something that `other` allows."""
        return (
            self.charge_current.value < other.charge_current.value
            or self.discharge_current.value < other.discharge_current.value
            or self.charge_voltage.value < other.charge_voltage.value
            or self.discharge_voltage > other.discharge_voltage
            or any(alarm.severity is Severity.PROTECTION for alarm in self.alarms - other.alarms)
        )
