"""Every CAN profile, from `run` to the inverter that `simulate` plays."""

import json
from contextlib import ExitStack

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.nameplate import Nameplate, PackRating
from tests.support.command import Running
from tests.support.devices.bench import side_by_side
from tests.support.inverters import (
    CELL_VOLTAGE,
    MAX_CHARGE,
    MAX_DISCHARGE,
    Lines,
    can_profiles,
    gateway,
)
from tests.support.wire import SlcanCable, eventually

PATIENCE = 60


def nameplate(cells):
    return Nameplate(PackRating(CHEMISTRIES["lfp"], cells, dict.fromkeys(Direction, MAX_CHARGE)))


def assert_healthy(values, cells):
    assert values["voltage"] == pytest.approx(cells * CELL_VOLTAGE, rel=0.003)
    assert (values["current"], values["soc"]) == (-18, 65)
    assert 0 < values["charge_current_limit"] <= MAX_CHARGE
    assert values["discharge_current_limit"] == MAX_DISCHARGE


def is_complete(values):
    return values.keys() >= {"voltage", "current", "soc"} and values.get("charge_current_limit")


def is_stopped(values):
    return values.get("charge_current_limit") == values.get("discharge_current_limit") == 0


def test_every_inverter_sees_the_battery_and_then_zero_limits(tmp_path):
    def told(name, lines, wanted):
        def probe():
            return next(
                (it for it in map(json.loads, lines.all[-1:]) if wanted(it["values"])), None
            )

        return eventually(probe, f"{name} where {wanted.__name__}", PATIENCE)

    def check(cells, profiles):
        with ExitStack() as stack:
            channels, printed = {}, {}
            for name in (profile.name for profile in profiles):
                channels[name], far = stack.enter_context(SlcanCable()).paths
                flags = "--interface", "slcan", "--channel", far, "--json"
                inverter = stack.enter_context(Running("simulate", name, *flags))
                printed[name] = Lines(inverter.process)
            running = stack.enter_context(gateway(tmp_path, cells, "slcan", channels))
            for name, lines in printed.items():
                healthy = told(name, lines, is_complete)
                assert_healthy(healthy["values"], cells)
                assert healthy["alarms"] == [], name
                running.logged(f"{name}: the inverter is heard")
                assert running.metrics()[f'inverter_link{{status="heard",target="{name}"}}'] == 1
            assert running.stop() == 0
            for name, lines in printed.items():
                assert told(name, lines, is_stopped)["values"]["soc"] == 65, name

    groups = {16: [], 128: []}
    for profile in can_profiles():
        high = profile.can_carry(128 * CELL_VOLTAGE) and not any(profile.objections(nameplate(128)))
        groups[128 if high else 16].append(profile)
    assert all(groups.values())
    side_by_side(check, {f"{cells} cells": (cells, group) for cells, group in groups.items()})
