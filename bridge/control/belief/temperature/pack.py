"""A pack's probes together. Its minimum, maximum and mean are probes too, that sum up the rest."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.faults import Fault
from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.control.belief.quality import Quality
from bridge.control.belief.temperature.probe import NORMAL, Context, Probe, probe_after
from bridge.control.settings import PackSettings, ProbeSettings

_LIST = "cell_temperatures"
_MIN, _MAX, _MEAN = "temperature_min[0]", "temperature_max[0]", "temperature_mean[0]"
_VALUES = ("temperature_min", "temperature_max", "temperature_mean", _LIST)
_SUMMARIES = {_MIN: "the coldest probe", _MAX: "the warmest probe", _MEAN: "the mean temperature"}
# By how many degrees a slow list may differ from the extreme that the same probe gives.
_SAME_PROBE = 2.0

SENSOR_FAULT = Alarm("temperature_sensor_fault", Severity.WARNING)


@dataclass(frozen=True, slots=True)
class Temperatures:
    # Every probe that has ever given a number, named like `cell_temperatures[0]`.
    probes: Mapping[str, Probe] = field(default_factory=dict)
    # Those that count for the limits, and what they count as.
    counted: Mapping[str, float] = field(default_factory=dict)
    # The lowest and the highest of them. The curves have one peak, so the rest cannot bind.
    extremes: tuple[float, ...] = ()
    faults: tuple[Fault, ...] = ()
    is_list_slow: bool = False

    def name_of(self, temperature: float) -> str:
        """The probe that reads this, by its number if the BMS lists it."""
        gaps = {key: abs(it - temperature) for key, it in self.counted.items()}
        listed = [key for key in gaps if key not in _SUMMARIES and gaps[key] <= _SAME_PROBE]
        return _label(min(listed or gaps, key=gaps.__getitem__))

    def listed(self) -> tuple[float | None, ...]:
        """The BMS's list, without the probes that measure nothing."""
        known = {
            _position(key): temperature
            for key, temperature in self.counted.items()
            if key not in _SUMMARIES and self.probes[key].quality is not Quality.UNKNOWN
        }
        return tuple(known.get(position) for position in range(1, max(known, default=0) + 1))


def temperatures_after(
    before: Temperatures, reading: PackReading, expires: float, settings: PackSettings
) -> Temperatures:
    own = [key for key, probe in before.probes.items() if probe.block == reading.block]
    given: dict[str, float | None] = {**dict.fromkeys(own), **dict(_given(reading))}
    if not given or (reading.objection and not reading.values):
        return before
    is_list_slow = reading.every > 0 if _LIST in reading.values else before.is_list_slow
    witnesses = _witnesses(before, given, reading.at, settings.probes)
    chemistry, broken_range = settings.rating.chemistry, settings.probes.broken_range
    context = Context(reading.block, reading.at, expires, chemistry, broken_range, witnesses)
    # A probe that burns open leaves the maximum for the minimum, and a slow list misses its climb.
    heat_seen_at = before.probes[_MAX].hot_at if _MAX in before.probes else -math.inf
    probes = dict(before.probes)
    for key, value in given.items():
        is_blind = key == _MIN or (is_list_slow and key not in _SUMMARIES)
        unseen = heat_seen_at if is_blind else -math.inf
        probes[key] = probe_after(probes.get(key), value, context, unseen)
    heeded = _heeded(probes, settings.probes, reading.at, is_list_slow=is_list_slow)
    counted = {key: it.temperature for key, it in heeded.items() if it.temperature is not None}
    extremes = (min(counted.values()), max(counted.values())) if counted else ()
    faults = tuple(_faults(heeded, settings.probes))
    return Temperatures(probes, counted, extremes, faults, is_list_slow)


def _given(reading: PackReading) -> Iterator[tuple[str, float]]:
    for name in _VALUES:
        value = reading.values.get(name)
        for index, item in enumerate(value if isinstance(value, tuple) else (value,)):
            if isinstance(item, int | float) and not math.isnan(item):
                yield f"{name}[{index}]", item


def _witnesses(
    before: Temperatures, given: Mapping[str, float | None], now: float, settings: ProbeSettings
) -> list[float]:
    """Neither a slow list's old readings, nor an ignored probe or a summary that may repeat it."""
    readings = {
        key: probe.reading
        for key, probe in before.probes.items()
        if now < probe.expires and (key in _SUMMARIES or not before.is_list_slow)
    } | dict(given)
    may_repeat = any(_is_ignored(key, settings) for key in readings.keys() - _SUMMARIES.keys())
    return [
        value
        for key, value in readings.items()
        if value is not None
        and not _is_ignored(key, settings)
        and not (may_repeat and key in _SUMMARIES)
    ]


