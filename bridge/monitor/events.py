"""Logs each change in what the inverter is told, once and with its cause."""

import logging
from collections.abc import Iterable, Mapping, Sequence

from bridge.battery.details import Details, UnknownBit, unknown_bits
from bridge.battery.faults import Fault
from bridge.battery.limits import EXPLANATIONS, Limit, Term
from bridge.battery.state import BankState
from bridge.battery.status import Link
from bridge.battery.values import Values
from bridge.runtime.notices import Notice

log = logging.getLogger(__name__)

_NO_ALARMS = "alarms: none"
_LINKS = {
    Link.FRESH: "is back",
    Link.GRACE: "gives no fresh data; the discharge grace runs",
    Link.LOST: "is lost: it gives no fresh data",
    Link.FAULTY: "is faulty: it answers, but its data cannot be relied on",
}


class LinkLog:
    def __init__(self, packs: Iterable[str]) -> None:
        self._notices = {pack: Notice(log, initially=Link.FRESH) for pack in packs}

    def update(self, pack: str, link: Link, now: float) -> None:
        level = logging.INFO if link is Link.FRESH else logging.WARNING
        self._notices[pack].say(level, f"{pack} {_LINKS[link]}", now, condition=link)


class FaultLog:
    """Says each fault of a pack as it appears, with its remedy."""

    def __init__(self, packs: Iterable[str]) -> None:
        self._notices = {pack: Notice(log, initially="") for pack in packs}

    def update(self, pack: str, faults: Sequence[Fault], now: float) -> None:
        condition = ", ".join(f"{fault.alarm} {fault.cause}" for fault in faults)
        message = " ".join(fault.message for fault in faults) or "the fault is over"
        level = logging.WARNING if faults else logging.INFO
        self._notices[pack].say(level, f"{pack}: {message}", now, condition=condition)


class UnknownBitLog:
    """Says each once. A word has few bits, so one that flaps cannot fill the log."""

    def __init__(self, details: Mapping[str, Details]) -> None:
        self._words = {
            pack: {name: it for name, it in its.items() if it.known_bits is not None}
            for pack, its in details.items()
        }
        self._said: set[tuple[str, UnknownBit]] = set()

    def update(self, pack: str, values: Values) -> None:
        for bit in unknown_bits(self._words.get(pack, {}), values):
            if (pack, bit) not in self._said:
                self._said.add((pack, bit))
                log.warning(
                    "%s sets an alarm bit that its profile does not know: %s. The limits stay as "
                    "they are; look for an alarm on the BMS's own display or app.",
                    pack,
                    bit,
                )


class StateLog:
    def __init__(self) -> None:
        self._charge = _LimitLog("charge", "A", nearly=1.1)
        self._discharge = _LimitLog("discharge", "A", nearly=1.1)
        self._voltage = _LimitLog("charge voltage", "V")
        self._stage = Notice(log)
        self._alarms = Notice(log, initially=_NO_ALARMS)

    def update(self, state: BankState, now: float) -> None:
        # The ramp lasts seconds. Where it leads is the news.
        self._charge.update(state.charge_current.without(Term.RAMP), now)
        self._discharge.update(state.discharge_current, now)
        self._voltage.update(state.charge_voltage, now)
        if progress := state.progress:
            message = f"charge stage {progress.stage}: {progress.cause}"
            self._stage.say(logging.INFO, message, now, condition=progress.stage)
        if state.alarms:
            names = ", ".join(map(str, sorted(state.alarms)))
            self._alarms.say(logging.WARNING, f"alarms: {names}", now)
        else:
            self._alarms.say(logging.INFO, _NO_ALARMS, now)


class _LimitLog:
    """A limit that only slides along its curve is not news; a new reason or a zero is."""

    def __init__(self, name: str, unit: str, nearly: float = 1.0) -> None:
        self._name, self._unit, self._nearly = name, unit, nearly
        self._notice = Notice(log)
        self._reason: Term | None = None
        self._origins: set[str] = set()

    def update(self, limit: Limit, now: float) -> None:
        value, reason = limit.value, limit.reason
        # Two terms that are nearly equal take turns with every reading.
        if self._reason and value < limit.terms.get(self._reason, 0) < value * self._nearly:
            return
        origin = limit.whence(reason)
        if value or reason is not self._reason:
            self._origins.clear()
        self._reason = reason
        # A stop is said anew for each further cause, but two equal cells may take turns for ever.
        self._origins.add("" if value else origin)
        why = f"{EXPLANATIONS[reason]} [{reason}]{origin}"
        self._notice.say(
            logging.INFO if value else logging.WARNING,
            f"{self._name} limit {value:.1f} {self._unit}: {why}",
            now,
            condition=f"{reason} {value > 0} {len(self._origins)}",
        )
