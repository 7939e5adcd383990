"""Builds metric families by Prometheus's conventions. One without samples is still declared."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from bridge.battery.details import COMMON_DETAILS
from bridge.battery.values import QUANTITIES, Values, number

PREFIX = "bms_bridge_"

# Prometheus wants base units: the suffix of the name, and the factor that leads to it.
_UNITS = {
    "V": ("_volts", 1.0),
    "A": ("_amperes", 1.0),
    "Ah": ("_coulombs", 3600.0),
    "°C": ("_celsius", 1.0),
    "%": ("_ratio", 0.01),
    "Ω": ("_ohms", 1.0),
    "kΩ": ("_ohms", 1000.0),
    "min": ("_seconds", 60.0),
    "": ("", 1.0),
}

Samples: TypeAlias = Iterable[tuple[Sequence[str], float]]


def quantity_gauge(
    scope: str,
    name: str,
    remark: str,
    labels: Sequence[str],
    rows: Iterable[tuple[Sequence[str], Values]],
) -> Metric:
    quantity = QUANTITIES.get(name) or COMMON_DETAILS[name]
    suffix, factor = _UNITS[quantity.unit]
    samples = (
        (keys, round(value * factor, 9))
        for keys, values in rows
        if (value := number(values, name)) is not None
    )
    family = gauge(f"{scope}{name}{suffix}", f"{quantity.description}, {remark}", labels, samples)
    if family.name.endswith("_count"):
        # Among typed metrics, Prometheus reserves this ending for histograms and summaries.
        family.type = "unknown"
    return family


def gauge(name: str, text: str, labels: Sequence[str], samples: Samples) -> Metric:
    return _filled(GaugeMetricFamily(PREFIX + name, text, labels=labels), samples)


def counter(name: str, text: str, labels: Sequence[str], samples: Samples) -> Metric:
    return _filled(CounterMetricFamily(PREFIX + name, text, labels=labels), samples)


def _filled(family: GaugeMetricFamily | CounterMetricFamily, samples: Samples) -> Metric:
    for keys, value in samples:
        family.add_metric([str(key) for key in keys], float(value))
    return family
