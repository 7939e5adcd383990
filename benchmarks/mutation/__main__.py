"""Changes the safety core in one place at a time, and prints the changes that no test notices.

example: python -m benchmarks.mutation > survivors.txt
"""

import argparse
import os
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from benchmarks.mutation.mutants import Mutant, mutants_of
from benchmarks.mutation.trial import Trials

CORE = Path("bridge/control")
TESTS = ["tests/control", "--ignore=tests/control/properties"]


def survivors_of(mutants: Sequence[Mutant]) -> int:
    survivors, output = [], os.fdopen(os.dup(sys.stdout.fileno()), "w")

    def report(mutant: Mutant) -> None:
        survivors.append(mutant)
        print(mutant.name, file=output, flush=True)

    options = ["-qq", "--tb=no", "--capture=no", "-p", "no:cacheprovider", "-p", "no:logging"]
    with redirect_stdout(sys.stderr):
        if pytest.main([*TESTS, *options], plugins=[Trials(mutants, report)]):
            raise SystemExit("error: the tests did not run")
    return len(survivors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", type=Path, help="default: all of the core")
    parser.add_argument("--again", type=Path, help="try only the survivors that this file lists")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    modules = arguments.modules or sorted(CORE.rglob("*.py"))
    mutants = [mutant for path in modules for mutant in mutants_of(path)]
    if arguments.again:
        listed = arguments.again.read_text().replace("\n    ", "\t").splitlines()
        mutants = [it for it in mutants if it.name.replace("\n    ", "\t") in listed]
    # A function's mutants stay together, since the same few tests kill them.
    functions = {it: n for n, it in enumerate(dict.fromkeys(it.original for it in mutants))}
    shares = [
        [it for it in mutants if functions[it.original] % arguments.jobs == job]
        for job in range(arguments.jobs)
    ]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        survivors = sum(pool.map(survivors_of, shares))
    print(f"{len(mutants) - survivors} of {len(mutants)} mutants killed", file=sys.stderr)


if __name__ == "__main__":
    main()
