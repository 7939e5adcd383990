"""A map of registers that is ready to be served: laid out once, for one battery."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from bridge.battery.commands import Command
from bridge.battery.values import Value
from bridge.mapping.bank.parts import Name
from bridge.mapping.bank.scope import BankScope, Scopes
from bridge.mapping.language.registers import FieldCodec
from bridge.mapping.language.scaling import Rounding
from bridge.mapping.language.spans import Span
from bridge.mapping.served.schema import ServedLineSchema

CURRENT_LIMITS = frozenset(("charge_current_limit", "discharge_current_limit"))

OF_THE_SERVER: Mapping[str, Name] = {
    "gateway.heartbeat": Name("Seconds since the start; it stands still while the bank is `lost`"),
    "control.enabled": Name("Commands reach a BMS"),
    "control.wants_open": Name("The last command was to disconnect; unknown before the first"),
    "control.failed": Name("A BMS did not connect or disconnect as it was told"),
}


@dataclass(frozen=True, slots=True)
class Writable:
    """One register that a client may write."""

    # The point that it belongs to, as expressions name what was written to it.
    name: str
    values: range | frozenset[int]
    initial: int = 0
    commands: Mapping[int, Command] = field(default_factory=dict)
    reverts_after: float | None = None
    watchdog: float = 0.0


@dataclass(frozen=True, slots=True)
class RegisterMap:
    line: ServedLineSchema
    scopes: Scopes
    # The addresses that are defined, in few spans.
    spans: Sequence[Span]
    # The data for a function, a start and a count; None if that reaches an undefined address.
    render: Callable[[int, int, int, BankScope], bytes | None]
    writables: Mapping[int, Writable]
    # The function and address of each register that depends on a current limit.
    limits: frozenset[tuple[int, int]]
    # What its registers are made of.
    names: frozenset[str]
    cautions: Sequence[str] = ()


def check_carries_voltage(name: str, codec: FieldCodec, scopes: Scopes) -> None:
    """Raises ValueError if the battery's charge voltage would saturate this field."""
    voltage: Value = scopes.fixed.get("rated.charge_voltage")
    data, beyond = bytearray(codec.end), bytearray(codec.end)
    codec.encode(voltage, Rounding.TOWARD_ZERO, data)
    codec.encode(1e30, Rounding.TOWARD_ZERO, beyond)
    if data == beyond:
        raise ValueError(
            f"`{name}` cannot express the {voltage:g} V of this battery; use a protocol that is "
            "made for it"
        )
