"""Cells as an open-circuit voltage with hysteresis, a resistance and one polarisation.

The numbers are typical of 100 Ah prismatic cells, and only one curve is that of a measured cell.
They are kept apart from the gateway's presets, which are what is under test.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from bridge.battery.chemistry import Curve

POLARISATION_TIME = 40.0
# The resistance doubles for each such fall in temperature.
DOUBLING_KELVIN = 20.0
# The points of charge in which the hysteresis goes two thirds of the way to its other branch.
HYSTERESIS_WIDTH = 2.0


@dataclass(frozen=True, slots=True)
class CellType:
    # Volts by state of charge in per cent. It goes on past both ends, as an abused cell does.
    open_circuit: Curve
    # In ohms for 100 Ah at 25 °C: at once, and in addition after the polarisation time.
    resistance: float
    polarisation: float
    # Where a BMS opens its switches, and where it closes them again.
    trip_voltage: tuple[float, float]
    release_voltage: tuple[float, float]
    charge_temperature: tuple[float, float]
    discharge_temperature: tuple[float, float]
    # What a BMS asks of the inverter.
    working_voltage: tuple[float, float]

    def soc_at(self, voltage: float) -> float:
        return Curve(tuple((volts, soc) for soc, volts in self.open_circuit.points))(voltage)


def _curve(points: Mapping[float, float]) -> Curve:
    return Curve(tuple(points.items()))


# fmt: off
_TYPICAL = {
    "lfp": CellType(
        open_circuit=_curve({
            -2: 1.5, 0: 2.5, 1: 2.8, 2.5: 2.95, 5: 3.1, 10: 3.2, 20: 3.245, 35: 3.285, 60: 3.3,
            70: 3.325, 95: 3.34, 98: 3.36, 99: 3.39, 99.5: 3.45, 99.8: 3.54, 100: 3.65, 102: 4.75,
        }),
        resistance=0.0005, polarisation=0.0005,
        trip_voltage=(2.5, 3.65), release_voltage=(2.9, 3.4),
        charge_temperature=(-2, 57), discharge_temperature=(-22, 62),
        working_voltage=(2.8, 3.55),
    ),
    "nmc": CellType(
        open_circuit=_curve({
            -2: 2.2, 0: 2.8, 2: 3.15, 5: 3.35, 10: 3.45, 30: 3.62, 50: 3.73, 70: 3.91, 90: 4.09,
            100: 4.2, 110: 4.4,
        }),
        resistance=0.0006, polarisation=0.0005,
        trip_voltage=(2.75, 4.25), release_voltage=(3.2, 4.1),
        charge_temperature=(-2, 47), discharge_temperature=(-22, 57),
        working_voltage=(3.1, 4.15),
    ),
    "lto": CellType(
        open_circuit=_curve({
            -2: 1.0, 0: 1.5, 2: 1.9, 5: 2.07, 20: 2.17, 50: 2.27, 80: 2.42, 95: 2.58, 98.5: 2.68,
            100: 2.8, 105: 3.3,
        }),
        resistance=0.0003, polarisation=0.0003,
        trip_voltage=(1.5, 2.85), release_voltage=(2.0, 2.65),
        charge_temperature=(-25, 57), discharge_temperature=(-35, 57),
        working_voltage=(1.9, 2.7),
    ),
}
# The cell of Prada et al., J. Electrochem. Soc. 160 (2013) A616, from the electrode potentials in
# PyBaMM's parameter set `Prada2013`. Past 100.3 % the last slope is carried on.
_PRADA_2013 = _curve({
    -1: 1.638, 0: 2.0, 1: 2.265, 2: 2.46, 3: 2.603, 4: 2.708, 6: 2.843, 8: 2.922, 10: 2.978,
    13: 3.058, 16: 3.128, 20: 3.168, 25: 3.186, 30: 3.206, 40: 3.252, 50: 3.266, 60: 3.269,
    65: 3.27, 70: 3.274, 75: 3.293, 80: 3.31, 90: 3.314, 95: 3.316, 96: 3.319, 97: 3.327,
    97.5: 3.336, 98: 3.35, 98.5: 3.374, 99: 3.415, 99.3: 3.452, 99.6: 3.502, 100: 3.6,
    100.3: 3.705, 103.3: 4.755,
})
# fmt: on

CELL_TYPES: Mapping[str, CellType] = {
    **_TYPICAL,
    "lfp-prada": replace(_TYPICAL["lfp"], open_circuit=_PRADA_2013),
}


class Cells:
    """Cells in series that are alike in everything."""

    def __init__(
        self, kind: CellType, count: int, capacity: float, soc: float, resistance: float = 1.0
    ) -> None:
        """`resistance` is a factor on that of a new cell of this capacity."""
        self.count = count
        self.soc = soc
        # The voltage behind the resistance.
        self.source = kind.open_circuit(soc)
        # What an inner short has taken off that voltage.
        self.collapse = 0.0
        # In volts, either way from the curve.
        self.hysteresis = 0.0
        self._branch = 0.0
        self._kind = kind
        self._capacity = capacity
        self._size = resistance * 100 / capacity
        self._polarised = 0.0

    @property
    def resting_voltage(self) -> float:
        return self._kind.open_circuit(self.soc) - self.collapse

    @property
    def lack(self) -> float:
        return (100 - self.soc) * self._capacity / 100

    def resistance(self, chill: float) -> float:
        return self._kind.resistance * self._size * chill

    def carry(self, current: float, seconds: float, chill: float) -> None:
        points = current * seconds / 36 / self._capacity
        self.soc += points
        nearer = math.expm1(-abs(points) / HYSTERESIS_WIDTH)
        self._branch += (self._branch - math.copysign(self.hysteresis, points)) * nearer
        settled = current * self._kind.polarisation * self._size * chill
        self._polarised += (self._polarised - settled) * math.expm1(-seconds / POLARISATION_TIME)
        self.source = self.resting_voltage + self._branch + self._polarised

    def lose(self, current: float, seconds: float) -> None:
        """To a balancer, or inside the cell."""
        self.soc -= current * seconds / 36 / self._capacity


def chill_at(temperature: float) -> float:
    """The factor on a cell's resistance."""
    return math.pow(2, (25 - min(temperature, 35)) / DOUBLING_KELVIN)
