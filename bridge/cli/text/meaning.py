"""Readings as `read` and `decode` show them."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Self

from bridge.battery.alarms import Alarm
from bridge.battery.details import UnknownBit, unknown_bits
from bridge.battery.reading import PackReading
from bridge.battery.values import QUANTITIES, Value
from bridge.cli.text.sections import Row, format_value
from bridge.mapping.bms.profile import BmsProfile
from bridge.mapping.language.field_schema import ValueSchema


@dataclass(frozen=True, slots=True)
class Meaning:
    profile: BmsProfile
    values: dict[str, Value]
    alarms: list[Alarm]
    unknown_bits: tuple[UnknownBit, ...] = ()

    @classmethod
    def of(
        cls,
        profile: BmsProfile,
        readings: Collection[PackReading],
        own: Iterable[str] | None = None,
    ) -> Self:
        """The standard values first, then the profile's `own`: by default, all of them."""
        known = {name: value for reading in readings for name, value in reading.values.items()}
        names = (*QUANTITIES, *(profile.values if own is None else own))
        alarms = sorted({alarm for reading in readings for alarm in reading.alarms})
        shown = {name: known[name] for name in names if name in known}
        return cls(profile, shown, alarms, tuple(unknown_bits(profile.details, known)))

    def as_json(self) -> dict[str, Any]:
        alarms = [{"name": alarm.name, "severity": alarm.severity} for alarm in self.alarms]
        bits = [it._asdict() for it in self.unknown_bits]
        return {"values": self.values, "alarms": alarms} | ({"unknown_bits": bits} if bits else {})

    def rows(self) -> Iterator[Row]:
        for name, value in self.values.items():
            yield name, in_words(self.profile, name, value)
        yield "alarms", ", ".join(map(str, self.alarms)) or "none"
        if self.unknown_bits:
            yield "unknown alarm bits", ", ".join(map(str, self.unknown_bits))


def in_words(profile: BmsProfile, name: str, value: Value | None) -> str:
    schema = profile.values[name]
    if isinstance(value, tuple) and name in profile.details and profile.details[name].is_positions:
        return ", ".join(map(str, value)) or "none"
    if isinstance(value, tuple) and (schema.labels or schema.bit_labels):
        runs = ((len(list(run)), _labelled(schema, item, "")) for item, run in groupby(value))
        return ", ".join(text if count == 1 else f"{count} times {text}" for count, text in runs)
    return _labelled(schema, value, profile.unit(name))


def _labelled(schema: ValueSchema, value: Value | None, unit: str) -> str:
    if not isinstance(value, int | float) or isinstance(value, bool) or value != int(value):
        return format_value(value, unit)
    number = int(value)
    if schema.bit_labels:
        names = [label for bit, label in schema.bit_labels.items() if number >> bit & 1]
        return f"0x{number:04X} ({', '.join(names)})" if names else f"0x{number:04X}"
    label = schema.labels.get(number)
    return f"{number} ({label})" if label else format_value(value, unit)
