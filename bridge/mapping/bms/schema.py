"""The schema of a BMS profile. docs/profiles.md explains each key."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from bridge.documents.scalars import (
    Identifier,
    Label,
    Line,
    OneOrMore,
    parse_seconds,
)
from bridge.documents.validation import Schema
from bridge.mapping.language.field_schema import (
    BitNumber,
    FieldSchema,
    Order,
    RegisterAddress,
    ValueSchema,
)
from bridge.mapping.language.line_schema import Baudrate, Gap, PollInterval, Timeout, UnitAddress
from bridge.mapping.language.options import OptionSchema
from bridge.mapping.language.profile_schema import (
    AlarmName,
    CommandName,
    ExpectationSchema,
    ExpressionText,
    HexBytes,
    ProfileSchema,
)

Table = Literal["input", "holding", "coil"]
WriteMethod = Literal["single", "multiple", "counted"]
Window = Literal[
    "cell",
    "cell_high",
    "cell_high_release",
    "cell_low",
    "cell_low_release",
    "pack",
    "pack_high",
    "pack_high_release",
    "pack_low",
    "pack_low_release",
    "charge_cold",
    "charge_hot",
    "discharge_cold",
    "discharge_hot",
    "none",
]


def _rate(value: object) -> object:
    value = value.lower() if isinstance(value, str) else value
    if value == "cycle":
        return 0.0
    if value == "connect":
        return math.inf
    if value in ("request", "never"):
        return value
    try:
        seconds = parse_seconds(value)
    except ValueError:
        seconds = None
    if not isinstance(seconds, int | float) or isinstance(seconds, bool) or seconds < 0:
        raise ValueError("should be `cycle`, `connect`, `request`, `never` or a time such as `5 s`")
    return float(seconds)


class LineSchema(Schema):
    baudrate: Baudrate
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    address: UnitAddress = 1
    address_range: Annotated[list[UnitAddress], Field(min_length=2, max_length=2)] = [1, 247]
    poll_interval: PollInterval = 0.25
    timeout: Timeout = 0.3
    gap: Gap = 0.0
    max_registers: Annotated[int, Field(ge=1, le=125)] = 125
    reply_address_offset: Annotated[int, Field(ge=-255, le=255)] = 0
    ignores_long_reads: bool = False


class BmsFieldSchema(FieldSchema):
    watch: bool | None = None
    stands_in_for: Identifier | None = None


class LocationSchema(Schema):
    among: Identifier
    page: ExpressionText
    slot: ExpressionText


class DerivedSchema(ValueSchema):
    value: ExpressionText
    watch: bool | None = None
    positions: bool = False
    timer: bool = False
    until: ExpressionText | None = None
    locate: LocationSchema | None = None

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if sum(map(bool, (self.positions, self.timer, self.until, self.locate))) > 1:
            raise ValueError("give only one of `positions`, `timer`, `until` and `locate`")
        return self


class AlarmSchema(Schema):
    severity: Literal["warning", "protection"]
    field: Identifier | None = None
    bits: dict[BitNumber, AlarmName] = Field(default_factory=dict)
    when: dict[AlarmName, ExpressionText] = Field(default_factory=dict)


class PagesSchema(Schema):
    select: RegisterAddress
    confirm: Identifier
    present: Identifier
    count: ExpressionText
    range: Annotated[list[UnitAddress], Field(min_length=2, max_length=2)]


class SpanSchema(Schema):
    table: Table
    start: RegisterAddress
    count: Annotated[int, Field(ge=1, le=2000)]


class BlockSchema(SpanSchema):
    every: Annotated[Any, BeforeValidator(_rate)] = 0.0
    ages: bool = True
    used: ExpressionText | None = None
    pages: PagesSchema | None = None
    expect: dict[Identifier, ExpectationSchema] = Field(default_factory=dict)
    optional: bool = False
    watch: bool = True
    fields: Annotated[dict[Identifier, BmsFieldSchema], Field(min_length=1)]
    derived: dict[Identifier, DerivedSchema] = Field(default_factory=dict)
    alarms: dict[Identifier, AlarmSchema] = Field(default_factory=dict)


class WriteSchema(Schema):
    field: Identifier | None = None
    description: Line | None = None
    range: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None
    choices: dict[Label, float] = Field(default_factory=dict)
    method: WriteMethod | None = None
    prefix: HexBytes = b""
    bit: BitNumber | None = None
    window: Window | None = None
    expect: dict[Identifier, ExpectationSchema] = Field(default_factory=dict)
    reads_back: ExpressionText = "value"
    may_read_back: ExpressionText | None = None
    pending: ExpressionText | None = None


class AsTargetSchema(Schema):
    values: dict[Identifier, ExpressionText] = Field(default_factory=dict)
    warnings: dict[AlarmName, Annotated[list[AlarmName], OneOrMore]] = Field(default_factory=dict)
    protections: dict[AlarmName, Annotated[list[AlarmName], OneOrMore]] = Field(
        default_factory=dict
    )


class MeaningSchema(Schema):
    values: dict[Identifier, Any] = Field(default_factory=dict)
    warnings: list[AlarmName] = []
    protections: list[AlarmName] = []
    rejected: bool = False


class CaseSchema(MeaningSchema):
    at: RegisterAddress
    bytes: HexBytes


class BmsVectorSchema(MeaningSchema):
    name: Line
    options: dict[Identifier, Any] = Field(default_factory=dict)
    cells: Annotated[int, Field(ge=1)] | None = None
    registers: Annotated[dict[Identifier, HexBytes], Field(min_length=1)]
    cases: list[CaseSchema] = []


class BrokenProbeSchema(Schema):
    at_most: Annotated[float, Field(ge=-300, le=-20)] | None = None
    at_least: Annotated[float, Field(ge=80, le=10_000)] | None = None


class BmsSchema(ProfileSchema):
    line: LineSchema
    byte_order: Order = "big"
    word_order: Order = "big"
    addressing: Literal["registers", "bytes"] = "registers"
    base: ExpressionText = "0"
    options: dict[Identifier, OptionSchema] = Field(default_factory=dict)
    broken_probe: BrokenProbeSchema = BrokenProbeSchema()
    secrets: list[SpanSchema] = []
    blocks: Annotated[dict[Identifier, BlockSchema], Field(min_length=1)]
    write_method: WriteMethod = "multiple"
    write_function: Annotated[int, Field(ge=5, le=127)] | None = None
    writes: dict[Identifier, WriteSchema] = Field(default_factory=dict)
    commands: dict[CommandName, Annotated[dict[Identifier, Label], Field(min_length=1)]] = Field(
        default_factory=dict
    )
    as_target: AsTargetSchema | None = None
    vectors: list[BmsVectorSchema] = []
