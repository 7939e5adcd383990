"""A CAN profile: the signals of a DBC, each tied to an expression over the bank's state."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bridge.battery.nameplate import Nameplate
from bridge.documents.validation import Faults, validate
from bridge.documents.yaml_reader import Document
from bridge.mapping.bank.names import RATED, rated
from bridge.mapping.can.frame import Frame, Key, MappedSignal, Meaning, Packet
from bridge.mapping.can.frame_compiler import compile_frame
from bridge.mapping.can.heard import Burst, Heard, Prompt, burst_of, compile_heard
from bridge.mapping.can.messages import Messages
from bridge.mapping.can.names import Names, declare_names
from bridge.mapping.can.schema import CanSchema, RequirementSchema
from bridge.mapping.language.expressions import Expression, compile_expression
from bridge.mapping.language.options import chosen_variant

__all__ = ["CanProfile", "Frame", "Key", "MappedSignal", "Packet", "compile_can_profile"]


@dataclass(frozen=True, slots=True)
class CanProfile:
    name: str
    schema: CanSchema
    frames: Mapping[str, Frame]
    hears: Mapping[str, Heard] = field(default_factory=dict)
    greeting: Burst = ()
    # Whether the inverter wants the contactor closed; None where the protocol cannot say.
    wish: Expression | None = None
    requirements: Mapping[str, Expression] = field(default_factory=dict)
    names: Names = field(default_factory=Names)
    options: Mapping[str, float | str] = field(default_factory=dict)
    # The document and the folder of DBCs that it was compiled from.
    origin: tuple[Document, Path] | None = None

    @property
    def heard_keys(self) -> frozenset[Key]:
        """The identifiers that the inverter sends."""
        return frozenset(heard.key for heard in self.hears.values())

    @property
    def sent_keys(self) -> frozenset[Key]:
        copies = (frame.key(index) for heard in self.hears.values() for frame, index in heard.reply)
        return frozenset((*(frame.key() for frame in self.frames.values()), *copies))

    @property
    def sent_names(self) -> frozenset[str]:
        """What its signals are made of."""
        signals = (signal for frame in self.frames.values() for signal in frame.signals.values())
        return frozenset().union(*(signal.reach.names for signal in signals))

    @property
    def prompts(self) -> list[Prompt]:
        return [
            Prompt(Packet(*heard.key, simulate.data), simulate.every)
            for heard in self.hears.values()
            if (simulate := heard.schema.simulate)
        ]

    def read(self, identifier: int, extended: bool, data: bytes) -> Meaning | None:
        """What one of our frames says, or None if it is not ours."""
        key = identifier, extended
        for frame in self.frames.values():
            if frame.key() == key:
                return frame.meaning(data)
        return Meaning({}, {}) if key in self.sent_keys else None

    def with_options(self, options: Mapping[str, Any]) -> "CanProfile":
        return compile_can_profile(self.name, *self.origin, options) if self.origin else self

    def can_carry(self, voltage: float) -> bool:
        values = {"voltage": voltage, "charge_voltage_limit": voltage}
        signals = (signal for frame in self.frames.values() for signal in frame.signals.values())
        # A share of the voltage, such as a module's, cannot be judged without the ratings.
        whole = (s for s in signals if s.reach.names.isdisjoint(RATED))
        return not any(s.saturates(values) for s in whole if s.reach.names & values.keys())

    def objections(self, plate: Nameplate) -> Iterator[str]:
        """Why the protocol is not for this battery."""
        return (it.otherwise for it in self._unmet(plate) if it.run == "refuses")

    def reservations(self, plate: Nameplate) -> Iterator[str]:
        """The same, where that must not stop a gateway in service."""
        return (it.otherwise for it in self._unmet(plate) if it.run == "warns")

    def _unmet(self, plate: Nameplate) -> Iterator[RequirementSchema]:
        scope = self.names.scope(rated(plate))
        for name, requirement in self.requirements.items():
            schema, met = self.schema.requires[name], requirement.evaluate(scope)
            if schema.with_dbc in (None, self.schema.dbc) and met is not None and not met:
                yield schema


def compile_can_profile(
    name: str, document: Document, built_in_dbcs: Path, options: Mapping[str, Any] | None = None
) -> CanProfile:
    variant = chosen_variant(document, options or {})
    schema = validate(variant.document, CanSchema)
    faults = Faults(document)
    names = declare_names(schema, variant.options, faults)
    messages = Messages(document, schema.dbc, built_in_dbcs, _id_offset(schema, names, faults))
    frames, hears, requirements = {}, {}, {}
    for key in schema.frames:
        with faults.at("frames", key):
            frames[key] = compile_frame(key, schema, messages, names, faults)
    faults.raise_any()
    for key, heard in schema.hears.items():
        with faults.at("hears", key):
            hears[key] = compile_heard(key, heard, messages, frames, faults)
    greeting: Burst = ()
    with faults.at("greeting"):
        greeting = burst_of(schema.greeting, frames)
    wish = None
    with faults.at("wish"):
        inputs = {name for name in names.known if name.startswith("input.")}
        wish = _over(schema.wish, inputs, "inputs", names) if schema.wish else None
    for key, requirement in schema.requires.items():
        with faults.at("requires", key, "that"):
            requirements[key] = _over(requirement.that, set(RATED), "ratings", names)
    faults.raise_any()
    origin = document, built_in_dbcs
    profile = CanProfile(
        name, schema, frames, hears, greeting, wish, requirements, names, variant.options, origin
    )
    _check_schedule(profile, faults)
    faults.raise_any()
    return profile


def _id_offset(schema: CanSchema, names: Names, faults: Faults) -> int:
    with faults.at("id_offset"):
        offset = compile_expression(schema.id_offset, names.constants).evaluate(names.constants)
        if isinstance(offset, int | float) and offset >= 0 and offset == int(offset):
            return int(offset)
        raise ValueError("should give a whole number, 0 or more")
    return 0


def _over(text: str, allowed: set[str], kind: str, names: Names) -> Expression:
    expression = names.compile(text)
    if others := names.reach(expression).names - allowed:
        raise ValueError(f"may depend only on {kind} and options, not on {min(others)}")
    return expression


def _check_schedule(profile: CanProfile, faults: Faults) -> None:
    schema = profile.schema
    bursts = profile.greeting, *(heard.reply for heard in profile.hears.values())
    in_bursts = {frame for burst in bursts for frame, _ in burst}
    for name, frame in profile.frames.items():
        if frame.period is None and frame not in in_bursts:
            faults.add(("frames", name), "is never sent; give a `period`, or name it in a `reply`")
        elif frame.period and frame.period < schema.least_period:
            faults.add(("least_period",), f"is longer than the period of {name}; shorten it")
    gap = "least_gap" if schema.least_gap > schema.frame_gap else "frame_gap"
    rate = sum(1 / frame.period for frame in profile.frames.values() if frame.period)
    if round(rate * getattr(schema, gap), 9) > 1:
        faults.add((gap,), "the frames and their gaps do not fit in `period`; shorten it")
    if schema.start == "when_heard" and not profile.hears:
        faults.add(("start",), "needs the inverter's frames under `hears`")
