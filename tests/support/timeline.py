"""The safety core on an injected clock."""

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.nameplate import PackRating
from bridge.battery.reading import PackReading
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.track import observe
from bridge.control.decision import decide
from bridge.control.regulator import Memory, regulate
from bridge.control.settings import ControlSettings, PackSettings, ProbeSettings

HEALTHY = {
    "voltage": 52.5,
    "current": -10.0,
    "soc": 60.0,
    "capacity_full": 100.0,
    "cell_voltage_min": 3.27,
    "cell_voltage_max": 3.29,
    "temperature_min": 20.0,
    "temperature_max": 22.0,
    "charge_current_limit": 80.0,
    "discharge_current_limit": 90.0,
    "charge_voltage_limit": 56.0,
    "charge_switch": True,
    "discharge_switch": True,
}


def protection(name):
    return Alarm(name, Severity.PROTECTION)


def warning(name):
    return Alarm(name, Severity.WARNING)


def currents(state):
    return state.charge_current.value, state.discharge_current.value


def reasons(state):
    return state.charge_current.reason, state.discharge_current.reason


def own_pack(capacity=None, current=100.0, **probes):
    """The settings of one pack that differs from the others."""
    rating = PackRating(CHEMISTRIES["lfp"], 16, dict.fromkeys(Direction, current), capacity)
    return PackSettings(rating, ProbeSettings(**probes), has_own_capacity=capacity is not None)


def causes(state):
    return tuple(it.origin(it.reason) for it in (state.charge_current, state.discharge_current))


class Timeline:
    """Packs of 16 cells, configured for 100 A each way. The gateway starts at time 0."""

    def __init__(self, packs="a", blocks=("live",), grace=0.0, bank=None, chemistry="lfp", **more):
        max_current = more.pop("max_current", 100.0)
        own = more.pop("own", {})
        self.settings = ControlSettings(
            rating=PackRating(CHEMISTRIES[chemistry], 16, dict.fromkeys(Direction, max_current)),
            required_blocks={pack: frozenset(blocks) for pack in packs},
            bank_max_current=bank or {},
            stale_after=3.0,
            discharge_grace=grace,
            packs=own,
            **more,
        )
        self.tracks = {pack: PackTrack(pack) for pack in packs}

    def tell(self, at, pack="a", alarms=(), **changes):
        """A healthy reading, except for `changes`; None leaves a value out."""
        values = {name: value for name, value in (HEALTHY | changes).items() if value is not None}
        reading = PackReading("live", at, values, frozenset(alarms))
        self.tracks[pack] = observe(self.tracks[pack], reading, self.settings)

    def hear(self, at, pack="a", alarms=(), **changes):
        self.tell(at, pack, alarms, **changes)
        return self.state(at)

    def take(self, reading, pack="a"):
        self.tracks[pack] = observe(self.tracks[pack], reading, self.settings)
        return self.state(reading.at)

    def state(self, now):
        return decide(list(self.tracks.values()), self.settings, 0.0, now)


class Regulated(Timeline):
    """With all that the gateway remembers from one decision to the next."""

    def __init__(self, *arguments, memory=None, **options):
        super().__init__(*arguments, **options)
        self.memory = memory or Memory()
        self.now = 0.0

    def state(self, now):
        self.now = now
        self.memory = regulate(self.memory, list(self.tracks.values()), self.settings, 0.0, now)
        return self.memory.state

    def run(self, seconds, each=None, **changes):
        """The states of a poll a second. `each` names the packs that answer, with their changes."""
        states, start = [], self.now
        each = {pack: {} for pack in self.tracks} if each is None else each
        for tick in range(1, seconds + 1):
            for pack, own in each.items():
                self.tell(start + tick, pack, **changes | own)
            states.append(self.state(start + tick))
        return states

    def hold(self, seconds, each=None, **changes):
        return self.run(seconds, each, **changes)[-1]


def cells_at(voltage, highest=None, **changes):
    """Sixteen cells at this voltage, but for a highest one."""
    highest = highest or voltage
    total = round(15 * voltage + highest, 6)
    return {"voltage": total, "cell_voltage_min": voltage, "cell_voltage_max": highest, **changes}


def probes_at(*temperatures, **changes):
    """A BMS that lists its probes, and gives their extremes too."""
    known = [it for it in temperatures if it is not None]
    extremes = {
        "temperature_min": min(known, default=None),
        "temperature_max": max(known, default=None),
    }
    return {"cell_temperatures": temperatures, **extremes, **changes}


def running(packs="a", **options):
    """With the ramp behind it, at 10 s."""
    line = Regulated(packs, **options)
    line.run(10)
    return line
