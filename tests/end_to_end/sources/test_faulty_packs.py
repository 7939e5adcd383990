"""Faulty packs through the installed command, from stand-ins' registers to Pylontech's frames."""

import json
import signal
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from tests.support.command import Running, call
from tests.support.devices.bench import side_by_side
from tests.support.devices.heltec import Heltec, packed
from tests.support.devices.slave import Line
from tests.support.wire import FakeBms, SlcanTap, eventually, limits_of

VOLTAGE, CURRENT, PROTECTIONS, STATUS, SOC, CAPACITY = (
    0x1000,
    0x1001,
    0x1006,
    0x1007,
    0x1008,
    0x100A,
)
CHARGE_LIMIT, HIGHEST, LOWEST, DISCHARGE_LIMIT = 0x100C, 0x100D, 0x100E, 0x100F
HIGH_CELL, LOW_CELL = 0x0001, 0x0002
BOTH_OPEN, DISCHARGE_OPEN = 0x1000, 0x1400
SYSTEM_WARNING = b"\0\0\0\x08"
OFF_GRID = {"failsafe": {"discharge_grace": "2 min"}}


def configured(folder, tap, *sources, pack=None, **sections):
    usual = {
        "chemistry": "lfp",
        "cells": 16,
        "max_charge_current": 100,
        "max_discharge_current": 100,
    }
    document = {
        "pack": usual | (pack or {}),
        "sources": sources,
        "targets": {"profile": "pylontech-lv", "can": {"interface": "slcan", "channel": tap.path}},
        "monitor": {"listen": "127.0.0.1:0"},
        **sections,
    }
    file = Path(tempfile.mkdtemp(dir=folder)) / "config.yaml"
    file.write_text(json.dumps(document))
    return file


@contextmanager
def tian_power(folder, *packs, **sections):
    units = range(1, len(packs) + 1)
    with FakeBms(units) as bms, SlcanTap() as tap:
        bms.packs = dict(zip(units, packs, strict=True))
        source = {"profile": "tianpower", "port": bms.path, "addresses": list(units)}
        with Running("run", configured(folder, tap, source, **sections)) as gateway:
            yield bms, tap, gateway


@contextmanager
def heltec(folder, pack=None, **keys):
    device = Heltec()
    with Line(device) as line, SlcanTap() as tap:
        source = {"profile": "heltec", "port": line.path, **keys}
        with Running("run", configured(folder, tap, source, pack=pack)) as gateway:
            yield device, tap, gateway


def probes(device, first, second):
    device.registers.update(packed(113, "BB", first + 40, second + 40))


def sent(tap):
    return {(it.charge, it.discharge) for it in map(limits_of, tap.all_of(0x351))}


def stays(tap, charge, discharge, frames=5):
    """At a frame a second, for longer than any value takes to go stale."""
    tap.forget_the_ramp(charge, discharge)
    eventually(lambda: len(tap.all_of(0x351)) >= frames, "more frames")
    assert sent(tap) == {(charge, discharge)}


def state_of(gateway):
    url = gateway.logged(r"metrics at (http://127\.0\.0\.1:\d+)/metrics")[1]
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        f"{url}/api/state"
    ) as it:
        return json.load(it)


def a_probe_climbs_past_the_possible(folder):
    with heltec(folder) as (device, tap, gateway):
        probes(device, 70, 24)
        tap.next_limits(0, 0)
        gateway.logged(r"discharge limit 0.0 A: .* in heltec-1, probe 1")
        probes(device, 130, 24)
        stays(tap, 0, 0)
        probes(device, 24, 24)
        tap.next_limits(81, 99)


def a_probe_breaks_and_then_frost_comes(folder):
    with heltec(folder) as (device, tap, gateway):
        tap.forget_the_ramp(81, 99)
        probes(device, -40, 21)
        tap.next(0x359, lambda data: data[:4] == SYSTEM_WARNING)
        gateway.logged(r"heltec-1: Probe 1 reads -40 °C.*`ignore_probes: \[1\]`")
        assert sent(tap) <= {(81, 99)}
        probes(device, -40, -40)
        tap.next_limits(0, 0)


