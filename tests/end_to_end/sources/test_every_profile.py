"""Each BMS profile, from a strict stand-in through `run` to CAN."""

import json
import struct
from collections import Counter
from contextlib import contextmanager

from tests.support.command import ROOT, Running, call
from tests.support.devices.bench import CONFIGURED_CURRENT, configuration, side_by_side, source
from tests.support.devices.bmser import Bmser
from tests.support.devices.daly import Daly81, DalyD2
from tests.support.devices.expertpower import Eg4, Eg4BankMaster, ExpertPower
from tests.support.devices.heltec import Heltec
from tests.support.devices.jk import JkPb
from tests.support.devices.movicom import PAGE, Movicom
from tests.support.devices.pace import Pace
from tests.support.devices.seplos import SeplosV3
from tests.support.devices.slave import CELLS, Line
from tests.support.devices.tianpower import TianPower
from tests.support.wire import SlcanTap, eventually, limits_of

# The stand-in, and the charge and discharge limits that follow from its registers.
FAMILIES = {
    "tianpower": (TianPower, 80, 90),
    "expertpower": (ExpertPower, 70, 108),  # live; 0.9 of the 120 A trip
    "eg4-ll": (Eg4, 70, 108),
    "bmser-hv": (Bmser, 60, 75),
    "movicom-main2": (Movicom, 65, 85),  # live; the fixed maximum, which is under the live one
    "heltec": (Heltec, 81, 99),  # 0.9 of the 90 and 110 A trips
    "pace": (Pace, 72, 90),  # 0.9 of the 80 and 100 A alarms
    "jk-pb": (JkPb, 54, 117),  # 0.9 of 60 and 130 A
    "seplos-v3": (SeplosV3, 75, 95),
    "daly-d2": (DalyD2, 63, 90),  # 0.9 of the 70 and 100 A alarms
    "daly-81": (Daly81, CONFIGURED_CURRENT, CONFIGURED_CURRENT),
}
PATIENCE = 40


class Inverter(SlcanTap):
    def limits(self):
        return [limits_of(data) for data in self.all_of(0x351)]

    def flows(self):
        """Volts and amperes."""
        raw = (struct.unpack("<hh", data[:4]) for data in self.all_of(0x356))
        return [(voltage / 100, current / 10) for voltage, current in raw]

    def await_limits(self, charge, discharge):
        def reached():
            return [(it.charge, it.discharge) for it in self.limits()[-1:]] == [(charge, discharge)]

        eventually(reached, f"limits of {charge} and {discharge} A", PATIENCE)

    def await_current(self, current):
        eventually(lambda: self.flows()[-1:] == [(52.5, current)], f"{current} A", PATIENCE)


@contextmanager
def gateway(folder, *sources):
    with (
        Inverter() as inverter,
        Running("run", configuration(folder, *sources, can=inverter.path)) as running,
    ):
        yield running, inverter


def assert_only_read(line):
    assert line.violations == []
    for device in line.devices:
        allowed = {(6, PAGE)} if isinstance(device, Movicom) else set()
        assert {(write.function, write.start) for write in device.writes} <= allowed


def follow_a_pack(folder, profile, device, charge, discharge, **keys):
    with Line(device) as line, gateway(folder, source(profile, line, **keys)) as (running, can):
        can.await_limits(charge, discharge)
        can.await_current(-12.5)
        device.charge()
        can.await_current(20)
        device.trip()
        can.await_limits(0, discharge)
        assert_only_read(line)
        assert "sign" not in running.log
    assert {limits.discharge for limits in can.limits()} == {discharge}, "from the first frame on"
    assert max(limits.charge for limits in can.limits()) == charge
    assert set(can.flows()) == {(52.5, -12.5), (52.5, 20)}
    assert {struct.unpack("<H", data[:2]) for data in can.all_of(0x355)} == {(58,)}
    return can.limits()


def test_every_profile_has_a_stand_in():
    assert {file.stem for file in (ROOT / "mappings/bms").glob("*.yaml")} == set(FAMILIES)


def test_every_profile_reaches_can(tmp_path):
    cases = {
        profile: (tmp_path, profile, family(), *limits)
        for profile, (family, *limits) in FAMILIES.items()
    }
    side_by_side(follow_a_pack, cases, at_once=len(cases))


def test_every_profile_is_read_without_a_write(tmp_path):
    """`read --all` also reaches the slow blocks that a short run does not get to."""

    def check(profile, device):
        with Line(device) as line:
            result = call("read", configuration(tmp_path, source(profile, line)), "--all", "--json")
        assert_only_read(line)
        assert (result.returncode, result.stderr) == (0, "")
        (pack,) = json.loads(result.stdout)["packs"]
        values = pack["values"]
        assert (values["voltage"], values["current"], values["soc"]) == (52.5, -12.5, 58)
        assert values["cell_voltages"] == [cell / 1000 for cell in getattr(device, "cells", CELLS)]
        assert (values["cell_voltage_min"], values["cell_voltage_max"]) == (3.276, 3.286)
        assert (values["temperature_min"], values["temperature_max"]) == (21, 23)
        assert pack["alarms"] == []

    side_by_side(check, {name: (name, family()) for name, (family, *_) in FAMILIES.items()})


