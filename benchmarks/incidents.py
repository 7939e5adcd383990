"""Runs each fault on the plant, under the sun and under load, and prints a table.

example: python -m benchmarks.incidents
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from benchmarks.campaign import print_table
from bridge.control.settings import OnPackLost
from bridge.sim.plant.converter import Habits
from bridge.sim.plant.faults import BrokenProbe, DyingCell, Fault, Runaway, ShutDown, Sleep
from bridge.sim.plant.incident import Incident, outcome
from bridge.sim.plant.pack import PackDesign
from bridge.sim.plant.trial import Trial

SOUND = PackDesign(lists_probes=True)
SUN, LOAD = 30.0, -15.0


def _steady(current: float) -> Callable[[float], float]:
    return lambda _: current


def _banks(
    first: PackDesign, *faults: Fault, sizes: tuple[int, ...] = (1, 2)
) -> Iterator[Incident]:
    for fault, packs, policy, current in product(faults, sizes, OnPackLost, (SUN, LOAD)):
        if packs > 1 or policy is OnPackLost.STOP_CHARGING:
            designs = (first, *[SOUND] * (packs - 1))
            trial = Trial(packs=designs, max_current=100.0, soc=50.0, on_pack_lost=policy)
            yield Incident(trial, _steady(current), fault)


def _sleeping() -> Iterator[Incident]:
    """The first pack is empty, on a cable too long for its neighbour to fill it."""
    empty = replace(SOUND, lag=20.5, cable=0.1)
    for sunrise in (0, 900):
        trial = Trial(packs=(empty, SOUND), max_current=100.0)
        yield Incident(
            trial, lambda at, it=sunrise: SUN if at > it + 10 else LOAD, Sleep(), 10, 2400
        )


def _motors() -> Iterator[Incident]:
    def demand(at: float) -> float:
        return -175.0 if at % 120 in (70, 71) else LOAD

    for tired, lag in product((2.5, 3.0, 3.4), (1.0, 3.0)):
        trial = Trial(
            packs=(replace(SOUND, tired_cell=tired),),
            max_current=100.0,
            inverter=Habits(lag, is_off_grid=True),
            temperature=10.0,
            ambient=10.0,
            soc=30.0,
            discharge_grace=120.0,
            surge_time=5.0,
        )
        yield Incident(trial, demand)


# In volts a second.
RATES = (0.01, 0.2, 5.0)
FAMILIES: Mapping[str, list[Incident]] = {
    "A cell dies, and the BMS has no switches": [
        *_banks(replace(SOUND, has_switches=False), *(DyingCell(it) for it in RATES))
    ],
    "A cell dies, and the BMS opens both switches": [
        *_banks(SOUND, *(DyingCell(it, shuts_down=True) for it in RATES))
    ],
    "A probe breaks open": [*_banks(SOUND, BrokenProbe(-40.0))],
    "A probe shorts": [*_banks(SOUND, BrokenProbe(215.0))],
    "A cell runs away": [*_banks(SOUND, Runaway(0.5), Runaway(20.0))],
    "A pack isolates itself": [*_banks(SOUND, ShutDown(), sizes=(2,))],
    "An empty pack sleeps": [*_sleeping()],
    "A motor starts": [*_motors()],
}


def row(family: str) -> list[str]:
    results = [outcome(incident) for incident in FAMILIES[family]]
    return [
        family,
        str(len(results)),
        str(sum(bool(it.trips) for it in results)),
        f"{max(it.unsafe_time for it in results):g}",
        f"{max(it.needless_blackout for it in results):g}",
    ]


if __name__ == "__main__":
    head = [
        "Fault",
        "Trials",
        "With a BMS trip",
        "Longest unsafe, s",
        "Longest needless blackout, s",
    ]
    print_table(head, map(row, FAMILIES))
