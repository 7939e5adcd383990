"""Metrics of the lines on both sides: to the packs, and to the inverters."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

from prometheus_client.core import HistogramMetricFamily, Metric
from prometheus_client.utils import floatToGoString

from bridge.battery.reaction import BUCKETS
from bridge.battery.status import InverterLink, Link, Snapshot, TargetStatus
from bridge.monitor.metrics.families import PREFIX, Samples, counter, gauge


def link_metrics(snapshot: Snapshot) -> Iterator[Metric]:
    yield from _sources(snapshot)
    yield from _targets(snapshot.targets)
    yield _reactions(snapshot.targets)


def _sources(snapshot: Snapshot) -> Iterator[Metric]:
    packs = snapshot.packs
    yield gauge(
        "pack_up",
        "1 while the pack's data is fresh",
        ("pack",),
        (((pack.name,), pack.link is Link.FRESH) for pack in packs),
    )
    yield gauge(
        "pack_data_age_seconds",
        "Age of the oldest value that the limits depend on",
        ("pack",),
        (((pack.name,), pack.age) for pack in packs if pack.age is not None),
    )
    yield counter(
        "pack_rejected_readings",
        "Readings that were not believed",
        ("pack",),
        (((pack.name,), pack.rejected_readings) for pack in packs),
    )
    yield counter(
        "modbus_exchanges",
        "Requests to a pack, by outcome",
        ("pack", "outcome"),
        _by_outcome(snapshot.exchanges),
    )
    yield counter(
        "modbus_line_events",
        "What a port carried besides requests and their replies",
        ("port", "event"),
        _by_outcome(snapshot.line_events),
    )


def _targets(targets: Sequence[TargetStatus]) -> Iterator[Metric]:
    yield gauge(
        "target_up",
        "1 while the target's interface takes the frames, or its port is open",
        ("target",),
        (((target.name,), target.up) for target in targets),
    )
    yield gauge(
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
    yield counter(
        "can_frames",
        "Frames handed to a CAN interface, by outcome",
        ("target", "outcome"),
        _by_outcome({target.name: target.frames for target in targets}),
    )
    yield counter(
        "target_requests",
        "Requests to a Modbus target, by outcome",
        ("target", "outcome"),
        _by_outcome({target.name: target.requests for target in targets}),
    )
    yield counter(
        "target_closed_connections",
        "Connections that a Modbus TCP target closed, by reason",
        ("target", "reason"),
        _by_outcome({target.name: target.dismissals for target in targets}),
    )


def _reactions(targets: Sequence[TargetStatus]) -> Metric:
    family = HistogramMetricFamily(
        PREFIX + "reaction_seconds",
        "From the BMS reply that cuts a current limit until the target hands it to its wire",
        labels=("target",),
    )
    for target in targets:
        times = target.reactions
        buckets = zip(map(floatToGoString, BUCKETS), accumulate(times.counts), strict=True)
        family.add_metric([target.name], list(buckets), times.total_seconds)
    return family


def _by_outcome(counts: Mapping[str, Mapping[str, int]]) -> Samples:
    return (((name, key), count) for name in counts for key, count in counts[name].items())
