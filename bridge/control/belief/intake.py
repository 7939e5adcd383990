"""Sorts a reading's values into the believed and the doubtful, and dates them."""

import math
from dataclasses import replace

from bridge.battery.reading import PackReading
from bridge.battery.values import ESSENTIAL, number
from bridge.control.belief.ageing import alarms_kept, deadline_of, values_after
from bridge.control.belief.pack_track import Dated, PackTrack
from bridge.control.belief.plausibility import VOLTAGES, is_possible
from bridge.control.belief.quality import Quality
from bridge.control.belief.soc import LARGE_STEP, hold_back_step, topped_at_100
from bridge.control.belief.temperature.pack import temperatures_after
from bridge.control.settings import ControlSettings


def taken_in(
    track: PackTrack, reading: PackReading, settings: ControlSettings
) -> tuple[PackTrack, PackReading]:
    """The track with the reading's values, and the reading with only those that are believed."""
    block, now, pack = reading.block, reading.at, settings.pack(track.name)
    rating = pack.rating
    required = settings.required_blocks[track.name]
    # A slow block may miss one turn.
    expires = now + settings.stale_after + 2 * reading.every
    blocks, soc_step = alarms_kept(track, now, required), track.soc_step
    doubtful = frozenset().union(*(it.doubted for it in track.rejections.values() if it.lasts))
    if block in track.rejections:
        sifted = _without_soc_step(reading, track.number("soc"))
    else:
        sifted, soc_step = hold_back_step(topped_at_100(reading), track.number("soc"), soc_step)
        blocks[block] = Dated(reading.alarms, block, expires)
    good = {
        name: value
        for name, value in sifted.values.items()
        if name not in doubtful and is_possible(name, value, rating)
    }
    believed = replace(reading, values=good)
    values = values_after(track, believed, expires, required, doubtful)
    deadline = deadline_of(values, blocks, required)
    if track.deadline is None and not doubtful.isdisjoint(VOLTAGES):
        deadline = None
    thermometry = temperatures_after(track.thermometry, reading, expires, pack)
    probes = track.probes
    if thermometry is not track.thermometry:
        probes = {
            key: Dated(temperature, probe.block, probe.expires)
            for key, temperature in thermometry.counted.items()
            if (probe := thermometry.probes[key]).quality is not Quality.UNKNOWN
        }
    after = replace(
        track,
        values=values,
        said={**track.said, **reading.values},
        doubtful=doubtful,
        block_alarms=blocks,
        frozen=tuple(
            name
            for name in ESSENTIAL
            if name in values
            and values[name].expires <= now
            and (values[name].block == block or name in track.frozen)
        ),
        deadline=deadline,
        first_whole_at=min(track.first_whole_at, math.inf if deadline is None else now),
        soc_step=soc_step,
        thermometry=thermometry,
        probes=probes,
        broken_probes=frozenset(thermometry.probes.keys() - probes.keys()),
    )
    return after, believed


def _without_soc_step(reading: PackReading, believed: float | None) -> PackReading:
    """A BMS that sends nothing but zeros must not bring the SOC to 0, however often it does."""
    soc = number(reading.values, "soc")
    if soc is None or (believed is not None and abs(soc - believed) <= LARGE_STEP):
        return reading
    values = {k: v for k, v in reading.values.items() if k not in ("soc", "capacity_remaining")}
    return replace(reading, values=values)
