"""Refuses a DBC whose sizes would exhaust cantools, which lists every bit and multiplexer value."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from functools import cache
from typing import NamedTuple

from cantools.database.can.formats.dbc.dbc_loader import DbcParser
from cantools.errors import Error as CantoolsError

# A maker's file may hold messages that no profile can use, up to the longest of ISO-TP.
MAX_MESSAGE_BYTES = 4095
MAX_MESSAGES = 5000
MAX_MULTIPLEXER_DEPTH = 8
# In signals looked at. Each value of a multiplexer costs as much as `_PAGE_COST` of them.
MAX_MULTIPLEXING_WORK = 2_000_000
_PAGE_COST = 100
_LARGEST_EXPONENT = 400
# Where Vector's tools keep the signals that are in no message. cantools skips it.
_NO_MESSAGE = "VECTOR__INDEPENDENT_SIG_MSG"
_STARTS = frozenset(("SG_MUL_VAL_", "VAL_", "BA_", "BA_DEF_", "BA_DEF_DEF_", "BA_REL_"))
_STARTS |= {"BA_DEF_REL_", "BA_DEF_DEF_REL_"}


class TooLargeError(CantoolsError):
    pass


class _Token(NamedTuple):
    kind: str
    value: str


@dataclass(slots=True)
class _Message:
    name: str
    length: int
    signals: int = 0
    multiplexers: set[str] = field(default_factory=set)
    # The values in its signals' markers, such as `m3`.
    markers: set[str] = field(default_factory=set)


@dataclass(slots=True)
class _Multiplexing:
    """What the statements after the messages add to one of them."""

    named_values: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    # For each multiplexer: its signals, each with the ranges of values for which it is sent.
    ranges: dict[str, dict[str, list[range]]] = field(default_factory=lambda: defaultdict(dict))


def check_sizes(text: str) -> None:
    """Raises TooLargeError. What is merely malformed is left for cantools to name."""
    try:
        tokens = [_Token(it.kind, str(it.value)) for it in DbcParser().tokenize(text)]
    except Exception:  # its tokenizer's error is another library's
        return
    messages = list(_messages(tokens))
    if len(messages) > MAX_MESSAGES:
        raise TooLargeError(f"it has {len(messages)} messages, over the limit of {MAX_MESSAGES}")
    extras: dict[int, _Multiplexing] = defaultdict(_Multiplexing)
    for statement in _statements(tokens):
        _note(statement, extras)
    work = 0
    for identifier, message in messages:
        work += _work(message, extras.pop(identifier, _Multiplexing()))
        if work > MAX_MULTIPLEXING_WORK:
            raise TooLargeError(f"the multiplexing of message {message.name} has too many values")
    for identifier, extra in extras.items():
        if (work := work + _listed(extra)) > MAX_MULTIPLEXING_WORK:
            raise TooLargeError(f"`SG_MUL_VAL_ {identifier}` has too many values")


def _messages(tokens: Sequence[_Token]) -> Iterator[tuple[int, _Message]]:
    message = None
    for at, token in enumerate(tokens):
        if token.kind not in ("BO_", "SG_"):
            continue
        match [it.value for it in tokens[at : at + 7]]:
            case ["BO_", identifier, name, ":", length, *_]:
                message = None if name == _NO_MESSAGE else _Message(name, _integer(length))
                if message and not 0 <= message.length <= MAX_MESSAGE_BYTES:
                    raise TooLargeError(
                        f"message {name} has {length[:20]} bytes, where a CAN frame has up to 8"
                    )
                if message:
                    yield _integer(identifier), message
            case ["SG_", name, ":", start, "|", length, *_] if message:
                _add_signal(message, name, "", start, length)
            case ["SG_", name, marker, ":", start, "|", length] if message:
                _add_signal(message, name, marker, start, length)


def _add_signal(message: _Message, name: str, marker: str, start: str, length: str) -> None:
    bits = 8 * message.length
    if not (0 <= _integer(start) < bits and _integer(length) <= bits):
        raise TooLargeError(
            f"signal {name}, with {length[:20]} bits from bit {start[:20]}, does not fit in the "
            f"{message.length} bytes of message {message.name}"
        )
    message.signals += 1
    if marker.endswith("M"):
        message.multiplexers.add(name)
    elif marker:
        message.markers.add(marker)


def _statements(tokens: Sequence[_Token]) -> Iterator[Sequence[_Token]]:
    start = None
    for at, token in enumerate(tokens):
        if token.kind in _STARTS:
            start = at
        elif token.kind == ":":
            # The file's head lists these keywords bare, up to the next colon.
            start = None
        elif token.kind == ";" and start is not None:
            yield tokens[start:at]
            start = None


def _note(statement: Sequence[_Token], extras: dict[int, _Multiplexing]) -> None:
    match [it.value for it in statement if it.kind != ","]:
        case ["SG_MUL_VAL_", identifier, signal, multiplexer, *bounds]:
            # The dash between two bounds is read as the sign of the second.
            pairs = zip(bounds[::2], bounds[1::2], strict=False)
            spans = [range(_integer(low), _integer(high[1:]) + 1) for low, high in pairs]
            extras[_integer(identifier)].ranges[multiplexer].setdefault(signal, []).extend(spans)
        case ["VAL_", identifier, signal, *values]:
            extras[_integer(identifier)].named_values[signal] += len(values) // 2
        case values if any(map(_is_huge, values)):
            name = next((it.value for it in statement if it.kind == "STRING"), "")
            raise TooLargeError(f"attribute {name[:60]} has a number of too many digits")


def _work(message: _Message, extra: _Multiplexing) -> int:
    """An estimate of what it takes cantools to build a codec for each value of each multiplexer."""

    @cache
    def below(multiplexer: str, depth: int) -> int:
        if depth > MAX_MULTIPLEXER_DEPTH:
            raise TooLargeError(f"the multiplexers of message {message.name} nest too deeply")
        signals = extra.ranges.get(multiplexer, {})
        pages = _size([span for spans in set(map(tuple, signals.values())) for span in spans])
        pages += extra.named_values[multiplexer]
        looked_at = len(signals)
        if len(message.multiplexers) == 1:
            pages, looked_at = pages + len(message.markers), message.signals
        return pages * (_PAGE_COST + looked_at) + sum(
            _size(spans) * (1 + below(name, depth + 1) if name in message.multiplexers else 10)
            for name, spans in signals.items()
            if name != multiplexer
        )

    return _listed(extra) + sum(below(name, 1) for name in message.multiplexers)


def _listed(extra: _Multiplexing) -> int:
    return sum(_size(spans) for signals in extra.ranges.values() for spans in signals.values())


def _size(spans: Sequence[range]) -> int:
    return sum(max(span.stop - span.start, 0) for span in spans)


def _integer(text: str) -> int:
    """0 for what cantools will refuse as no integer."""
    try:
        return int(text)
    except ValueError:
        return 0


def _is_huge(text: str) -> bool:
    try:
        return Decimal(text).adjusted() > _LARGEST_EXPONENT
    except InvalidOperation:
        return False
