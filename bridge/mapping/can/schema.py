"""The schema of a CAN profile. docs/can-profiles.md explains each key."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from bridge.documents.scalars import Bitrate, Identifier, Label, Line, Seconds
from bridge.documents.validation import Schema
from bridge.mapping.bank.schema import TargetProfileSchema
from bridge.mapping.language.profile_schema import (
    AlarmName,
    ExpectationSchema,
    ExpressionText,
    HexBytes,
)

MAX_REPEAT = 64


def _classic(data: bytes) -> bytes:
    if len(data) > 8:
        raise ValueError(f"a frame holds at most 8 bytes, not {len(data)}")
    return data


def _stated(value: Any) -> Any:
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(item, int | float) for item in items):
        raise ValueError("should be a number, true, false or a list of numbers")
    return tuple(value) if isinstance(value, list) else value


Period = Annotated[Seconds, Field(ge=0.01, le=60)]
Pause = Annotated[Seconds, Field(ge=0, le=1)]
Payload = Annotated[HexBytes, AfterValidator(_classic)]
FrameNames = Annotated[list[Label], Field(max_length=64)]


class MessageSchema(Schema):
    """A message of the DBC, by default the one named like the key, or else a bare `id`."""

    message: Label | None = None
    dbc: Line | None = None
    id: Annotated[int, Field(ge=0, lt=1 << 29)] | None = None
    extended: bool = False
    addressed: bool = True


class FrameSchema(MessageSchema):
    signals: dict[Label, ExpressionText] = Field(default_factory=dict)
    text: dict[Label, Line] = Field(default_factory=dict)
    format: dict[Label, Line] = Field(default_factory=dict)
    data: Payload | None = None
    period: Period | None = None
    periodic: bool = True
    counter: Annotated[int, Field(ge=2, le=1 << 32)] | None = None
    id_step: Annotated[int, Field(ge=0, le=0x10000)] = 0


class SimulateSchema(Schema):
    data: Payload
    every: Period


class HeardSchema(MessageSchema):
    match: dict[Annotated[int, Field(ge=0, le=7)], Annotated[int, Field(ge=0, le=255)]] = {}
    reply: FrameNames = []
    repeat: Annotated[int, Field(ge=1, le=MAX_REPEAT)] = 1
    latch: dict[Identifier, Label] = Field(default_factory=dict)
    expires: Annotated[Seconds, Field(gt=0, le=86_400)] | None = None
    simulate: SimulateSchema | None = None


class RequirementSchema(ExpectationSchema):
    run: Literal["refuses", "warns"] = "refuses"
    # A profile that extends this one with another DBC may be for other batteries.
    with_dbc: Line | None = None


class CanVectorSchema(Schema):
    name: Line
    options: dict[Identifier, Any] = Field(default_factory=dict)
    values: dict[Label, Annotated[Any, BeforeValidator(_stated)]]
    warnings: list[AlarmName] = []
    protections: list[AlarmName] = []
    frames: Annotated[dict[Label, HexBytes], Field(min_length=1)]


class CanSchema(TargetProfileSchema):
    dbc: Line
    bitrate: Bitrate
    period: Period | None = None
    frame_gap: Pause = 0.02
    least_gap: Pause = 0.0
    least_period: Pause = 0.0
    shares_bus: bool = True
    pad_to: Annotated[int, Field(ge=0, le=8)] = 0
    id_offset: ExpressionText = "0"
    start: Literal["at_once", "when_heard"] = "at_once"
    greeting: FrameNames = []
    silent_after: Annotated[Seconds, Field(ge=0.1, le=3600)] = 10.0
    requires: dict[Identifier, RequirementSchema] = Field(default_factory=dict)
    frames: Annotated[dict[Label, FrameSchema], Field(min_length=1)]
    hears: Annotated[dict[Label, HeardSchema], Field(max_length=64)] = {}
    wish: ExpressionText | None = None
    vectors: list[CanVectorSchema] = []
