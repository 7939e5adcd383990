"""A pack of unequal cells behind a BMS that states fixed limits and trips at its own thresholds."""

import random
from dataclasses import dataclass

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.reading import PackReading
from bridge.battery.values import Value
from bridge.sim.plant.cells import Cells, CellType, chill_at
from bridge.sim.plant.counter import Counter

TRIP_DELAY = 2.0
OVERCURRENT, OVERCURRENT_DELAY, OVERCURRENT_RELEASE = 1.25, 30.0, 60.0
# A BMS opens its switch in frost even at rest. That is no trip: a trip breaks a current.
BREAKING_CURRENT = 0.5
THERMAL_TIME = 3600.0
# In joules a kelvin, for each ampere-hour of each cell.
HEAT_CAPACITY = 20.0
# A cell that rests this many volts below its trip is ruined, and one below this SOC is empty.
RUIN, RESERVE = 0.5, 10.0
VOLTAGE_NOISE, CURRENT_NOISE = 0.001, 0.05
# A cell is bled while it is above the first voltage, and above the lowest cell by the second.
BALANCE_FROM, BALANCE_SPREAD = 3.4, 0.015
# For each point of scatter: the share by which a cell's size may differ, and its resistance.
SIZE_SCATTER, RESISTANCE_SCATTER = 0.02, 0.2

_IMBALANCE = "cell_imbalance"


@dataclass(frozen=True, slots=True)
class PackDesign:
    capacity: float = 100.0
    # The limit that its BMS states, for both directions.
    rated_current: float = 100.0
    # By how many points of charge one cell is ahead of the others, and one is behind.
    lead: float = 0.0
    lag: float = 0.0
    # Factors on the resistance of all cells, and in addition on that of the leading one.
    wear: float = 1.0
    bad_joint: float = 1.0
    cable: float = 0.002
    # A factor on the resistance of the cell that is behind.
    tired_cell: float = 1.0
    # Without switches, its BMS can only raise a protection.
    has_switches: bool = True
    # Its BMS lists two probes, and does not only give their extremes.
    lists_probes: bool = False
    # In volts, either way from the curve.
    hysteresis: float = 0.0
    # With this, every cell is its own: up to so many points emptier, and unlike in size.
    scatter: float = 0.0
    # In amperes: what the balancer bleeds, and what the cell that is behind loses by itself.
    balancer: float = 0.0
    self_discharge: float = 0.0
    # Without one, its BMS knows the true SOC.
    counter: Counter | None = None
    # The spreads at which its BMS sets and clears a protection that opens no switch.
    imbalance: tuple[float, float] | None = None


def _cells_of(kind: CellType, cells: int, design: PackDesign, soc: float) -> tuple[Cells, ...]:
    """The ordinary cells, the one ahead, the one behind, and any that scatter."""
    capacity, wear = design.capacity, design.wear
    dice = random.Random(f"{capacity} {design.cable} {design.scatter}")

    def scattered() -> Cells:
        size, resistance = (
            1 + design.scatter * dice.uniform(0, share)
            for share in (SIZE_SCATTER, RESISTANCE_SCATTER)
        )
        # Its distance from full is the others', as after balancing at the top.
        own = 100 - (100 - soc) / size - dice.uniform(0, design.scatter)
        return Cells(kind, 1, capacity * size, own, wear * resistance)

    others = [scattered() for _ in range(cells - 3)] if design.scatter else []
    groups = (
        Cells(kind, cells - 2 - len(others), capacity, soc, wear),
        Cells(kind, 1, capacity, soc + design.lead, wear * design.bad_joint),
        Cells(kind, 1, capacity, soc - design.lag, wear * design.tired_cell),
        *others,
    )
    for group in groups:
        group.hysteresis = design.hysteresis
    return groups


