"""A BMS's state of charge: a count of the current that it measures, and so one that drifts."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Counter:
    # By how many amperes it reads the current too high.
    offset: float = 0.0
    # It says 100 % when the highest cell reaches this.
    resets_at: float = 3.54
    # Of the SOC that it reports.
    decimals: int = 1

    def after(
        self, soc: float, current: float, seconds: float, capacity: float, highest_cell: float
    ) -> float:
        if highest_cell >= self.resets_at:
            return 100.0
        return min(max(soc + (current + self.offset) * seconds / 36 / capacity, 0.0), 100.0)
