"""Metrics of the battery: the bank, its limits with their reasons, the packs and their cells."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from prometheus_client.core import Metric

from bridge.battery.alarms import Alarm
from bridge.battery.charge import Stage
from bridge.battery.limits import Limit
from bridge.battery.state import CEILINGS, FLOORS, BankState
from bridge.battery.status import Link, PackStatus, Snapshot
from bridge.battery.values import QUANTITIES, Shape
from bridge.monitor.metrics.details import detail_metrics
from bridge.monitor.metrics.families import Samples, counter, gauge, quantity_gauge

_BANK_VALUES = ("voltage", "current", "soc", "soh")
_PACK_VALUES = [name for name, q in QUANTITIES.items() if q.shape in (Shape.NUMBER, Shape.FLAG)]


def battery_metrics(snapshot: Snapshot, *, with_cells: bool) -> Iterator[Metric]:
    yield from _bank(snapshot)
    yield from _limits(snapshot.bank)
    yield from _charge(snapshot.bank)
    yield from _packs(snapshot)
    yield from _cells(snapshot.packs if with_cells else ())
    yield from detail_metrics(snapshot, with_cells=with_cells)


def _bank(snapshot: Snapshot) -> Iterator[Metric]:
    bank = snapshot.bank
    # The inverter must be sent the last values; a graph must not show them as measured.
    fresh = [pack for pack in snapshot.packs if pack.link is Link.FRESH]
    for name in _BANK_VALUES:
        measured = any(name in pack.values for pack in fresh)
        rows = [((), bank.measurements)] if bank and measured else []
        yield quantity_gauge("bank_", name, "of all packs together", (), rows)
    uncorrected = (
        [((), {"soc": bank.bms_soc})] if bank and bank.bms_soc is not None and fresh else []
    )
    yield quantity_gauge("bank_bms_", "soc", "of all packs as their BMSs give it", (), uncorrected)
    yield gauge(
        "bank_alarm",
        "1 for each alarm that is sent to the inverter",
        ("alarm", "severity"),
        _alarms((), bank.alarms if bank else ()),
    )


def _limits(bank: BankState | None) -> Iterator[Metric]:
    for name in (*CEILINGS, *FLOORS):
        yield quantity_gauge(
            "", name, "sent to the inverter", (), [((), bank.outputs())] if bank else []
        )
    currents: Mapping[str, Limit] = (
        {"charge": bank.charge_current, "discharge": bank.discharge_current} if bank else {}
    )
    terms = [
        (direction, limit, term) for direction, limit in currents.items() for term in limit.terms
    ]
    yield gauge(
        "limit_term_amperes",
        "Each term of a current limit; the limit is the least of them",
        ("direction", "term"),
        (((direction, term), limit.terms[term]) for direction, limit, term in terms),
    )
    yield gauge(
        "limit_term_binding",
        "1 for the term that sets a current limit, 0 for the others",
        ("direction", "term"),
        (((direction, term), term is limit.reason) for direction, limit, term in terms),
    )
    yield gauge(
        "limit_cause",
        "1 for the pack, and its cell, probe or protection, that sets a current limit",
        ("direction", "term", "pack", "cause"),
        (
            ((direction, term, limit.packs.get(term, ""), limit.causes.get(term, "")), 1)
            for direction, limit, term in terms
            if term is limit.reason and limit.origin(term)
        ),
    )


def _charge(bank: BankState | None) -> Iterator[Metric]:
    terms = bank.charge_voltage.terms if bank else {}
    reason = bank.charge_voltage.reason if bank else None
    yield gauge(
        "charge_voltage_term_volts",
        "Each term of the charge voltage limit; the limit is the least of them",
        ("term",),
        (((term,), value) for term, value in terms.items()),
    )
    yield gauge(
        "charge_voltage_term_binding",
        "1 for the term that sets the charge voltage limit, 0 for the others",
        ("term",),
        (((term,), term is reason) for term in terms),
    )
    progress = bank.progress if bank else None
    yield gauge(
        "charge_stage",
        "1 for the bank's charge stage, 0 for the others",
        ("stage",),
        (((stage,), stage is progress.stage) for stage in Stage) if progress else (),
    )
    energy = bank.energy if bank else None
    yield counter(
        "bank_energy_joules",
        "Energy into and out of the bank, kept across restarts",
        ("direction",),
        ((("charge",), energy.charged_joules), (("discharge",), energy.discharged_joules))
        if energy
        else (),
    )


def _packs(snapshot: Snapshot) -> Iterator[Metric]:
    rows = [((pack.name,), pack.values) for pack in snapshot.packs]
    for name in _PACK_VALUES:
        yield quantity_gauge("pack_", name, "as the BMS reports it", ("pack",), rows)
    yield gauge(
        "pack_alarm",
        "1 for each active alarm of a pack",
        ("pack", "alarm", "severity"),
        (sample for pack in snapshot.packs for sample in _alarms((pack.name,), pack.alarms)),
    )
    yield gauge(
        "pack_fault",
        "1 for each fault that the gateway has found in a pack or its configuration",
        ("pack", "alarm", "cause"),
        (
            ((it.name, fault.alarm.name, fault.cause), 1)
            for it in snapshot.packs
            for fault in it.faults
        ),
    )


def _cells(packs: Sequence[PackStatus]) -> Iterator[Metric]:
    for name, metric, label in (
        ("cell_voltages", "pack_cell_voltage_volts", "cell"),
        ("cell_temperatures", "pack_cell_temperature_celsius", "probe"),
    ):
        samples = (
            ((pack.name, str(position)), item)
            for pack in packs
            if isinstance(items := pack.values.get(name), tuple)
            for position, item in enumerate(items, 1)
            if isinstance(item, int | float)
        )
        yield gauge(metric, QUANTITIES[name].description, ("pack", label), samples)


def _alarms(keys: Sequence[str], alarms: Iterable[Alarm]) -> Samples:
    return (((*keys, alarm.name, alarm.severity), 1) for alarm in sorted(alarms))
