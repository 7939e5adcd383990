"""Runs three houses through 90 days, under the gateway's control and in passthrough.

example: python -m benchmarks.season --plot docs/season.svg
"""

import argparse
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path

from benchmarks.campaign import print_table
from bridge.control.settings import ChargingMode
from bridge.sim.plant.converter import Habits
from bridge.sim.plant.counter import Counter
from bridge.sim.plant.pack import PackDesign
from bridge.sim.plant.season import Day, Season, days_of
from bridge.sim.plant.trial import Trial
from bridge.sim.plant.weather import Weather

PACK = PackDesign(
    lead=2.0,
    hysteresis=0.01,
    scatter=0.5,
    balancer=0.08,
    self_discharge=0.0005,
    counter=Counter(offset=-0.1),
)
TRIAL = Trial(
    cell_type="lfp-prada", packs=(PACK,), max_current=100.0, inverter=Habits(lag=2.0), soc=60.0
)
READS_HIGH = replace(PACK, lead=0.5, counter=Counter(offset=0.1, decimals=0))
SMALL = replace(PACK, capacity=50.0, lead=5.0, cable=0.006, counter=Counter(offset=0.05))

HOUSES: Mapping[str, Season] = {
    "One pack, whose BMS reads 0.1 A low": Season(TRIAL, Weather(seed=1)),
    "One pack, whose BMS reads 0.1 A high": Season(
        replace(TRIAL, cell_type="lfp", packs=(READS_HIGH,)), Weather(seed=2)
    ),
    "Two unequal packs": Season(
        replace(TRIAL, packs=(PACK, SMALL), max_current=50.0), Weather(sun=50.0, load=3.3, seed=3)
    ),
}
HEAD = (
    "House",
    "Trips",
    "SOC error, points",
    "Spread, Ah",
    "Needless blackout, h",
    "At the top, h",
    "Sun turned away, kWh",
)


def figures(days: Sequence[Day]) -> list[str]:
    return [
        str(sum(day.trips for day in days)),
        f"{max(day.soc_error for day in days):.1f}",
        f"{days[-1].spread:.1f}",
        f"{sum(day.needless_blackout for day in days):.1f}",
        f"{sum(day.at_the_top for day in days):.0f}",
        f"{sum(day.turned_away for day in days):.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=90)
    parser.add_argument("--jobs", type=int, help="processes; default: one for each core")
    parser.add_argument("--plot", type=Path, help="draw the first house's season into this file")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        runs = {
            (name, mode): pool.submit(days_of, replace(HOUSES[name], days=arguments.days), mode)
            for name, mode in product(reversed(list(HOUSES)), ChargingMode)
        }
    seasons = {name: [runs[name, mode].result() for mode in ChargingMode] for name in HOUSES}
    print_table(
        HEAD,
        (
            [name, *map(" / ".join, zip(*map(figures, both), strict=True))]
            for name, both in seasons.items()
        ),
    )
    if arguments.plot:
        from benchmarks.plots.season import draw
        from benchmarks.plots.style import save

        save(draw(*next(iter(seasons.values()))), arguments.plot)


if __name__ == "__main__":
    main()
