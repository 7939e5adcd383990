"""How long a believed value counts, and what may be forgotten after that."""

from collections.abc import Mapping
from dataclasses import replace

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.reading import PackReading
from bridge.battery.values import ESSENTIAL, Value
from bridge.control.belief.pack_track import Dated, PackTrack
from bridge.control.belief.plausibility import VOLTAGES

# Forgetting one of these would lift a limit, or leave a frame without its value.
_NEVER_FORGOTTEN = frozenset(
    (*ESSENTIAL, "charge_voltage_limit", "discharge_voltage_limit", "capacity_full")
)


def values_after(
    track: PackTrack,
    reading: PackReading,
    expires: float,
    required: frozenset[str],
    doubtful: frozenset[str],
) -> dict[str, Dated[Value]]:
    """`reading` holds only what is believed."""
    previous = track.block_alarms.get(reading.block)
    after_outage = previous is not None and previous.expires <= reading.at
    held = _NEVER_FORGOTTEN | reading.invalid | doubtful
    values = {}
    for name, item in track.values.items():
        if name in reading.not_provided and name not in ESSENTIAL:
            continue
        # Silence alone forgets nothing: only answers that lack a value for its whole lifetime do.
        if item.block == reading.block and (after_outage or name in reading.invalid):
            values[name] = replace(item, held_until=expires)
        elif (
            reading.at < max(item.expires, item.held_until)
            or name in held
            or (item.block != reading.block and item.block in required)
        ):
            values[name] = item
    values.update((name, Dated(it, reading.block, expires)) for name, it in reading.values.items())
    return values


def alarms_kept(
    track: PackTrack, now: float, required: frozenset[str]
) -> dict[str, Dated[frozenset[Alarm]]]:
    """An optional block that falls silent loses its warnings, and keeps its protections."""
    return {
        block: dated
        for block, dated in track.block_alarms.items()
        if now < dated.expires
        or block in required
        or any(alarm.severity is Severity.PROTECTION for alarm in dated.value)
    }


def deadline_of(
    values: Mapping[str, Dated[Value]],
    blocks: Mapping[str, Dated[frozenset[Alarm]]],
    required: frozenset[str],
) -> float | None:
    """`blocks` are dated by their latest plausible reading. None until the reading is whole."""
    if not required <= blocks.keys() or any(name not in values for name in ESSENTIAL):
        return None
    return min(
        *(blocks[block].expires for block in required), *(values[it].expires for it in VOLTAGES)
    )
