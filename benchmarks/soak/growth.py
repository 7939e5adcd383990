"""Whether what the gateway holds has grown over a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

# Memory comes in arenas of 1 MiB. The counts vary with the clients that a sample happens to meet.
ALLOWANCES = {"Resident memory, MB": 1.5, "Descriptors": 2, "Threads": 2, "asyncio tasks": 2}
FEWEST_SAMPLES = 8


@dataclass(frozen=True, slots=True)
class Trend:
    early: float
    late: float
    highest: float
    has_grown: bool


def trend(samples: Sequence[float], allowance: float) -> Trend | None:
    """The second quarter against the last, since caches fill during the first."""
    if len(samples) < FEWEST_SAMPLES:
        return None
    quarter = len(samples) // 4
    early, late = median(samples[quarter : 2 * quarter]), median(samples[-quarter:])
    return Trend(early, late, max(samples), late - early > allowance)
