"""An inverter's side of the DC bus: late, a little wrong about the voltage, and not always meek."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from bridge.battery.alarms import Direction
from bridge.battery.state import BankState
from bridge.sim.plant.pack import Pack


@dataclass(frozen=True, slots=True)
class Habits:
    # Seconds from a limit's decision to its effect.
    lag: float = 3.0
    # By how many volts it reads the battery too high.
    misread: float = 0.0
    # Amperes that it charges beyond CCL. Infinite, it disregards CCL.
    leak: float = 0.0
    # Whether it discharges the battery to get down to CVL.
    pulls_down: bool = False
    # Off the grid it cannot hold a load back: it gives all that is drawn, or at DCL 0 nothing.
    is_off_grid: bool = False
    disregards_cvl: bool = False
    disregards_dcl: bool = False


@dataclass(frozen=True, slots=True)
class Limits:
    charge: float = 0.0
    discharge: float = 0.0
    highest: float = math.inf
    lowest: float = 0.0


def as_sent(state: BankState) -> Limits:
    """In the tenths of a volt and an ampere that CAN protocols carry."""
    charge, discharge, highest = (
        math.floor(10 * limit.value + 1e-6) / 10
        for limit in (state.charge_current, state.discharge_current, state.charge_voltage)
    )
    return Limits(charge, discharge, highest, state.discharge_voltage)


class Converter:
    def __init__(self, habits: Habits) -> None:
        self._habits = habits
        self._limits = Limits()
        self._unheeded: deque[tuple[float, Limits]] = deque()

    def hear(self, limits: Limits, now: float) -> None:
        self._unheeded.append((now + self._habits.lag, limits))

    def currents(self, packs: Sequence[Pack], demand: float, now: float) -> list[float]:
        """How the current that it would like, within its limits, divides among the packs."""
        while self._unheeded and self._unheeded[0][0] <= now:
            self._limits = self._unheeded.popleft()[1]
        limits, habits = self._limits, self._habits
        is_unbound = habits.disregards_dcl or (habits.is_off_grid and limits.discharge)
        most = math.inf if is_unbound else limits.discharge
        total = min(max(demand, -most), limits.charge + habits.leak)
        at_highest = sum(_currents_at(packs, limits.highest - habits.misread))
        at_lowest = sum(_currents_at(packs, limits.lowest - habits.misread))
        if not habits.disregards_cvl:
            total = min(total, max(at_highest, -limits.discharge if habits.pulls_down else 0.0))
        return _divided(packs, max(total, min(at_lowest, 0.0)))


def _currents_at(packs: Sequence[Pack], voltage: float) -> list[float]:
    """An open switch stops one direction, as a transistor's body diode does."""
    return [
        (voltage - pack.source) / pack.resistance
        if pack.conducts(Direction.CHARGE if voltage > pack.source else Direction.DISCHARGE)
        else 0.0
        for pack in packs
    ]


def _divided(packs: Sequence[Pack], total: float) -> list[float]:
    """The bank's current is a broken line over the voltage, with a corner at each pack's own."""
    sources = sorted(pack.source for pack in packs)
    corners = [sources[0] - 1000, *sources, sources[-1] + 1000]
    low, at_low = corners[0], sum(_currents_at(packs, corners[0]))
    for high in corners[1:]:
        at_high = sum(_currents_at(packs, high))
        if at_low <= total <= at_high and at_low < at_high:
            return _currents_at(packs, low + (high - low) * (total - at_low) / (at_high - at_low))
        low, at_low = high, at_high
    return [0.0] * len(packs)
