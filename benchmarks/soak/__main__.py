"""Has the installed gateway poll at full speed amid faults. Fails on growth or a wrong value.

example: python -m benchmarks.soak --polls 50000
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.rig.loop import RigError, run
from benchmarks.rig.program import INSTALLED_COMMAND
from benchmarks.soak.growth import ALLOWANCES, trend
from benchmarks.soak.trial import Trial

# What was checked, what was found, and whether it holds; None if that cannot be told.
Finding = tuple[str, str, bool | None]

VERDICTS = {True: "holds", False: "**fails**", None: "not checked"}


def findings(trial: Trial) -> Iterator[Finding]:
    for name, allowance in ALLOWANCES.items():
        if trial.scrapes and not trial.samples[name]:
            yield name, "/metrics has no `bms_bridge_tasks`", None
        elif found := trend(trial.samples[name], allowance):
            figures = f"{found.early:.4g} early, {found.late:.4g} late, {found.highest:.4g} at most"
            yield name, figures, not found.has_grown
        else:
            yield name, "the run is too short to tell", None
    for target in ("CAN", "SunSpec"):
        wrong, checked = trial.judge.wrong[target], trial.judge.checked[target]
        yield f"Values on {target}", f"{wrong} wrong of {checked:,}", checked > 0 and not wrong
    # Every sound reply is plausible, so a rejection means that one was taken for another.
    yield "Readings rejected as implausible", str(trial.rejected), not trial.rejected
    tracebacks = trial.log.count("Traceback")
    yield "Tracebacks in the log", str(tracebacks), not tracebacks


def summary(trial: Trial) -> str:
    faults = trial.mischief.faults
    return (
        f"{trial.polls:,} polls in {trial.seconds:.0f} s and {trial.cpu_seconds:.0f} s of CPU, "
        f"with {faults.total():,} line faults of "
        f"{len(faults)} kinds, {trial.reconnects} reconnects, {trial.connections} SunSpec "
        f"connections and {trial.scrapes} scrapes."
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--polls", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0, help="of the line faults")
    parser.add_argument("--lie", action="store_true", help="show that a wrong value fails the run")
    parser.add_argument("--command", type=Path, default=INSTALLED_COMMAND, metavar="PATH")
    arguments = parser.parse_args()
    if not arguments.command.is_file():
        parser.error(f"{arguments.command} does not exist; give bms-bridge's path with --command")

    trial = Trial(arguments.seed, lies=arguments.lie)
    is_complete = False
    try:
        run(trial.run(arguments.command.absolute(), arguments.polls))
    except RigError as error:
        print(f"After {trial.polls:,} polls: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        print(f"Stopped after {trial.polls:,} polls.", file=sys.stderr)
    else:
        is_complete = True
    results = list(findings(trial))
    print(summary(trial), "", "| What | Found | Verdict |", "|---|---|---|", sep="\n")
    for what, found, holds in results:
        print(f"| {what} | {found} | {VERDICTS[holds]} |")
    for example in trial.judge.examples:
        print(example, file=sys.stderr)
    return 0 if is_complete and all(holds is not False for *_, holds in results) else 1


if __name__ == "__main__":
    sys.exit(main())