def _heeded(
    probes: Mapping[str, Probe], settings: ProbeSettings, now: float, *, is_list_slow: bool
) -> dict[str, Probe]:
    """Without the ignored probes, and without the summaries that only repeat a bad one."""
    heeded = {key: it for key, it in probes.items() if not _is_ignored(key, settings)}
    listed = {key: it for key, it in probes.items() if key not in _SUMMARIES}
    if any(now >= probe.asked_until for probe in listed.values()):
        return _beside_a_silent_list(heeded, is_list_slow=is_list_slow)
    bad = {key: it for key, it in listed.items() if key not in heeded or it.is_failing}
    for key in (_MIN, _MAX):
        for source, probe in bad.items():
            # A slow list cannot tell a jump from a fast climb, so there the extreme must agree.
            may_excuse = (
                source not in heeded or not is_list_slow or probes.get(key, probe).is_failing
            )
            if key in heeded and may_excuse and _is_repeated(probe, heeded[key]):
                del heeded[key]
    if any(key not in heeded or it.is_failing for key, it in probes.items() if key != _MEAN):
        heeded.pop(_MEAN, None)
    return heeded


def _is_repeated(probe: Probe, extreme: Probe) -> bool:
    is_same_end = probe.has_jumped and extreme.has_jumped and probe.reads_hot is extreme.reads_hot
    return is_same_end or abs(probe.reading - extreme.reading) <= _SAME_PROBE


def _beside_a_silent_list(heeded: Mapping[str, Probe], *, is_list_slow: bool) -> dict[str, Probe]:
    """A slow list only details the extremes, which take over. Any other keeps its last word."""
    if is_list_slow and _MIN in heeded and _MAX in heeded:
        stops = (Quality.DANGEROUS, Quality.UNKNOWN)
        return {key: it for key, it in heeded.items() if key in _SUMMARIES or it.quality in stops}
    lapsed = {
        key for key, it in heeded.items() if key not in _SUMMARIES and it.quality is Quality.GOOD
    }
    return {**heeded, **{key: replace(heeded[key], quality=Quality.UNKNOWN) for key in lapsed}}


def _faults(heeded: Mapping[str, Probe], settings: ProbeSettings) -> Iterator[Fault]:
    listed = {(it.quality, it.reads_hot) for key, it in heeded.items() if key not in _SUMMARIES}
    for key, probe in heeded.items():
        is_extreme = key in (_MIN, _MAX)
        if key in _SUMMARIES and not probe.is_broken and (probe.quality, probe.reads_hot) in listed:
            # It only repeats a probe that has a number.
            continue
        if probe.is_broken:
            seen = f"reads {probe.reading:g} °C, like a broken or shorted wire"
            stops = probe.reads_hot or probe.was_too_cold_to_charge or is_extreme
        elif probe.quality is Quality.UNKNOWN:
            seen = f"has given no value since it read {probe.temperature:g} °C"
            stops = is_extreme and not listed
        elif probe.quality is Quality.DANGEROUS and probe.reading != probe.temperature:
            seen = f"reads {probe.reading:g} °C, which is believed. Look at the pack"
            stops = probe.reading > NORMAL
        else:
            continue
        label, number = _label(key), _number(key, settings)
        remedy = f", or set `ignore_probes: [{number}]` on its source" if number else ""
        message = f"{label.capitalize()} {seen}. Repair the probe{remedy}."
        stopped = Direction.CHARGE if stops else Direction(0)
        yield Fault(SENSOR_FAULT, label, message, stopped, Term.TEMPERATURE_SENSOR)


def _is_ignored(key: str, settings: ProbeSettings) -> bool:
    return bool(settings.ignored) and _number(key, settings) in settings.ignored


def _number(key: str, settings: ProbeSettings) -> int | None:
    if key not in _SUMMARIES:
        return _position(key)
    return None if settings.is_listed else {_MIN: 1, _MAX: 2}.get(key)


def _position(key: str) -> int:
    return int(key[len(_LIST) + 1 : -1]) + 1


def _label(key: str) -> str:
    return _SUMMARIES.get(key) or f"probe {_position(key)}"
