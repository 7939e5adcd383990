"""How Home Assistant is to show each field of a state."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from bridge.battery.charge import Stage
from bridge.battery.details import COMMON_DETAILS
from bridge.battery.limits import Term
from bridge.battery.status import Link
from bridge.battery.values import QUANTITIES, Shape
from bridge.monitor.mqtt.states import State

# By unit: the device class, and the decimals to show.
_CLASSES = {
    "V": ("voltage", 2),
    "A": ("current", 1),
    "W": ("power", 0),
    "°C": ("temperature", 1),
    "kWh": ("energy", 2),
}
_CELL_DECIMALS = {"suggested_display_precision": 3}
_DIAGNOSTIC = {"entity_category": "diagnostic"}
_MAIN_VALUES = ("voltage", "current", "soc")
_LIMITS = ("charge_current_limit", "discharge_current_limit", "charge_voltage_limit")


@dataclass(frozen=True, slots=True)
class Entity:
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    component: str = "sensor"


def _number(name: str, unit: str, **more: Any) -> Entity:
    options: dict[str, Any] = {"state_class": "measurement"}
    if unit:
        options["unit_of_measurement"] = unit
    if unit in _CLASSES:
        options["device_class"], options["suggested_display_precision"] = _CLASSES[unit]
    return Entity(name, options | more)


def _flag(name: str, **more: Any) -> Entity:
    return Entity(name, {"payload_on": "True", "payload_off": "False", **more}, "binary_sensor")


def _choice(name: str, choices: Iterable[str], **more: Any) -> Entity:
    return Entity(name, {"device_class": "enum", "options": list(choices), **more})


def _standard(key: str, *, is_main: bool) -> Entity:
    quantity = QUANTITIES.get(key) or COMMON_DETAILS[key]
    name, more = quantity.description.partition(",")[0], {} if is_main else dict(_DIAGNOSTIC)
    if quantity.shape is Shape.FLAG:
        return _flag(key.replace("_", " ").capitalize(), **more)
    if key == "soc":
        more["device_class"] = "battery"
    decimals = _CELL_DECIMALS if key.startswith("cell_voltage") else {}
    return _number(name, quantity.unit, **more, **decimals)


_SCALARS = [key for key, it in QUANTITIES.items() if it.shape in (Shape.NUMBER, Shape.FLAG)]
_SHARED = {
    "power": _number("Power", "W"),
    "alarm_text": Entity("Alarms"),
    "protection": _flag("Protection", device_class="problem"),
    "warning": _flag("Warning", device_class="problem"),
}
_BANK = {
    **{key: _standard(key, is_main=True) for key in _SCALARS},
    **{f"{key}_reason": Entity(f"{QUANTITIES[key].description} reason") for key in _LIMITS},
    **{
        f"{key}_term": _choice(f"{QUANTITIES[key].description} term", Term, **_DIAGNOSTIC)
        for key in _LIMITS
    },
    "fresh_packs": _number("Packs with fresh data", ""),
    "stage": _choice("Charge stage", Stage),
    # With `total`, a counter that began anew at 0 would be booked as negative energy.
    "energy_charged": _number("Energy charged", "kWh", state_class="total_increasing"),
    "energy_discharged": _number("Energy discharged", "kWh", state_class="total_increasing"),
    **_SHARED,
}
_PACK = {
    **{key: _standard(key, is_main=key in _MAIN_VALUES) for key in _SCALARS},
    **{
        key: _standard(key, is_main=False)
        for key, it in COMMON_DETAILS.items()
        if it.shape is not Shape.LIST
    },
    "link": _choice("Link", Link),
    **_SHARED,
}
_ITEMS = {
    "cell_voltages": _number("Cell {} voltage", "V", **_DIAGNOSTIC, **_CELL_DECIMALS),
    "cell_temperatures": _number("Probe {} temperature", "°C", **_DIAGNOSTIC),
}


def entities(state: State) -> Iterator[tuple[str, Entity, str]]:
    """The key, entity and template of each field that is known.

    For a field that has gone, a template gives `None`, which Home Assistant shows as unknown. An
    empty result or an error would leave the last value standing.
    """
    for key, entity in (_BANK if state.pack is None else _PACK).items():
        if key in state.fields:
            yield key, entity, f"{{{{ value_json.get('{key}') }}}}"
    for key, entity in _ITEMS.items():
        for index, item in enumerate(state.fields.get(key, ())):
            if item is not None:
                yield (
                    f"{key}_{index + 1}",
                    Entity(entity.name.format(index + 1), entity.options),
                    f"{{{{ value_json.get('{key}', [])[{index}] | default(None) }}}}",
                )
