"""Weeks of sun and load on the plant, behind an inverter that goes by the SOC that it is told."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from bridge.battery.alarms import Direction
from bridge.battery.values import number
from bridge.control.settings import ChargingMode
from bridge.sim.plant.trial import Moment, Run, Trial
from bridge.sim.plant.weather import SLOT, SLOTS_A_DAY, Weather

# A tick doubles while it moves no cell by more than these volts, and no pack by these amperes.
SHORTEST_TICK, LONGEST_TICK = 2.0, 64.0
CALM_VOLTAGE, CALM_CURRENT = 0.003, 0.5
# The inverter shuts the house off when it is told the first SOC, until it is told the second.
CUT_OFF, CUT_IN = 10.0, 15.0
# A blackout is needless while every cell holds this much.
PLENTY = 20.0
# A pack is at the top while a cell is this many volts above float.
ABOVE_FLOAT = 0.05


@dataclass(frozen=True, slots=True)
class Season:
    trial: Trial
    weather: Weather = field(default_factory=Weather)
    days: int = 90


@dataclass(slots=True)
class Day:
    trips: int = 0
    # At each slot's end: the true SOC, the one that is sent, and that of the BMSs.
    socs: list[tuple[float, float, float]] = field(default_factory=list)
    # In points: the most by which the SOC that is sent was wrong.
    soc_error: float = 0.0
    # In ampere-hours, at midnight.
    spread: float = 0.0
    # In hours.
    needless_blackout: float = 0.0
    at_the_top: float = 0.0
    # In kilowatt-hours.
    turned_away: float = 0.0


class House:
    """The gateway is polled once a tick, so its `stale_after` must outlast the longest."""

    def __init__(self, trial: Trial, mode: ChargingMode = ChargingMode.MANAGED) -> None:
        self.run = Run(replace(trial, stale_after=2 * LONGEST_TICK), mode)
        self.is_cut_off = False

    def live(self, demand: float, seconds: float) -> Iterator[tuple[Moment, float]]:
        """Each moment, with its length, while the inverter would like this current."""
        tick, before = SHORTEST_TICK, None
        while (length := min(tick, seconds)) > 0:
            moment = self.run.step(max(demand, 0.0) if self.is_cut_off else demand, length)
            yield moment, length
            self.is_cut_off = sent_soc(moment) <= (CUT_IN if self.is_cut_off else CUT_OFF)
            change = self._change(before, moment) if before else 1.0
            tick *= 2 if change < 0.5 else 1 / max(change, 1.0) ** 2
            tick, seconds = min(max(tick, SHORTEST_TICK), LONGEST_TICK), seconds - length
            before = moment

    def _change(self, before: Moment, after: Moment) -> float:
        """As a multiple of what is calm. The inverter must not lag behind a cut by a long tick."""
        limit = after.limits.charge if after.current > 0 else after.limits.discharge
        amperes = max(abs(after.current - before.current), abs(after.current) - limit)
        return max(
            amperes / CALM_CURRENT / len(self.run.packs),
            abs(after.highest_cell - before.highest_cell) / CALM_VOLTAGE,
            abs(after.lowest_cell - before.lowest_cell) / CALM_VOLTAGE,
        )


def sent_soc(moment: Moment) -> float:
    return (number(moment.state.measurements, "soc") if moment.state else None) or 0.0


def days_of(season: Season, mode: ChargingMode) -> list[Day]:
    house, demands = House(season.trial, mode), season.weather.demands()
    return [_day(house, islice(demands, SLOTS_A_DAY)) for _ in range(season.days)]


def _day(house: House, demands: Iterable[float]) -> Day:
    packs = house.run.packs
    top = house.run.settings.rating.chemistry.float_voltage + ABOVE_FLOAT
    day = Day(trips=-sum(len(pack.trips) for pack in packs))
    for demand in demands:
        for moment, seconds in house.live(demand, SLOT):
            hours = seconds / 3600
            is_dark = demand < 0 and (house.is_cut_off or not moment.limits.discharge)
            is_needless = is_dark and all(
                cells.soc >= PLENTY for pack in packs for cells in pack.groups
            )
            day.soc_error = max(day.soc_error, abs(sent_soc(moment) - moment.soc))
            day.needless_blackout += hours * is_needless
            day.at_the_top += hours * (moment.highest_cell > top)
            if moment.direction is Direction.CHARGE:
                day.turned_away += (demand - moment.current) * moment.voltage * hours / 1000
        bms_soc = moment.state and moment.state.bms_soc
        day.socs.append((moment.soc, sent_soc(moment), bms_soc or 0.0))
    day.trips += sum(len(pack.trips) for pack in packs)
    day.spread = max(pack.spread for pack in packs)
    return day
