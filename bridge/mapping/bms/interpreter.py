"""From the bytes of blocks to readings: fields, derived values, alarms and expectations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from bridge.battery.alarms import Severity
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.reading import PackReading
from bridge.battery.state import CEILINGS, FLOORS
from bridge.battery.values import QUANTITIES, Shape, Value, trimmed
from bridge.mapping.bms.derivation import layout, memory_of
from bridge.mapping.bms.field_reader import BlockData
from bridge.mapping.bms.profile import (
    PACK_CELLS,
    Block,
    BmsProfile,
    RegisterField,
    option_scope,
)
from bridge.mapping.language.expressions import Scope

_INVALID_FLAGS = "the BMS marks its protection flags as invalid"
_UNEXPECTED = "its values no longer fit each other"


@dataclass(frozen=True, slots=True)
class BlockReply:
    block: str
    data: bytes
    at: float = 0.0


@dataclass(slots=True)
class _Piece:
    """One block on its way from bytes to a reading."""

    pages: list[BlockData]
    at: float
    shown: dict[str, Value | None] = field(default_factory=dict)
    not_provided: set[str] = field(default_factory=set)

    @property
    def block(self) -> Block:
        return self.pages[0].block


class Interpreter:
    """One pack under one setting of its options. It remembers what other blocks have said."""

    def __init__(self, profile: BmsProfile, cells: int | None) -> None:
        self.profile = profile
        self.scope: dict[str, Value | None] = {**option_scope(profile.options), PACK_CELLS: cells}
        self._streaks: dict[str, int] = {}
        self._growing: set[str] = set()
        # Blocks that have met their expectations, so that the map is known to be the device's.
        self._proven: set[Block] = set()
        # For each every-cycle block, the names that it takes from others, and its latest reading.
        self._borrowed = {
            block: {name for used in block.expressions() for name in used.names} - {*block.names}
            for block in profile.polled
            if block.is_vital
        }
        limits = (
            expression
            for block in self._borrowed
            for name, expression in block.derived.items()
            if name in (*CEILINGS, *FLOORS)
        )
        inputs = {name for expression in limits for name in expression.names}
        self._limit_inputs = {
            name
            for block in self._borrowed
            for name, register in block.fields.items()
            if name in inputs and not register.codec.is_list
        }
        self._located: set[str] = set()
        for block in profile.blocks.values():
            lists = {it.location.among for it in block.derivations.values() if it.location}
            self._located |= lists
            self._borrowed.get(block, set()).update(lists)
        self._latest: dict[Block, tuple[_Piece, PackReading]] = {}

    def break_streaks(self) -> None:
        self._streaks |= dict.fromkeys(self._growing, 0)

    def decode(self, replies: Sequence[BlockReply]) -> list[PackReading]:
        self._growing.clear()
        blocks = self.profile.blocks
        pieces = [_Piece(BlockData.pages_of(blocks[r.block], r.data), r.at) for r in replies]
        readings = self._interpret(pieces, lenient=False)
        for piece, reading in zip(pieces, readings, strict=True):
            self._latest.pop(piece.block, None)
            if self._borrowed.get(piece.block) and not reading.objection:
                self._latest[piece.block] = piece, reading
        return readings + list(self._revisions(pieces))

    def _revisions(self, pieces: Sequence[_Piece]) -> Iterator[PackReading]:
        """A limit derived in one block follows a flag in another at once, not a cycle later."""
        fresh = {piece.block for piece in pieces}
        for block, (piece, before) in self._latest.items():
            if block not in fresh and any(
                self._borrowed[block].intersection(b.names) for b in fresh
            ):
                _recount(piece, self.scope)
                reading = _reading(piece, self.scope, lenient=False)
                if reading != before:
                    self._latest[block] = piece, reading
                    yield reading

    def excerpt(self, parts: Iterable[BlockData]) -> list[PackReading]:
        """For blocks that were read only in part. What they lack is no objection."""
        return self._interpret([_Piece([part], 0.0) for part in parts], lenient=True)

    def _interpret(self, pieces: list[_Piece], *, lenient: bool) -> list[PackReading]:
        scope = dict(self.scope)
        # Limits are derived in fast blocks from slow ones, so those come first.
        pieces.sort(key=lambda piece: piece.block.each_cycle)
        for piece in pieces:
            self._read_fields(piece, scope, dependent=False)
        for piece in pieces:
            self._read_fields(piece, scope, dependent=True)
            _drop_disowned(piece, scope, lenient=lenient)
        readings = [
            _reading(piece, scope, lenient=lenient, is_proven=piece.block in self._proven)
            for piece in pieces
        ]
        for piece, reading in zip(pieces, readings, strict=True):
            if not reading.objection:
                self._proven.add(piece.block)
                self._remember(piece.block, scope)
        return readings

    def _remember(self, block: Block, scope: Scope) -> None:
        self.scope.update((name, scope[name]) for name in block.names)
        for name in (*block.derivations, *self._located.intersection(block.fields)):
            self.scope[memory_of(name)] = scope.get(memory_of(name))

    def _read_fields(
        self, piece: _Piece, scope: dict[str, Value | None], *, dependent: bool
    ) -> None:
        first = piece.pages[0]
        for name, register in piece.block.fields.items():
            if bool(register.count or register.least_count or register.within) is not dependent:
                continue
            if piece.block.pages:
                value = _joined([page.value(register, scope) for page in piece.pages], register)
                if name in self._located and first.holds_all_of(register, scope):
                    scope[memory_of(name)] = _layout(piece, register, scope)
            else:
                value = first.value(register, scope)
            if register.schema.zero_is_not_provided_until and self._is_unproven(register, value):
                value = None
                piece.not_provided.add(name)
            piece.shown[name] = value
            # The lowest of some cells must not pass for the lowest of all.
            is_part = register.codec.is_list and not first.holds_all_of(register, scope)
            scope[name] = None if is_part else value
            if value is None and name in self._limit_inputs and name not in piece.not_provided:
                # An invalid live limit must not leave only the threshold above it.
                scope[name] = self.scope.get(name)

    def _is_unproven(self, register: RegisterField, value: Value | None) -> bool:
        proof = register.schema.zero_is_not_provided_until
        streak = self._streaks.get(register.name, 0)
        if proof is None or streak >= proof.polls:
            return False
        proves = isinstance(value, int | float) and value >= proof.at_least
        self._growing.add(register.name)
        self._streaks[register.name] = streak + 1 if proves else 0
        return value == 0


def _joined(values: list[Value | None], register: RegisterField) -> Value | None:
    """Lists run on from page to page, and a single value becomes a list by page."""
    if register.codec.is_list:
        return trimmed([item for page in values if isinstance(page, tuple) for item in page])
    return trimmed([value for value in values if not isinstance(value, tuple)])


def _layout(piece: _Piece, register: RegisterField, scope: Scope) -> Value:
    block = piece.block
    assert block.pages is not None
    numbers = [page.raw(block.fields[block.pages.schema.confirm]) for page in piece.pages]
    return layout(
        [
            (number if isinstance(number, int) else -1, page.slots(register, scope))
            for number, page in zip(numbers, piece.pages, strict=True)
        ]
    )


def _recount(piece: _Piece, scope: dict[str, Value | None]) -> None:
    """A `least_count` is not waited for, so it may come after its list."""
    for name, register in piece.block.fields.items():
        if register.least_count and not register.unknown_if:
            scope[name] = piece.shown[name] = piece.pages[0].value(register, scope)


def _drop_disowned(piece: _Piece, scope: dict[str, Value | None], *, lenient: bool) -> None:
    for name, register in piece.block.fields.items():
        if register.unknown_if:
            verdict = register.unknown_if.evaluate(scope)
            if verdict or (verdict is None and not lenient):
                scope[name] = piece.shown[name] = None


def _reading(
    piece: _Piece, scope: dict[str, Value | None], *, lenient: bool, is_proven: bool = False
) -> PackReading:
    block, shown = piece.block, piece.shown
    for name, expression in block.derived.items():
        value = expression.evaluate(scope)
        if name in block.derivations:
            value = block.derivations[name].apply(value, scope, piece.at)
        scope[name] = shown[name] = value
    conditions = [(rule.alarm, rule.holds(scope)) for rule in block.alarms]
    unmet = _unmet_expectation(block, scope, lenient=lenient)
    if unmet and not is_proven:
        # Under the wrong map, neither values nor alarms mean anything.
        return PackReading(block.name, piece.at, {}, objection=unmet)
    is_unsure = not lenient and any(
        active is None and alarm.severity is Severity.PROTECTION for alarm, active in conditions
    )
    return PackReading(
        block=block.name,
        at=piece.at,
        values=_presented(block, shown, scope),
        alarms=frozenset(alarm for alarm, active in conditions if active),
        every=block.lifetime,
        not_provided=frozenset(piece.not_provided),
        objection=_UNEXPECTED if unmet else _INVALID_FLAGS if is_unsure else None,
        invalid=frozenset(it for it in CEILINGS if it in block.fields and shown[it] is None),
        chemistry=_stated_chemistry(block, shown),
    )


def _stated_chemistry(block: Block, shown: Mapping[str, Value | None]) -> str | None:
    """A field called `chemistry` tells it by its labels."""
    code = shown.get("chemistry")
    if "chemistry" not in block.fields or not isinstance(code, int | float):
        return None
    label = block.fields["chemistry"].schema.labels.get(int(code), "").lower()
    return label if label in CHEMISTRIES else None


def _unmet_expectation(block: Block, scope: Scope, *, lenient: bool) -> str | None:
    for expectation in block.expectations:
        verdict = expectation.condition.evaluate(scope)
        if not verdict and not (verdict is None and lenient):
            return expectation.otherwise
    return None


def _presented(block: Block, shown: Scope, scope: Scope) -> dict[str, Value]:
    values = {}
    for name in block.names:
        value, register = shown[name], block.fields.get(name)
        if register and register.template:
            value = register.template(value)
        if (value := _in_standard_shape(name, value)) is not None:
            values[name] = value
    for name, field_name in block.stand_ins.items():
        value = _in_standard_shape(name, values.get(field_name))
        if scope.get(name) is None and value is not None:
            values[name] = value
    return values


def _in_standard_shape(name: str, value: Value | None) -> Value | None:
    if value is None or name not in QUANTITIES:
        return value
    match QUANTITIES[name].shape:
        case Shape.FLAG:
            return bool(value)
        case Shape.NUMBER:
            return value if isinstance(value, int | float) else None
        case Shape.LIST:
            return value if isinstance(value, tuple) else None
        case Shape.TEXT:
            return value if isinstance(value, str) else None
