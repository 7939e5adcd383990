"""The names in a CAN profile's expressions, and the scopes in which a signal is tried at load."""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

from bridge.battery.alarms import Alarm
from bridge.battery.state import ALWAYS_MEASURED, CEILINGS, FLOORS, SOMETIMES_MEASURED
from bridge.battery.values import QUANTITIES, Shape, Value
from bridge.documents.validation import Faults
from bridge.mapping.bank.definitions import Definitions, Reach
from bridge.mapping.bank.names import FROM_PACKS, OF_EVERY_PART, RATED
from bridge.mapping.bank.parts import ALARM_NAMES, Part, Rule, rules_from, rules_of
from bridge.mapping.can.schema import CanSchema
from bridge.mapping.language.expressions import Expression

COUNTER, INDEX = "counter", "index"

_ALWAYS_KNOWN = frozenset(
    (
        *(*ALWAYS_MEASURED, *CEILINGS, *FLOORS, *ALARM_NAMES, COUNTER, INDEX),
        *RATED.keys() - {"rated.capacity"},
        *(name for name in OF_EVERY_PART if not name.endswith("_position")),
        *("cell_count", "charging", "discharging", "charge_switch", "discharge_switch"),
        *("starting", "floating", "charge_withheld", "energy_charged", "energy_discharged"),
        *("packs_online", "packs_connected", "soc_trough"),
    )
)
_SAMPLES: Mapping[str, Value] = {
    **dict.fromkeys(("pack_voltages", "pack_currents"), (1.0,)),
    **{name: (1.0,) for name, it in QUANTITIES.items() if it.shape is Shape.LIST},
    **{name: "text" for name, it in QUANTITIES.items() if it.shape is Shape.TEXT},
}
# Where there are only values and no bank, as in a vector.
_BARE_RULES: Mapping[str, Rule] = {
    **rules_of(OF_EVERY_PART),
    **{name: FROM_PACKS[name] for name in ("charging", "discharging")},
    "soc_trough": lambda scope: scope.get("soc"),
}
_BARE_VALUES: Mapping[str, Value] = {
    "fresh": True,
    "lost": False,
    "charge_withheld": False,
    COUNTER: 0,
    INDEX: 0,
}


class Names(Definitions):
    def scope(self, values: Mapping[str, Value | None], alarms: Collection[Alarm] = ()) -> Part:
        """A scope of given values, which count as fresh unless they say otherwise."""
        rules = {**_BARE_RULES, **rules_from(self.lets)}
        return Part({**_BARE_VALUES, **self.constants, **values}, alarms, rules)

    def sample(self, reach: Reach, values: Mapping[str, Value]) -> Part:
        """A scope without alarms that holds `values`, and 1 for what else is always known."""
        always = reach.names.intersection(_ALWAYS_KNOWN).difference(ALARM_NAMES)
        return self.scope(
            {**dict.fromkeys(always - {"lost", "any.warning", "any.protection"}, 1.0), **values}
        )

    def outcomes(self, expression: Expression, reach: Reach) -> Iterator[Value | None]:
        """The result with each set of the names that can be unknown."""
        maybe = sorted(reach.names - _ALWAYS_KNOWN)
        is_few = len(maybe) <= len(SOMETIMES_MEASURED)
        for count in range(len(maybe) + 1) if is_few else (0, 1, len(maybe) - 1, len(maybe)):
            for known in combinations(maybe, count):
                values = {name: _SAMPLES.get(name, 1.0) for name in known}
                yield expression.evaluate(self.sample(reach, values))


def declare_names(schema: CanSchema, options: Mapping[str, float | str], faults: Faults) -> Names:
    inputs = {f"input.{name}" for heard in schema.hears.values() for name in heard.latch}
    return Names.declared(schema, options, {*inputs, COUNTER, INDEX}, faults)