def a_shorted_probe_is_ignored(folder):
    with heltec(folder, ignore_probes=[2]) as (device, tap, _):
        probes(device, 21, 215)
        stays(tap, 81, 99, frames=2)


def continue_does_not_forget_a_pack_that_answers(folder):
    with tian_power(folder, {}, {}, bank={"on_pack_lost": "continue"}) as (bms, tap, _):
        tap.next(0x351)
        bms.packs[2] = {LOWEST: 400, HIGHEST: 3900, PROTECTIONS: HIGH_CELL | LOW_CELL}
        stays(tap, 0, 0)


def a_lone_cell_collapses(folder):
    with tian_power(folder, {}) as (bms, tap, gateway):
        tap.next(0x351)
        bms.packs[1] = {LOWEST: 400}
        gateway.logged(
            r"discharge limit 0.0 A: a cell fault \[cell_fault\] in tianpower-1, the lowest"
        )
        stays(tap, 0, 0)
        assert "lost" not in gateway.log
        assert state_of(gateway)["summary"]["headline"] == "The battery is faulty"


def an_empty_cell_is_recovered_and_a_ruined_one_is_not(folder):
    with tian_power(folder, {LOWEST: 1500, PROTECTIONS: LOW_CELL}) as (bms, tap, _):
        stays(tap, 0, 0, frames=2)
        bms.packs[1] = {LOWEST: 2400, PROTECTIONS: LOW_CELL}
        stays(tap, 5, 0, frames=2)
        bms.packs[1] = {LOWEST: 2600, PROTECTIONS: LOW_CELL}
        tap.next_limits(80, 0)


def a_pack_isolates_itself(folder):
    isolated = {LOWEST: 400, PROTECTIONS: LOW_CELL, STATUS: BOTH_OPEN, CURRENT: 0}
    with tian_power(folder, {}, isolated) as (_, tap, gateway):
        assert limits_of(tap.next(0x351)).discharge == 100
        stays(tap, 80, 100, frames=2)
        assert gateway.metrics()['bank_alarm{alarm="pack_isolated",severity="warning"}'] == 1


def a_motor_starts_and_then_the_cell_is_empty(folder):
    with tian_power(folder, {SOC: 300}, **OFF_GRID) as (bms, tap, _):
        tap.forget_the_ramp(80, 100)
        for lowest, polls in ((2750, 10), (3200, 8)):
            bms.packs[1], seen = {SOC: 300, LOWEST: lowest}, len(bms.polls())
            eventually(lambda until=seen + polls: len(bms.polls()) >= until, "more polls")
        assert sent(tap) == {(80, 100)}
        bms.packs[1] = {SOC: 300, LOWEST: 2750}
        tap.next_limits(80, 0)


def the_gateway_stalls(folder):
    with tian_power(folder, {}, {}, **OFF_GRID) as (_, tap, gateway):
        tap.forget_the_ramp(160, 200)
        gateway.process.send_signal(signal.SIGSTOP)
        time.sleep(4.5)
        gateway.process.send_signal(signal.SIGCONT)
        tap.next(0x351, lambda data: 0 < limits_of(data).charge < 160)
        assert {discharge for _, discharge in sent(tap)} == {200}


def an_empty_pack_sleeps(folder):
    empty = {LOWEST: 2700, PROTECTIONS: LOW_CELL, STATUS: DISCHARGE_OPEN, CURRENT: 0}
    with tian_power(folder, {}, empty) as (bms, tap, gateway):
        tap.next(0x351)
        del bms.packs[2]
        tap.next_limits(0, 100)
        tap.next_limits(5, 100)
        gateway.logged(r"\[wake\] in tianpower-2")


