"""A named write to a BMS: which values it takes, and their bytes."""

import math
from dataclasses import dataclass

from bridge.documents.scalars import parse_quantity
from bridge.documents.yaml_reader import plain_scalar
from bridge.errors import suggestion
from bridge.mapping.bms.schema import WriteMethod, WriteSchema
from bridge.mapping.language.expressions import Expression
from bridge.mapping.language.registers import FieldCodec
from bridge.mapping.language.scaling import Rounding

# The value being written, as `reads_back` names it.
VALUE = "value"
FUNCTIONS: dict[WriteMethod, int] = {"single": 0x06, "multiple": 0x10, "counted": 0x10}

_OTHER_UNITS = {"V": {"mV": 0.001}, "°C": {"C": 1.0}}


@dataclass(frozen=True, slots=True)
class Write:
    name: str
    schema: WriteSchema
    block: str
    field: str
    unit: str
    address: int
    method: WriteMethod
    function: int
    # The field's codec, for data that begins with the field.
    codec: FieldCodec
    reads_back: Expression
    pending: Expression | None

    @property
    def allowed(self) -> str:
        if self.schema.range is None:
            return " or ".join(self.schema.choices)
        lowest, highest = self.schema.range
        return f"{lowest:g} to {highest:g} {self.unit}".rstrip()

    def allows(self, value: float) -> bool:
        bounds = self.schema.range
        return bounds[0] <= value <= bounds[1] if bounds else value in self.schema.choices.values()

    def parse(self, text: str) -> float:
        """Raises ValueError unless the text is a value that can be written exactly."""
        if choices := self.schema.choices:
            if text.lower() not in choices:
                raise ValueError(f"cannot be {text[:40]!r}; {suggestion(text, choices)}")
            return choices[text.lower()]
        units = {self.unit: 1.0, **_OTHER_UNITS.get(self.unit, {})}
        has_digits = any(map(str.isdigit, text))
        value = parse_quantity(plain_scalar(text), units) if has_digits else None
        if not isinstance(value, int | float) or isinstance(value, bool):
            raise ValueError(f"takes a number, {self.allowed}")
        if not self.allows(value):
            raise ValueError(f"takes {self.allowed}, not {value:g}")
        self.check_exact(value)
        return value

    def check_exact(self, value: float) -> None:
        stored = self.decode(self.encode(value))
        if stored is None or not math.isclose(stored, value, abs_tol=1e-9):
            nearest = "" if stored is None else f"; the nearest is {stored:g}"
            raise ValueError(f"cannot hold {value:g} exactly{nearest}")

    def encode(self, value: float) -> bytes:
        data = bytearray(self.codec.end)
        self.codec.encode(value, Rounding.NEAREST, data)
        return self.schema.prefix + data

    def decode(self, data: bytes) -> float | None:
        """The value that this data writes, or None if it is not this write's."""
        prefix = self.schema.prefix
        if not data.startswith(prefix) or len(data) != len(prefix) + self.codec.end:
            return None
        value = self.codec.decode(data[len(prefix) :])
        return value if isinstance(value, int | float) else None
