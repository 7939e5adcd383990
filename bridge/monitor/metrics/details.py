"""Metrics of what a BMS tells besides the standard values, as its profile describes it."""

from collections.abc import Iterator

from prometheus_client.core import Metric

from bridge.battery.details import COMMON_DETAILS, unknown_bits, watched
from bridge.battery.status import Snapshot
from bridge.battery.values import Value, Values
from bridge.monitor.metrics.families import gauge, quantity_gauge

_Sample = tuple[tuple[str, ...], float]


def detail_metrics(snapshot: Snapshot, *, with_cells: bool) -> Iterator[Metric]:
    common: list[tuple[tuple[str], Values]] = []
    own: list[_Sample] = []
    items: list[_Sample] = []
    bits: list[_Sample] = []
    for pack in snapshot.packs:
        details, its_common = snapshot.pack_details.get(pack.name, {}), dict[str, Value]()
        for name, detail, value in watched(details, pack.values):
            keys = pack.name, name, detail.unit
            if isinstance(value, tuple) and detail.is_positions:
                items += (((*keys, str(position)), 1) for position in value)
                value = len(value)
            elif isinstance(value, tuple) and with_cells:
                numbered = enumerate(value, 1)
                items += (
                    ((*keys, str(n)), it) for n, it in numbered if isinstance(it, int | float)
                )
            if detail.is_common:
                its_common[name] = value
            elif isinstance(value, int | float):
                own.append((keys, value))
        common.append(((pack.name,), its_common))
        bits += (
            ((pack.name, it.word, str(it.bit)), 1) for it in unknown_bits(details, pack.values)
        )
    for name in COMMON_DETAILS:
        yield quantity_gauge("pack_", name, "as the BMS reports it", ("pack",), common)
    labels = ("pack", "name", "unit")
    yield gauge("pack_detail", "Another value of the pack's profile, in its own unit", labels, own)
    text = "Each item of a list among the details; 1 for each cell, probe or board that one names"
    yield gauge("pack_detail_item", text, (*labels, "position"), items)
    text = "1 for each alarm bit that is set and that the pack's profile does not know"
    yield gauge("pack_unknown_alarm_bit", text, ("pack", "word", "bit"), bits)
