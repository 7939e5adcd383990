"""From one view of the bank to the scope in which a target's expressions are evaluated."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import fmean

from bridge.battery.alarms import Alarm, Severity
from bridge.battery.charge import Stage
from bridge.battery.limits import Limit, Term
from bridge.battery.nameplate import Nameplate
from bridge.battery.state import CEILINGS, FLOORS, STALL_PROTECTION, STALL_WARNING, BankState
from bridge.battery.status import Link
from bridge.battery.values import QUANTITIES, Shape, Value, number
from bridge.battery.view import BankView, PackView
from bridge.mapping.bank.details import OF_DETAILS
from bridge.mapping.bank.names import FROM_PACKS, OF_EVERY_PART, OF_THE_BANK, rated
from bridge.mapping.bank.parts import Part, only, rules_from, rules_of
from bridge.mapping.language.expressions import Expression

_STALLED = frozenset([STALL_WARNING, STALL_PROTECTION])
_UNUSABLE = {
    Link.LOST: Alarm("bms_lost", Severity.PROTECTION),
    Link.FAULTY: Alarm("measurement_fault", Severity.PROTECTION),
}
# These say nothing of what the cells can take.
_PRECAUTIONS = (Term.LEASE, Term.STALE, Term.STARTUP, Term.RAMP)
_IDENTITY = [name for name, quantity in QUANTITIES.items() if quantity.shape is Shape.TEXT]


class Scopes:
    """What stays the same from one view to the next.

    Stale measurements are passed on, unless `hides_stale`: for a protocol that can say "unknown".
    """

    def __init__(
        self,
        plate: Nameplate,
        constants: Mapping[str, Value | None] | None = None,
        lets: Mapping[str, Expression] | None = None,
        *,
        hides_stale: bool = False,
    ) -> None:
        self.plate = plate
        self.hides_stale = hides_stale
        own = rules_from(lets or {})
        self.own_names = frozenset(own)
        self.part_rules = {**rules_of(OF_EVERY_PART, OF_DETAILS), **own}
        self.bank_rules = {**rules_of(OF_EVERY_PART, OF_THE_BANK), **FROM_PACKS, **own}
        self.fixed = Part({**rated(plate), **(constants or {})}, (), own)

    def of(self, view: BankView, more: Mapping[str, Value | None] | None = None) -> "BankScope":
        return BankScope(self, view, more or {})


class BankScope(Part):
    def __init__(self, scopes: Scopes, view: BankView, more: Mapping[str, Value | None]) -> None:
        self._scopes, self._view = scopes, view
        state = view.state
        self._is_trusted = state is not None and _STALLED.isdisjoint(state.alarms)
        # Without fresh data, only a grace leaves any DCL.
        self._is_in_grace = state is not None and state.discharge_current.value > 0
        own = {
            "fresh": lambda _: self._has(Link.FRESH),
            "lost": lambda _: not (self._has(Link.FRESH, Link.GRACE) or self._is_in_grace),
            "soc_trough": lambda _: self._soc_trough(),
            "capacity_design": lambda _: self._design_capacity(),
        }
        alarms = state.alarms if state else self._alarms_at_start()
        super().__init__(more, alarms, scopes.bank_rules | own, scopes.fixed, self._measured)
        plate = scopes.plate
        self.update(pack_count=plate.packs, cell_count=plate.pack.cells, starting=state is None)
        self.update(_decided(state) if state else self._undecided())
        if not self._hides_measurements():
            self.update(state.measurements if state else self._stand_ins())

    @cached_property
    def packs(self) -> Sequence[Part]:
        """Every configured pack. One whose data is not fresh has no measurements."""
        return [
            self._pack(index, pack, is_shown=self._is_trusted and pack.link is Link.FRESH)
            for index, pack in enumerate(self._view.packs())
        ]

    def _measured(self) -> Sequence[Part]:
        if self.get("fresh"):
            return [pack for pack in self.packs if pack["fresh"]]
        if self._view.state is None or self._hides_measurements():
            return ()
        packs = enumerate(self._view.packs())
        return [self._pack(index, pack, is_shown=True) for index, pack in packs if pack.values]

    def _pack(self, index: int, pack: PackView, *, is_shown: bool) -> Part:
        is_fresh = self._is_trusted and pack.link is Link.FRESH
        values = {
            **(pack.values if is_shown else only(pack.values, _IDENTITY)),
            "pack.number": index + 1,
            "cell_count": self["cell_count"],
            "fresh": is_fresh,
            "lost": not is_fresh and pack.link is not Link.GRACE,
        }
        for name in self._scopes.own_names.intersection(values):
            del values[name]
        alarms = pack.alarms | _STALLED.intersection(self.alarms)
        return Part(values, alarms, self._scopes.part_rules, self)

    def _has(self, *links: Link) -> bool:
        return self._is_trusted and any(pack.link in links for pack in self._view.packs())

    def _hides_measurements(self) -> bool:
        return self._scopes.hides_stale and bool(self.get("lost"))

    def _alarms_at_start(self) -> frozenset[Alarm]:
        links = {pack.link for pack in self._view.packs()} or {Link.LOST}
        return frozenset(map(_UNUSABLE.__getitem__, links) if links <= _UNUSABLE.keys() else ())

    def _undecided(self) -> dict[str, Value]:
        return {
            "charge_current_limit": 0.0,
            "discharge_current_limit": 0.0,
            "charge_voltage_limit": self.get("rated.float_voltage"),
            "discharge_voltage_limit": self.get("rated.discharge_voltage"),
            "charge_voltage_ceiling": self.get("rated.charge_voltage"),
            "floating": False,
            "charge_withheld": True,
        }

    def _stand_ins(self) -> dict[str, Value]:
        """Read as 0, these would make an inverter charge from the grid or report a dead cell."""
        cell = self._scopes.plate.pack.chemistry.nominal_voltage
        return {
            "voltage": self.get("rated.voltage"),
            "current": 0.0,
            "soc": 50.0,
            "cell_voltage_min": cell,
            "cell_voltage_max": cell,
        }

    def _soc_trough(self) -> float | None:
        state = self._view.state
        return self.number("soc") if not state or state.soc_trough is None else state.soc_trough

    def _design_capacity(self) -> float | None:
        """A rating: it counts lost packs, and takes one that was never heard to be average."""
        known = [
            capacity
            for pack in self._view.packs()
            if (
                capacity := number(pack.values, "capacity_design")
                or number(pack.values, "capacity_full")
            )
        ]
        return fmean(known) * self._scopes.plate.packs if known else self.number("rated.capacity")


def _decided(state: BankState) -> dict[str, Value]:
    terms = state.charge_voltage.terms
    lasting = [terms[term] for term in (Term.CHEMISTRY, Term.BMS) if term in terms]
    return {
        **only(state.outputs(), (*CEILINGS, *FLOORS)),
        "charge_voltage_ceiling": min(lasting, default=state.charge_voltage.value),
        "floating": state.progress is not None and state.progress.stage is Stage.FLOAT,
        "charge_withheld": _is_withheld(state.charge_current),
        "energy_charged": state.energy.charged_joules / 3600,
        "energy_discharged": state.energy.discharged_joules / 3600,
    }


def _is_withheld(limit: Limit) -> bool:
    others = (value for term, value in limit.terms.items() if term not in _PRECAUTIONS)
    return Term.SHUTDOWN in limit.terms or all(value > limit.value for value in others)
