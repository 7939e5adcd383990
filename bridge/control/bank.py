"""The measurements and alarms of packs in parallel, as those of one battery."""

from collections.abc import Callable, Mapping, Sequence
from statistics import fmean

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.values import Value, Values, number
from bridge.control.belief.conduction import conducts
from bridge.control.belief.pack_track import PackTrack
from bridge.control.settings import ControlSettings


def combine(tracks: Sequence[PackTrack], settings: ControlSettings) -> dict[str, Value]:
    """Combine packs that have each given a whole reading."""
    usable = _usable(tracks)
    capacities = [
        track.number("capacity_full") or settings.pack(track.name).rating.capacity
        for track in usable
    ]
    bank: dict[str, Value] = {"pack_count": len(settings.required_blocks)}
    if all(capacities):
        bank["capacity_full"] = sum(filter(None, capacities))
    weights = list(sizes(usable, Direction.DISCHARGE, settings).values())

    def by_capacity(known: list[float]) -> float:
        return fmean(known, weights)

    rules: dict[str, tuple[Callable[[list[float]], float], Sequence[PackTrack]]] = {
        "current": (sum, tracks),
        "soc": (by_capacity, usable),
        "soh": (by_capacity, usable),
        "cycles": (max, tracks),
        "capacity_remaining": (sum, usable),
        "cell_voltage_min": (min, tracks),
        "cell_voltage_max": (max, tracks),
    }
    for name, (rule, packs) in rules.items():
        known = reported(packs, name)
        if len(known) == len(packs):
            bank[name] = round(rule(known), 6)
    bank["voltage"] = bus_voltage(tracks)

    if probed := [track for track in tracks if track.probes]:
        temperatures = [value for track in probed for value in track.temperatures()]
        bank["temperature_min"] = min(temperatures)
        bank["temperature_max"] = max(temperatures)
        bank["temperature_mean"] = round(fmean(map(_mean_temperature, probed)), 6)
    return bank


def at_soc(
    values: Values,
    tracks: Sequence[PackTrack],
    socs: Mapping[str, float],
    settings: ControlSettings,
) -> dict[str, Value]:
    """Those packs' combined values, with these SOCs in place of their BMSs'."""
    usable, bank = _usable(tracks), dict(values)
    own = reported(usable, "soc")
    corrected = [socs.get(track.name, soc) for track, soc in zip(usable, own, strict=True)]
    if corrected != own:
        weights = list(sizes(usable, Direction.DISCHARGE, settings).values())
        bank["soc"] = soc = round(fmean(corrected, weights), 6)
        # The BMSs' own would contradict it.
        bank.pop("capacity_remaining", None)
        if capacity := number(values, "capacity_full"):
            bank["capacity_remaining"] = round(capacity * soc / 100, 6)
    return bank


def _usable(tracks: Sequence[PackTrack]) -> Sequence[PackTrack]:
    """What is behind two open switches is of no use to the house."""
    return [it for it in tracks if any(conducts(it, way) for way in Direction.BOTH)] or tracks


def sizes(
    tracks: Sequence[PackTrack], direction: Direction, settings: ControlSettings
) -> dict[str, float]:
    """Each pack's capacity, or at least a number in proportion to it."""
    rated, known = {}, {}
    for track in tracks:
        pack = settings.pack(track.name)
        rated[track.name] = pack.rating.max_current[direction]
        capacity = pack.rating.capacity if pack.has_own_capacity else track.capacity(pack.rating)
        if capacity:
            known[track.name] = capacity
    # A pack of unknown capacity is taken to have the others' hours at its configured current.
    hours = sum(known.values()) / sum(map(rated.__getitem__, known)) if known else 1
    return {name: known.get(name) or hours * current for name, current in rated.items()}


def bus_voltage(tracks: Sequence[PackTrack]) -> float:
    """Behind an open switch, a pack has a voltage of its own."""
    joined = [
        track
        for track in tracks
        if all(conducts(track, way) for way in Direction.BOTH) and "voltage" not in track.frozen
    ]
    return round(fmean(reported(joined or tracks, "voltage")), 6)


def reported(tracks: Sequence[PackTrack], name: str) -> list[float]:
    return [value for track in tracks if (value := track.number(name)) is not None]


def combined_alarms(tracks: Sequence[PackTrack]) -> frozenset[Alarm]:
    """A protection stops an inverter, so one whose pack has left the others only warns."""
    carried = {way for track in tracks for way in Direction.BOTH if conducts(track, way)}
    alarms = set()
    for track in tracks:
        left = {way for way in carried if not conducts(track, way)}
        if left:
            alarms.add(Alarm("pack_isolated", Severity.WARNING))
        for alarm in track.alarms():
            # What stops only the charge must not stop the house as well.
            way = Direction.DISCHARGE if alarm.blocks(Direction.DISCHARGE) else Direction.CHARGE
            binds = alarm.blocks(way) and way not in left
            alarms.add(alarm if binds else Alarm(alarm.name, Severity.WARNING))
    return frozenset(alarms)


def _mean_temperature(track: PackTrack) -> float:
    own = track.probes.get("temperature_mean[0]")
    return fmean(track.temperatures()) if own is None else own.value
