"""One full cycle of the plant under the real safety core: up to full, and down to empty."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from bridge.battery.alarms import Direction
from bridge.battery.charge import Stage
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.nameplate import PackRating
from bridge.battery.state import BankState
from bridge.control.core import Core
from bridge.control.settings import Charging, ChargingMode, ControlSettings, OnPackLost
from bridge.sim.plant.cells import CELL_TYPES
from bridge.sim.plant.converter import Converter, Habits, Limits, as_sent
from bridge.sim.plant.pack import Pack, PackDesign

CELLS = 16
START_SOC = 20.0
# The gateway polls and decides once a tick, which is four times slower than its default.
TICK = 1.0
# While limits and currents stand still far from both ends, the cells get this many seconds in
# one tick. The gateway's own clock never skips.
SKIP = 20.0
CALM_FOR = 15.0
# A charge goes on for this long after the current has died away, or after float has begun.
LINGER = 300.0
LONGEST_PHASE = 12 * 3600.0


@dataclass(frozen=True, slots=True)
class Outage:
    """The first pack falls silent when its highest cell first passes a voltage, or its lowest."""

    seconds: float
    above: float = math.inf
    below: float = 0.0


@dataclass(frozen=True, slots=True)
class Trial:
    chemistry: str = "lfp"
    packs: tuple[PackDesign, ...] = (PackDesign(),)
    # For each pack: the configured maximum, and what the inverter would like.
    max_current: float = 50.0
    demand: float = 60.0
    inverter: Habits = field(default_factory=Habits)
    # The cells' temperature at the start, and the one that they drift to.
    temperature: float = 22.0
    ambient: float = 22.0
    outages: tuple[Outage, ...] = ()
    # The chance that a reading is lost, and that it holds an impossible cell voltage.
    loss: float = 0.0
    # How long a charge goes on in float.
    float_for: float = LINGER
    seed: int = 0
    soc: float = START_SOC
    on_pack_lost: OnPackLost = OnPackLost.STOP_CHARGING
    discharge_grace: float = 0.0
    surge_time: float = 0.0
    # One of `CELL_TYPES`, where it is not the chemistry's typical one.
    cell_type: str = ""
    # The run sets its mode.
    charging: Charging = field(default_factory=Charging)
    stale_after: float = 3.0


@dataclass(frozen=True, slots=True)
class Moment:
    seconds: float
    direction: Direction
    limits: Limits
    state: BankState | None
    is_linked: bool
    voltage: float
    current: float
    soc: float
    lowest_cell: float
    highest_cell: float
    temperature: float


class Run:
    def __init__(self, trial: Trial, mode: ChargingMode) -> None:
        self.trial = trial
        self.kind = CELL_TYPES[trial.cell_type or trial.chemistry]
        self.packs = [
            Pack(self.kind, CELLS, design, trial.soc, trial.temperature) for design in trial.packs
        ]
        names = [f"pack-{number}" for number in range(1, len(self.packs) + 1)]
        currents = dict.fromkeys(Direction.BOTH, trial.max_current)
        self.settings = ControlSettings(
            rating=PackRating(CHEMISTRIES[trial.chemistry], CELLS, currents),
            required_blocks=dict.fromkeys(names, frozenset(["live"])),
            bank_max_current={},
            stale_after=trial.stale_after,
            discharge_grace=trial.discharge_grace,
            on_pack_lost=trial.on_pack_lost,
            charging=replace(trial.charging, mode=mode),
            surge_time=trial.surge_time,
        )
        self._core = Core(self.settings)
        self._converter = Converter(trial.inverter)
        self._noise = random.Random(trial.seed)
        self._outages = list(trial.outages)
        self._silent_until = self._now = self._seconds = 0.0

    def moments(self) -> Iterator[Moment]:
        yield from self._phase(Direction.CHARGE)
        yield from self._phase(Direction.DISCHARGE)

    def step(self, demand: float, seconds: float = TICK) -> Moment:
        """One tick in which the inverter would like this current. All clocks go on alike."""
        moment = self._tick(
            Direction.CHARGE if demand > 0 else Direction.DISCHARGE, demand, seconds
        )
        self._now += seconds - TICK
        return moment

    def _phase(self, direction: Direction) -> Iterator[Moment]:
        is_charge, packs = direction is Direction.CHARGE, len(self.packs)
        demand = self.trial.demand * packs * (1 if is_charge else -1)
        began, ends, step = self._seconds, math.inf, TICK
        calm_since, calm_current = self._now, 0.0
        while self._seconds < min(ends, began + LONGEST_PHASE):
            moment = self._tick(direction, demand, step)
            yield moment
            is_near_end = moment.soc > 85 if is_charge else moment.soc < 15
            has_died_away = is_near_end and abs(moment.current) < packs and moment.is_linked
            progress = moment.state and moment.state.progress
            if is_charge and progress:
                if progress.stage is Stage.FLOAT:
                    ends = min(ends, self._seconds + self.trial.float_for)
            elif has_died_away:
                ends = min(ends, self._seconds + LINGER)
            if abs(moment.current - calm_current) > 0.5 * packs or not self._is_far_from_ends():
                calm_since, calm_current = self._now, moment.current
            step = SKIP if self._now - calm_since > CALM_FOR and moment.is_linked else TICK

    def _is_far_from_ends(self) -> bool:
        chemistry = self.settings.rating.chemistry
        top = self.kind.soc_at(chemistry.charge_voltage) - 4
        return all(
            pack.groups[2].soc > 8
            and pack.groups[1].soc < top
            and pack.highest_cell < chemistry.charge_voltage - 0.005
            and pack.lowest_cell > chemistry.discharge_by_voltage.points[-1][0] + 0.01
            for pack in self.packs
        )

    def _tick(self, direction: Direction, demand: float, seconds: float) -> Moment:
        now, packs = self._now, self.packs
        self._poll()
        state, tracks = self._core.decide(now), self._core.tracks.values()
        limits = as_sent(state.at(now)) if state else Limits()
        self._converter.hear(limits, now)
        currents = self._converter.currents(packs, demand, now)
        for pack, current in zip(packs, currents, strict=True):
            pack.carry(current, seconds, self.trial.ambient)
        self._now += TICK
        self._seconds += seconds
        capacities = [pack.design.capacity for pack in packs]
        return Moment(
            seconds=self._seconds,
            direction=direction,
            limits=limits,
            state=state,
            is_linked=state is not None and all(now < (t.deadline or 0) for t in tracks),
            voltage=packs[0].source + currents[0] * packs[0].resistance,
            current=sum(currents),
            soc=sum(pack.soc * pack.design.capacity for pack in packs) / sum(capacities),
            lowest_cell=min(pack.lowest_cell for pack in packs),
            highest_cell=max(pack.highest_cell for pack in packs),
            temperature=min(pack.temperature for pack in packs),
        )

    def _poll(self) -> None:
        first = self.packs[0]
        for outage in self._outages:
            if first.highest_cell > outage.above or first.lowest_cell < outage.below:
                self._silent_until = self._now + outage.seconds
                self._outages.remove(outage)
                break
        for name, pack in zip(self._core.tracks, self.packs, strict=True):
            is_silent = pack.is_asleep or (pack is first and self._now < self._silent_until)
            # Never two in a row, which at this slow poll would be an outage.
            may_spoil = int(self._now) % 3 == 0
            luck = self._noise.random() if may_spoil else 1.0
            if is_silent or luck < self.trial.loss:
                continue
            reading = pack.reading(self._now, self._noise)
            if luck < 2 * self.trial.loss:
                reading = replace(reading, values={**reading.values, "cell_voltage_max": 7.0})
            self._core.observe(name, reading)
