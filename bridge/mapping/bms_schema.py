"""The schema of a BMS profile. docs/profiles.md explains each key."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from bridge.mapping.profile_schema import AlarmName, ExpressionText, HexBytes, ProfileSchema
from bridge.mapping.scalars import Identifier, Line, OneOrMore, Seconds, parse_seconds
from bridge.mapping.validation import Schema

Order = Literal["big", "little"]
RegisterAddress = Annotated[int, Field(ge=0, le=0xFFFF)]
UnitAddress = Annotated[int, Field(ge=0, le=255)]
BitNumber = Annotated[int, Field(ge=0, le=63)]
Baudrate = Annotated[int, Field(ge=300, le=4_000_000)]
PollInterval = Annotated[Seconds, Field(ge=0, le=60)]
Timeout = Annotated[Seconds, Field(ge=0.01, le=10)]
Gap = Annotated[Seconds, Field(ge=0, le=5)]


def _rate(value: object) -> object:
    if value == "cycle":
        return 0.0
    if value == "connect":
        return math.inf
    try:
        return parse_seconds(value)
    except ValueError:
        raise ValueError("should be `cycle`, `connect` or a time such as `5 s`") from None


class LineSchema(Schema):
    baudrate: Baudrate
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    address: UnitAddress = 1
    address_range: Annotated[list[UnitAddress], Field(min_length=2, max_length=2)] = [1, 247]
    poll_interval: PollInterval = 0.25
    timeout: Timeout = 0.3
    gap: Gap = 0.0


class NearSchema(Schema):
    fields: Annotated[list[Identifier], Field(min_length=1)]
    within: Annotated[float, Field(gt=0)]


class ProofSchema(Schema):
    at_least: Annotated[float, Field(gt=0)]
    polls: Annotated[int, Field(ge=1, le=100)]


class ValueSchema(Schema):
    description: Line | None = None
    unit: Line | None = None


class FieldSchema(ValueSchema):
    address: RegisterAddress
    type: Literal[
        "uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "text"
    ] = "uint16"
    byte: Literal[0, 1] = 0
    length: Annotated[int, Field(ge=1, le=1024)] | None = None
    bit: BitNumber | None = None
    bits: Annotated[list[BitNumber], Field(min_length=2, max_length=2)] | None = None
    byte_order: Order | None = None
    word_order: Order | None = None
    scale: Annotated[float, Field(ge=-1e9, le=1e9)] = 1.0
    offset: Annotated[float, Field(ge=-1e9, le=1e9)] = 0.0
    magnitude: bool = False
    unknown: Annotated[list[Annotated[int, Field(ge=0)]], OneOrMore] = []
    unless_near: NearSchema | None = None
    unknown_if: ExpressionText | None = None
    zero_is_not_provided_until: ProofSchema | None = None
    serve: ExpressionText | None = None


class DerivedSchema(ValueSchema):
    value: ExpressionText


class AlarmSchema(Schema):
    severity: Literal["warning", "protection"]
    field: Identifier | None = None
    bits: dict[BitNumber, AlarmName] = Field(default_factory=dict)
    when: dict[AlarmName, ExpressionText] = Field(default_factory=dict)


class BlockSchema(Schema):
    table: Literal["input", "holding"]
    start: RegisterAddress
    count: Annotated[int, Field(ge=1, le=125)]
    every: Annotated[float, Field(ge=0, allow_inf_nan=True), BeforeValidator(_rate)] = 0.0
    optional: bool = False
    fields: Annotated[dict[Identifier, FieldSchema], Field(min_length=1)]
    derived: dict[Identifier, DerivedSchema] = Field(default_factory=dict)
    alarms: dict[Identifier, AlarmSchema] = Field(default_factory=dict)


class BmsVectorSchema(Schema):
    name: Line
    registers: Annotated[dict[Identifier, HexBytes], Field(min_length=1)]
    values: dict[Identifier, Any] = Field(default_factory=dict)
    warnings: list[AlarmName] = []
    protections: list[AlarmName] = []


class BmsSchema(ProfileSchema):
    line: LineSchema
    byte_order: Order = "big"
    word_order: Order = "big"
    blocks: Annotated[dict[Identifier, BlockSchema], Field(min_length=1)]
    vectors: list[BmsVectorSchema] = []
