"""A picture of the whole gateway at one moment, for those who watch it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from bridge.battery.alarms import Alarm
from bridge.battery.details import Details
from bridge.battery.faults import Fault
from bridge.battery.reaction import ReactionTimes
from bridge.battery.state import BankState
from bridge.battery.values import Values


class Link(StrEnum):
    WAITING = "waiting"
    FRESH = "fresh"
    GRACE = "grace"
    LOST = "lost"
    # It answers, but a value that the limits need is missing or impossible.
    FAULTY = "faulty"


class InverterLink(StrEnum):
    HEARD = "heard"
    SILENT = "silent"
    BUS_OFF = "bus-off"


@dataclass(frozen=True, slots=True)
class PackStatus:
    """Values and alarms that have gone stale are left out."""

    name: str
    link: Link
    age: float | None
    values: Values
    alarms: frozenset[Alarm]
    rejected_readings: int
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, slots=True)
class TargetStatus:
    name: str
    up: bool
    frames: Mapping[str, int]
    # Of a Modbus target: requests by outcome, and connections that it closed, by reason.
    requests: Mapping[str, int] = field(default_factory=dict)
    dismissals: Mapping[str, int] = field(default_factory=dict)
    # None where nothing can be told of the other side.
    inverter: InverterLink | None = field(default=None, kw_only=True)
    profile: str = field(default="", kw_only=True)
    reactions: ReactionTimes = field(default_factory=ReactionTimes, kw_only=True)


@dataclass(frozen=True, slots=True)
class Snapshot:
    bank: BankState | None
    packs: tuple[PackStatus, ...]
    targets: tuple[TargetStatus, ...]
    # By pack, then by outcome.
    exchanges: Mapping[str, Mapping[str, int]]
    pack_profiles: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    # By pack: how to show its values that are not standard.
    pack_details: Mapping[str, Details] = field(default_factory=dict, kw_only=True)
    tasks: int = field(default=0, kw_only=True)
    # By port, then by event.
    line_events: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
