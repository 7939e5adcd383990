"""Tries mutants in forks of one pytest session, on the tests that reach their lines.

Most die within a few quick tests. The rest face all their tests in groups, one mutant from each
function, since a run for each would take hours. A mutant counts as killed only by a test that
fails with that mutant alone.
"""

import math
import os
import signal
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import coverage
import pytest
from _pytest.runner import runtestprotocol

from benchmarks.mutation.mutants import Mutant

# In seconds of CPU: for a mutant's first tests, and for one test before its loop counts as endless.
QUICK, ENDLESS = 0.2, 20


class Trials:
    """A plugin that takes the place of pytest's own loop."""

    def __init__(self, mutants: Sequence[Mutant], report: Callable[[Mutant], None]) -> None:
        self._mutants, self._report = mutants, report
        self._seconds: dict[str, float] = {}
        self._reaching: dict[Mutant, set[str]] = {}
        self._kills: dict[str, Counter[str]] = defaultdict(Counter)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self._tests = {item.nodeid: item for item in session.items}
        self._survey()
        alive = [it for it in self._mutants if not self._dies_quickly(it)]
        while alive := [it for it in alive if not self._dies_like_its_neighbours(it)]:
            group = list({mutant.original: mutant for mutant in alive}.values())
            for survivor in self._survivors_of(group):
                self._report(survivor)
            alive = [mutant for mutant in alive if mutant not in group]
        return True

    def _survey(self) -> None:
        meter = coverage.Coverage(data_file=None, branch=False)
        meter.start()
        for test in self._tests:
            meter.switch_context(test)
            began = time.process_time()
            if self._fails(test):
                pytest.exit(f"{test} fails without a mutant")
            self._seconds[test] = time.process_time() - began
        meter.stop()
        files = {
            path: meter.get_data().contexts_by_lineno(str(Path(path).resolve()))
            for path in {mutant.path for mutant in self._mutants}
        }
        for mutant in self._mutants:
            lines = files[mutant.path]
            # A function's head has no line of its own that a call runs.
            body = (line for *_, line in mutant.original_function().__code__.co_lines())
            tests = lines.get(mutant.line) or (it for line in body for it in lines.get(line, ()))
            self._reaching[mutant] = set(tests)

    def _dies_quickly(self, mutant: Mutant) -> bool:
        """The tests that killed its neighbours come first, and then its module's own."""
        kills, own = self._kills[mutant.original], f"test_{Path(mutant.path).name}"
        tests = sorted(
            self._reaching[mutant], key=lambda it: (-kills[it], own not in it, self._seconds[it])
        )
        return self._dies(mutant, tests, QUICK)

    def _dies_like_its_neighbours(self, mutant: Mutant) -> bool:
        tests = sorted(self._reaching[mutant].intersection(self._kills[mutant.original]))
        return bool(tests) and self._dies(mutant, tests, math.inf)

    def _dies(self, mutant: Mutant, tests: Sequence[str], budget: float) -> bool:
        killer, passed = self._run([mutant], tests, budget)
        self._reaching[mutant].difference_update(passed)
        self._kills[mutant.original].update([killer] if killer else [])
        return bool(killer)

    def _survivors_of(self, group: list[Mutant]) -> list[Mutant]:
        done: set[str | None] = set()
        while None not in done:
            tests = set().union(*(self._reaching[mutant] for mutant in group)) - done
            killer, passed = self._run(group, sorted(tests, key=self._seconds.__getitem__))
            done.update((killer, *passed))
            suspects = [mutant for mutant in group if killer in self._reaching[mutant]]
            for victim in self._victims_of(killer, suspects):
                self._kills[victim.original].update([killer])
                group = [mutant for mutant in group if mutant is not victim]
        return group

    def _victims_of(self, test: str, group: Sequence[Mutant]) -> list[Mutant]:
        if not group or not self._run(group, [test])[0]:
            return []
        if not (half := len(group) // 2):
            return list(group)
        return self._victims_of(test, group[:half]) + self._victims_of(test, group[half:])

    def _run(
        self, group: Sequence[Mutant], tests: Sequence[str], budget: float = math.inf
    ) -> tuple[str | None, Sequence[str]]:
        """The first test that fails under these mutants, if any, and those that passed before."""
        reader, writer = os.pipe()
        if not (child := os.fork()):
            status = 1
            try:
                status = self._run_in_child(group, tests, budget, writer)
            finally:
                os._exit(status)
        os.close(writer)
        with os.fdopen(reader) as pipe:
            passed = len(pipe.read())
        has_failed = os.waitpid(child, 0)[1] != 0
        return tests[passed] if has_failed else None, tests[:passed]

    def _run_in_child(
        self, group: Sequence[Mutant], tests: Sequence[str], budget: float, pipe: int
    ) -> int:
        try:
            for mutant in group:
                mutant.apply()
        except Exception:
            # That is no merit of the tests.
            return 0
        for test in tests:
            if time.process_time() > budget:
                break
            signal.setitimer(signal.ITIMER_VIRTUAL, ENDLESS)
            if self._fails(test):
                return 1
            os.write(pipe, b".")
        return 0

    def _fails(self, test: str) -> bool:
        return any(report.failed for report in runtestprotocol(self._tests[test], log=False))
