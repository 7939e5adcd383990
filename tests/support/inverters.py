"""A simulated BMS behind `run`, for tests of what reaches the inverters."""

import json
import os
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

from bridge.mapping.catalog import built_in_profiles, load_profile
from tests.support.command import Running

MAX_CHARGE, MAX_DISCHARGE = 60, 45
# Under the scenario `discharge`, at 65 % and 18 A.
CELL_VOLTAGE = 3.288


def can_profiles():
    profiles = map(load_profile, built_in_profiles("inverter"))
    return [profile for profile in profiles if profile.schema.kind == "can"]


@contextmanager
def gateway(folder, cells, interface, channels):
    """`channels` gives each profile's name its channel."""
    with Running("simulate", "bmser-hv", "--cells", cells, "--baudrate", 57600) as bms:
        source = {"profile": "bmser-hv", "port": bms.process.stdout.readline().strip()}
        document = {
            "pack": {
                "chemistry": "lfp",
                "cells": cells,
                "capacity": 100,
                "max_charge_current": MAX_CHARGE,
                "max_discharge_current": MAX_DISCHARGE,
            },
            "sources": [source | {"baudrate": 57600, "timeout": "3 s"}],
            "targets": [
                {"profile": name, "can": {"interface": interface, "channel": channel}}
                for name, channel in channels.items()
            ],
            "monitor": {"listen": "127.0.0.1:0"},
            "failsafe": {"stale_after": "20 s"},
            "state": {"folder": "off"},
        }
        file = Path(tempfile.mkdtemp(dir=folder)) / "config.yaml"
        file.write_text(json.dumps(document))
        with Running("run", file) as running:
            yield running


class Lines:
    """What a process has printed so far."""

    def __init__(self, process):
        self.all = []
        threading.Thread(target=self._read, args=(process.stdout.fileno(),), daemon=True).start()

    def _read(self, descriptor):
        with open(os.dup(descriptor)) as stream:  # noqa: PTH123
            for line in stream:
                self.all.append(line.strip())
