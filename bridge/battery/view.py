"""All that a target may tell its inverter, from one decision."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bridge.battery.alarms import Alarm
from bridge.battery.state import BankState
from bridge.battery.status import Link
from bridge.battery.values import Values


@dataclass(frozen=True, slots=True)
class PackView:
    """The last values that were believed. Only `link` tells whether they still hold."""

    link: Link
    values: Values
    alarms: frozenset[Alarm] = frozenset()


@dataclass(frozen=True, slots=True)
class BankView:
    # None until there is a truth to tell.
    state: BankState | None
    # In the order of the configuration. A function, as most frames need no single pack.
    packs: Callable[[], Sequence[PackView]] = tuple
