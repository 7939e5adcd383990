"""The benchmarks still run. What they measure depends on the machine, so no time is asserted."""

import json
import re
import subprocess
import sys

from tests.support.command import ROOT
from tests.support.devices.bench import side_by_side


def benchmark(name, *arguments):
    command = [sys.executable, "-m", f"benchmarks.{name}", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=100)


def test_the_benchmarks_run_and_the_soak_can_fail():
    def speed():
        result = benchmark("speed", "--only", "start", "--quick", "--json")
        assert result.returncode == 0, result.stderr
        (row,) = json.loads(result.stdout)["rows"]
        assert None not in row.values()

    def soak():
        result = benchmark("soak", "--polls", "200")
        assert result.returncode == 0, result.stdout + result.stderr

    def lying_pack():
        result = benchmark("soak", "--polls", "200", "--lie")
        assert result.returncode == 1
        assert re.search(r"Values on SunSpec .* \*\*fails", result.stdout)

    checks = {check.__name__: (check,) for check in (speed, soak, lying_pack)}
    side_by_side(lambda check: check(), checks)
