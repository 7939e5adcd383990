"""A frame that the inverter sends: how it is known, what answers it and what is kept of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from cantools.database import Message

from bridge.documents.validation import Faults
from bridge.errors import suggestion
from bridge.mapping.can.frame import Frame, Key, Packet
from bridge.mapping.can.messages import Messages, check_identifier, find_signal
from bridge.mapping.can.schema import HeardSchema

# Frames in the order of sending, each with the number of its copy.
Burst: TypeAlias = tuple[tuple[Frame, int], ...]


class Prompt(NamedTuple):
    """What a simulated inverter sends, and every how many seconds."""

    packet: Packet
    period: float


@dataclass(frozen=True, slots=True, eq=False)
class Heard:
    key: Key
    message: Message
    schema: HeardSchema
    reply: Burst

    def matches(self, data: bytes) -> bool:
        return all(at < len(data) and data[at] == byte for at, byte in self.schema.match.items())

    def inputs(self, data: bytes) -> dict[str, float]:
        """The signals to latch, without those that a short frame leaves out."""
        if not self.schema.latch:
            return {}
        signals = self.message.decode_simple(data, decode_choices=False, allow_truncated=True)
        return {
            f"input.{name}": value
            for name, signal in self.schema.latch.items()
            if isinstance(value := signals.get(signal), int | float)
        }


def compile_heard(
    name: str, schema: HeardSchema, messages: Messages, frames: Mapping[str, Frame], faults: Faults
) -> Heard:
    path = ("hears", name)
    message = messages.find(path, schema)
    identifier = message.frame_id + messages.offset(schema)
    check_identifier(identifier, extended=message.is_extended_frame)
    for key, signal in schema.latch.items():
        with faults.at(*path, "latch", key):
            find_signal(message, signal)
    reply: Burst = ()
    with faults.at(*path, "reply"):
        reply = burst_of(schema.reply, frames, schema.repeat)
    heard = Heard((identifier, message.is_extended_frame), message, schema, reply)
    if schema.simulate and not heard.matches(schema.simulate.data):
        faults.add((*path, "simulate", "data"), "does not hold the bytes of `match`")
    if schema.expires and not schema.latch:
        faults.add((*path, "expires"), "is for the inputs of a `latch`; add one")
    return heard


def burst_of(names: Sequence[str], frames: Mapping[str, Frame], repeat: int = 1) -> Burst:
    for name in names:
        if name not in frames:
            raise ValueError(f"'{name}' is not among `frames`; {suggestion(name, frames)}")
        identifier, extended = frames[name].key(repeat - 1)
        check_identifier(identifier, extended=extended)
    return tuple((frames[name], index) for index in range(repeat) for name in names)
