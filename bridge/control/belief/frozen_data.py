"""Notices a BMS whose measuring has hung while its port still answers."""

from dataclasses import dataclass

from bridge.battery.values import Values, number

FROZEN_AFTER = 300.0
# A smaller current may be a sensor's offset: in amperes, and as a share of the capacity.
LEAST_CURRENT, LEAST_RATE = 3.0, 0.02
# Points of SOC that must have flowed unseen, by whether the BMS counts in whole per cents.
_UNSEEN = {True: 2.0, False: 1.0}

# One chip measures these. A temperature or a clock that moves says nothing of it.
_SIGNS_OF_LIFE = (
    *("voltage", "current", "soc", "capacity_remaining"),
    *("cell_voltage_min", "cell_voltage_max", "cell_voltages"),
)


@dataclass(frozen=True, slots=True)
class Standstill:
    since: float = 0.0
    is_frozen: bool = False


def standstill_after(
    before: Standstill, said: Values, news: Values, now: float, capacity: float, *, is_back: bool
) -> Standstill:
    """`said` is the latest of each value before `news`."""
    has_moved = any(news[it] != said.get(it) for it in _SIGNS_OF_LIFE if it in news)
    if has_moved or (is_back and not before.is_frozen):
        return Standstill(now)
    seconds = now - before.since
    if seconds <= FROZEN_AFTER or before.is_frozen:
        return before
    current, soc = abs(number(said, "current") or 0.0), number(said, "soc") or 0.0
    flows = current >= max(LEAST_CURRENT, LEAST_RATE * capacity)
    unseen = _UNSEEN[soc % 1 == 0] / 100 * capacity
    return Standstill(before.since, flows and current * seconds / 3600 >= unseen)
