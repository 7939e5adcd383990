"""A limit is the minimum of named terms, so that it always has a reason."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self


class Term(StrEnum):
    """Of terms that are equal, the one listed first is given as the reason."""

    SHUTDOWN = "shutdown"
    LEASE = "lease"
    STALE = "stale"
    STARTUP = "startup"
    DISCONNECT = "disconnect"
    CONTROLLER = "controller"
    ALARM = "alarm"
    SWITCH = "switch"
    NO_TEMPERATURE = "no_temperature"
    CONFIGURED = "configured"
    BANK = "bank"
    CHEMISTRY = "chemistry"
    BMS = "bms"
    FLOAT = "float"
    STAGE = "stage"
    HYSTERESIS = "hysteresis"
    CELL_VOLTAGE = "cell_voltage"
    TEMPERATURE = "temperature"
    SHARING = "sharing"
    OVERRUN = "overrun"
    RAMP = "ramp"


EXPLANATIONS: Mapping[Term, str] = {
    Term.SHUTDOWN: "the gateway is stopping",
    Term.LEASE: "the gateway did not renew its limits in time",
    Term.STALE: "no fresh data from a pack",
    Term.STARTUP: "a pack has not been heard yet",
    Term.DISCONNECT: "the battery was told to disconnect",
    Term.CONTROLLER: "the controller's heartbeat has stopped",
    Term.ALARM: "a protection has tripped",
    Term.SWITCH: "the BMS has opened its switch",
    Term.NO_TEMPERATURE: "no cell temperature is known",
    Term.CONFIGURED: "the configured maximum",
    Term.BANK: "the configured maximum of the bank",
    Term.CHEMISTRY: "the chemistry's charge voltage",
    Term.BMS: "the BMS's own limit",
    Term.FLOAT: "the float voltage, while charging is barred",
    Term.STAGE: "the battery has been charged, and floats",
    Term.HYSTERESIS: "a cell reached the end of its voltage range and has not come back yet",
    Term.CELL_VOLTAGE: "a cell is near the end of its voltage range",
    Term.TEMPERATURE: "the cells are too hot or too cold",
    Term.SHARING: "the packs do not share the current evenly",
    Term.OVERRUN: "the inverter does not keep to the charge current limit",
    Term.RAMP: "the limit is on its way up",
}


@dataclass(frozen=True, slots=True)
class Limit:
    terms: Mapping[Term, float]
    # In a bank, the pack that a term comes from.
    packs: Mapping[Term, str] = field(default_factory=dict)

    @property
    def value(self) -> float:
        return min(self.terms.values())

    @property
    def reason(self) -> Term:
        value = self.value
        return next(term for term in Term if self.terms.get(term) == value)

    def capped(self, term: Term, value: float) -> Self:
        """This limit with one more term. It can only come out lower."""
        return type(self)({**self.terms, term: min(value, self.terms.get(term, value))}, self.packs)

    def without(self, term: Term) -> Self:
        return type(self)({key: it for key, it in self.terms.items() if key != term}, self.packs)
