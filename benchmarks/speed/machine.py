"""The hardware and versions that a table belongs to."""

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

LIBRARIES = ("pymodbus", "python-can", "cantools", "pyserial")


def describe(command: Path) -> dict[str, str]:
    # A Raspberry Pi names its board under `Model`, and may not name its processor.
    names = re.findall(r"(?m)^(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = names[-1] if names else platform.machine()
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    gateway = subprocess.run([command, "--version"], capture_output=True, text=True, check=True)
    versions = [gateway.stdout.strip(), f"Python {platform.python_version()}"]
    return {
        "Hardware": f"{processor}, {len(os.sched_getaffinity(0))} cores, {memory:.0f} GiB",
        "System": f"Linux {platform.release()}, load {os.getloadavg()[0]:.2f} before the run",
        "Versions": ", ".join([*versions, *(f"{name} {version(name)}" for name in LIBRARIES)]),
    }
