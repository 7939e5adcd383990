"""Holds a profile against its own vectors: bytes and meanings worked out from the document."""

from collections.abc import Iterator, Mapping

from bridge.battery.alarms import Alarm, Severity
from bridge.mapping.bms.compiler import compile_bms_profile
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.bms.profile import Block, BmsProfile
from bridge.mapping.bms.schema import BmsVectorSchema, CaseSchema, MeaningSchema
from bridge.mapping.can.profile import CanProfile
from bridge.mapping.can.schema import CanVectorSchema
from bridge.mapping.catalog import Profile
from bridge.mapping.language.options import OptionError
from bridge.mapping.served.profile import RegisterProfile
from bridge.mapping.served.schema import RegisterVectorSchema
from bridge.mapping.served.vectors import register_mismatches


def failed_vectors(profile: Profile) -> list[str]:
    if isinstance(profile, BmsProfile):
        results = [(v.name, _bms_mismatches(profile, v)) for v in profile.schema.vectors]
    elif isinstance(profile, RegisterProfile):
        vectors = profile.schema.vectors
        results = [(v.name, register_mismatches(profile, v, _alarms(v))) for v in vectors]
    else:
        results = [(v.name, _can_mismatches(profile, v)) for v in profile.schema.vectors]
    return [
        f"profile {profile.name}, vector '{name}': {mismatch}"
        for name, mismatches in results
        for mismatch in mismatches
    ]


def _alarms(vector: MeaningSchema | CanVectorSchema | RegisterVectorSchema) -> set[Alarm]:
    return {Alarm(name, Severity.WARNING) for name in vector.warnings} | {
        Alarm(name, Severity.PROTECTION) for name in vector.protections
    }


def _bms_mismatches(profile: BmsProfile, vector: BmsVectorSchema) -> Iterator[str]:
    try:
        profile = compile_bms_profile(profile.name, profile.document, vector.options)
    except OptionError as error:
        yield str(error)
        return
    for name, data in vector.registers.items():
        if name not in profile.blocks or not _fills(profile.blocks[name], data):
            yield f"there is no block '{name}' of {len(data)} bytes"
            return
    yield from _misread(profile, vector, vector.registers, vector)
    for case in vector.cases:
        label = f"with {case.bytes.hex().upper()} at {case.at:#06x}"
        if registers := case_registers(profile, vector, case):
            yield from (f"{label}, {text}" for text in _misread(profile, vector, registers, case))
        else:
            yield f"{label}: that is in none of the vector's blocks"


def case_registers(
    profile: BmsProfile, vector: BmsVectorSchema, case: CaseSchema
) -> dict[str, bytes] | None:
    """The vector's registers with the case's bytes in their place."""
    address = profile.base + case.at
    for name, data in vector.registers.items():
        span = profile.blocks[name].span
        at, within_byte = divmod((address - span.start) * span.bits_per_address, 8)
        if address in span.addresses and not within_byte and at + len(case.bytes) <= len(data):
            return {**vector.registers, name: data[:at] + case.bytes + data[at + len(case.bytes) :]}
    return None


def _fills(block: Block, data: bytes) -> bool:
    if block.pages:
        return len(data) % block.span.size == 0
    return len(data) <= block.span.size if block.used else len(data) == block.span.size


def _misread(
    profile: BmsProfile,
    vector: BmsVectorSchema,
    registers: Mapping[str, bytes],
    meaning: MeaningSchema,
) -> Iterator[str]:
    replies = [BlockReply(name, data) for name, data in registers.items()]
    readings = PackDecoder(profile, vector.cells).decode(replies)
    objection = next((reading.objection for reading in readings if reading.objection), None)
    if meaning.rejected or objection:
        if meaning.rejected != bool(objection):
            yield f"it is rejected: {objection}" if objection else "it is not rejected"
        return
    values = {name: value for reading in readings for name, value in reading.values.items()}
    for name, stated in meaning.values.items():
        if name not in profile.values:
            yield f"the profile has no value '{name}'"
        elif values.get(name) != (tuple(stated) if isinstance(stated, list) else stated):
            yield f"{name} decodes to {values.get(name)!r}, not {stated!r}"
    alarms = {alarm for reading in readings for alarm in reading.alarms}
    for alarm in sorted(alarms ^ _alarms(meaning)):
        yield f"{alarm} is {'raised but not listed' if alarm in alarms else 'not raised'}"


def _can_mismatches(profile: CanProfile, vector: CanVectorSchema) -> Iterator[str]:
    try:
        profile = profile.with_options(vector.options)
    except OptionError as error:
        yield str(error)
        return
    for name, stated in vector.frames.items():
        if name not in profile.frames:
            yield f"the profile has no frame '{name}'"
        elif (data := profile.frames[name].encode(vector.values, _alarms(vector))) != stated:
            yield f"{name} encodes to {data.hex(' ')}, not {stated.hex(' ')}"
