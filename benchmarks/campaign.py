"""Runs each family of trials under the gateway's control and in passthrough, and prints tables.

example: python -m benchmarks.campaign --each 16
"""

import argparse
import json
import statistics
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

from rich.console import Console
from rich.progress import track

from benchmarks.scenarios import FAMILIES, trial_of
from bridge.battery.chemistry import CHEMISTRIES
from bridge.control.settings import ChargingMode
from bridge.sim.plant.score import Score, score


@dataclass(frozen=True)
class Result:
    family: str
    number: int
    chemistry: str
    managed: Score
    passthrough: Score

    def overshoot(self, outcome: Score) -> float:
        """By how many millivolts a cell passed either end of its curves; negative if by none."""
        chemistry = CHEMISTRIES[self.chemistry]
        above = outcome.highest_cell - chemistry.charge_cutoff
        return 1000 * max(above, chemistry.discharge_cutoff - outcome.lowest_cell)


def run(family: str, number: int) -> Result:
    trial = trial_of(family, number)
    managed, passthrough = (score(trial, mode) for mode in ChargingMode)
    return Result(family, number, trial.chemistry, managed, passthrough)


def safety_row(family: str, results: Sequence[Result]) -> list[str]:
    sides = [
        [(result, result.managed) for result in results],
        [(result, result.passthrough) for result in results],
    ]
    columns = [
        [str(sum(bool(it.trips) for _, it in side)) for side in sides],
        [f"{max(result.overshoot(it) for result, it in side):+.0f}" for side in sides],
        [str(max(it.reversals for _, it in side)) for side in sides],
        [f"{max(it.frozen_charge for _, it in side):.1f}" for side in sides],
    ]
    return [family, str(len(results)), *(" / ".join(column) for column in columns)]


def time_row(chemistry: str, results: Sequence[Result]) -> list[str]:
    ratios = [
        result.managed.time_to_full / result.passthrough.time_to_full
        for result in results
        if result.managed.time_to_full and result.passthrough.time_to_full
    ]
    figures = (f"{rule(ratios):.2f}" if ratios else "" for rule in (statistics.median, max))
    return [f"`{chemistry}`", f"{len(ratios)} of {len(results)}", *figures]


def print_table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"| {' | '.join(head)} |\n{'|---' * len(head)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", type=int, default=16, help="trials in each family")
    parser.add_argument("--jobs", type=int, help="processes; default: one for each core")
    parser.add_argument("--json", type=Path, help="write every trial's figures to this file")
    arguments = parser.parse_args()
    cases = [(family, number) for family in FAMILIES for number in range(arguments.each)]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        done = pool.map(run, *zip(*cases, strict=True))
        results = list(track(done, "Trials", len(cases), console=Console(stderr=True)))
    if arguments.json:
        arguments.json.write_text(json.dumps([asdict(result) for result in results]))
    print_table(
        ["Family", "Trials", "With a BMS trip", "Overshoot, mV", "Reversals", "Frozen charge, Ah"],
        (safety_row(name, [it for it in results if it.family == name]) for name in FAMILIES),
    )
    healthy = [result for result in results if result.family == next(iter(FAMILIES))]
    print_table(
        ["Healthy pack", "Full", "Median time", "Longest time"],
        (time_row(name, [it for it in healthy if it.chemistry == name]) for name in CHEMISTRIES),
    )


if __name__ == "__main__":
    main()
