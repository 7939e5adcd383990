"""Logs each change in what the inverter is told, once and with its cause."""

import logging
from collections.abc import Iterable

from bridge.battery.limits import EXPLANATIONS, Limit, Term
from bridge.battery.state import BankState
from bridge.battery.status import Link
from bridge.runtime.notices import Notice

log = logging.getLogger(__name__)

_NO_ALARMS = "alarms: none"
_LINKS = {
    Link.FRESH: "is back",
    Link.GRACE: "gives no fresh data; the discharge grace runs",
    Link.LOST: "is lost: it gives no fresh data",
}


class LinkLog:
    def __init__(self, packs: Iterable[str]) -> None:
        self._notices = {pack: Notice(log, initially=Link.FRESH) for pack in packs}

    def update(self, pack: str, link: Link, now: float) -> None:
        level = logging.INFO if link is Link.FRESH else logging.WARNING
        self._notices[pack].say(level, f"{pack} {_LINKS[link]}", now, condition=link)


class StateLog:
    def __init__(self) -> None:
        self._charge = Notice(log)
        self._discharge = Notice(log)
        self._voltage = Notice(log)
        self._stage = Notice(log)
        self._alarms = Notice(log, initially=_NO_ALARMS)

    def update(self, state: BankState, now: float) -> None:
        # The ramp lasts seconds. Where it leads is the news.
        _say_limit(self._charge, "charge", state.charge_current.without(Term.RAMP), "A", now)
        _say_limit(self._discharge, "discharge", state.discharge_current, "A", now)
        _say_limit(self._voltage, "charge voltage", state.charge_voltage, "V", now)
        if progress := state.progress:
            message = f"charge stage {progress.stage}: {progress.cause}"
            self._stage.say(logging.INFO, message, now, condition=progress.stage)
        if state.alarms:
            names = ", ".join(map(str, sorted(state.alarms)))
            self._alarms.say(logging.WARNING, f"alarms: {names}", now)
        else:
            self._alarms.say(logging.INFO, _NO_ALARMS, now)


def _say_limit(notice: Notice, name: str, limit: Limit, unit: str, now: float) -> None:
    """A limit that only slides along its curve is not news; a new reason or a zero is."""
    value, reason = limit.value, limit.reason
    pack = f" in {limit.packs[reason]}" if reason in limit.packs else ""
    notice.say(
        logging.INFO if value else logging.WARNING,
        f"{name} limit {value:.1f} {unit}: {EXPLANATIONS[reason]} [{reason}]{pack}",
        now,
        condition=f"{reason} {value > 0}",
    )
