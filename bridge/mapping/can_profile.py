"""A CAN profile: the signals of a DBC, each tied to an expression over the bank's state."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from cantools.database import Database, Message, Signal, load_string
from cantools.errors import Error as CantoolsError

from bridge.battery.alarms import ALARMS, Alarm, Severity
from bridge.battery.state import ALWAYS_MEASURED, CEILINGS, FLOORS, SOMETIMES_MEASURED
from bridge.battery.values import Value, Values
from bridge.errors import suggestion
from bridge.mapping.can_schema import CanSchema, FrameSchema
from bridge.mapping.expressions import Expression, compile_expression
from bridge.mapping.scaling import Rounding, Scaling, integer_range, safe_rounding
from bridge.mapping.validation import Faults, validate
from bridge.mapping.yaml_reader import Document, KeyPath, read_text

_NO_ALARMS = {f"{severity}.{name}": False for severity in Severity for name in ALARMS}
_NAMES = frozenset((*ALWAYS_MEASURED, *SOMETIMES_MEASURED, *CEILINGS, *FLOORS, *_NO_ALARMS))
# The least that a state can hold. Every signal must have a value even then.
_SPARSEST_STATE = dict.fromkeys((*ALWAYS_MEASURED, *CEILINGS, *FLOORS), 1.0) | _NO_ALARMS
_NO_CURRENT = {"charge_current_limit": 0.0, "discharge_current_limit": 0.0}


@dataclass(frozen=True, slots=True)
class MappedSignal:
    expression: Expression
    scaling: Scaling
    rounding: Rounding

    def saturates(self, values: Values) -> bool:
        value, scaling = self.expression.evaluate({**_SPARSEST_STATE, **values}), self.scaling
        if not isinstance(value, int | float):
            return False
        raw = round((value - scaling.offset) / scaling.scale, 6)
        return not scaling.lowest <= raw <= scaling.highest


@dataclass(frozen=True, slots=True, eq=False)
class Frame:
    message: Message
    signals: Mapping[str, MappedSignal]
    constants: Mapping[str, int]
    length: int
    # Whether it carries a limit or an alarm, and so must not wait for its period after a cut.
    urgent: bool

    def encode(self, values: Values, alarms: Collection[Alarm]) -> bytes:
        scope: dict[str, Value] = {**values, **_NO_ALARMS}
        scope.update((f"{alarm.severity}.{alarm.name}", True) for alarm in alarms)
        raw = dict(self.constants)
        for name, signal in self.signals.items():
            value = signal.expression.evaluate(scope)
            known = value if isinstance(value, int | float) else 0
            raw[name] = signal.scaling.to_raw(known, signal.rounding)
        # cantools would raise on overflow and round to nearest, so it gets finished integers.
        return self.message.encode(raw, scaling=False, strict=False).ljust(self.length, b"\0")

    def decode(self, data: bytes) -> dict[str, float]:
        """The signals as an inverter reads them; one that is a standard value gets its name."""
        physical = self.message.decode_simple(data, decode_choices=False)
        return {
            signal.expression.text if signal.expression.text in _NAMES else name: value
            for name, signal in self.signals.items()
            if isinstance(value := physical[name], int | float)
        }


@dataclass(frozen=True, slots=True)
class CanProfile:
    name: str
    schema: CanSchema
    frames: Mapping[str, Frame]

    def can_carry(self, voltage: float) -> bool:
        values = {"voltage": voltage, "charge_voltage_limit": voltage}
        signals = (signal for frame in self.frames.values() for signal in frame.signals.values())
        return not any(s.saturates(values) for s in signals if s.expression.names & values.keys())


def compile_can_profile(name: str, document: Document, built_in_dbcs: Path) -> CanProfile:
    schema = validate(document, CanSchema)
    faults = Faults(document)
    messages: dict[str, Message] = {}
    with faults.at("dbc"):
        folders = document.place(("dbc",))[0].parent, built_in_dbcs
        messages = _load_dbc(schema.dbc, folders)
    faults.raise_any()
    if len(schema.frames) * schema.frame_gap > schema.period:
        faults.add(("frame_gap",), "the frames and their gaps do not fit in `period`; shorten it")
    frames = {}
    for frame_name, frame in schema.frames.items():
        path = ("frames", frame_name)
        if frame_name in messages:
            frames[frame_name] = _frame(path, frame, messages[frame_name], schema.pad_to, faults)
        else:
            faults.add(path, f"no such message in the DBC; {suggestion(frame_name, messages)}")
    faults.raise_any()
    return CanProfile(name, schema, frames)


def _load_dbc(name: str, folders: tuple[Path, ...]) -> dict[str, Message]:
    try:
        file = next((folder / name for folder in folders if (folder / name).is_file()), None)
    except OSError as error:
        raise ValueError(f"cannot be reached: {error.strerror}") from None
    if file is None:
        raise ValueError(f"{name} is neither beside the profile nor built in")
    try:
        database = load_string(read_text(file), database_format="dbc")
    except CantoolsError as error:
        raise ValueError(f"{file} is not a valid DBC: {str(error)[:300]!r}") from None
    assert isinstance(database, Database)
    return {message.name: message for message in database.messages}


def _frame(
    path: KeyPath, schema: FrameSchema, message: Message, pad_to: int, faults: Faults
) -> Frame:
    if message.is_multiplexed() or message.length > 8:
        faults.add(path, "multiplexed messages and those over 8 bytes are not supported")
    signals, constants = {}, {}
    for name, text in schema.signals.items():
        with faults.at(*path, "signals", name):
            signals[name] = _mapped(_signal(message, name), compile_expression(text, _NAMES))
    for name, text in schema.text.items():
        with faults.at(*path, "text", name):
            constants[name] = _packed(_signal(message, name), text)
    given = schema.signals.keys() | schema.text.keys()
    if missing := [signal.name for signal in message.signals if signal.name not in given]:
        faults.add(path, f"every signal of the DBC needs a value; add {', '.join(missing)}")
    used = {name for signal in signals.values() for name in signal.expression.names}
    urgent = bool(used & {*CEILINGS, *FLOORS, *_NO_ALARMS})
    return Frame(message, signals, constants, max(message.length, pad_to), urgent)


def _signal(message: Message, name: str) -> Signal:
    signals = {signal.name: signal for signal in message.signals}
    if name not in signals:
        raise ValueError(f"no such signal in {message.name}; {suggestion(name, signals)}")
    return signals[name]


def _mapped(signal: Signal, expression: Expression) -> MappedSignal:
    numbers = (signal.scale, signal.offset, signal.minimum or 0, signal.maximum or 0)
    if not all(abs(number) < 1e20 for number in numbers):
        raise ValueError("the DBC gives this signal a scale, offset or range past 1e20")
    if signal.is_float or abs(signal.scale) < 1e-12:
        raise ValueError("the DBC must make this an integer signal with a scale other than 0")
    maybe = sorted(expression.names.intersection(SOMETIMES_MEASURED))
    known = (names for count in range(len(maybe) + 1) for names in combinations(maybe, count))
    if any(expression.evaluate(_SPARSEST_STATE | dict.fromkeys(k, 1.0)) is None for k in known):
        raise ValueError("can be unknown; say what to send then, as in `first(soh, 100)`")
    lowest, highest = integer_range(signal.length, signed=signal.is_signed)
    if signal.minimum is not None and signal.maximum is not None:
        low, high = sorted(
            round((bound - signal.offset) / signal.scale, 6)
            for bound in (signal.minimum, signal.maximum)
        )
        lowest, highest = max(lowest, math.ceil(low)), min(highest, math.floor(high))
    if lowest > highest:
        raise ValueError("the DBC gives this signal a range that its bits cannot hold")
    scaling = Scaling(signal.scale, signal.offset, lowest, highest)
    mapped = MappedSignal(expression, scaling, safe_rounding(expression.names))
    if expression.names & _NO_CURRENT.keys() and mapped.saturates(_NO_CURRENT):
        raise ValueError("the DBC's range for this signal must let it say 0 A")
    return mapped


def _packed(signal: Signal, text: str) -> int:
    size = signal.length // 8
    if not text.isascii() or len(text) > size:
        raise ValueError(f"must be at most {size} ASCII characters")
    return int.from_bytes(
        text.encode().ljust(size, b"\0"),
        "big" if signal.byte_order == "big_endian" else "little",
        signed=signal.is_signed,
    )
