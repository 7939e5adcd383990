"""Holds a profile against its own vectors: bytes and meanings worked out from the document."""

from collections.abc import Iterator

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.values import Value
from bridge.mapping.bms_decoder import PackDecoder
from bridge.mapping.bms_profile import BmsProfile
from bridge.mapping.bms_schema import BmsVectorSchema
from bridge.mapping.can_profile import CanProfile
from bridge.mapping.can_schema import CanVectorSchema
from bridge.mapping.catalog import Profile


def failed_vectors(profile: Profile) -> list[str]:
    if isinstance(profile, BmsProfile):
        results = [(v.name, _bms_mismatches(profile, v)) for v in profile.schema.vectors]
    else:
        results = [(v.name, _can_mismatches(profile, v)) for v in profile.schema.vectors]
    return [
        f"profile {profile.name}, vector '{name}': {mismatch}"
        for name, mismatches in results
        for mismatch in mismatches
    ]


def _alarms(vector: BmsVectorSchema | CanVectorSchema) -> set[Alarm]:
    return {Alarm(name, Severity.WARNING) for name in vector.warnings} | {
        Alarm(name, Severity.PROTECTION) for name in vector.protections
    }


def _bms_mismatches(profile: BmsProfile, vector: BmsVectorSchema) -> Iterator[str]:
    decoder = PackDecoder()
    values: dict[str, Value] = {}
    alarms: set[Alarm] = set()
    for name, data in vector.registers.items():
        block = profile.blocks.get(name)
        if block is None or len(data) != 2 * block.count:
            yield f"there is no block '{name}' of {len(data)} bytes"
            return
        reading = decoder.decode(block, data, 0.0)
        values |= reading.values
        alarms |= reading.alarms
    for name, stated in vector.values.items():
        if name not in profile.units:
            yield f"the profile has no value '{name}'"
        elif values.get(name) != (tuple(stated) if isinstance(stated, list) else stated):
            yield f"{name} decodes to {values.get(name)!r}, not {stated!r}"
    for alarm in sorted(alarms ^ _alarms(vector)):
        yield f"{alarm} is {'raised but not listed' if alarm in alarms else 'not raised'}"


def _can_mismatches(profile: CanProfile, vector: CanVectorSchema) -> Iterator[str]:
    for name, stated in vector.frames.items():
        if name not in profile.frames:
            yield f"the profile has no frame '{name}'"
        elif (data := profile.frames[name].encode(vector.values, _alarms(vector))) != stated:
            yield f"{name} encodes to {data.hex(' ')}, not {stated.hex(' ')}"
