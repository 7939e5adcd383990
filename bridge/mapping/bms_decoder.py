"""From the registers of a block to a reading."""

from bridge.battery.alarms import Severity
from bridge.battery.reading import PackReading
from bridge.battery.values import QUANTITIES, Shape, Value
from bridge.mapping.bms_profile import Block, RegisterField


class PackDecoder:
    """Decodes the replies of one pack.

    It remembers the pack's other blocks, which expressions may use, and which fields have shown
    that their 0 means 0.
    """

    def __init__(self) -> None:
        self._scope: dict[str, Value | None] = {}
        self._streaks: dict[str, int] = {}

    def decode(self, block: Block, data: bytes, at: float) -> PackReading:
        scope = self._scope
        marked = {field.name: field.codec.decode(data) for field in block.fields}
        scope.update(marked)
        not_provided = set()
        for field in block.fields:
            if marked[field.name] is None:
                scope[field.name] = _marker_as_value(field, data, marked)
            if self._is_unproven_zero(field):
                scope[field.name] = None
                not_provided.add(field.name)
        for field in block.fields:
            if field.unknown_if and field.unknown_if.evaluate(scope) not in (False, 0):
                scope[field.name] = None
        for name, expression in block.derived.items():
            scope[name] = expression.evaluate(scope)

        conditions = [(rule.alarm, rule.condition.evaluate(scope)) for rule in block.alarms]
        return PackReading(
            block=block.name,
            at=at,
            values={
                name: value
                for name in (*marked, *block.derived)
                if (value := _in_standard_shape(name, scope[name])) is not None
            },
            alarms=frozenset(alarm for alarm, active in conditions if active),
            every=block.every,
            not_provided=frozenset(not_provided),
            protections_known=all(
                active is not None or alarm.severity is Severity.WARNING
                for alarm, active in conditions
            ),
        )

    def _is_unproven_zero(self, field: RegisterField) -> bool:
        proof = field.schema.zero_is_not_provided_until
        streak = self._streaks.get(field.name, 0)
        if proof is None or streak >= proof.polls:
            return False
        value = self._scope[field.name]
        proves = isinstance(value, int | float) and value >= proof.at_least
        self._streaks[field.name] = streak + 1 if proves else 0
        return value == 0


def _marker_as_value(
    field: RegisterField, data: bytes, marked: dict[str, Value | None]
) -> Value | None:
    """0xFFFF is also -0.1 °C. It is believed if another sensor reads something like it."""
    near = field.schema.unless_near
    if near is None:
        return None
    value = field.codec.decode(data, markers=False)
    witnesses = (marked[name] for name in near.fields)
    if isinstance(value, int | float) and any(
        isinstance(witness, int | float) and abs(witness - value) <= near.within
        for witness in witnesses
    ):
        return value
    return None


def _in_standard_shape(name: str, value: Value | None) -> Value | None:
    if value is None or name not in QUANTITIES:
        return value
    match QUANTITIES[name].shape:
        case Shape.FLAG:
            return bool(value)
        case Shape.NUMBER:
            return value if isinstance(value, int | float) else None
        case Shape.LIST:
            return value if isinstance(value, tuple) else None
        case Shape.TEXT:
            return value if isinstance(value, str) else None
