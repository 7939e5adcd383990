"""Puts stand-ins in front of the installed command."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# More than any stand-in allows, so that a limit on CAN is the BMS's own.
CONFIGURED_CURRENT = 200
# A stand-in that a busy machine holds up must not look like a lost reply.
PATIENT_TIMEOUT = "3 s"


def source(profile, line, **keys):
    return {"profile": profile, "port": line.path, "timeout": PATIENT_TIMEOUT} | keys


def configuration(folder, *sources, can=None, cells=16):
    target = {"profile": "pylontech-lv", "can": {"interface": "slcan", "channel": can}}
    document = {
        "pack": {
            "chemistry": "lfp",
            "cells": cells,
            "max_charge_current": CONFIGURED_CURRENT,
            "max_discharge_current": CONFIGURED_CURRENT,
        },
        "sources": sources,
        "targets": [target] if can else [],
        "monitor": {"listen": "off"},
    }
    file = Path(tempfile.mkdtemp(dir=folder)) / "config.yaml"
    file.write_text(json.dumps(document))
    return file


def side_by_side(check, cases, at_once=6):
    """Calls `check(*case)` for each named case. They mostly wait, so several run at once."""
    with ThreadPoolExecutor(at_once) as pool:
        runs = {name: pool.submit(check, *case) for name, case in cases.items()}
    failures = {name: error for name, run in runs.items() if (error := run.exception())}
    for name, error in failures.items():
        error.add_note(f"in the case {name!r}")
    if failures:
        raise BaseExceptionGroup(f"failed: {', '.join(failures)}", list(failures.values()))
