"""What a recording is made of. Times are the gateway's monotonic clock."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, NamedTuple, TypeAlias

from pydantic import BeforeValidator, Field

from bridge.battery.state import BankState


def _from_hex(value: object) -> object:
    return bytes.fromhex(value) if isinstance(value, str) else value


Bytes = Annotated[bytes, BeforeValidator(_from_hex)]
Number = Annotated[float, Field(allow_inf_nan=False, ge=-1e12, le=1e12)]
# It is printed, so it must not steer a terminal.
Word = Annotated[str, Field(pattern=r"^[\w.()+! -]{1,80}$")]
Port = Annotated[int, Field(ge=0)]


class Asked(NamedTuple):
    at: Number
    port: Port
    frame: Bytes
    # What came since the exchange before.
    overheard: Bytes
    timeout: Number
    reply_unit: Annotated[int, Field(ge=0, le=255)] | None


class Heard(NamedTuple):
    at: Number
    port: Port
    data: Bytes


class Expired(NamedTuple):
    at: Number
    port: Port


class Polled(NamedTuple):
    """The exchange that has just ended was for this block."""

    at: Number
    port: Port
    pack: str
    block: str


class Closed(NamedTuple):
    at: Number
    port: Port


class CanFrame(NamedTuple):
    at: Number
    target: str
    outcome: Literal["sent", "dropped", "heard"]
    identifier: int
    extended: bool
    data: Bytes


class Decision(NamedTuple):
    charge_current_limit: Number
    charge_reason: Word
    discharge_current_limit: Number
    discharge_reason: Word
    charge_voltage_limit: Number
    voltage_reason: Word
    discharge_voltage_limit: Number
    alarms: tuple[Word, ...]

    @classmethod
    def of(cls, state: BankState) -> "Decision":
        charge, discharge = state.charge_current, state.discharge_current
        return cls(
            *(round(charge.value, 3), charge.reason.value),
            *(round(discharge.value, 3), discharge.reason.value),
            *(round(state.charge_voltage.value, 3), state.charge_voltage.reason.value),
            round(state.discharge_voltage, 3),
            tuple(map(str, sorted(state.alarms))),
        )


class Decided(NamedTuple):
    at: Number
    holds: tuple[Word, ...]
    decision: Decision | None


class KeptReply(NamedTuple):
    at: Number
    pack: str
    block: str
    data: Bytes


class Outset(NamedTuple):
    """What the gateway knew before the first event."""

    at: Number
    # The latest of each block. Settings may have been read long ago.
    replies: Sequence[KeptReply]
    # The charge stage and the counters, as in the state file.
    state: str


Event: TypeAlias = Asked | Heard | Expired | Polled | Closed | CanFrame | Decided

KINDS: Mapping[str, type[Event]] = {
    "asked": Asked,
    "heard": Heard,
    "expired": Expired,
    "polled": Polled,
    "closed": Closed,
    "can": CanFrame,
    "decided": Decided,
}
