"""The measurements of packs in parallel, as those of one battery."""

from collections.abc import Callable, Sequence
from statistics import fmean

from bridge.battery.values import Value, number
from bridge.control.settings import ControlSettings
from bridge.control.track import PackTrack


def combine(tracks: Sequence[PackTrack], settings: ControlSettings) -> dict[str, Value]:
    """Combine packs that have each given a whole reading."""
    packs = [track.last_values() for track in tracks]
    capacities = [number(pack, "capacity_full") or settings.rating.capacity for pack in packs]
    weights = [capacity for capacity in capacities if capacity]
    bank: dict[str, Value] = {"pack_count": len(settings.required_blocks)}
    if len(weights) == len(packs):
        bank["capacity_full"] = sum(weights)
    else:
        weights = [1.0] * len(packs)

    def by_capacity(known: list[float]) -> float:
        return fmean(known, weights)

    rules: dict[str, Callable[[list[float]], float]] = {
        "voltage": fmean,
        "current": sum,
        "soc": by_capacity,
        "soh": by_capacity,
        "cycles": max,
        "capacity_remaining": sum,
        "cell_voltage_min": min,
        "cell_voltage_max": max,
    }
    for name, rule in rules.items():
        known = [value for pack in packs if (value := number(pack, name)) is not None]
        if len(known) == len(packs):
            bank[name] = round(rule(known), 6)

    if probed := [track for track in tracks if track.probes]:
        temperatures = [value for track in probed for value in track.temperatures()]
        bank["temperature_min"] = min(temperatures)
        bank["temperature_max"] = max(temperatures)
        bank["temperature_mean"] = round(fmean(map(_mean_temperature, probed)), 6)
    return bank


def _mean_temperature(track: PackTrack) -> float:
    reported = number(track.last_values(), "temperature_mean")
    return fmean(track.temperatures()) if reported is None else reported
