"""What every profile says of itself, whatever its kind."""

import contextlib
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from bridge.battery.alarms import ALARMS
from bridge.documents.scalars import (
    Identifier,
    Label,
    Line,
)
from bridge.documents.validation import Schema
from bridge.errors import suggestion

MAX_DIGITS = 32_768


def _standard_alarm(name: str) -> str:
    if name not in ALARMS:
        raise ValueError(f"unknown alarm '{name[:64]}'; {suggestion(name, ALARMS)}")
    return name


def _as_text(value: object) -> object:
    return str(value).lower() if isinstance(value, int | float) else value


def _from_hex(value: object) -> bytes:
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            runs = [word.partition("*") for word in value.split()]
            if sum(len(digits) * abs(int(times or 1)) for digits, _, times in runs) <= MAX_DIGITS:
                return b"".join(
                    bytes.fromhex(digits) * int(times or 1) for digits, _, times in runs
                )
    raise ValueError(
        'should be pairs of hexadecimal digits in quotes, like "14 57" or "0CE4*16", '
        f"and at most {MAX_DIGITS} of them"
    )


AlarmName = Annotated[str, AfterValidator(_standard_alarm)]
ExpressionText = Annotated[str, BeforeValidator(_as_text)]
HexBytes = Annotated[bytes, BeforeValidator(_from_hex)]


class InverterSchema(Schema):
    """What an owner needs to know of an inverter that takes this profile."""

    maker: Line
    models: Line
    # False where another profile serves these models better.
    preferred: bool = True
    # As they are written under the target's `options`.
    options: dict[Identifier, Any] = Field(default_factory=dict)
    setting: Line = "Not known"
    at_zero_limits: Line = "Not known"
    on_silence: Line = "Not known"
    evidence: Line


class ProfileSchema(Schema):
    kind: str
    title: Line
    evidence: Literal["capture", "document", "inferred"]
    sources: Annotated[list[Line], Field(min_length=1)]
    notes: dict[Label, str] = Field(default_factory=dict)
    inverters: list[InverterSchema] = []


CommandName = Literal["connect", "disconnect", "acknowledge"]


class ExpectationSchema(Schema):
    that: ExpressionText
    otherwise: Line
