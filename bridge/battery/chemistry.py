"""The voltage and temperature window of each cell chemistry. Voltages are per cell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from bridge.battery.alarms import Direction


@dataclass(frozen=True, slots=True)
class Curve:
    """Straight lines between points in rising order, level beyond the first and the last."""

    points: tuple[tuple[float, float], ...]
    # Where the curve leaves zero and where it returns to it; infinite at an open end.
    window: tuple[float, float] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        edges = [-math.inf, *(x for x, _ in self.points), math.inf]
        above = [index for index, (_, y) in enumerate(self.points) if y > 0]
        window = (edges[above[0]], edges[above[-1] + 2]) if above else (math.inf, -math.inf)
        object.__setattr__(self, "window", window)

    def __call__(self, x: float) -> float:
        if x <= self.points[0][0]:
            return self.points[0][1]
        for (x0, y0), (x1, y1) in pairwise(self.points):
            if x < x1:
                return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
        return self.points[-1][1]


@dataclass(frozen=True, slots=True)
class Chemistry:
    """The four curves give the share of the configured current that is allowed."""

    name: str
    possible_voltage: tuple[float, float]
    discharge_voltage: float
    nominal_voltage: float
    float_voltage: float
    charge_voltage: float
    charge_by_voltage: Curve
    discharge_by_voltage: Curve
    charge_by_temperature: Curve
    discharge_by_temperature: Curve
    # What the cell's data sheet allows. No setting and no CVL may leave it.
    safe_voltage: tuple[float, float] = (0.0, math.inf)
    rebulk_voltage: float = 0.0
    # How far a cell must come back from the end of its curve before its limit leaves zero.
    charge_hysteresis: float = 0.1
    discharge_hysteresis: float = 0.2
    # Below this a cell is damaged, and charging it can short it inside.
    ruined_voltage: float = 0.0
    # The least SOC of a nearly resting cell near the top, and the most near the bottom. Between
    # the two curves a cell's voltage proves nothing.
    least_soc: Curve | None = None
    most_soc: Curve | None = None

    def by_temperature(self, direction: Direction) -> Curve:
        is_charge = direction is Direction.CHARGE
        return self.charge_by_temperature if is_charge else self.discharge_by_temperature

    @property
    def charge_cutoff(self) -> float:
        return self.charge_by_voltage.window[1]

    @property
    def discharge_cutoff(self) -> float:
        return self.discharge_by_voltage.window[0]


CHEMISTRIES: Mapping[str, Chemistry] = {
    "lfp": Chemistry(
        name="LFP",
        possible_voltage=(1.0, 5.0),
        discharge_voltage=2.90,
        nominal_voltage=3.20,
        float_voltage=3.35,
        charge_voltage=3.45,
        charge_by_voltage=Curve(((3.45, 1), (3.55, 0.1), (3.60, 0))),
        discharge_by_voltage=Curve(((2.80, 0), (2.90, 0.1), (3.05, 1))),
        charge_by_temperature=Curve(((0, 0), (5, 0.2), (15, 1), (45, 1), (55, 0))),
        discharge_by_temperature=Curve(((-20, 0), (-10, 1), (50, 1), (60, 0))),
        safe_voltage=(2.50, 3.65),
        ruined_voltage=2.0,
        rebulk_voltage=3.28,
        charge_hysteresis=0.10,
        discharge_hysteresis=0.20,
        least_soc=Curve(((3.38, 90), (3.40, 98), (3.42, 100))),
        most_soc=Curve(((2.50, 1), (2.80, 4), (2.90, 7), (3.00, 12), (3.10, 20))),
    ),
    "nmc": Chemistry(
        name="NMC",
        possible_voltage=(1.0, 5.0),
        discharge_voltage=3.20,
        nominal_voltage=3.60,
        float_voltage=4.00,
        charge_voltage=4.10,
        charge_by_voltage=Curve(((4.10, 1), (4.17, 0.1), (4.20, 0))),
        discharge_by_voltage=Curve(((3.00, 0), (3.10, 0.1), (3.35, 1))),
        charge_by_temperature=Curve(((0, 0), (5, 0.2), (15, 1), (35, 1), (45, 0))),
        discharge_by_temperature=Curve(((-20, 0), (-10, 1), (45, 1), (55, 0))),
        safe_voltage=(2.75, 4.20),
        ruined_voltage=2.5,
        rebulk_voltage=3.90,
        charge_hysteresis=0.05,
        discharge_hysteresis=0.20,
        least_soc=Curve(((4.05, 82), (4.10, 89), (4.19, 100))),
        most_soc=Curve(((2.80, 1), (3.00, 4), (3.20, 9), (3.35, 16))),
    ),
    "lto": Chemistry(
        name="LTO",
        possible_voltage=(0.8, 4.0),
        discharge_voltage=2.00,
        nominal_voltage=2.30,
        float_voltage=2.50,
        charge_voltage=2.65,
        charge_by_voltage=Curve(((2.65, 1), (2.72, 0.1), (2.75, 0))),
        discharge_by_voltage=Curve(((1.80, 0), (1.90, 0.1), (2.10, 1))),
        charge_by_temperature=Curve(((-20, 0), (0, 0.5), (10, 1), (45, 1), (55, 0))),
        discharge_by_temperature=Curve(((-30, 0), (-20, 1), (45, 1), (55, 0))),
        safe_voltage=(1.50, 2.80),
        ruined_voltage=1.2,
        rebulk_voltage=2.40,
        charge_hysteresis=0.05,
        discharge_hysteresis=0.20,
        least_soc=Curve(((2.58, 90), (2.65, 97), (2.70, 100))),
        most_soc=Curve(((1.50, 1), (1.90, 4), (2.07, 10))),
    ),
}
