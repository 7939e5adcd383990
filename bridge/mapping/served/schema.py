"""The schema of a register map that the gateway serves. docs/register-maps.md explains each key."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from bridge.documents.scalars import Identifier, Label, Line, Seconds
from bridge.documents.validation import Schema
from bridge.mapping.bank.schema import TargetProfileSchema
from bridge.mapping.language.field_schema import BitNumber, Order, RegisterAddress
from bridge.mapping.language.line_schema import Baudrate, UnitAddress
from bridge.mapping.language.profile_schema import AlarmName, CommandName, ExpressionText, HexBytes

Word = Annotated[int, Field(ge=0, le=0xFFFF)]
Marker = Annotated[int, Field(ge=0)]
PointType = Literal["uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "text"]
Level = Literal["pack", "module", "cell"]


class ServedLineSchema(Schema):
    baudrate: Baudrate = 9600
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    address: UnitAddress = 1
    reply_length: Literal["bytes", "registers"] = "bytes"
    unknown_function: Annotated[int, Field(ge=1, le=255)] = 1


class WritableSchema(Schema):
    range: Annotated[list[Word], Field(min_length=2, max_length=2)] = [0, 0xFFFF]
    initial: Word = 0
    commands: dict[Word, CommandName] = Field(default_factory=dict)
    reverts_after: Annotated[Seconds, Field(gt=0)] | None = None
    # Seconds within which it must change, or 0.
    watchdog: ExpressionText = "0"


class PointSchema(Schema):
    address: RegisterAddress | None = None
    type: PointType = "uint16"
    length: Annotated[int, Field(ge=1, le=1024)] | None = None
    bits: Annotated[list[BitNumber], Field(min_length=2, max_length=2)] | None = None
    word_order: Order | None = None
    scale: Annotated[float, Field(ge=-1e9, le=1e9)] = 1.0
    offset: Annotated[float, Field(ge=-1e9, le=1e9)] = 0.0
    exponent: ExpressionText | None = None
    marked: bool = True
    value: ExpressionText | None = None
    flags: dict[BitNumber, ExpressionText] = Field(default_factory=dict)
    text: Line | None = None
    counts_rest: bool = False
    write: WritableSchema | None = None


def _point(value: object) -> object:
    return value if isinstance(value, dict) else {"value": value}


class GroupSchema(Schema):
    table: Literal["holding", "input"] = "holding"
    start: RegisterAddress | None = None
    count: Annotated[int, Field(ge=1, le=0x10000)] | None = None
    each: Level | None = None
    when: ExpressionText = "true"
    points: Annotated[
        dict[Label, Annotated[PointSchema, BeforeValidator(_point)]], Field(min_length=1)
    ]
    groups: dict[Label, "GroupSchema"] = Field(default_factory=dict)


class CautionSchema(Schema):
    when: ExpressionText
    say: Line


class RegisterVectorSchema(Schema):
    name: Line
    cells: Annotated[int, Field(ge=1, le=1000)] = 16
    values: dict[Identifier, Any]
    warnings: list[AlarmName] = []
    protections: list[AlarmName] = []
    registers: Annotated[dict[RegisterAddress, HexBytes], Field(min_length=1)]


class RegisterSchema(TargetProfileSchema):
    line: ServedLineSchema = Field(default_factory=ServedLineSchema)
    byte_order: Order = "big"
    word_order: Order = "big"
    markers: dict[PointType, Marker] = Field(default_factory=dict)
    stale_values: Literal["last", "unknown"] = "last"
    cells_per_module: ExpressionText = "rated.cells"
    cautions: dict[Identifier, CautionSchema] = Field(default_factory=dict)
    groups: Annotated[dict[Label, GroupSchema], Field(min_length=1)]
    vectors: list[RegisterVectorSchema] = []
