"""A house on the plant while one thing goes wrong, scored on the harm done and on its blackouts."""

from collections.abc import Callable
from dataclasses import dataclass

from bridge.battery.alarms import Direction
from bridge.control.settings import ChargingMode
from bridge.sim.plant.faults import Fault
from bridge.sim.plant.trial import TICK, Run, Trial


@dataclass(frozen=True, slots=True)
class Incident:
    trial: Trial
    # What the inverter would like at each second: the sun's current less the house's.
    demand: Callable[[float], float]
    fault: Fault | None = None
    begins: int = 60
    lasts: int = 600


@dataclass(frozen=True, slots=True)
class Outcome:
    trips: tuple[str, ...]
    # Seconds for which DCL allowed a current through a pack that must have none, or CCL did.
    unsafe_time: float
    # Seconds for which DCL was 0, although every pack that conducted could have supplied the house.
    needless_blackout: float
    # Ampere-hours that the bank took in from the fault on.
    charged: float


def outcome(incident: Incident, mode: ChargingMode = ChargingMode.MANAGED) -> Outcome:
    run = Run(incident.trial, mode)
    unsafe = needless = charged = current = 0.0
    for second in range(incident.begins + incident.lasts):
        if incident.fault and second >= incident.begins:
            incident.fault.act(run.packs[0], second - incident.begins, current)
        conducting = {way: [it for it in run.packs if it.conducts(way)] for way in Direction.BOTH}
        unfit = {way for way, packs in conducting.items() if not all(it.is_fit for it in packs)}
        supplying = conducting[Direction.DISCHARGE]
        can_supply = bool(supplying) and all(pack.can_supply for pack in supplying)
        moment = run.step(incident.demand(second))
        allowed = {
            Direction.CHARGE: moment.limits.charge,
            Direction.DISCHARGE: moment.limits.discharge,
        }
        current = moment.current
        if second >= incident.begins:
            unsafe += TICK * any(allowed[way] for way in unfit)
            needless += TICK * (can_supply and not moment.limits.discharge)
            charged += max(current, 0.0) * TICK / 3600
    trips = tuple(trip for pack in run.packs for trip in pack.trips)
    return Outcome(trips, unsafe, needless, charged)
