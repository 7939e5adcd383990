"""The schema of a CAN profile. docs/profiles.md explains each key."""

from typing import Annotated

from pydantic import Field

from bridge.mapping.profile_schema import AlarmName, ExpressionText, HexBytes, ProfileSchema
from bridge.mapping.scalars import Identifier, Label, Line, Seconds
from bridge.mapping.validation import Schema


class FrameSchema(Schema):
    signals: dict[Label, ExpressionText] = Field(default_factory=dict)
    text: dict[Label, Line] = Field(default_factory=dict)


class CanVectorSchema(Schema):
    name: Line
    values: dict[Identifier, float]
    warnings: list[AlarmName] = []
    protections: list[AlarmName] = []
    frames: Annotated[dict[Label, HexBytes], Field(min_length=1)]


class CanSchema(ProfileSchema):
    dbc: Line
    bitrate: Annotated[int, Field(ge=10_000, le=1_000_000)]
    period: Annotated[Seconds, Field(ge=0.01, le=60)]
    frame_gap: Annotated[Seconds, Field(ge=0, le=1)] = 0.02
    pad_to: Annotated[int, Field(ge=0, le=8)] = 0
    frames: Annotated[dict[Label, FrameSchema], Field(min_length=1)]
    vectors: list[CanVectorSchema] = []
