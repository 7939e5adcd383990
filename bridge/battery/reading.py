"""What a pack has said."""

from dataclasses import dataclass

from bridge.battery.alarms import Alarm
from bridge.battery.values import Values


@dataclass(frozen=True, slots=True)
class PackReading:
    """The meaning of one reply. Unknown values are left out."""

    block: str
    at: float
    values: Values
    alarms: frozenset[Alarm] = frozenset()
    # Seconds until the block is read again: 0 for each cycle, infinite for what does not change.
    every: float = 0.0
    # Values that the BMS says it does not offer, as opposed to those that it failed to give.
    not_provided: frozenset[str] = frozenset()
    # Why the profile itself does not believe the reply, in words.
    objection: str | None = None
    # Limits in whose place the BMS sent its marker for "invalid". The last valid ones still count.
    invalid: frozenset[str] = frozenset()
    # The chemistry that the BMS says it is set to, as a key of CHEMISTRIES.
    chemistry: str | None = None
    # Thresholds that the limits depend on have been neither read nor refused yet.
    awaits_thresholds: bool = False
