"""How profiles and configurations give the address and the timing of a serial line."""

from typing import Annotated

from pydantic import Field

from bridge.documents.scalars import (
    Seconds,
    in_units,
)

UnitAddress = Annotated[int, Field(ge=0, le=255)]
Baudrate = Annotated[int, Field(ge=300, le=4_000_000), in_units({"baud": 1}, whole=True)]
PollInterval = Annotated[Seconds, Field(ge=0, le=60)]
Timeout = Annotated[Seconds, Field(ge=0.01, le=10)]
Gap = Annotated[Seconds, Field(ge=0, le=5)]
