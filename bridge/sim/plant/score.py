"""What is measured of a trial."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter

from bridge.battery.alarms import Direction
from bridge.control.settings import ChargingMode
from bridge.sim.plant.trial import Moment, Run, Trial

# Full is this many points short of a cell that rests at the chemistry's charge voltage.
FULL_WITHIN = 3.0
NEAR_FULL_WITHIN = 15.0
# As a share of the configured current: a smaller change of direction is not a reversal.
LEAST_SWING = 0.05


@dataclass(frozen=True, slots=True)
class Score:
    trips: tuple[str, ...]
    lowest_cell: float
    highest_cell: float
    # How often the charge limit rose near full, only to be cut again.
    reversals: int
    # Seconds, or None if the bank never got there.
    time_to_full: float | None
    highest_soc: float
    # Ampere-hours that went into cells below the coldest temperature of their charge curve.
    frozen_charge: float
    # The most that the battery gave while the inverter wanted to charge it.
    dumped_current: float


def score(trial: Trial, mode: ChargingMode) -> Score:
    run = Run(trial, mode)
    moments = list(run.moments())
    chemistry = run.settings.rating.chemistry
    top = run.kind.soc_at(chemistry.charge_voltage)
    charge = [moment for moment in moments if moment.direction is Direction.CHARGE]
    near_full = [moment for moment in charge if moment.soc > top - NEAR_FULL_WITHIN]
    swing = LEAST_SWING * trial.max_current * len(trial.packs)
    coldest = chemistry.charge_by_temperature.window[0]
    return Score(
        trips=tuple(trip for pack in run.packs for trip in pack.trips),
        lowest_cell=min(moment.lowest_cell for moment in moments),
        highest_cell=max(moment.highest_cell for moment in moments),
        reversals=sum(reversals(limits, swing) for limits in _linked_stretches(near_full)),
        time_to_full=next((m.seconds for m in charge if m.soc >= top - FULL_WITHIN), None),
        highest_soc=max(moment.soc for moment in charge),
        frozen_charge=sum(
            max(after.current, 0.0) * (after.seconds - before.seconds) / 3600
            for before, after in pairwise(moments)
            if after.temperature < coldest
        ),
        dumped_current=max(0.0, *(-moment.current for moment in charge)),
    )


def reversals(values: Iterable[float], swing: float) -> int:
    """How often the values, having fallen, rise by more than `swing` and fall by it again."""
    falls, is_falling, extreme = 0, False, 0.0
    for value in values:
        if (value > extreme + swing) if is_falling else (value < extreme - swing):
            is_falling, extreme = not is_falling, value
            falls += is_falling
        extreme = min(extreme, value) if is_falling else max(extreme, value)
    return max(falls - 1, 0)


def _linked_stretches(moments: Sequence[Moment]) -> list[list[float]]:
    """A lost link zeroes the limit on purpose, so each stretch between two is counted alone."""
    return [
        [moment.limits.charge for moment in stretch]
        for is_linked, stretch in groupby(moments, attrgetter("is_linked"))
        if is_linked
    ]
