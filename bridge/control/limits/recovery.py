"""The small charges that get a pack out of a stop which only charging can end."""

import math
from collections.abc import Iterator

from bridge.battery.alarms import Alarm, Direction, Severity
from bridge.battery.chemistry import Curve
from bridge.battery.nameplate import PackRating
from bridge.control.belief.cells import HIGHEST, LOWEST
from bridge.control.belief.pack_track import PackTrack
from bridge.control.limits.heater import COLD

# As a share of the pack's capacity.
RECOVERY_RATE = 0.05
# A smaller spread, in volts, is not what an imbalance protection has tripped on.
LEAST_SPREAD = 0.03
# A silent pack gets its first offer this long after it is lost: a few lost replies are no sleep.
WAKE_AFTER, WAKE_FOR, WAKE_EVERY = 5.0, 60.0, 1800.0

IMBALANCE = Alarm("cell_imbalance", Severity.PROTECTION)


def recovery_current(track: PackTrack, rating: PackRating) -> float | None:
    """The most that the whole bank may be given for this pack's sake, if it needs that care."""
    chemistry = rating.chemistry
    if set_aside(track, rating):
        # The BMS has stopped for a reason, so the highest cell ends this charge early.
        guard = Curve(((chemistry.float_voltage, 1), (chemistry.charge_voltage, 0)))
        return _small_current(track, rating) * guard(track.number(HIGHEST) or math.inf)
    is_empty = (track.number(LOWEST) or math.inf) < chemistry.safe_voltage[0]
    return _small_current(track, rating) if is_empty else None


def set_aside(track: PackTrack, rating: PackRating) -> bool:
    """Whether an imbalance is all that bars charging, and charging can mend it."""
    barring = {alarm for alarm in track.own_alarms() if alarm.blocks(Direction.CHARGE)}
    if barring != {IMBALANCE}:
        return False
    lowest, highest = track.number(LOWEST) or math.inf, track.number(HIGHEST) or math.inf
    return lowest + LEAST_SPREAD <= highest < rating.chemistry.charge_voltage


def wake_current(track: PackTrack, rating: PackRating, now: float) -> float:
    """What a silent pack may be offered now, by its last word."""
    if not may_be_asleep(track):
        return 0.0
    offer, seconds = divmod(now - (track.deadline or 0.0) - WAKE_AFTER, WAKE_EVERY)
    if offer < 0 or seconds >= WAKE_FOR:
        return 0.0
    chemistry = rating.chemistry
    coldest, hottest = chemistry.charge_by_temperature.window
    temperatures = track.thermometry.extremes
    barring = {it for it in track.own_alarms() - {IMBALANCE} if it.blocks(Direction.CHARGE)}
    was_cold = bool(barring & COLD) or any(it <= coldest for it in temperatures)
    is_unfit = (
        barring - COLD
        or any(it >= hottest for it in temperatures)
        or (track.number(HIGHEST) or math.inf) >= chemistry.charge_voltage
        # After half an hour, the live packs know the temperature better.
        or (was_cold and offer == 0)
    )
    own = track.number("charge_current_limit")
    if own is None or was_cold or Direction.CHARGE in track.open_switches:
        own = math.inf
    return 0.0 if is_unfit else min(_small_current(track, rating), own)


def may_be_asleep(track: PackTrack) -> bool:
    is_sound = not any(Direction.CHARGE in fault.stops for fault in track.faults)
    return track.deadline is not None and Direction.DISCHARGE in track.open_switches and is_sound


def wake_moments(track: PackTrack, now: float) -> Iterator[float]:
    """When its offers begin and end, from the latest one on."""
    if may_be_asleep(track):
        first = (track.deadline or 0.0) + WAKE_AFTER
        begins = first + max((now - first) // WAKE_EVERY, 0) * WAKE_EVERY
        yield from (begins, begins + WAKE_FOR, begins + WAKE_EVERY)


def _small_current(track: PackTrack, rating: PackRating) -> float:
    """Where no capacity is known, the configured current is taken for 1 C."""
    capacities = filter(None, (track.capacity(rating), rating.capacity))
    return RECOVERY_RATE * min(capacities, default=rating.max_current[Direction.CHARGE])
