"""One temperature probe over time: is an extreme reading heat, frost or a broken wire?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bridge.battery.chemistry import Chemistry
from bridge.control.belief.plausibility import POSSIBLE_TEMPERATURE
from bridge.control.belief.quality import Quality

NORMAL = 20.0
# A probe is broken only if another is this much nearer to normal.
WITNESS_MARGIN = 25.0
# No cell gets from a safe temperature to that of a broken wire in this time.
BREAKS_WITHIN = 2.0
# Not even a fire explains a reading outside these, so it needs no witness.
_CONCEIVABLE = (POSSIBLE_TEMPERATURE[0], 1000.0)


@dataclass(frozen=True, slots=True)
class Probe:
    block: str
    quality: Quality = Quality.UNKNOWN
    # The latest number that it gave, and when it was last asked.
    reading: float = NORMAL
    at: float = -math.inf
    # What the temperature curves get. None once it is dropped.
    temperature: float | None = None
    expires: float = -math.inf
    # Its latest safe reading.
    safe_at: float = -math.inf
    was_too_cold_to_charge: bool = False
    # It reads like a broken wire, and jumped there or always did.
    has_jumped: bool = False
    # Its latest reading is the first extreme one, which changes nothing.
    is_suspect: bool = False
    # When it was last believed to be too hot, and until when its block counts as answering.
    hot_at: float = -math.inf
    asked_until: float = -math.inf

    @property
    def is_broken(self) -> bool:
        return self.quality is Quality.DOUBTFUL

    @property
    def is_failing(self) -> bool:
        """It is broken, or will be at its next reading."""
        return self.is_broken or (self.is_suspect and self.has_jumped)

    @property
    def reads_hot(self) -> bool:
        return self.reading > NORMAL


@dataclass(frozen=True, slots=True)
class Context:
    """What one reading's probes are judged by."""

    block: str
    at: float
    expires: float
    chemistry: Chemistry
    broken_range: tuple[float, float]
    # What the pack's probes read now.
    readings: Sequence[float]

    def is_ordinary(self, value: float) -> bool:
        return not self.is_like_a_wire(value) and _is_possible(value)

    def is_like_a_wire(self, value: float) -> bool:
        return not self.broken_range[0] < value < self.broken_range[1]

    def is_safe(self, value: float) -> bool:
        """Frost that stops only charging is safe here: it cannot run away, as heat can."""
        coldest, hottest = self.chemistry.discharge_by_temperature.window
        return coldest < value < min(hottest, self.chemistry.charge_by_temperature.window[1])

    def has_witness(self, value: float) -> bool:
        furthest = abs(value - NORMAL) - WITNESS_MARGIN
        return any(abs(it - NORMAL) <= furthest and self.is_ordinary(it) for it in self.readings)


def probe_after(
    before: Probe | None, value: float | None, context: Context, heat_seen_at: float
) -> Probe:
    """A jump is not innocent if it may hide heat that was seen at `heat_seen_at`."""
    # What is there from the start counts as having jumped there.
    probe = before or Probe(context.block, at=context.at, safe_at=context.at)
    if value is None:
        return replace(_missing(probe, context), asked_until=context.expires)
    if context.is_ordinary(value):
        return _ordinary(probe, value, context)
    if heat_seen_at >= probe.safe_at:
        probe = replace(probe, safe_at=-math.inf)
    return replace(_extreme(probe, value, context), asked_until=context.expires)


def _ordinary(before: Probe, value: float, context: Context) -> Probe:
    safe_at, was_too_cold, hot_at = before.safe_at, before.was_too_cold_to_charge, before.hot_at
    if context.is_safe(value):
        safe_at = context.at
        was_too_cold = value <= context.chemistry.charge_by_temperature.window[0]
    elif value > NORMAL:
        hot_at = context.at
    return Probe(
        block=context.block,
        quality=Quality.GOOD,
        reading=value,
        at=context.at,
        temperature=value,
        expires=context.expires,
        safe_at=safe_at,
        was_too_cold_to_charge=was_too_cold,
        hot_at=hot_at,
        asked_until=context.expires,
    )


def _missing(before: Probe, context: Context) -> Probe:
    has_lapsed = before.quality is Quality.GOOD and context.at >= before.expires
    return replace(
        before,
        quality=Quality.UNKNOWN if has_lapsed else before.quality,
        at=context.at,
        safe_at=context.at if before.safe_at == before.at else before.safe_at,
    )


def _extreme(before: Probe, value: float, context: Context) -> Probe:
    pause = context.at - before.safe_at
    # A slow poll cannot see a jump within 2 s, so there one poll stands for that time.
    is_next_poll = before.safe_at == before.at and pause <= (context.expires - context.at) * 2 / 3
    has_jumped = context.is_like_a_wire(value) and (
        before.has_jumped or is_next_poll or pause <= BREAKS_WITHIN
    )
    is_nonsense = is_next_poll and not _CONCEIVABLE[0] <= value <= _CONCEIVABLE[1]
    is_broken = has_jumped and (before.is_broken or is_nonsense or context.has_witness(value))
    after = replace(before, reading=value, at=context.at, has_jumped=has_jumped, is_suspect=False)
    if is_broken:
        after = replace(after, safe_at=context.at)
    is_first = before.quality is Quality.GOOD and not before.is_suspect
    if is_first and (is_broken or not _is_possible(value)):
        return replace(after, is_suspect=True)
    if is_broken:
        return replace(after, quality=Quality.DOUBTFUL, temperature=None)
    low, high = POSSIBLE_TEMPERATURE
    return replace(
        after,
        quality=Quality.DANGEROUS,
        temperature=min(max(value, low), high),
        expires=context.expires,
        hot_at=context.at if value > NORMAL else before.hot_at,
    )


def _is_possible(value: float) -> bool:
    return POSSIBLE_TEMPERATURE[0] <= value <= POSSIBLE_TEMPERATURE[1]
