"""The map of a BMS, served to a PCS that was made for that BMS."""

from collections.abc import Mapping
from functools import partial

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.nameplate import Nameplate
from bridge.battery.values import QUANTITIES
from bridge.documents.validation import Faults
from bridge.errors import suggestion
from bridge.mapping.bank.names import TARGET_NAMES
from bridge.mapping.bank.scope import BankScope, Scopes
from bridge.mapping.bms.commands import command_steps
from bridge.mapping.bms.encoder import read_span
from bridge.mapping.bms.profile import BmsProfile, Use
from bridge.mapping.bms.schema import AsTargetSchema
from bridge.mapping.language.expressions import Expression, compile_expression
from bridge.mapping.served.register_map import (
    CURRENT_LIMITS,
    RegisterMap,
    Writable,
    check_carries_voltage,
)
from bridge.mapping.served.schema import ServedLineSchema


def served_map(profile: BmsProfile, plate: Nameplate) -> RegisterMap:
    """Raises ValueError unless the profile is meant to be served, and fits the battery."""
    if profile.schema.as_target is None:
        raise ValueError(
            f"`{profile.name}` is not an inverter protocol; see `bms-bridge profiles`, or give a "
            "map of your own the key `as_target`"
        )
    if profile.alternatives:
        raise ValueError(f"a target cannot detect the options of `{profile.name}`; set them")
    blocks = [block for block in profile.blocks.values() if block.use is not Use.DECODE_ONLY]
    scopes, limits, carried = Scopes(plate), set(), set[str]()
    for block in blocks:
        span = block.span
        for name, field in block.fields.items():
            names = field.serve.names if field.serve else {name}
            carried |= names
            if names & CURRENT_LIMITS:
                limits.add((span.function, profile.base + field.schema.address))
            if name in ("voltage", "charge_voltage_limit"):
                check_carries_voltage(profile.name, field.codec, scopes)
    if not carried >= CURRENT_LIMITS:
        raise ValueError(f"`{profile.name}` has no fields that serve both current limits")
    line = profile.schema.line
    return RegisterMap(
        line=ServedLineSchema(
            baudrate=line.baudrate,
            parity=line.parity,
            stop_bits=line.stop_bits,
            address=line.address,
        ),
        scopes=scopes,
        spans=[block.span for block in blocks],
        render=partial(_render, profile, _overrides(profile, profile.schema.as_target)),
        writables=_writables(profile),
        limits=frozenset(limits),
        names=frozenset(carried),
    )


def _overrides(profile: BmsProfile, served: AsTargetSchema) -> dict[str, Expression]:
    faults, found = Faults(profile.document), {}
    fields = [name for block in profile.blocks.values() for name in block.fields]
    for name, text in served.values.items():
        with faults.at("as_target", "values", name):
            if name not in fields:
                raise ValueError(f"is not a field; {suggestion(name, fields)}")
            found[name] = compile_expression(text, TARGET_NAMES)
    if profile.schema.line.reply_address_offset or any(it.pages for it in profile.blocks.values()):
        faults.add(("as_target",), "a map with `pages` or `reply_address_offset` cannot be served")
    faults.raise_any()
    return found


def _render(
    profile: BmsProfile,
    overrides: Mapping[str, Expression],
    function: int,
    start: int,
    count: int,
    bank: BankScope,
) -> bytes | None:
    found = {name: bank.get(name) for name in QUANTITIES}
    found.update((name, expression.evaluate(bank)) for name, expression in overrides.items())
    # A field that is left out would fall back on what the simulator serves.
    values = {name: it for name, it in found.items() if it is not None}
    values.update((name, "") for name in overrides if found[name] is None)
    return read_span(profile, values, _alarms(profile, bank), profile.span(function, start, count))


def _alarms(profile: BmsProfile, bank: BankScope) -> set[Alarm]:
    served = profile.schema.as_target
    assert served is not None
    instead = {Severity.WARNING: served.warnings, Severity.PROTECTION: served.protections}
    return {
        Alarm(name, alarm.severity)
        for alarm in bank.alarms
        for name in instead[alarm.severity].get(alarm.name, [alarm.name])
    }


def _writables(profile: BmsProfile) -> dict[int, Writable]:
    """A write that is one of the BMS's commands is that command to the gateway."""
    found: dict[int, Writable] = {}
    for command, steps in command_steps(profile).items():
        (write, value), *others = steps
        if not others and len(data := write.encode(value)) == 2:
            before = found[write.address].commands if write.address in found else {}
            commands = {**before, int.from_bytes(data): command}
            found[write.address] = Writable(write.name, frozenset(commands), commands=commands)
    return found
