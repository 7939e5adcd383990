"""Metrics that say what runs and what it talks to. Their labels matter; their value is 1."""

import platform
from collections.abc import Iterator
from functools import cache

from prometheus_client.core import Metric

from bridge.battery.status import Snapshot
from bridge.monitor.metrics.families import gauge
from bridge.runtime.version import version

_DEVICE_TEXTS = ("model", "serial_number", "firmware_version", "hardware_version")


@cache
def _version() -> str:
    try:
        return version()
    except ModuleNotFoundError:
        return "unknown"


def identity_metrics(snapshot: Snapshot) -> Iterator[Metric]:
    yield gauge(
        "build_info",
        "The versions of the gateway and of its Python",
        ("version", "python_version"),
        [((_version(), platform.python_version()), 1)],
    )
    profiles = snapshot.pack_profiles
    yield gauge(
        "pack_info",
        "The profile of a pack, and what its BMS says of itself",
        ("pack", "profile", *_DEVICE_TEXTS),
        (
            ((pack.name, profile, *(str(pack.values.get(key, "")) for key in _DEVICE_TEXTS)), 1)
            for pack in snapshot.packs
            if (profile := profiles.get(pack.name))
        ),
    )
    yield gauge(
        "target_info",
        "The profile of a target",
        ("target", "profile"),
        (((target.name, target.profile), 1) for target in snapshot.targets),
    )
