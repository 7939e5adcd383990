"""A pack's corrected SOC: anchored where its cells are seen full or empty, and its BMS's between.

A BMS counts current, so its error grows with time. The error from one full charge to the next gives
that rate, which then carries the SOC through dull weeks.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from bridge.battery.charge import SocCorrection
from bridge.battery.chemistry import Chemistry
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.soc import LARGE_STEP
from bridge.control.charging.sample import Sample
from bridge.control.charging.soc.anchors import (
    LEAD,
    Dwell,
    Evidence,
    dwelt,
    evidence_of,
    least_soc,
    most_soc,
)
from bridge.control.settings import ControlSettings

_DAY = 86_400.0

# A gauge moves this often, and whenever its BMS's SOC does.
ROUND = 1.0
# For how long the cells must show a bound.
DWELL = 60.0
# In points. A step this much larger than what can have flowed is a reset of the BMS. So is any rise
# of more than the second, since a BMS that was not heard may have been full meanwhile.
RESET_STEP, RESET_RISE = 2.0, 10.0
# In points a second: the most that can flow, 1.8 C.
FASTEST = 0.05
# In points a second, at which a correction reaches the inverter.
SLEW = 0.25
# A drift is learnt from stretches of at least the first length, over at most the second.
LEAST_STRETCH, LONGEST_BASIS = _DAY / 2, 7 * _DAY
# In points: the most that a drift is taken to be in a day, and since the last full charge.
MOST_DRIFT, MOST_DRIFTED = 5.0, 25.0


@dataclass(frozen=True, slots=True)
class Gauge:
    correction: SocCorrection
    # Of the last reading. None after a restart.
    at: float | None = None
    # The points by which the SOC that is sent has not yet followed the correction.
    pending: float = 0.0
    top: Dwell | None = None
    bottom: Dwell | None = None

    @property
    def soc(self) -> float:
        return round(min(max(self.correction.soc + self.pending, 0.0), 100.0), 6)


def gauges_after(
    before: Mapping[str, Gauge],
    fresh: Sequence[PackTrack],
    sample: Sample,
    now: float,
    settings: ControlSettings,
) -> dict[str, Gauge]:
    if not settings.corrects_soc:
        return {}
    after = dict(before)
    for track in fresh:
        gauge, soc = before.get(track.name), track.number("soc") or 0.0
        if track.soc_step and gauge and not _is_unbroken(gauge, now, settings):
            # That SOC is from before the outage, and the step from it would look like a reset.
            continue
        is_due = not gauge or gauge.at is None or now >= gauge.at + ROUND
        if is_due or (gauge and soc != gauge.correction.bms_soc):
            seen = evidence_of(track, sample, settings)
            after[track.name] = _gauge_after(gauge, soc, seen, now, settings)
    return after


def socs_of(gauges: Mapping[str, Gauge], tracks: Iterable[PackTrack]) -> dict[str, float]:
    """A gauge from before a restart counts only once it has been held against its BMS."""
    known = ((track.name, gauges.get(track.name)) for track in tracks)
    return {name: gauge.soc for name, gauge in known if gauge and gauge.at is not None}


def _is_unbroken(gauge: Gauge, now: float, settings: ControlSettings) -> bool:
    return gauge.at is not None and now < gauge.at + ROUND + settings.stale_after


def _has_reset(gauge: Gauge, bms_soc: float, now: float) -> bool:
    step, offset = bms_soc - gauge.correction.bms_soc, gauge.soc - gauge.correction.bms_soc
    flowed = math.inf if gauge.at is None else FASTEST * (now - gauge.at)
    # A small step may be one false reading, which must not cost a large correction.
    least = min(max(abs(offset) / 2, RESET_STEP), LARGE_STEP)
    return abs(step) > least + flowed or step > RESET_RISE


def _gauge_after(
    before: Gauge | None,
    bms_soc: float,
    seen: Evidence | None,
    now: float,
    settings: ControlSettings,
) -> Gauge:
    chemistry, gauge = settings.rating.chemistry, before or Gauge(SocCorrection(bms_soc, bms_soc))
    seconds = 0.0 if gauge.at is None else now - gauge.at
    is_unbroken, has_reset = _is_unbroken(gauge, now, settings), _has_reset(gauge, bms_soc, now)
    if not is_unbroken:
        gauge = Gauge(gauge.correction, gauge.at)
    if has_reset:
        # After an outage the step may hide a charge, which would be learnt as a drift.
        counted = gauge.correction.counted if is_unbroken else None
        correction = replace(gauge.correction, bms_soc=bms_soc, soc=bms_soc, counted=counted)
        # Only as much of the step is smoothed as was ours: the rest is the BMS's own news.
        ours = 0.0 if gauge.at is None else abs(gauge.soc - gauge.correction.bms_soc)
        pending = min(max(gauge.soc - bms_soc, -ours), ours)
    else:
        # The present current says nothing of an outage.
        correction = _followed(gauge.correction, bms_soc, seen if is_unbroken else None, seconds)
        pending = gauge.pending
    pending = math.copysign(max(abs(pending) - SLEW * seconds, 0.0), pending)

    dwell = min(DWELL, settings.charging.tail_time)
    top, least = dwelt(gauge.top, seen and least_soc(seen, chemistry), min, now, dwell)
    bottom, most = dwelt(gauge.bottom, seen and most_soc(seen, chemistry), max, now, DWELL)
    if least is None and most is None:
        return Gauge(correction, now, pending, top, bottom)
    soc = min(max(correction.soc, least or 0.0), most or 100.0)
    anchored = replace(_learnt(correction, least, chemistry), soc=soc)
    return Gauge(anchored, now, pending + correction.soc - soc, top, bottom)


def _followed(
    before: SocCorrection, bms_soc: float, seen: Evidence | None, seconds: float
) -> SocCorrection:
    step = bms_soc - before.bms_soc
    if seen and not step and bms_soc == (100 if seen.current > 0 else 0):
        # The BMS has run out of its range, so the count goes on here.
        step = seen.current * seconds / 36 / seen.capacity
    since_full = before.since_full + seconds
    # Full stays full until the BMS counts down, or 100 % would never be sent.
    drifts = before.soc < 100 and abs(before.drift) * since_full <= MOST_DRIFTED
    drifted = before.drift * seconds if drifts else 0.0
    # Rule 4: counting alone leads neither to 0 nor to 100.
    lowest, highest = min(1.0, bms_soc, before.soc), max(99.0, bms_soc, before.soc)
    soc = min(max(before.soc + step + drifted, lowest), highest)
    counted = None if before.counted is None else before.counted + step
    return SocCorrection(bms_soc, soc, before.drift, before.basis, since_full, counted)


def _learnt(before: SocCorrection, least: float | None, chemistry: Chemistry) -> SocCorrection:
    """Only the top of a charge is alike enough from one time to the next."""
    curve = chemistry.least_soc
    if least is None or not curve or least < curve(round(chemistry.charge_voltage - LEAD, 6)):
        return before
    drift, basis, stretch = before.drift, before.basis, before.since_full
    if before.counted is not None and stretch >= LEAST_STRETCH:
        most = MOST_DRIFT * stretch / _DAY
        error = min(max(least - before.counted, -most), most)
        drift = (drift * basis + error) / (basis + stretch)
        basis = min(basis + stretch, LONGEST_BASIS)
    return replace(before, drift=drift, basis=basis, since_full=0.0, counted=least)
