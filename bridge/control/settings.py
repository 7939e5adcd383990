"""What the safety core is told of the installation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from bridge.battery.alarms import Direction
from bridge.battery.nameplate import Nameplate, PackRating

# What a resting pack's current may read. Nothing waits for less.
SENSOR_OFFSET = 1.0


class ChargingMode(StrEnum):
    MANAGED = "managed"
    PASSTHROUGH = "passthrough"


class SocSource(StrEnum):
    CORRECTED = "corrected"
    BMS = "bms"


class OnPackLost(StrEnum):
    STOP_CHARGING = "stop_charging"
    CONTINUE = "continue"
    STOP = "stop"


@dataclass(frozen=True, slots=True)
class Charging:
    mode: ChargingMode = ChargingMode.MANAGED
    absorption_time: float = 7200.0
    # For each pack. None leaves it to `ControlSettings.tail_current`.
    tail_current: float | None = None
    tail_time: float = 600.0
    rebulk_soc_drop: float = 10.0
    rebulk_after: float = 14 * 86_400.0
    # How long an inverter may take to follow a lower limit.
    reaction_time: float = 15.0
    # In passthrough, the cell voltage that the user has configured as the most, if any.
    voltage_cap: float | None = None
    # None leaves it to the mode.
    soc: SocSource | None = None
    min_soc: float | None = None
    max_soc: float | None = None
    # These two are for each cell, and the offset is for the whole pack.
    full_charge_voltage: float | None = None
    balance_spread: float = 0.03
    voltage_offset: float = 0.0


@dataclass(frozen=True, slots=True)
class ProbeSettings:
    # Counted from 1. Without a list of probes, 1 is the BMS's lowest reading and 2 its highest.
    ignored: frozenset[int] = frozenset()
    is_listed: bool = True
    # At or beyond these temperatures, a probe reads like an open or shorted wire.
    broken_range: tuple[float, float] = (-39.0, 150.0)


@dataclass(frozen=True, slots=True)
class PackSettings:
    rating: PackRating
    probes: ProbeSettings = field(default_factory=ProbeSettings)
    # The capacity was given for this very pack, so it outranks the BMS's in the bank's shares.
    has_own_capacity: bool = False


@dataclass(frozen=True, slots=True)
class ControlSettings:
    rating: PackRating
    # For each pack, the blocks without which its reading is not whole.
    required_blocks: Mapping[str, frozenset[str]]
    bank_max_current: Mapping[Direction, float]
    stale_after: float
    discharge_grace: float = 0.0
    on_pack_lost: OnPackLost = OnPackLost.STOP_CHARGING
    charging: Charging = field(default_factory=Charging)
    # By name. A pack that is not here has `rating`.
    packs: Mapping[str, PackSettings] = field(default_factory=dict)
    # How long DCL rides through a sag or an overload.
    surge_time: float = 0.0

    def pack(self, name: str) -> PackSettings:
        return self.packs.get(name) or PackSettings(self.rating)

    @property
    def nameplate(self) -> Nameplate:
        ratings = tuple(self.pack(name).rating for name in self.required_blocks)
        # A configuration whose sources are all at fault has none, and is still checked further.
        return Nameplate(self.rating, len(ratings) or 1, self.bank_max_current, ratings)

    @property
    def is_managed(self) -> bool:
        return self.charging.mode is ChargingMode.MANAGED

    @property
    def corrects_soc(self) -> bool:
        source = self.charging.soc
        return source is SocSource.CORRECTED if source else self.is_managed

    @property
    def passthrough_voltage(self) -> float:
        """The most that a BMS may ask for, for each cell."""
        return self.charging.voltage_cap or self.rating.chemistry.safe_voltage[1]

    @property
    def tail_current(self) -> float:
        return self.tail_current_of(self.rating)

    def tail_current_of(self, rating: PackRating) -> float:
        given = self.charging.tail_current
        usual = max(rating.max_current[Direction.CHARGE] / 20, SENSOR_OFFSET)
        return usual if given is None else given
