"""Logs each change in what the inverter is told, once and with its cause."""

import logging

from bridge.battery.limits import EXPLANATIONS, Limit
from bridge.battery.state import BankState
from bridge.runtime.notices import Notice

log = logging.getLogger(__name__)

_NO_ALARMS = "alarms: none"


class StateLog:
    def __init__(self) -> None:
        self._charge = Notice(log)
        self._discharge = Notice(log)
        self._alarms = Notice(log, initially=_NO_ALARMS)

    def update(self, state: BankState, now: float) -> None:
        _say_limit(self._charge, "charge", state.charge_current, now)
        _say_limit(self._discharge, "discharge", state.discharge_current, now)
        if state.alarms:
            names = ", ".join(map(str, sorted(state.alarms)))
            self._alarms.say(logging.WARNING, f"alarms: {names}", now)
        else:
            self._alarms.say(logging.INFO, _NO_ALARMS, now)


def _say_limit(notice: Notice, direction: str, limit: Limit, now: float) -> None:
    """A limit that only slides along its curve is not news; a new reason or a zero is."""
    value, reason = limit.value, limit.reason
    notice.say(
        logging.INFO if value else logging.WARNING,
        f"{direction} limit {value:.1f} A: {EXPLANATIONS[reason]} [{reason}]",
        now,
        condition=f"{reason} {value > 0}",
    )
