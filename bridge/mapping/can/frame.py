"""One frame that the battery sends: from a scope to its bytes, and back for display."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from cantools.database import Message, Signal

from bridge.battery.alarms import Alarm
from bridge.battery.state import ALWAYS_MEASURED, CEILINGS, FLOORS, SOMETIMES_MEASURED
from bridge.battery.values import QUANTITIES, Values
from bridge.mapping.bank.definitions import Reach
from bridge.mapping.bank.parts import ALARM_NAMES
from bridge.mapping.can.names import Names
from bridge.mapping.language.expressions import Expression, Scope
from bridge.mapping.language.scaling import Rounding, Scaling

# An identifier, and whether it has 29 bits.
Key: TypeAlias = tuple[int, bool]

_STANDARD = frozenset((*ALWAYS_MEASURED, *SOMETIMES_MEASURED, *CEILINGS, *FLOORS, *ALARM_NAMES))
_UNITS = ("v", "a", "pct", "c", "ah")
_ALARM_PREFIXES = ("protection_", "warning_", "alarm_", "fault_")


class Packet(NamedTuple):
    identifier: int
    extended: bool
    data: bytes


class Meaning(NamedTuple):
    """What a frame tells an inverter: standard values, and whether each of its alarms is raised."""

    values: dict[str, float]
    alarms: dict[str, bool]


@dataclass(frozen=True, slots=True)
class MappedSignal:
    expression: Expression
    scaling: Scaling
    rounding: Rounding
    reach: Reach = field(default_factory=Reach)
    names: Names = field(default_factory=Names)

    def raw(self, scope: Scope) -> int:
        value = self.expression.evaluate(scope)
        return self.scaling.to_raw(value if isinstance(value, int | float) else 0, self.rounding)

    def saturates(self, values: Values) -> bool:
        value = self.expression.evaluate(self.names.sample(self.reach, values))
        if not isinstance(value, int | float):
            return False
        raw = round((value - self.scaling.offset) / self.scaling.scale, 6)
        return not self.scaling.lowest <= raw <= self.scaling.highest


@dataclass(frozen=True, slots=True, eq=False)
class Frame:
    message: Message
    signals: Mapping[str, MappedSignal]
    constants: Mapping[str, int]
    length: int
    # Whether it carries a limit or an alarm, and so must not wait for its period after a cut.
    urgent: bool
    names: Names = field(default_factory=Names)
    formats: Mapping[str, Callable[[Scope], str]] = field(default_factory=dict)
    # Fixed bytes, in place of signals.
    data: bytes | None = None
    # None for a frame that is sent only in a reply or a greeting.
    period: float | None = None
    counter: int = 1
    id_offset: int = 0
    id_step: int = 0
    # As a number, and not only as a flag that follows it.
    carries_current_limit: bool = False

    @property
    def identifier(self) -> int:
        return self.message.frame_id + self.id_offset

    def key(self, index: int = 0) -> Key:
        """That of the copy with this number, in a reply that repeats."""
        return self.identifier + index * self.id_step, self.message.is_extended_frame

    def encode(self, values: Values, alarms: Collection[Alarm]) -> bytes:
        return self.pack(self.names.scope(values, alarms))

    def pack(self, scope: Scope) -> bytes:
        if self.data is not None:
            return self.data.ljust(self.length, b"\0")
        raw = {name: signal.raw(scope) for name, signal in self.signals.items()}
        raw.update(self.constants)
        for name, fill in self.formats.items():
            raw[name] = packed_text(self.message.get_signal_by_name(name), fill(scope))
        # cantools would raise on overflow and round to nearest, so it gets finished integers.
        return self.message.encode(raw, scaling=False, strict=False).ljust(self.length, b"\0")

    def decode(self, data: bytes) -> dict[str, float]:
        """The signals as an inverter reads them; one that is a standard value gets its name."""
        physical = self.message.decode_simple(data, decode_choices=False)
        return {
            self._plain_name(name): value
            for name in self.signals
            if isinstance(value := physical[name], int | float)
        }

    def meaning(self, data: bytes) -> Meaning:
        """It goes by the signals' names, such as `soc_pct` and `warning_voltage_high`."""
        meaning = Meaning({}, {})
        raws = self.message.decode_simple(data, False, scaling=False, allow_truncated=True)
        for name, signal in self.signals.items():
            if not isinstance(raw := raws.get(name), int):
                continue
            text = signal.expression.text
            if name.startswith(_ALARM_PREFIXES) or text in ALARM_NAMES:
                meaning.alarms[name] = raw != signal.raw(self.names.sample(signal.reach, {}))
            elif standard := _standard_name(name) or (text if text in QUANTITIES else None):
                value = round(raw * signal.scaling.scale + signal.scaling.offset, 6)
                meaning.values[standard] = abs(value) if standard in CEILINGS else value
        return meaning

    def _plain_name(self, name: str) -> str:
        text = self.signals[name].expression.text
        if text in _STANDARD:
            return text
        return (text in self.names.lets and _standard_name(name)) or name


def _standard_name(signal: str) -> str | None:
    name, _, unit = signal.rpartition("_")
    return name if unit in _UNITS and name in QUANTITIES else None


def packed_text(signal: Signal, text: str) -> int:
    size = signal.length // 8
    return int.from_bytes(
        text.encode("ascii", "replace")[:size].ljust(size, b"\0"),
        "big" if signal.byte_order == "big_endian" else "little",
        signed=signal.is_signed,
    )
