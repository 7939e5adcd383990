"""The values that targets can serve besides the standard ones, and how each is worked out."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import zip_longest
from statistics import fmean

from bridge.battery.alarms import Direction, Severity
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.details import COMMON_DETAILS
from bridge.battery.nameplate import Nameplate
from bridge.battery.values import QUANTITIES, Value, trimmed
from bridge.mapping.bank.details import DETAILS_FROM_PACKS, OF_DETAILS
from bridge.mapping.bank.parts import ALARM_NAMES, Name, Part, Rule
from bridge.mapping.language.expressions import compile_expression

# For each pack. A resting battery's current is rarely 0.
DEAD_BAND = 0.3

_Extreme = Callable[[Sequence[float]], float]


def rated(plate: Nameplate) -> dict[str, Value | None]:
    pack, chemistry = plate.pack, plate.pack.chemistry
    return {
        "rated.packs": plate.packs,
        "rated.cells": pack.cells,
        "rated.voltage": pack.pack_voltage(chemistry.nominal_voltage),
        "rated.charge_voltage": pack.pack_voltage(chemistry.charge_voltage),
        "rated.float_voltage": pack.pack_voltage(chemistry.float_voltage),
        "rated.discharge_voltage": pack.pack_voltage(chemistry.discharge_voltage),
        "rated.charge_current": plate.max_current(Direction.CHARGE),
        "rated.discharge_current": plate.max_current(Direction.DISCHARGE),
        "rated.capacity": plate.capacity,
        **{f"chemistry.{key}": it.name == chemistry.name for key, it in CHEMISTRIES.items()},
    }


RATED: Mapping[str, Name] = {
    "rated.packs": Name("Packs in the configuration"),
    "rated.cells": Name("Cells in series"),
    "rated.voltage": Name("Nominal voltage"),
    "rated.charge_voltage": Name("The chemistry's charge voltage"),
    "rated.float_voltage": Name("Its float voltage"),
    "rated.discharge_voltage": Name("Its discharge voltage"),
    "rated.charge_current": Name("The most that CCL can be"),
    "rated.discharge_current": Name("The most that DCL can be"),
    "rated.capacity": Name("`pack.capacity` of all packs together; unknown unless configured"),
    **{f"chemistry.{key}": Name(f"The cells are {it.name}") for key, it in CHEMISTRIES.items()},
}


def _rule(text: str) -> Rule:
    return compile_expression(text, {*QUANTITIES, *RATED, "pack_count"}).evaluate


def _has(severity: Severity, part: Part) -> bool:
    return any(alarm.severity is severity for alarm in part.alarms)


OF_EVERY_PART: Mapping[str, Name] = {
    "fresh": Name("The data is fresh; in a bank, that of at least one pack"),
    "lost": Name("There is no data to rely on, and no discharge grace runs"),
    "any.warning": Name("Some alarm warns", partial(_has, Severity.WARNING)),
    "any.protection": Name("Some protection has tripped", partial(_has, Severity.PROTECTION)),
    "connected": Name(
        "A switch conducts, or may",
        _rule("known(voltage) and (first(charge_switch, true) or first(discharge_switch, true))"),
    ),
    "power": Name("In W, positive when charging", _rule("voltage * current")),
    "cell_voltage_mean": Name("Mean cell voltage", _rule("voltage / cell_count")),
    "cell_voltage_max_position": Name("The highest cell, from 1", _rule("argmax(cell_voltages)")),
    "cell_voltage_min_position": Name("The lowest cell", _rule("argmin(cell_voltages)")),
    "temperature_max_position": Name("The warmest probe", _rule("argmax(cell_temperatures)")),
    "temperature_min_position": Name("The coldest probe", _rule("argmin(cell_temperatures)")),
}


def _pack_with(extreme: _Extreme, name: str, bank: Part) -> Part | None:
    known = {value: pack for pack in bank.inner()[::-1] if (value := pack.number(name)) is not None}
    return known[extreme(list(known))] if known else None


def _of_extreme(extreme: _Extreme, name: str, wanted: str) -> Rule:
    return lambda bank: None if (it := _pack_with(extreme, name, bank)) is None else it.get(wanted)


def _by_pack(name: str, bank: Part) -> Value | None:
    values = {pack.get("pack.number"): pack.number(name) for pack in bank.inner()}
    return trimmed([values.get(number) for number in range(1, bank.get("rated.packs") + 1)])


def _outliers(name: str, bank: Part) -> Value | None:
    """One list for packs in parallel: in each place, the value furthest from the mean of all."""
    lists = [items for pack in bank.inner() if isinstance(items := pack.get(name), tuple)]
    places = [[it for it in place if isinstance(it, int | float)] for place in zip_longest(*lists)]
    if not any(places):
        return None
    mean = fmean(item for place in places for item in place)
    return tuple(max(place, key=lambda it: abs(it - mean), default=None) for place in places)


def _any_conducts(switch: str, bank: Part) -> bool:
    return any(pack.get(switch) in (None, True) for pack in bank.inner())


def _count(flag: str, bank: Part) -> int:
    return sum(bool(pack.get("fresh") and pack.get(flag)) for pack in bank.inner())


_EXTREMES: Mapping[str, tuple[_Extreme, str]] = {
    "cell_voltage_max": (max, "highest cell"),
    "cell_voltage_min": (min, "lowest cell"),
    "temperature_max": (max, "warmest probe"),
    "temperature_min": (min, "coldest probe"),
}

OF_THE_BANK: Mapping[str, Name] = {
    "starting": Name("No decision has been made yet"),
    "floating": Name("The battery has been charged, and floats"),
    "soc_trough": Name("The SOC's latest low, which follows it upward only from 3 points below"),
    "charge_withheld": Name("CCL is held down by a stop, or only by an unheard pack or the ramp"),
    "charge_voltage_ceiling": Name("CVL without what the charge stages and faults take off it"),
    "energy_charged": Name("In Wh, kept across restarts"),
    "energy_discharged": Name("The same, out of the battery"),
    "pack_count": Name("The same as `rated.packs`"),
    "packs_online": Name("Packs whose data is fresh", partial(_count, "fresh")),
    "packs_connected": Name("Those of them that are connected", partial(_count, "connected")),
    "pack_voltages": Name("A list, by pack", partial(_by_pack, "voltage")),
    "pack_currents": Name("A list, by pack", partial(_by_pack, "current")),
    **{
        f"{name}_pack": Name(f"The pack with the {what}", _of_extreme(extreme, name, "pack.number"))
        for name, (extreme, what) in _EXTREMES.items()
    },
}

# How the bank comes by names that a pack has of itself.
FROM_PACKS: Mapping[str, Rule] = {
    **DETAILS_FROM_PACKS,
    "cell_voltages": partial(_outliers, "cell_voltages"),
    "cell_temperatures": partial(_outliers, "cell_temperatures"),
    "charge_switch": partial(_any_conducts, "charge_switch"),
    "discharge_switch": partial(_any_conducts, "discharge_switch"),
    "charging": _rule(f"current > {DEAD_BAND} * pack_count"),
    "discharging": _rule(f"current < -{DEAD_BAND} * pack_count"),
    **{
        name: _of_extreme(max, name, name) for name in ("ambient_temperature", "switch_temperature")
    },
    **{
        f"{name}_position": _of_extreme(extreme, name, f"{name}_position")
        for name, (extreme, _) in _EXTREMES.items()
    },
}

# A profile's `let` may take these over, as profiles were written before they were there.
DETAIL_NAMES = frozenset((*COMMON_DETAILS, *OF_DETAILS))
TARGET_NAMES = DETAIL_NAMES.union(QUANTITIES, ALARM_NAMES, RATED, OF_EVERY_PART, OF_THE_BANK)
