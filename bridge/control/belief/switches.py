"""Whether a pack has really left the bank. A switch counts as open only on good evidence."""

from collections.abc import Mapping
from dataclasses import dataclass

from bridge.battery.alarms import Direction
from bridge.battery.values import Values
from bridge.control.settings import SENSOR_OFFSET

SWITCHES = {Direction.CHARGE: "charge_switch", Direction.DISCHARGE: "discharge_switch"}
# A pack whose readings are implausible must show an open switch and no current this often.
CONFIRMING_READINGS = 3


@dataclass(frozen=True, slots=True)
class OpenSwitch:
    """One that the BMS last reported open."""

    readings: int = 0
    # Until then, the pack offers no share of the current, and its limits still bind.
    is_proven: bool = False


def open_switches_after(
    before: Mapping[Direction, OpenSwitch], news: Values, current: float | None, *, is_sound: bool
) -> dict[Direction, OpenSwitch]:
    after = dict(before)
    for direction, name in SWITCHES.items():
        if news.get(name):
            after.pop(direction, None)
        elif name in news:
            switch = before.get(direction, OpenSwitch())
            sign = 1 if direction is Direction.CHARGE else -1
            is_idle = current is not None and sign * current <= SENSOR_OFFSET
            readings = min(switch.readings + 1, CONFIRMING_READINGS) if is_idle else 0
            is_proven = is_idle and (switch.is_proven or readings == CONFIRMING_READINGS)
            after[direction] = OpenSwitch(readings, is_sound or is_proven)
    return after
