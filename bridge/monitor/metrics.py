"""Prometheus metrics, computed from one snapshot at the time of each scrape."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from bridge.battery.alarms import Alarm
from bridge.battery.charge import Stage
from bridge.battery.limits import Limit
from bridge.battery.state import CEILINGS, FLOORS, BankState
from bridge.battery.status import InverterLink, Link, Snapshot
from bridge.battery.values import QUANTITIES, Shape, Values, number

PREFIX = "bms_bridge_"

# Prometheus wants base units: the suffix of the name, and the factor that leads to it.
_UNITS = {
    "V": ("_volts", 1.0),
    "A": ("_amperes", 1.0),
    "Ah": ("_coulombs", 3600.0),
    "°C": ("_celsius", 1.0),
    "%": ("_ratio", 0.01),
    "": ("", 1.0),
}
_BANK_VALUES = ("voltage", "current", "soc", "soh")
_PACK_VALUES = [name for name, q in QUANTITIES.items() if q.shape in (Shape.NUMBER, Shape.FLAG)]

_Samples = Iterable[tuple[Sequence[str], float]]


class GatewayCollector(Collector):
    def __init__(self, snapshot: Callable[[], Snapshot]) -> None:
        self._snapshot = snapshot

    def collect(self) -> Iterator[Metric]:
        snapshot = self._snapshot()
        yield from _bank(snapshot)
        yield from _limits(snapshot.bank)
        yield from _charge(snapshot.bank)
        yield from _packs(snapshot)
        yield from _links(snapshot)


def _bank(snapshot: Snapshot) -> Iterator[Metric]:
    bank = snapshot.bank
    # The inverter must be sent the last values; a graph must not show them as measured.
    fresh = [pack for pack in snapshot.packs if pack.link is Link.FRESH]
    for name in _BANK_VALUES:
        measured = any(name in pack.values for pack in fresh)
        rows = [((), bank.measurements)] if bank and measured else []
        yield _quantity("bank_", name, "of all packs together", (), rows)
    yield _gauge(
        "bank_alarm",
        "1 for each alarm that is sent to the inverter",
        ("alarm", "severity"),
        _alarms((), bank.alarms if bank else ()),
    )


def _limits(bank: BankState | None) -> Iterator[Metric]:
    for name in (*CEILINGS, *FLOORS):
        yield _quantity(
            "", name, "sent to the inverter", (), [((), bank.outputs())] if bank else []
        )
    currents: Mapping[str, Limit] = (
        {"charge": bank.charge_current, "discharge": bank.discharge_current} if bank else {}
    )
    terms = [
        (direction, limit, term) for direction, limit in currents.items() for term in limit.terms
    ]
    yield _gauge(
        "limit_term_amperes",
        "Each term of a current limit; the limit is the least of them",
        ("direction", "term"),
        (((direction, term), limit.terms[term]) for direction, limit, term in terms),
    )
    yield _gauge(
        "limit_term_binding",
        "1 for the term that sets a current limit, 0 for the others",
        ("direction", "term"),
        (((direction, term), term is limit.reason) for direction, limit, term in terms),
    )


def _charge(bank: BankState | None) -> Iterator[Metric]:
    terms = bank.charge_voltage.terms if bank else {}
    reason = bank.charge_voltage.reason if bank else None
    yield _gauge(
        "charge_voltage_term_volts",
        "Each term of the charge voltage limit; the limit is the least of them",
        ("term",),
        (((term,), value) for term, value in terms.items()),
    )
    yield _gauge(
        "charge_voltage_term_binding",
        "1 for the term that sets the charge voltage limit, 0 for the others",
        ("term",),
        (((term,), term is reason) for term in terms),
    )
    progress = bank.progress if bank else None
    yield _gauge(
        "charge_stage",
        "1 for the bank's charge stage, 0 for the others",
        ("stage",),
        (((stage,), stage is progress.stage) for stage in Stage) if progress else (),
    )
    energy = bank.energy if bank else None
    yield _counter(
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
        yield _quantity("pack_", name, "as the BMS reports it", ("pack",), rows)
    for name, metric, label in (
        ("cell_voltages", "pack_cell_voltage_volts", "cell"),
        ("cell_temperatures", "pack_cell_temperature_celsius", "probe"),
    ):
        samples = (
            ((pack.name, str(position)), item)
            for pack in snapshot.packs
            if isinstance(items := pack.values.get(name), tuple)
            for position, item in enumerate(items, 1)
            if isinstance(item, int | float)
        )
        yield _gauge(metric, QUANTITIES[name].description, ("pack", label), samples)
    yield _gauge(
        "pack_alarm",
        "1 for each active alarm of a pack",
        ("pack", "alarm", "severity"),
        (sample for pack in snapshot.packs for sample in _alarms((pack.name,), pack.alarms)),
    )


def _links(snapshot: Snapshot) -> Iterator[Metric]:
    packs, targets = snapshot.packs, snapshot.targets
    yield _gauge(
        "pack_up",
        "1 while the pack's data is fresh",
        ("pack",),
        (((pack.name,), pack.link is Link.FRESH) for pack in packs),
    )
    yield _gauge(
        "pack_data_age_seconds",
        "Age of the oldest value that the limits depend on",
        ("pack",),
        (((pack.name,), pack.age) for pack in packs if pack.age is not None),
    )
    yield _counter(
        "pack_rejected_readings",
        "Readings that were not believed",
        ("pack",),
        (((pack.name,), pack.rejected_readings) for pack in packs),
    )
    yield _counter(
        "modbus_exchanges",
        "Requests to a pack, by outcome",
        ("pack", "outcome"),
        _by_outcome(snapshot.exchanges),
    )
    yield _counter(
        "modbus_line_events",
        "What a port carried besides requests and their replies",
        ("port", "event"),
        _by_outcome(snapshot.line_events),
    )
    yield _gauge(
        "target_up",
        "1 while the target's interface takes the frames, or its port is open",
        ("target",),
        (((target.name,), target.up) for target in targets),
    )
    yield _gauge(
        "inverter_link",
        "1 for the status of the inverter's side of a target, 0 for the others",
        ("target", "status"),
        (
            ((target.name, status), status is target.inverter)
            for target in targets
            if target.inverter
            for status in InverterLink
        ),
    )
    yield _counter(
        "can_frames",
        "Frames handed to a CAN interface, by outcome",
        ("target", "outcome"),
        _by_outcome({target.name: target.frames for target in targets}),
    )
    yield _counter(
        "target_requests",
        "Requests to a Modbus target, by outcome",
        ("target", "outcome"),
        _by_outcome({target.name: target.requests for target in targets}),
    )
    yield _counter(
        "target_closed_connections",
        "Connections that a Modbus TCP target closed, by reason",
        ("target", "reason"),
        _by_outcome({target.name: target.dismissals for target in targets}),
    )


def _quantity(
    scope: str,
    name: str,
    remark: str,
    labels: Sequence[str],
    rows: Iterable[tuple[Sequence[str], Values]],
) -> Metric:
    quantity = QUANTITIES[name]
    suffix, factor = _UNITS[quantity.unit]
    samples = (
        (keys, round(value * factor, 9))
        for keys, values in rows
        if (value := number(values, name)) is not None
    )
    return _gauge(f"{scope}{name}{suffix}", f"{quantity.description}, {remark}", labels, samples)


def _alarms(keys: Sequence[str], alarms: Iterable[Alarm]) -> _Samples:
    return (((*keys, alarm.name, alarm.severity), 1) for alarm in sorted(alarms))


def _by_outcome(counts: Mapping[str, Mapping[str, int]]) -> _Samples:
    return (((name, key), count) for name in counts for key, count in counts[name].items())


def _gauge(name: str, text: str, labels: Sequence[str], samples: _Samples) -> Metric:
    return _filled(GaugeMetricFamily(PREFIX + name, text, labels=labels), samples)


def _counter(name: str, text: str, labels: Sequence[str], samples: _Samples) -> Metric:
    return _filled(CounterMetricFamily(PREFIX + name, text, labels=labels), samples)


def _filled(family: GaugeMetricFamily | CounterMetricFamily, samples: _Samples) -> Metric:
    for keys, value in samples:
        family.add_metric([str(key) for key in keys], float(value))
    return family
