"""Whether the gateway does its job. One that passes on a battery's alarm does."""

from bridge.battery.limits import EXPLANATIONS, Term
from bridge.battery.status import InverterLink, Link, PackStatus, Snapshot, TargetStatus


def problems(snapshot: Snapshot) -> list[str]:
    """Empty while the data is fresh and the targets work."""
    halted = halt(snapshot)
    found = [EXPLANATIONS[halted]] if halted else []
    found += filter(None, map(pack_problem, snapshot.packs))
    found += mismatches(snapshot)
    if snapshot.bank is None:
        # Until then the targets are silent by design.
        return found or ["no limits have been decided yet"]
    return found + list(filter(None, map(target_problem, snapshot.targets)))


def mismatches(snapshot: Snapshot) -> list[str]:
    """Where the configuration does not fit the battery, with the remedy."""
    return [
        f"{pack.name}: {fault.message}"
        for pack in snapshot.packs
        for fault in pack.faults
        if fault.term is Term.CONFIGURATION
    ]


def halt(snapshot: Snapshot) -> Term | None:
    """Why the gateway has stopped deciding, if it has."""
    terms = snapshot.bank.charge_current.terms if snapshot.bank else {}
    return next((term for term in (Term.SHUTDOWN, Term.LEASE) if term in terms), None)


def pack_problem(pack: PackStatus) -> str | None:
    if pack.link is Link.FRESH:
        return None
    if pack.link is Link.FAULTY:
        cause = next((fault.cause for fault in pack.faults), "missing values")
        return f"{pack.name} answers, but its data cannot be relied on ({cause})"
    if pack.age is None:
        return f"{pack.name} has not given a whole reading yet"
    return f"{pack.name} gives no fresh data"


def target_problem(target: TargetStatus) -> str | None:
    if target.inverter is InverterLink.BUS_OFF:
        return f"{target.name} is bus-off"
    return None if target.up else f"{target.name} cannot send"