class Pack:
    def __init__(
        self, kind: CellType, cells: int, design: PackDesign, soc: float, temperature: float
    ) -> None:
        self.groups = _cells_of(kind, cells, design, soc)
        self.design = design
        self.temperature = temperature
        self.current = 0.0
        self.trips: list[str] = []
        # What its BMS has counted, and the voltage that it asks for.
        self.counted = soc
        self.asks_for = kind.working_voltage[1] * cells
        # Faults set these. The BMS reports the first probe, and does not act on it.
        self.hot_spot: float | None = None
        self.first_probe: float | None = None
        self.is_shut_down = self.is_asleep = False
        self._kind = kind
        self._cells = cells
        self._protections: set[Alarm] = set()
        self._faulty_for: dict[str, float] = {}
        self._settle()

    @property
    def soc(self) -> float:
        return self.groups[0].soc

    @property
    def spread(self) -> float:
        """In ampere-hours: by how much its cells differ in what they lack of a full charge."""
        lacks = [group.lack for group in self.groups]
        return max(lacks) - min(lacks)

    def conducts(self, direction: Direction) -> bool:
        is_tripped = any(it.blocks(direction) and it.name != _IMBALANCE for it in self._protections)
        return not (
            self.is_shut_down or self.is_asleep or (is_tripped and self.design.has_switches)
        )

    @property
    def is_fit(self) -> bool:
        """Whether its cells can bear a current at all, whatever its sensors say."""
        warmest = max(self.temperature, self.hot_spot or self.temperature)
        is_ruined = self.groups[2].resting_voltage < self._kind.trip_voltage[0] - RUIN
        return warmest < self._kind.discharge_temperature[1] and not is_ruined

    @property
    def can_supply(self) -> bool:
        cell = self.groups[2]
        return self.hot_spot is None and not cell.collapse and cell.soc >= RESERVE

    def carry(self, current: float, seconds: float, ambient: float) -> None:
        self.current = current
        heat = current**2 * 2 * (self.resistance - self.design.cable)
        warming = heat / (HEAT_CAPACITY * self.design.capacity * self._cells)
        self.temperature += (warming + (ambient - self.temperature) / THERMAL_TIME) * seconds
        for group in self.groups:
            group.carry(current, seconds, self._chill)
        self._bleed(seconds)
        self._settle()
        self._protect(seconds)
        if counter := self.design.counter:
            capacity = self.design.capacity
            self.counted = counter.after(
                self.counted, current, seconds, capacity, self.highest_cell
            )

    def reading(self, now: float, noise: random.Random) -> PackReading:
        """At the resolution of a BMS's registers."""
        counter = self.design.counter
        soc = round(self.counted, counter.decimals) if counter else self.soc
        current = self.current + (counter.offset if counter else 0.0)
        terminals = self.source + self.current * (self.resistance - self.design.cable)
        first = self.temperature - 0.5 if self.first_probe is None else self.first_probe
        probes = round(first, 1), round(self.temperature + 0.5, 1)
        values: dict[str, Value] = {
            # Some BMSs measure the pack outside their switches.
            "voltage": 0.0 if self.is_shut_down else round(terminals, 2),
            "current": round(current + noise.gauss(0, CURRENT_NOISE), 1),
            "soc": round(min(max(soc, 0.0), 100.0), 1),
            "capacity_full": self.design.capacity,
            "cell_voltage_min": round(self.lowest_cell + noise.gauss(0, VOLTAGE_NOISE), 3),
            "cell_voltage_max": round(self.highest_cell + noise.gauss(0, VOLTAGE_NOISE), 3),
            "temperature_min": min(probes),
            "temperature_max": max(probes),
            "charge_voltage_limit": self.asks_for,
            "discharge_voltage_limit": self._kind.working_voltage[0] * self._cells,
        }
        if self.design.lists_probes:
            values["cell_temperatures"] = probes
        for name, direction in (("charge", Direction.CHARGE), ("discharge", Direction.DISCHARGE)):
            conducts = self.conducts(direction)
            values[f"{name}_switch"] = conducts
            values[f"{name}_current_limit"] = self.design.rated_current * conducts
        return PackReading("live", now, values, frozenset(self._protections))

    def _bleed(self, seconds: float) -> None:
        self.groups[2].lose(self.design.self_discharge, seconds)
        least = max(BALANCE_FROM, self.lowest_cell + BALANCE_SPREAD)
        for group, voltage in zip(self.groups, self._voltages, strict=True):
            if voltage > least:
                group.lose(self.design.balancer, seconds)

    def _settle(self) -> None:
        self._chill = chill_at(self.temperature)
        self.source, self.resistance, voltages = 0.0, self.design.cable, []
        for group in self.groups:
            resistance = group.resistance(self._chill)
            self.source += group.count * group.source
            self.resistance += group.count * resistance
            voltages.append(group.source + self.current * resistance)
        self._voltages = voltages
        self.lowest_cell, self.highest_cell = min(voltages), max(voltages)

    def _protect(self, seconds: float) -> None:
        kind, warmth = self._kind, self.temperature
        low, high = self.lowest_cell, self.highest_cell
        (empty, full), (refilled, relaxed) = kind.trip_voltage, kind.release_voltage
        self._watch("cell_voltage_high", high >= full, high < relaxed, seconds)
        self._watch("cell_voltage_low", low <= empty, low > refilled, seconds)
        if spreads := self.design.imbalance:
            self._watch(_IMBALANCE, high - low >= spreads[0], high - low <= spreads[1], seconds)
        for way, sign, (coldest, hottest) in (
            ("charge", 1, kind.charge_temperature),
            ("discharge", -1, kind.discharge_temperature),
        ):
            self._watch(f"{way}_temperature_low", warmth < coldest, warmth > coldest + 3, seconds)
            self._watch(f"{way}_temperature_high", warmth > hottest, warmth < hottest - 3, seconds)
            name = f"{way}_current_high"
            is_over = sign * self.current > OVERCURRENT * self.design.rated_current
            has_rested = self._faulty_for.get(name, 0.0) > OVERCURRENT_DELAY + OVERCURRENT_RELEASE
            self._watch(name, is_over, has_rested, seconds, OVERCURRENT_DELAY)

    def _watch(
        self, name: str, is_faulty: bool, is_over: bool, seconds: float, delay: float = TRIP_DELAY
    ) -> None:
        if not is_faulty and name not in self._faulty_for:
            return
        alarm = Alarm(name, Severity.PROTECTION)
        lasted = self._faulty_for[name] = self._faulty_for.get(name, 0.0) + seconds
        if is_over if alarm in self._protections else not is_faulty:
            self._protections.discard(alarm)
            del self._faulty_for[name]
        elif lasted >= delay and alarm not in self._protections:
            self._protections.add(alarm)
            way = Direction.CHARGE if self.current > 0 else Direction.DISCHARGE
            if name != _IMBALANCE and alarm.blocks(way) and abs(self.current) > BREAKING_CURRENT:
                self.trips.append(name)
