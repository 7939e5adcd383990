"""Prometheus metrics, computed from one snapshot at the time of each scrape."""

from collections.abc import Callable, Iterator

from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from bridge.battery.status import Snapshot
from bridge.monitor.metrics.battery import battery_metrics
from bridge.monitor.metrics.families import PREFIX, gauge
from bridge.monitor.metrics.identity import identity_metrics
from bridge.monitor.metrics.links import link_metrics

__all__ = ["PREFIX", "GatewayCollector"]


class GatewayCollector(Collector):
    def __init__(self, snapshot: Callable[[], Snapshot], *, cell_metrics: bool = True) -> None:
        self._snapshot = snapshot
        self._cell_metrics = cell_metrics

    def collect(self) -> Iterator[Metric]:
        snapshot = self._snapshot()
        yield from battery_metrics(snapshot, with_cells=self._cell_metrics)
        yield from link_metrics(snapshot)
        yield from identity_metrics(snapshot)
        text = "Tasks in the gateway's event loop; a number that grows is a leak"
        yield gauge("tasks", text, (), [((), snapshot.tasks)])
