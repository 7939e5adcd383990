"""The findings as a configuration to paste, with the reasoning in its comments."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

from bridge.battery.values import number
from bridge.scan.ranking import Fit
from bridge.scan.scanner import Device, Findings

# Small enough for any pack, until its owner has looked up the real figure.
FIRST_CURRENT = 5

_SHOWN = {"voltage": "V", "current": "A", "soc": "%", "temperature_max": "°C"}


def as_json(findings: Findings, references: dict[str, str]) -> dict[str, Any]:
    settings = findings.settings
    return {
        "baudrate": settings.baudrate if settings and not settings.endpoint else None,
        "devices": [
            {
                "address": device.address,
                "ambiguous": len(device.fits) > 1,
                "profiles": [
                    {
                        "name": fit.profile.name,
                        "passed": fit.passed,
                        "failed": fit.failed,
                        "values": {name: fit.values[name] for name in _SHOWN if name in fit.values},
                    }
                    for fit in device.fits
                ],
            }
            for device in findings.devices
        ],
        "configuration": as_configuration(findings, references),
    }


def as_configuration(findings: Findings, references: dict[str, str]) -> str:
    """`references` gives, by a profile's name, what a configuration must call it."""
    known = [device for device in findings.devices if device.fits]
    if not known or findings.settings is None:
        return ""
    first = known[0].fits[0]
    remarks = [remark for device in findings.devices for remark in _remarks(device)]
    if findings.answers_every_address:
        remarks.append("The device answers at any address, so no others were looked for.")
    if len({(device.fits[0].cells, device.fits[0].chemistry) for device in known}) > 1:
        remarks.append("These packs differ in their cells, so they cannot be one bank.")
    lines = [
        *(f"# {line}" for remark in remarks for line in _wrapped(remark)),
        "",
        "pack:",
        f"  chemistry: {first.chemistry} # guessed from the cell voltage: check the data sheet",
        f"  cells: {first.cells}",
        f"  max_charge_current: {FIRST_CURRENT} A # start small, then use the data sheet's",
        f"  max_discharge_current: {FIRST_CURRENT} A",
        "",
        "sources:",
    ]
    for name in dict.fromkeys(device.fits[0].profile.name for device in known):
        addresses = [device.address for device in known if device.fits[0].profile.name == name]
        lines += (
            f"  - profile: {_scalar(references[name])}",
            f"    port: {_scalar(findings.settings.path)}",
            *(
                []
                if findings.settings.endpoint
                else [f"    baudrate: {findings.settings.baudrate}"]
            ),
            *([f"    rs485: {findings.settings.rs485}"] if findings.settings.rs485 else []),
            f"    addresses: {addresses}",
        )
    return "\n".join(lines) + "\n"


def _wrapped(remark: str) -> list[str]:
    return textwrap.wrap(remark, 96, subsequent_indent="  ", break_on_hyphens=False)


def _scalar(text: str) -> str:
    is_plain = all(character.isalnum() or character in "/._-:" for character in text)
    return (
        text if is_plain and not text.endswith(":") and not text[0].isdigit() else json.dumps(text)
    )


def _remarks(device: Device) -> Iterator[str]:
    if not device.fits:
        yield unknown_device(device)
        return
    best, *others = device.fits
    yield f"Address {device.address}: {_summary(best)}."
    for other in others:
        yield f"It cannot be told apart for certain from {_summary(other)}."
    if others:
        yield "Compare these values, under load, with a meter or the pack's display."


def unknown_device(device: Device) -> str:
    reasons = [f"as `{name}`, {reason}" for name, reason in device.objections.items()]
    return f"address {device.address} answers, but no profile fits" + "".join(
        f"; {reason}" for reason in reasons
    )


def _summary(fit: Fit) -> str:
    values = (
        f"{round(value, 2):g} {unit}"
        for name, unit in _SHOWN.items()
        if (value := number(fit.values, name)) is not None
    )
    checks = f"passes {len(fit.passed)} of {len(fit.passed) + len(fit.failed)} checks"
    odd = f" (not {' or '.join(map(repr, fit.failed))})" if fit.failed else ""
    return f"{fit.profile.name}, which reads {', '.join(values)} and {checks}{odd}"
