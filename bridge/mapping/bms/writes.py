"""A named write to a BMS: which values it takes, and their bytes."""

import math
from dataclasses import dataclass

from bridge.battery.values import Value
from bridge.documents.scalars import parse_quantity
from bridge.documents.yaml_reader import plain_scalar
from bridge.errors import suggestion
from bridge.mapping.bms.schema import WriteMethod, WriteSchema
from bridge.mapping.bms.windows import NO_WINDOW, unit_of, window_by_name
from bridge.mapping.language.expressions import Expression
from bridge.mapping.language.field_schema import FieldSchema
from bridge.mapping.language.registers import FieldCodec
from bridge.mapping.language.scaling import Rounding

# The value being written, as `reads_back` names it.
VALUE = "value"
FUNCTIONS: dict[WriteMethod, int] = {"single": 0x06, "multiple": 0x10, "counted": 0x10}

_OTHER_UNITS = {"V": {"mV": 0.001}, "°C": {"C": 1.0}, "A": {"mA": 0.001}, "Ah": {"mAh": 0.001}}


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
    # A read-back that is success too, once nothing is pending any more or the wait has run out.
    may_read_back: Expression | None = None
    # What must hold of its block before `set` writes, each with the words for when it does not.
    expectations: tuple[tuple[Expression, str], ...] = ()

    @property
    def window(self) -> str:
        """Which window of the chemistry the value is held against."""
        return self.schema.window or window_by_name(self.field, self.unit)

    @property
    def allowed(self) -> str:
        if self.schema.range is None:
            return " or ".join(self.schema.choices)
        lowest, highest = self.schema.range
        return f"{lowest:g} to {highest:g} {self.unit}".rstrip()

    def check(self, field: FieldSchema) -> None:
        """Raises ValueError for keys that do not fit each other, or the field."""
        schema, size = self.schema, len(self.encode(0))
        if size % 2 or size > 16 or (self.method == "single" and size != 2):
            raise ValueError(
                f"{size} bytes cannot be written this way; check `method` and `prefix`"
            )
        if schema.window not in (None, NO_WINDOW) and unit_of(self.window) != self.unit:
            raise ValueError(f"the window `{self.window}` is for a field in {unit_of(self.window)}")
        if schema.bit is not None:
            is_plain = field.type.startswith("uint") and (field.scale, field.offset) == (1, 0)
            if not is_plain or schema.bit >= self.codec.bits:
                raise ValueError(f"`bit` needs an unscaled, unsigned field with a bit {schema.bit}")
            if schema.range or not set(schema.choices.values()) <= {0, 1}:
                raise ValueError("`bit` needs `choices` that are 0 or 1")
            return
        for value in schema.range or schema.choices.values():
            self.check_exact(value)

    def merged(self, value: float, before: Value | None) -> float | None:
        """What the whole field is to hold. None if that depends on a `before` that is unknown."""
        if (bit := self.schema.bit) is None:
            return value
        return before & ~(1 << bit) | int(value) << bit if isinstance(before, int) else None

    def allows(self, value: float) -> bool:
        """Whether the whole field may be given this value."""
        if self.schema.bit is not None:
            return True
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
