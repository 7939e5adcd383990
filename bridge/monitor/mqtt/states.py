"""One JSON document for the bank and one for each pack. What is stale or unknown is left out."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.details import COMMON_DETAILS, Details, unknown_bits, watched
from bridge.battery.limits import EXPLANATIONS, Term
from bridge.battery.state import BankState
from bridge.battery.status import Link, PackStatus, Snapshot
from bridge.battery.values import QUANTITIES, Shape, Value, Values, number
from bridge.monitor.mqtt.settings import Message, MqttSettings, topic_level

JOULES_PER_KWH = 3.6e6
# Home Assistant refuses a longer state.
MAX_TEXT = 255

BANK_MEASUREMENTS = (
    *("voltage", "current", "soc", "soh", "capacity_full", "capacity_remaining"),
    *("cell_voltage_min", "cell_voltage_max", "temperature_min", "temperature_max"),
)


@dataclass(frozen=True, slots=True)
class State:
    # None for the bank.
    pack: str | None
    fields: Mapping[str, Any]

    @property
    def path(self) -> str:
        return "bank" if self.pack is None else f"pack/{topic_level(self.pack)}"

    def message(self, settings: MqttSettings) -> Message:
        return Message(settings.topic(self.path), json.dumps(self.fields, separators=(",", ":")))


def states(snapshot: Snapshot, *, cells: bool) -> Iterator[State]:
    bank = _bank(snapshot.bank, snapshot.packs) if snapshot.bank else {}
    # Always known, so that the bank's device is announced before the packs that refer to it.
    bank["fresh_packs"] = sum(pack.link is Link.FRESH for pack in snapshot.packs)
    yield State(None, bank)
    for pack in snapshot.packs:
        details = snapshot.pack_details.get(pack.name, {})
        yield State(pack.name, _pack(pack, cells) | _details(pack.values, details, cells))


def _bank(bank: BankState, packs: Sequence[PackStatus]) -> dict[str, Any]:
    fields = _measurements(_fresh_measurements(bank, packs))
    for name, limit in {
        "charge_current_limit": bank.charge_current,
        "discharge_current_limit": bank.discharge_current,
        "charge_voltage_limit": bank.charge_voltage,
    }.items():
        reason = limit.reason
        origin = limit.whence(reason)
        fields[name] = _rounded(limit.value)
        fields[f"{name}_term"] = reason
        fields[f"{name}_reason"] = _shortened(f"{EXPLANATIONS[reason]}{origin}")
    fields["discharge_voltage_limit"] = _rounded(bank.discharge_voltage)
    if bank.progress:
        fields["stage"] = bank.progress.stage
    fields["energy_charged"] = _rounded(bank.energy.charged_joules / JOULES_PER_KWH)
    fields["energy_discharged"] = _rounded(bank.energy.discharged_joules / JOULES_PER_KWH)
    return fields | _alarms(bank.alarms)


def _fresh_measurements(bank: BankState, packs: Sequence[PackStatus]) -> Values:
    """The inverter is sent the last values even when packs are lost or control has stalled."""
    if Term.LEASE in bank.charge_current.terms:
        return {}
    fresh = [pack.values for pack in packs if pack.link is Link.FRESH]
    return {
        name: bank.measurements[name]
        for name in BANK_MEASUREMENTS
        if name in bank.measurements and any(name in values for values in fresh)
    }


def _pack(pack: PackStatus, cells: bool) -> dict[str, Any]:
    values = {
        name: pack.values[name]
        for name, quantity in QUANTITIES.items()
        if name in pack.values and (cells or quantity.shape is not Shape.LIST)
    }
    fields = {"name": pack.name, "link": pack.link, **_measurements(values)}
    # Of a silent pack it is not known that it has no alarm.
    return fields | _alarms(pack.alarms) if pack.link in (Link.FRESH, Link.FAULTY) else fields


def _details(values: Values, details: Details, cells: bool) -> dict[str, Any]:
    """The common ones are fields, and a profile's own go under `details`."""
    fields: dict[str, Any] = {}
    for name, detail, value in watched(details, values):
        if detail.is_common:
            is_flag = COMMON_DETAILS[name].shape is Shape.FLAG
            fields[name] = bool(value) if is_flag else _rounded(value)
        elif cells or detail.is_positions or not isinstance(value, tuple):
            fields.setdefault("details", {})[name] = value
    if bits := [it._asdict() for it in unknown_bits(details, values)]:
        fields["unknown_bits"] = bits
    return fields


def _measurements(values: Values) -> dict[str, Any]:
    fields = {name: _rounded(value) for name, value in values.items()}
    voltage, current = number(values, "voltage"), number(values, "current")
    if voltage is not None and current is not None:
        fields["power"] = _rounded(round(voltage * current, 1))
    return {name: value for name, value in fields.items() if value is not None}


def _alarms(alarms: Iterable[Alarm]) -> dict[str, Any]:
    # Protections come first, so that a text that is cut short still names them.
    ordered = sorted(alarms, key=lambda alarm: (alarm.severity is Severity.WARNING, alarm.name))
    return {
        "alarms": [{"name": alarm.name, "severity": alarm.severity} for alarm in ordered],
        "alarm_text": _shortened(", ".join(map(str, ordered))) or "no alarm",
        **{str(level): any(alarm.severity is level for alarm in ordered) for level in Severity},
    }


def _shortened(text: str) -> str:
    return text if len(text) <= MAX_TEXT else f"{text[: MAX_TEXT - 3]}..."


def _rounded(value: Value | None) -> Any:
    if isinstance(value, tuple):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return value
