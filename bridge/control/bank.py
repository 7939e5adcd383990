"""The measurements and alarms of packs in parallel, as those of one battery."""

from collections.abc import Callable, Sequence
from statistics import fmean

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.values import Value
from bridge.control.belief.conduction import conducts
from bridge.control.belief.pack_track import PackTrack
from bridge.control.settings import ControlSettings


def combine(tracks: Sequence[PackTrack], settings: ControlSettings) -> dict[str, Value]:
    """Combine packs that have each given a whole reading."""
    # What is behind two open switches is of no use to the house.
    usable = [it for it in tracks if any(conducts(it, way) for way in Direction.BOTH)] or tracks
    capacities = [
        track.number("capacity_full") or settings.pack(track.name).rating.capacity
        for track in usable
    ]
    weights = [capacity for capacity in capacities if capacity]
    bank: dict[str, Value] = {"pack_count": len(settings.required_blocks)}
    if len(weights) == len(usable):
        bank["capacity_full"] = sum(weights)
    else:
        weights = [1.0] * len(usable)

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
            binds = any(alarm.blocks(way) and way not in left for way in Direction.BOTH)
            alarms.add(alarm if binds else Alarm(alarm.name, Severity.WARNING))
    return frozenset(alarms)


def _mean_temperature(track: PackTrack) -> float:
    own = track.probes.get("temperature_mean[0]")
    return fmean(track.temperatures()) if own is None else own.value
