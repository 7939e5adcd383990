"""What the charge controllers see of the bank at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.battery.state import BankState
from bridge.battery.values import number
from bridge.control.bank import bus_voltage, reported
from bridge.control.settings import ControlSettings
from bridge.control.terms import members
from bridge.control.track import PackTrack

# A pack has filled up when its SOC is above the first, and its current has fallen to this share of
# another's.
NEARLY_FULL = 90.0
FADED = 0.5
TAILS = 2


@dataclass(frozen=True, slots=True)
class Sample:
    # The time that it stands for.
    seconds: float
    packs: int
    voltage: float
    # None if a pack's current is in doubt.
    current: float | None
    soc: float
    # Of the packs that take charge: a cell behind an open switch says nothing of the others.
    highest_cell: float
    # The most that the chemistry and the BMSs allow.
    charge_voltage: float
    # One pack is full, and another still takes current.
    has_pack_behind: bool


def sample_of(
    fresh: Sequence[PackTrack], state: BankState, settings: ControlSettings, seconds: float
) -> Sample:
    charged = members(fresh, Direction.CHARGE)
    currents = [current for track in fresh if (current := track.reliable_current) is not None]
    return Sample(
        seconds=seconds,
        packs=len(charged),
        voltage=bus_voltage(fresh),
        current=sum(currents) if len(currents) == len(fresh) else None,
        soc=number(state.measurements, "soc") or 0.0,
        highest_cell=max(reported(charged, "cell_voltage_max")),
        charge_voltage=state.charge_voltage.without(Term.FLOAT).value,
        has_pack_behind=_has_pack_behind(charged, settings),
    )


def _has_pack_behind(tracks: Sequence[PackTrack], settings: ControlSettings) -> bool:
    currents = [(track.reliable_current or 0.0, track) for track in tracks]
    most = max(current for current, _ in currents)
    return most > TAILS * settings.tail_current and any(
        current < FADED * most and (track.number("soc") or 0.0) >= NEARLY_FULL
        for current, track in currents
    )
