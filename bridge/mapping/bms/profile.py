"""A BMS profile, checked and compiled once, so that polling never sees raw YAML."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from bridge.battery.alarms import Alarm
from bridge.battery.details import Details
from bridge.battery.values import QUANTITIES
from bridge.documents.yaml_reader import Document
from bridge.mapping.bms.derivation import Derivation
from bridge.mapping.bms.schema import BmsSchema, PagesSchema, WriteMethod
from bridge.mapping.bms.writes import FUNCTIONS, Write
from bridge.mapping.language.expressions import Expression, Scope
from bridge.mapping.language.field_schema import FieldSchema, ValueSchema
from bridge.mapping.language.registers import FieldCodec
from bridge.mapping.language.spans import Span
from bridge.mapping.language.templates import Template

# The configured cell count and the selected page, as expressions name them.
PACK_CELLS = "pack.cells"
PAGE = "page"


class Use(Enum):
    POLLED = auto()
    ON_REQUEST = auto()
    DECODE_ONLY = auto()


@dataclass(frozen=True, slots=True)
class RegisterField:
    name: str
    schema: FieldSchema
    codec: FieldCodec
    count: Expression | None
    within: tuple[Expression, Expression] | None
    unknown_if: Expression | None
    template: Template | None
    serve: Expression | None
    least_count: Expression | None = None


@dataclass(frozen=True, slots=True)
class AlarmRule:
    alarm: Alarm
    condition: Expression
    # The field and bit that hold the alarm, where it is a plain flag.
    flag: tuple[str, int] | None = None

    def holds(self, scope: Scope) -> object:
        # Most flag words are 0 nearly always, and a block has dozens of rules.
        return (
            False if self.flag and scope.get(self.flag[0]) == 0 else self.condition.evaluate(scope)
        )


@dataclass(frozen=True, slots=True)
class Expectation:
    condition: Expression
    otherwise: str


@dataclass(frozen=True, slots=True)
class Pages:
    schema: PagesSchema
    select: int
    count: Expression


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """A run of addresses that is read together, and its meaning."""

    name: str
    span: Span
    use: Use
    every: float
    ages: bool
    optional: bool
    used: Expression | None
    pages: Pages | None
    fields: Mapping[str, RegisterField]
    derived: Mapping[str, Expression]
    alarms: tuple[AlarmRule, ...]
    expectations: tuple[Expectation, ...]
    # For the derived values that are more than their expression's result.
    derivations: Mapping[str, Derivation] = field(default_factory=dict)
    # For a standard value, the field here that is given in its place while it is unknown.
    stand_ins: Mapping[str, str] = field(default_factory=dict)

    @property
    def each_cycle(self) -> bool:
        return self.use is Use.POLLED and self.every == 0

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.fields, *self.derived)

    @property
    def lifetime(self) -> float:
        """The `every` of its readings."""
        return self.every if self.ages else math.inf

    @property
    def is_vital(self) -> bool:
        return self.each_cycle and not self.optional

    def expressions(self) -> Iterator[Expression]:
        """Those that decide what a reply means."""
        for it in self.fields.values():
            yield from filter(None, (it.count, it.least_count, it.unknown_if))
            yield from it.within or ()
        yield from self.derived.values()
        yield from (each for it in self.derivations.values() for each in it.expressions)
        yield from (rule.condition for rule in self.alarms)
        yield from (expectation.condition for expectation in self.expectations)


@dataclass(frozen=True, slots=True, eq=False)
class BmsProfile:
    name: str
    schema: BmsSchema
    document: Document
    options: Mapping[str, float | str]
    base: int
    blocks: Mapping[str, Block]
    # Every value that the profile gives.
    values: Mapping[str, ValueSchema]
    # Slow blocks on which the limits depend. They are tried before a pack's first reading counts.
    awaited: frozenset[str]
    secrets: tuple[Span, ...]
    writes: Mapping[str, Write]
    # Where an option is left to be detected: this profile under each of its other choices.
    alternatives: tuple["BmsProfile", ...] = ()
    # Those of its values that are not standard.
    details: Details = field(default_factory=dict)
    # Slow blocks that can only stop a charge. CCL waits for them, and the first reading does not.
    awaited_by_charge: frozenset[str] = frozenset()

    @property
    def polled(self) -> list[Block]:
        return [block for block in self.blocks.values() if block.use is Use.POLLED]

    @property
    def most_probes(self) -> int | None:
        """How long its list of cell probes can be, where a plain field or `list` gives that."""
        for block in self.polled:
            if "cell_temperatures" in block.fields and not block.pages:
                return block.fields["cell_temperatures"].schema.length
            if (it := block.derived.get("cell_temperatures")) and it.text.startswith("list("):
                listed = it.evaluate(dict.fromkeys(it.names, 1.0))
                return max(len(listed), len(it.names)) if isinstance(listed, tuple) else None
        return None

    def unit(self, name: str) -> str:
        return QUANTITIES[name].unit if name in QUANTITIES else self.details[name].unit

    def describe(self, name: str) -> str:
        if name in self.details:
            return self.details[name].description
        return self.values[name].description or QUANTITIES[name].description

    def check_address(self, address: int) -> None:
        lowest, highest = self.schema.line.address_range
        if not lowest <= address <= highest:
            raise ValueError(f"`{self.name}` has addresses {lowest} to {highest}, not {address}")

    @property
    def write_methods(self) -> dict[int, WriteMethod]:
        """The function codes that it is written with."""
        methods = {write.function: write.method for write in self.writes.values()}
        if any(block.pages for block in self.blocks.values()):
            methods.setdefault(FUNCTIONS["single"], "single")
        return methods

    def span(self, function: int, start: int, count: int) -> Span:
        return Span(function, start, count, self.schema.addressing == "bytes")

    def written(self, function: int, address: int, data: bytes) -> tuple[Write, float] | None:
        """Which of its writes a request is, and the value."""
        for write in self.writes.values():
            is_same = (write.function, write.address) == (function, address)
            if is_same and (value := write.decode(data)) is not None:
                return write, value
        return None

    def replies_from(self, address: int) -> int:
        return (address + self.schema.line.reply_address_offset) % 256


def option_scope(options: Mapping[str, float | str]) -> dict[str, float]:
    """The options that are numbers, as expressions name them."""
    return {f"options.{key}": value for key, value in options.items() if not isinstance(value, str)}
