"""A limit is the minimum of named terms, so that it always has a reason."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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
    CONFIGURATION = "configuration"
    CELL_FAULT = "cell_fault"
    FROZEN_DATA = "frozen_data"
    ALARM = "alarm"
    SWITCH = "switch"
    MEASUREMENT = "measurement"
    NO_TEMPERATURE = "no_temperature"
    WAKE = "wake"
    RECOVERY = "recovery"
    HEATER = "heater"
    CONFIGURED = "configured"
    BANK = "bank"
    CHEMISTRY = "chemistry"
    BMS = "bms"
    FLOAT = "float"
    STAGE = "stage"
    HYSTERESIS = "hysteresis"
    CELL_VOLTAGE = "cell_voltage"
    TEMPERATURE = "temperature"
    TEMPERATURE_SENSOR = "temperature_sensor"
    SOC = "soc"
    SHARING = "sharing"
    CATCH_UP = "catch_up"
    OVERRUN = "overrun"
    OVERVOLTAGE = "overvoltage"
    RAMP = "ramp"


EXPLANATIONS: Mapping[Term, str] = {
    Term.SHUTDOWN: "the gateway is stopping",
    Term.LEASE: "the gateway did not renew its limits in time",
    Term.STALE: "no fresh data from a pack",
    Term.STARTUP: "a pack has not been heard yet",
    Term.DISCONNECT: "the battery was told to disconnect",
    Term.CONTROLLER: "the controller's heartbeat has stopped",
    Term.CONFIGURATION: "the configuration does not fit the battery",
    Term.CELL_FAULT: "a cell fault",
    Term.FROZEN_DATA: "the BMS's measurements have frozen",
    Term.ALARM: "a protection has tripped",
    Term.SWITCH: "the BMS has opened its switch",
    Term.MEASUREMENT: "a measurement is missing or impossible",
    Term.NO_TEMPERATURE: "no cell temperature is known",
    Term.WAKE: "a short charge to wake a pack that may be asleep",
    Term.RECOVERY: "a small recovery charge for an empty or unbalanced pack",
    Term.HEATER: "the current for a cold pack's heater",
    Term.CONFIGURED: "the configured maximum",
    Term.BANK: "the configured maximum of the bank",
    Term.CHEMISTRY: "the chemistry's charge voltage",
    Term.BMS: "the BMS's own limit",
    Term.FLOAT: "the float voltage, while charging is barred",
    Term.STAGE: "the battery has been charged, and floats",
    Term.HYSTERESIS: "a cell reached the end of its voltage range and has not come back yet",
    Term.CELL_VOLTAGE: "a cell is near the end of its voltage range",
    Term.TEMPERATURE: "the cells are too hot or too cold",
    Term.TEMPERATURE_SENSOR: "a temperature sensor has failed, and may hide heat or frost",
    Term.SOC: "the state of charge has reached `min_soc` or `max_soc`",
    Term.SHARING: "the packs do not share the current evenly",
    Term.CATCH_UP: "a pack or a cell is nearly full, and the others catch up slowly",
    Term.OVERRUN: "the inverter does not keep to the charge current limit",
    Term.OVERVOLTAGE: "the inverter does not keep to the charge voltage limit",
    Term.RAMP: "the limit is on its way up",
}


@dataclass(frozen=True, slots=True)
class Limit:
    terms: Mapping[Term, float]
    # The pack that a term comes from. A lone pack is named only where it stops the current.
    packs: Mapping[Term, str] = field(default_factory=dict)
    # The cell, probe or protection of that pack, such as "cell 7".
    causes: Mapping[Term, str] = field(default_factory=dict)
    # Of a current limit: the share of it that each conducting pack is taken to carry.
    shares: Mapping[str, float] = field(default_factory=dict)

    @property
    def value(self) -> float:
        return min(self.terms.values())

    @property
    def reason(self) -> Term:
        value = self.value
        return next(term for term in Term if self.terms.get(term) == value)

    def origin(self, term: Term) -> str:
        """The pack and the cause in words, as far as they are known."""
        return ", ".join(filter(None, (self.packs.get(term), self.causes.get(term))))

    def whence(self, term: Term) -> str:
        """The origin as the end of a sentence, with its space."""
        origin = self.origin(term)
        return origin and f" {'in' if term in self.packs else 'at'} {origin}"

    def capped(self, term: Term, value: float, pack: str = "", cause: str = "") -> Self:
        """This limit with one more term. It can only come out lower."""
        if self.terms.get(term, math.inf) <= value:
            return self
        return replace(
            self,
            terms={**self.terms, term: value},
            packs=_with(self.packs, term, pack),
            causes=_with(self.causes, term, cause),
        )

    def shifted(self, by: float) -> Self:
        return replace(self, terms={term: round(it + by, 6) for term, it in self.terms.items()})

    def without(self, term: Term) -> Self:
        return replace(self, terms={key: it for key, it in self.terms.items() if key != term})


def _with(names: Mapping[Term, str], term: Term, name: str) -> Mapping[Term, str]:
    return {key: it for key, it in {**names, term: name}.items() if it}