def an_imbalance_trips(folder):
    (folder / "unbalanced.yaml").write_text(
        "extends: tianpower\nblocks: {live: {alarms: {protections: {bits: {10: cell_imbalance}}}}}"
    )
    with FakeBms() as bms, SlcanTap() as tap:
        bms.packs[1] = {LOWEST: 2850, PROTECTIONS: 1 << 10}
        source = {"profile": str(folder / "unbalanced.yaml"), "port": bms.path}
        with Running("run", configured(folder, tap, source)):
            tap.next_limits(5, 0)
            assert tap.next(0x359)[:4] == SYSTEM_WARNING
            bms.packs[1] = bms.packs[1] | {HIGHEST: 3460}
            tap.next_limits(0, 0)


def a_full_pack_is_off_the_bus(folder):
    with tian_power(folder, {SOC: 60}, {SOC: 1000, STATUS: BOTH_OPEN, CURRENT: 0}) as (_, tap, _):
        assert tap.next(0x355)[:2] == b"\x06\0"


def a_small_pack_stands_beside_a_large_one(folder):
    with FakeBms((1, 2)) as bms, SlcanTap() as tap:
        sources = []
        for unit, capacity, current in ((1, 50, 25), (2, 400, 200)):
            bms.packs[unit] = {CAPACITY: 100 * capacity, CHARGE_LIMIT: 30_000, CURRENT: 0}
            own = {
                "capacity": capacity,
                "max_charge_current": current,
                "max_discharge_current": current,
            }
            sources.append(
                {"profile": "tianpower", "port": bms.path, "addresses": unit, "pack": own}
            )
        with Running("run", configured(folder, tap, *sources)):
            tap.next_limits(225, 225)


def the_chemistry_is_wrong(folder):
    with tian_power(folder, {}, pack={"chemistry": "nmc"}) as (_, tap, gateway):
        limits = limits_of(tap.next(0x351))
        assert (limits.charge, limits.charge_voltage, limits.discharge > 0) == (0, 53.6, True)
        gateway.logged("WARNING tianpower-1: The chemistry looks like LFP .* `pack.chemistry`")
        assert state_of(gateway)["summary"]["level"] == "fault"
        labels = 'alarm="configuration_mismatch",cause="chemistry",pack="tianpower-1"'
        assert gateway.metrics()[f"pack_fault{{{labels}}}"] == 1


def the_cell_count_is_wrong(folder):
    message = "The BMS has 16 cells and the configuration says 15"
    with tian_power(folder, {}, pack={"cells": 15}) as (_, tap, gateway):
        gateway.logged(message)
        summary = state_of(gateway)["summary"]
        assert summary["headline"] == "The configuration does not fit the battery"
        assert message in summary["detail"]
        assert tap.frames == []


def test_rules_8_13_and_14_on_the_wire(tmp_path):
    cases = (
        an_empty_pack_sleeps,
        a_motor_starts_and_then_the_cell_is_empty,
        the_gateway_stalls,
        a_probe_climbs_past_the_possible,
        a_probe_breaks_and_then_frost_comes,
        an_empty_cell_is_recovered_and_a_ruined_one_is_not,
        a_shorted_probe_is_ignored,
        continue_does_not_forget_a_pack_that_answers,
        a_lone_cell_collapses,
        a_pack_isolates_itself,
        an_imbalance_trips,
        a_full_pack_is_off_the_bus,
        a_small_pack_stands_beside_a_large_one,
        the_chemistry_is_wrong,
        the_cell_count_is_wrong,
    )
    side_by_side(lambda case: case(tmp_path), {it.__name__: (it,) for it in cases}, at_once=4)


def test_read_names_a_configuration_that_does_not_fit_and_fails(tmp_path):
    with Line(Heltec()) as line, SlcanTap() as tap:
        source = {"profile": "heltec", "port": line.path, "timeout": 3}
        for pack, message in (
            ({"cells": 15}, "The BMS has 16 cells and the configuration says 15"),
            ({"chemistry": "nmc"}, "the configuration says NMC: the BMS is set to LFP"),
        ):
            result = call("read", configured(tmp_path, tap, source, pack=pack), "--json")
            assert (result.returncode, message in result.stderr) == (1, True)
            assert message in json.loads(result.stdout)["packs"][0]["faults"][0]["message"]
