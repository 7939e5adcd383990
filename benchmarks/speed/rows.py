"""One measured figure, and the table of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_PER_SECOND = {"ms": 1000}


@dataclass(frozen=True, slots=True)
class Row:
    """Times are in seconds, whatever unit they are shown in."""

    what: str
    unit: str
    ours: float
    plain: float | None = None
    limit: float | None = None
    goal: float | None = None

    @property
    def is_met(self) -> bool | None:
        return None if self.goal is None else self.ours <= self.goal

    def figures(self) -> dict[str, float | None]:
        scale = _PER_SECOND.get(self.unit, 1)
        given = {"ours": self.ours, "plain": self.plain, "limit": self.limit, "goal": self.goal}
        return {name: None if it is None else it * scale for name, it in given.items()}

    def cells(self) -> list[str]:
        ours, plain, limit, goal = (
            "" if it is None else f"{_rounded(it)} {self.unit}".strip()
            for it in self.figures().values()
        )
        ratios = [f"{self.ours / it:.2f}" if it else "" for it in (self.plain, self.limit)]
        verdict = goal and f"{goal}: {'met' if self.is_met else '**missed**'}"
        return [self.what, ours, plain, limit, *ratios, verdict]


def table(rows: Iterable[Row]) -> str:
    head = ["What", "Ours", "Plain", "Limit", "Ours / plain", "Ours / limit", "Goal"]
    lines = [f"| {' | '.join(cells)} |" for cells in (head, *(row.cells() for row in rows))]
    lines.insert(1, "|---|" + "--:|" * 5 + "---|")
    return "\n".join(lines)


def median(samples: Sequence[float]) -> float:
    return _percentile(samples, 50)


def p99(samples: Sequence[float]) -> float:
    return _percentile(samples, 99)


def _percentile(samples: Sequence[float], percent: int) -> float:
    """By nearest rank, so it is always a figure that was measured."""
    return sorted(samples)[math.ceil(len(samples) * percent / 100) - 1]


def _rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"
