"""The schema of one field of registers. docs/bms-profiles.md explains each key."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bridge.documents.scalars import (
    Identifier,
    Line,
    OneOrMore,
)
from bridge.documents.validation import Schema
from bridge.mapping.language.profile_schema import ExpressionText

Order = Literal["big", "little"]
RegisterAddress = Annotated[int, Field(ge=0, le=0xFFFF)]
BitNumber = Annotated[int, Field(ge=0, le=63)]
Patterns = Annotated[list[Annotated[int, Field(ge=0)]], OneOrMore]


class NearSchema(Schema):
    fields: Annotated[list[Identifier], Field(min_length=1)]
    within: Annotated[float, Field(gt=0)]


class ProofSchema(Schema):
    at_least: Annotated[float, Field(gt=0)]
    polls: Annotated[int, Field(ge=1, le=100)]


class PresenceSchema(Schema):
    field: Identifier
    bit: BitNumber


class ValueSchema(Schema):
    description: Line | None = None
    unit: Line | None = None
    labels: dict[int, Line] = Field(default_factory=dict)
    bit_labels: dict[BitNumber, Line] = Field(default_factory=dict)


class FieldSchema(ValueSchema):
    address: RegisterAddress
    type: Literal[
        "uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "text"
    ] = "uint16"
    byte: Literal[0, 1] = 0
    length: Annotated[int, Field(ge=1, le=1024)] | None = None
    stride: Annotated[int, Field(ge=1, le=125)] | None = None
    bit: BitNumber | None = None
    bits: Annotated[list[BitNumber], Field(min_length=2, max_length=2)] | None = None
    byte_order: Order | None = None
    word_order: Order | None = None
    scale: Annotated[float, Field(ge=-1e9, le=1e9)] = 1.0
    offset: Annotated[float, Field(ge=-1e9, le=1e9)] = 0.0
    sign: Literal["positive", "negative"] | None = None
    magnitude: bool = False
    unknown: Patterns = []
    padding: Patterns = []
    count: ExpressionText | None = None
    least_count: ExpressionText | None = None
    present: PresenceSchema | None = None
    within: Annotated[list[ExpressionText], Field(min_length=2, max_length=2)] | None = None
    format: Line | None = None
    unless_near: NearSchema | None = None
    unknown_if: ExpressionText | None = None
    zero_is_not_provided_until: ProofSchema | None = None
    serve: ExpressionText | None = None

    @model_validator(mode="after")
    def _with_sign(self) -> Self:
        """It sets the sign rather than flips it, so it cannot undo a scale that already has it."""
        if self.sign is None or (self.scale < 0) == (self.sign == "negative"):
            return self
        return self.model_copy(update={"scale": -self.scale, "offset": 0.0 - self.offset})
