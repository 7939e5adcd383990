"""An owner's two questions, answered in words: is the battery well, and is it charging?"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from bridge.battery.alarms import ALARMS, Alarm, Severity
from bridge.battery.limits import EXPLANATIONS, Limit, Term
from bridge.battery.state import BankState
from bridge.battery.status import InverterLink, Link, PackStatus, Snapshot
from bridge.battery.values import Values, number
from bridge.monitor.health import halt, mismatches, pack_problem, target_problem

# Below this many amperes, a BMS's reading is mostly its offset.
IDLE_CURRENT = 0.5
# How near to a limit a current or a voltage must be for that limit to be what holds it.
_AT_CURRENT_LIMIT, _AT_VOLTAGE_LIMIT = 0.9, 0.995
# A battery that is full is not unwell, and neither is one that has only just been heard.
_ORDINARY_STOPS = (
    *(Term.HYSTERESIS, Term.CELL_VOLTAGE, Term.BMS, Term.STAGE, Term.RAMP),
    *(Term.SOC, Term.CATCH_UP),
)
_MAX_DETAILS = 3


class Verdict(NamedTuple):
    level: Literal["ok", "warning", "fault"]
    headline: str
    detail: str = ""


def verdict(snapshot: Snapshot) -> Verdict:
    """The worst that can be said."""
    if halted := halt(snapshot):
        headline = "The gateway has stalled" if halted is Term.LEASE else "The gateway is stopping"
        return Verdict("fault", headline)
    if found := mismatches(snapshot):
        return Verdict("fault", "The configuration does not fit the battery", found[0])
    if missing := _missing_packs(snapshot):
        return missing
    if snapshot.bank is None:
        return Verdict("warning", "Waiting for the battery")
    if down := _listed(map(target_problem, snapshot.targets)):
        return Verdict("fault", "The inverter cannot be reached", down)
    return _trouble(snapshot, snapshot.bank) or Verdict("ok", "The battery is well")


def charging(bank: BankState | None, measured: Values) -> str:
    if bank is None:
        return "No limits go to the inverter until the battery has been heard."
    limit, current = bank.charge_current, number(measured, "current")
    if limit.value and limit.reason is Term.HEATER:
        return f"Too cold to charge: {limit.value:.1f} A is allowed for the heater."
    if current is not None and current >= IDLE_CURRENT:
        if not limit.value:
            return f"Charging at {current:.1f} A although the limit is 0 A: {reason(limit)}."
        if current >= limit.value * _AT_CURRENT_LIMIT:
            return f"Charging at {current:.1f} A, held to {limit.value:.1f} A: {reason(limit)}."
        return f"Charging at {current:.1f} A, of {limit.value:.1f} A allowed."
    if not limit.value:
        return f"Charging is barred: {reason(limit)}."
    if (number(measured, "voltage") or 0.0) >= bank.charge_voltage.value * _AT_VOLTAGE_LIMIT:
        return f"Not charging, at the voltage limit: {reason(bank.charge_voltage)}."
    return f"Not charging: {limit.value:.1f} A is allowed, but the inverter supplies none."


def reason(limit: Limit) -> str:
    origin = limit.origin(limit.reason)
    return EXPLANATIONS[limit.reason] + (f" ({origin})" if origin else "")


def _missing_packs(snapshot: Snapshot) -> Verdict | None:
    packs = snapshot.packs
    detail = _listed(map(pack_problem, packs))
    lost = [pack for pack in packs if pack.link in (Link.GRACE, Link.LOST)]
    faulty = [pack for pack in packs if pack.link is Link.FAULTY]
    if faulty and not lost:
        headline = "The battery is faulty" if len(packs) == 1 else "A pack is faulty"
        return Verdict("fault", headline, _first_fault(faulty) or detail)
    if not lost:
        return Verdict("warning", "Waiting for the battery", detail) if detail else None
    if len(lost) == len(packs):
        return Verdict("fault", "The BMS is lost", detail)
    verb = "is" if len(lost) == 1 else "are"
    return Verdict("fault", f"{len(lost)} of {len(packs)} packs {verb} lost", detail)


def _trouble(snapshot: Snapshot, bank: BankState) -> Verdict | None:
    # The bank only warns of a pack that has tripped and left the others; its owner must know more.
    alarms = bank.alarms.union(*(pack.alarms for pack in snapshot.packs))
    found = _first_fault(snapshot.packs)
    if tripped := [alarm for alarm in alarms if alarm.severity is Severity.PROTECTION]:
        return Verdict(
            "fault", "A protection has tripped", f"{_described(tripped)} {found}".strip()
        )
    if alarms:
        return Verdict(
            "warning", "The battery has a warning", f"{_described(alarms)} {found}".strip()
        )
    if not bank.discharge_current.value:
        why = f"The limit is 0 A: {reason(bank.discharge_current)}."
        return Verdict("warning", "Discharging is barred", why)
    if not bank.charge_current.value and bank.charge_current.reason not in _ORDINARY_STOPS:
        return Verdict("warning", "The battery cannot charge")
    if any(target.inverter is InverterLink.SILENT for target in snapshot.targets):
        return Verdict("warning", "The battery is well, but the inverter is silent")
    return None


def _first_fault(packs: Iterable[PackStatus]) -> str:
    return next((f"{pack.name}: {fault.message}" for pack in packs for fault in pack.faults), "")


def _described(alarms: Iterable[Alarm]) -> str:
    return _listed(ALARMS[alarm.name].description for alarm in sorted(alarms))


def _listed(details: Iterable[str | None]) -> str:
    known = list(filter(None, details))
    more = [f"and {len(known) - _MAX_DETAILS} more"] if len(known) > _MAX_DETAILS else []
    return "; ".join(known[:_MAX_DETAILS] + more) + "." if known else ""
