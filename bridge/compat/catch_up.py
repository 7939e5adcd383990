"""Released, and no longer used: a term of CVL that held a full pack just above float."""

import math
from dataclasses import dataclass

from bridge.battery.alarms import Direction
from bridge.battery.nameplate import PackRating
from bridge.control.belief.pack_track import PackTrack
from bridge.control.charging.charge_voltage import BACKOFF_GAIN, VOLTAGE_MARGIN
from bridge.control.charging.sample import Sample
from bridge.control.settings import SENSOR_OFFSET, ControlSettings

# A pack has filled up when it is at this SOC and takes only this share of another's C-rate.
NEARLY_FULL = 90.0
FADED = 0.5
# Where it waits, on the way from the float to the charge voltage.
WAITING_POINT = 0.15
# A pack has caught up when it takes no more than this share of the configured current, and of 1 C.
CAUGHT_UP = 0.1
# In volts a second for each cell.
RISE = 0.0001


@dataclass(frozen=True, slots=True)
class CatchUp:
    voltage: float
    is_rising: bool = False


def catch_up_after(
    before: CatchUp | None, sample: Sample, settings: ControlSettings
) -> CatchUp | None:
    rating, chemistry = settings.rating, settings.rating.chemistry
    floor, full = map(rating.pack_voltage, (chemistry.float_voltage, chemistry.charge_voltage))
    if sample.current is None or sample.packs < 2:
        return None
    if sample.voltage < floor and sample.current < 0:
        return None
    excess = sample.voltage - (floor + WAITING_POINT * (full - floor))
    has_settled = all(
        _has_caught_up(track, settings.pack(track.name).rating) for track in sample.charged
    )
    if before is None:
        if (
            excess <= 0
            or sample.current <= 0
            or has_settled
            or not _has_full_pack(sample, settings)
        ):
            return None
        return CatchUp(min(sample.voltage + VOLTAGE_MARGIN * rating.cells, full))
    if has_settled:
        risen = before.voltage + RISE * rating.cells * sample.seconds
        return CatchUp(min(risen, full), is_rising=True)
    if before.is_rising or excess <= 0 or sample.current <= _small_current(rating):
        return before
    return CatchUp(max(before.voltage - BACKOFF_GAIN * excess * sample.seconds, floor))


def _small_current(rating: PackRating) -> float:
    return max(CAUGHT_UP * rating.max_current[Direction.CHARGE], SENSOR_OFFSET)


def _has_caught_up(track: PackTrack, rating: PackRating) -> bool:
    own = max(CAUGHT_UP * (track.capacity(rating) or math.inf), SENSOR_OFFSET)
    return abs(track.number("current") or 0.0) <= min(_small_current(rating), own)


def _has_full_pack(sample: Sample, settings: ControlSettings) -> bool:
    capacities = [track.capacity(settings.pack(track.name).rating) for track in sample.charged]
    rates = [
        (track.number("current") or 0.0) / (capacity if capacity and all(capacities) else 1.0)
        for track, capacity in zip(sample.charged, capacities, strict=True)
    ]
    return any(
        rate < FADED * max(rates) and (track.number("soc") or 0.0) >= NEARLY_FULL
        for track, rate in zip(sample.charged, rates, strict=True)
    )
