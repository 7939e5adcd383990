"""A snapshot as the JSON of /api/state. What is stale or unknown is left out."""

import math
from collections.abc import Iterable
from typing import Any

from bridge.battery.alarms import ALARMS, Alarm
from bridge.battery.details import Details, unknown_bits, watched
from bridge.battery.limits import EXPLANATIONS, Limit, Term
from bridge.battery.state import BankState
from bridge.battery.status import Link, PackStatus, Snapshot, TargetStatus
from bridge.battery.values import QUANTITIES, Values
from bridge.monitor.health import halt, problems
from bridge.monitor.summary import charging, verdict

VERSION = 1

_Json = dict[str, Any]

# The bank derives each of its temperatures from any of these.
_TEMPERATURES = {"cell_temperatures", "temperature_min", "temperature_max", "temperature_mean"}


def state_json(snapshot: Snapshot) -> _Json:
    bank, measured, found = snapshot.bank, _measured(snapshot), problems(snapshot)
    return _known(
        version=VERSION,
        healthy=not found,
        problems=found,
        summary=verdict(snapshot)._asdict() | {"charging": charging(bank, measured)},
        bank=_bank(bank, measured) if bank else None,
        packs=[_pack(pack, snapshot.pack_details.get(pack.name, {})) for pack in snapshot.packs],
        targets=[_target(target) for target in snapshot.targets],
    )


def _measured(snapshot: Snapshot) -> Values:
    """The inverter must be sent the last values; nobody else may take them for measured."""
    if snapshot.bank is None or halt(snapshot) is Term.LEASE:
        return {}
    fresh = {name for pack in snapshot.packs if pack.link is Link.FRESH for name in pack.values}
    if fresh & _TEMPERATURES:
        fresh |= _TEMPERATURES
    return {name: value for name, value in snapshot.bank.measurements.items() if name in fresh}


def _bank(bank: BankState, measured: Values) -> _Json:
    progress = bank.progress
    return _known(
        values=_values(measured),
        limits={
            "charge_current": _limit(bank.charge_current),
            "discharge_current": _limit(bank.discharge_current),
            "charge_voltage": _limit(bank.charge_voltage),
            "discharge_voltage": {
                "value": _rounded(bank.discharge_voltage),
                "reason": _discharge_voltage_reason(bank),
            },
        },
        stage={"name": progress.stage, "cause": progress.cause} if progress else None,
        alarms=_alarms(bank.alarms),
    )


def _discharge_voltage_reason(bank: BankState) -> str:
    is_ignored = any(alarm.name == "discharge_limit_ignored" for alarm in bank.alarms)
    # In passthrough, which has no stage, the gateway only warns.
    if is_ignored and bank.progress and not bank.discharge_current.value:
        return "raised to stop an inverter that does not keep to the discharge current limit"
    return "the higher of the BMS's and the chemistry's lowest voltage"


def _limit(limit: Limit) -> _Json:
    # The order of `Term` breaks ties, so the first is the one that binds.
    order = sorted((term for term in Term if term in limit.terms), key=limit.terms.__getitem__)
    terms = [
        _known(
            value=_rounded(limit.terms[term]),
            term=term,
            reason=EXPLANATIONS[term],
            pack=limit.packs.get(term),
            cause=limit.causes.get(term),
        )
        for term in order
    ]
    return terms[0] | {"terms": terms}


def _pack(pack: PackStatus, details: Details) -> _Json:
    return _known(
        name=pack.name,
        link=pack.link,
        age=_rounded(pack.age),
        values=_values(pack.values),
        alarms=_alarms(pack.alarms),
        faults=[fault.as_json() for fault in pack.faults] or None,
        details=_details(pack.values, details) or None,
        unknown_bits=[it._asdict() for it in unknown_bits(details, pack.values)] or None,
    )


def _details(values: Values, details: Details) -> _Json:
    return {
        name: _known(
            value=_rounded(value, digits=9),
            unit=detail.unit or None,
            description=detail.description,
            words=detail.words(value),
        )
        for name, detail, value in watched(details, values)
    }


def _target(target: TargetStatus) -> _Json:
    return _known(name=target.name, up=target.up, inverter=target.inverter)


def _alarms(alarms: Iterable[Alarm]) -> list[_Json]:
    return [
        {"name": it.name, "severity": it.severity, "description": ALARMS[it.name].description}
        for it in sorted(alarms)
    ]


def _values(values: Values) -> _Json:
    return _known(**{name: _rounded(values.get(name)) for name in QUANTITIES})


def _rounded(value: object, digits: int = 4) -> object:
    if isinstance(value, tuple):
        return [_rounded(item, digits) for item in value]
    if isinstance(value, float):
        return round(value, digits) if math.isfinite(value) else None
    return value


def _known(**members: object) -> _Json:
    return {name: value for name, value in members.items() if value is not None}