def test_movicom_in_each_word_order_and_sign(tmp_path):
    def works(device, options):
        follow_a_pack(tmp_path, "movicom-main2", device, 65, 85, options=options)

    def turns_pages(device, options):
        with (
            Line(device, echo=True) as line,
            gateway(tmp_path, source("movicom-main2", line, options=options)),
        ):
            eventually(lambda: len(device.writes) >= 3, "three pages", PATIENCE)
        assert [write.frame[4:6].hex() for write in device.writes[:3]] == ["0100", "0200", "0300"]
        assert_only_read(line)

    def is_refused(device, options):
        with (
            Line(device) as line,
            gateway(tmp_path, source("movicom-main2", line, options=options)) as (running, can),
        ):
            running.logged("cell count and voltage do not fit")
            eventually(lambda: len(device.requests) > 30, "several cycles", PATIENCE)
        assert (can.frames, device.writes) == ([], [])

    def warns(device, options):
        with (
            Line(device) as line,
            gateway(tmp_path, source("movicom-main2", line, options=options)) as (running, can),
        ):
            can.await_current(12.5)
            running.logged("WARNING.*`current_positive`")

    cases = {
        "dcba detected": (works, Movicom("dcba"), {}),
        "dcba by option": (works, Movicom("dcba"), {"word_order": "dcba"}),
        "cdab by option": (works, Movicom("cdab"), {"word_order": "cdab"}),
        "sign by option": (works, Movicom(charge_sign=-1), {"current_positive": "discharge"}),
        "pages in the detected order": (turns_pages, Movicom("dcba"), {}),
        "wrong order": (is_refused, Movicom("dcba"), {"word_order": "cdab"}),
        "wrong sign": (warns, Movicom(charge_sign=-1), {}),
    }
    side_by_side(lambda check, *case: check(*case), cases, at_once=len(cases))


def test_bmser_clusters_and_voltage_limits(tmp_path):
    def two_clusters():
        device = Bmser(bases=(0x2000, 0x3000))
        device.registers[0x3101] = 75
        with Line(device) as line:
            clusters = [source("bmser-hv", line, options={"base_address": b}) for b in device.bases]
            with gateway(tmp_path, *clusters) as (_, can):
                can.await_limits(120, 150)
                can.await_current(-20)
                device.trip()
                can.await_limits(0, 150)
        assert_only_read(line)

    def newer():
        limits = follow_a_pack(tmp_path, "bmser-hv", Bmser(), 60, 75)
        assert {each.discharge_voltage for each in limits} == {48}
        assert max(each.charge_voltage for each in limits) <= 54.4

    def older():
        device = Bmser(newer=False)
        limits = follow_a_pack(tmp_path, "bmser-hv", device, 60, 75)
        assert {each.discharge_voltage for each in limits} == {46.4}, "the chemistry's"
        assert all(46.4 < each.charge_voltage <= 58.4 for each in limits), "within the chemistry's"
        asked = Counter(at for request in device.requests for at in device.addresses(request))
        assert 0 < asked[0x216E] < asked[0x2100], "tried, and then backed off"

    cases = {check.__name__: (check,) for check in (two_clusters, newer, older)}
    side_by_side(lambda check: check(), cases)


def test_the_eg4_bank_map_is_recognised_and_said(tmp_path):
    said = "map of bank totals.*address from 2 to 16"

    def check(profile):
        with Line(Eg4BankMaster()) as line:
            pack = source(profile, line, addresses=[1])
            with gateway(tmp_path, pack) as (running, can):
                running.logged(said)
            result = call("read", configuration(tmp_path, pack))
        assert can.frames == []
        assert (result.returncode, result.stdout) == (1, "")
        assert "map of bank totals" in result.stderr
        assert_only_read(line)

    side_by_side(check, {profile: (profile,) for profile in ("eg4-ll", "expertpower")})


def test_several_packs_make_one_bank(tmp_path):
    """A bank's limit is its weakest pack's, times the packs."""

    def one_port():
        tian, heltec = TianPower(unit=0), Heltec(unit=2)
        with Line(tian, heltec) as line:
            packs = source("tianpower", line, addresses=[0]), source("heltec", line, addresses=[2])
            with gateway(tmp_path, *packs) as (_, can):
                can.await_limits(160, 180)
                can.await_current(-25)
                heltec.charge()
                can.await_current(7.5)
        assert_only_read(line)

    def two_ports():
        jk = JkPb()
        with Line(SeplosV3()) as first, Line(jk) as second:
            packs = source("seplos-v3", first), source("jk-pb", second)
            with gateway(tmp_path, *packs) as (_, can):
                can.await_limits(108, 190)
                can.await_current(-25)
                jk.trip()
                can.await_limits(0, 190)
        assert_only_read(first)
        assert_only_read(second)

    def dead_units():
        live = TianPower(unit=3)
        with Line(live) as line:
            packs = source("tianpower", line, addresses=[1, 2, 3, 4, 5], timeout="300 ms")
            with gateway(tmp_path, packs) as (_, can):
                can.await_limits(0, 90)
                first = len(line.requests)
                eventually(lambda: len(line.requests) > first + 24, "more cycles", PATIENCE)
                live.charge()
                can.await_current(20)
        polls = Counter(it.frame[0] for it in line.requests[first:] if it.start == 0x1000)
        assert set(polls) == {1, 2, 3, 4, 5}, "the dead ones are still looked for"
        assert polls[3] >= 2 * max(polls[unit] for unit in (1, 2, 4, 5))
        assert {limits.discharge for limits in can.limits()} == {90}

    cases = {check.__name__: (check,) for check in (one_port, two_ports, dead_units)}
    side_by_side(lambda check: check(), cases)
