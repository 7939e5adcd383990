"""The keys that the profiles of CAN and Modbus targets have in common."""

from typing import Annotated

from pydantic import Field

from bridge.documents.scalars import Identifier
from bridge.mapping.language.options import OptionSchema
from bridge.mapping.language.profile_schema import ExpressionText, ProfileSchema


class TargetProfileSchema(ProfileSchema):
    options: dict[Identifier, OptionSchema] = Field(default_factory=dict)
    alarm_groups: dict[Identifier, Annotated[list[Identifier], Field(min_length=1)]] = {}
    let: Annotated[dict[Identifier, ExpressionText], Field(max_length=200)] = {}
