"""What the charge controllers see of the bank at one moment."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.battery.nameplate import PackRating
from bridge.battery.state import BankState
from bridge.control.bank import bus_voltage, reported
from bridge.control.belief.cells import HIGHEST, LOWEST
from bridge.control.belief.conduction import members
from bridge.control.belief.pack_track import PackTrack
from bridge.control.settings import ControlSettings


@dataclass(frozen=True, slots=True)
class Sample:
    # The time that it stands for.
    seconds: float
    # The packs that take charge. A cell behind an open switch says nothing of the others.
    charged: Sequence[PackTrack]
    voltage: float
    # None if a pack's current is in doubt.
    current: float | None
    # As the BMSs give it, since a correction is no charge that has flowed.
    soc: float
    highest_cell: float
    # The most that the chemistry and the BMSs allow.
    charge_voltage: float

    @property
    def packs(self) -> int:
        return len(self.charged)

    @property
    def spread(self) -> float:
        """The widest of any pack, since a balancer works only within its own."""
        spreads = ((it.number(HIGHEST) or 0.0) - (it.number(LOWEST) or 0.0) for it in self.charged)
        return round(max(spreads), 6)


def summed(sample: Sample, settings: ControlSettings, of: Callable[[PackRating], float]) -> float:
    """A current that follows from a pack's rating, for all the packs that take charge."""
    return math.fsum(of(settings.pack(track.name).rating) for track in sample.charged)


def capacity(sample: Sample, settings: ControlSettings) -> float:
    return math.fsum(it.one_c(settings.pack(it.name).rating) for it in sample.charged)


def sample_of(fresh: Sequence[PackTrack], state: BankState, seconds: float) -> Sample:
    charged = members(fresh, Direction.CHARGE)
    currents = [current for track in fresh if (current := track.reliable_current) is not None]
    return Sample(
        seconds=seconds,
        charged=charged,
        voltage=bus_voltage(fresh),
        current=sum(currents) if len(currents) == len(fresh) else None,
        soc=state.bms_soc or 0.0,
        highest_cell=max(reported(charged, HIGHEST)),
        charge_voltage=state.charge_voltage.without(Term.FLOAT).value,
    )
