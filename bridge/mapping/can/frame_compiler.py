"""Checks one frame of a CAN profile against its message in the DBC, and compiles it."""

import contextlib
import math
import re
import string
from collections.abc import Callable

from cantools.database import Message, Signal

from bridge.battery.state import CEILINGS, FLOORS
from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import KeyPath
from bridge.mapping.bank.parts import ALARM_NAMES
from bridge.mapping.can.frame import Frame, MappedSignal, packed_text
from bridge.mapping.can.messages import Messages, check_identifier, find_signal
from bridge.mapping.can.names import COUNTER, Names
from bridge.mapping.can.schema import CanSchema, FrameSchema
from bridge.mapping.language.expressions import Expression, Scope
from bridge.mapping.language.scaling import Scaling, integer_range, safe_rounding

_URGENT = frozenset((*CEILINGS, *FLOORS, *ALARM_NAMES, "any.protection", "lost"))
_NO_CURRENT = {"charge_current_limit": 0.0, "discharge_current_limit": 0.0}
_WIDTH = re.compile(r"(0?[1-8])?[xX]?")


def compile_frame(
    name: str, profile: CanSchema, messages: Messages, names: Names, faults: Faults
) -> Frame:
    path, schema = ("frames", name), profile.frames[name]
    message = _message(path, schema, profile, messages)
    check_identifier(message.frame_id + messages.offset(schema), extended=message.is_extended_frame)
    signals, constants, formats = {}, {}, {}
    for key, text in schema.signals.items():
        with faults.at(*path, "signals", key):
            signals[key] = _mapped(find_signal(message, key), names.compile(text), names)
    for key, text in schema.text.items():
        with faults.at(*path, "text", key):
            constants[key] = _constant(find_signal(message, key), text)
    for key, text in schema.format.items():
        with faults.at(*path, "format", key):
            find_signal(message, key)
            formats[key] = _template(text, names)
    _check_content(path, schema, message, faults)
    used = {name for signal in signals.values() for name in signal.reach.names}
    if COUNTER in used and not schema.counter:
        faults.add(path, "uses `counter`; say where it wraps, as in `counter: 16`")
    if schema.period and not schema.periodic:
        faults.add((*path, "period"), "contradicts `periodic: false`; remove one")
    return Frame(
        message,
        signals,
        constants,
        length=max(message.length, len(schema.data or b""), profile.pad_to),
        urgent=bool(used & _URGENT),
        names=names,
        formats=formats,
        data=schema.data,
        period=(schema.period or profile.period) if schema.periodic else None,
        counter=schema.counter or 1,
        id_offset=messages.offset(schema),
        id_step=schema.id_step,
        carries_current_limit=any(it.reach.carried & _NO_CURRENT.keys() for it in signals.values()),
    )


def _message(path: KeyPath, schema: FrameSchema, profile: CanSchema, messages: Messages) -> Message:
    """A profile that was written before a built-in DBC was corrected keeps the former layout."""
    message = messages.find(path, schema)
    if schema.signals.keys() - {signal.name for signal in message.signals}:
        with contextlib.suppress(ValueError):
            dbc = f"former/{schema.dbc or profile.dbc}"
            former = messages.find(path, schema.model_copy(update={"dbc": dbc}))
            if schema.signals.keys() == {signal.name for signal in former.signals}:
                return former
    return message


def _check_content(path: KeyPath, schema: FrameSchema, message: Message, faults: Faults) -> None:
    given = {*schema.signals, *schema.text, *schema.format}
    if schema.data is not None:
        if given:
            faults.add((*path, "data"), "fixed bytes leave no room for signals; remove one")
        elif schema.id is None and len(schema.data) != message.length:
            faults.add((*path, "data"), f"should be {message.length} bytes, as in the DBC")
    elif schema.id is not None:
        faults.add(path, 'a frame with an `id` needs its `data`; "" is a frame without any')
    elif missing := [signal.name for signal in message.signals if signal.name not in given]:
        faults.add(path, f"every signal of the DBC needs a value; add {', '.join(missing)}")


def _mapped(signal: Signal, expression: Expression, names: Names) -> MappedSignal:
    scaling, reach = _scaling(signal), names.reach(expression)
    for outcome in names.outcomes(expression, reach):
        if outcome is None:
            raise ValueError("can be unknown; say what to send then, as in `first(soh, 100)`")
        if not isinstance(outcome, int | float):
            raise ValueError("should give a number; a text goes under `format`")
    rounding = safe_rounding(expression.names | reach.carried)
    mapped = MappedSignal(expression, scaling, rounding, reach, names)
    if reach.names & _NO_CURRENT.keys() and mapped.saturates(_NO_CURRENT):
        raise ValueError("the DBC's range for this signal must let it say 0 A")
    return mapped


def _scaling(signal: Signal) -> Scaling:
    numbers = (signal.scale, signal.offset, signal.minimum or 0, signal.maximum or 0)
    if not all(abs(number) < 1e20 for number in numbers):
        raise ValueError("the DBC gives this signal a scale, offset or range past 1e20")
    if signal.is_float or abs(signal.scale) < 1e-12:
        raise ValueError("the DBC must make this an integer signal with a scale other than 0")
    lowest, highest = integer_range(signal.length, signed=signal.is_signed)
    if signal.minimum is not None and signal.maximum is not None:
        low, high = sorted(
            round((bound - signal.offset) / signal.scale, 6)
            for bound in (signal.minimum, signal.maximum)
        )
        lowest, highest = max(lowest, math.ceil(low)), min(highest, math.floor(high))
    if lowest > highest:
        raise ValueError("the DBC gives this signal a range that its bits cannot hold")
    return Scaling(signal.scale, signal.offset, lowest, highest)


def _constant(signal: Signal, text: str) -> int:
    size = signal.length // 8
    if not text.isascii() or len(text) > size:
        raise ValueError(f"must be at most {size} ASCII characters")
    return packed_text(signal, text)


def _template(text: str, names: Names) -> Callable[[Scope], str]:
    """Text with expressions in braces. It is empty while one of them is unknown."""
    parts: list[tuple[str, Expression | None, str]] = []
    for literal, source, width, conversion in string.Formatter().parse(text):
        if conversion or not _WIDTH.fullmatch(width or ""):
            raise ValueError("after a colon there may be only a width, and x for hexadecimal")
        parts.append((literal, None if source is None else names.compile(source), width or ""))

    def fill(scope: Scope) -> str:
        pieces: list[str] = []
        for literal, expression, width in parts:
            value = expression.evaluate(scope) if expression else ""
            if value is None or isinstance(value, tuple):
                return ""
            pieces += literal, value if isinstance(value, str) else format(int(value), width)
        return "".join(pieces)

    return fill
