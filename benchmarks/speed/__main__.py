"""Measures the installed gateway from outside, beside a plain loop and the wire's own limit.

example: python -m benchmarks.speed --only packs-1 --quick
"""

import argparse
import gc
import json
import sys
import time
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from pathlib import Path

from benchmarks.rig.loop import RigError, run
from benchmarks.rig.program import INSTALLED_COMMAND
from benchmarks.speed import banks, floor, machine, reactions, serving, starting
from benchmarks.speed.rows import Row, median, p99, table
from benchmarks.speed.scene import FULL, QUICK, Bench

SCENARIOS: dict[str, Callable[[Bench], Awaitable[list[Row]]]] = {
    "start": starting.start,
    "alarm": reactions.alarm,
    "loss": reactions.loss,
    "sunspec": serving.sunspec,
    **{f"packs-{packs}": partial(banks.bank, packs=packs) for packs in (1, 16, 160)},
    "cluster": reactions.cluster,
    "profiles": reactions.profiles,
}


async def measure(bench: Bench, names: Sequence[str]) -> list[Row]:
    bench.terminal_floor = await floor.terminal_round_trips()
    bench.socket_floor = await floor.socket_round_trips()
    rows = []
    for name in names:
        began = time.monotonic()
        gc.collect()
        try:
            rows += await SCENARIOS[name](bench)
        except RigError as error:
            bench.failures.append(f"{name}: {str(error).splitlines()[0]}")
            print(f"{name} failed: {error}", file=sys.stderr)
        else:
            print(f"{name} took {time.monotonic() - began:.0f} s", file=sys.stderr)
    return [*rows, *banks.growth(rows)]


def own_error(bench: Bench) -> str:
    errors = {
        "a pseudo-terminal's round trip": bench.terminal_floor,
        "a socket's": bench.socket_floor,
        "lateness of the stand-ins' replies": bench.lateness,
    }
    return "; ".join(
        f"{name} {1000 * median(seconds):.2f} ms (p99 {1000 * p99(seconds):.2f})"
        for name, seconds in errors.items()
        if seconds
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--only", action="append", choices=SCENARIOS, help="may be repeated")
    parser.add_argument("--quick", action="store_true", help="too few samples to publish")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument("--command", type=Path, default=INSTALLED_COMMAND, metavar="PATH")
    arguments = parser.parse_args()
    if not arguments.command.is_file():
        parser.error(f"{arguments.command} does not exist; give bms-bridge's path with --command")

    bench = Bench(arguments.command.absolute(), QUICK if arguments.quick else FULL)
    notes = machine.describe(bench.command)
    # A collection in the harness would pass for a pause of the gateway.
    gc.disable()
    rows = run(measure(bench, arguments.only or list(SCENARIOS)))
    notes["The harness's own error"] = own_error(bench)
    if arguments.json:
        found = [
            {"what": it.what, "unit": it.unit, **it.figures(), "met": it.is_met} for it in rows
        ]
        print(json.dumps({"rows": found, "failures": bench.failures, "notes": notes}, indent=2))
    else:
        print(table(rows), "", *(f"- {name}: {text}" for name, text in notes.items()), sep="\n")
        for failure in bench.failures:
            print(f"- **Not measured:** {failure}")
    return 1 if bench.failures else 0


if __name__ == "__main__":
    sys.exit(main())
