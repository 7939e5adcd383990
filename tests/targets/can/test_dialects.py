"""What one make of inverter needs otherwise. The expected bytes follow the protocols' layouts."""

import re
import struct
from dataclasses import replace

import pytest

from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.nameplate import Nameplate
from bridge.errors import InputError
from bridge.mapping.catalog import load_profile
from bridge.targets.can.schedule import CanSchedule
from tests.support.command import ROOT
from tests.support.timeline import protection
from tests.targets.can.bench import Bench, built_in, identifiers

MODULES, CELLS = "0100010001000000", "0100010002000000"


def replies(bench, identifier, data):
    bench.hear(identifier, True, data)
    return bench.run(0.25)


def ask(bench, identifier, data):
    return {sent.identifier: sent.data for sent in replies(bench, identifier, data)}


def reporting(profile, cells, chemistry="lfp", **values):
    bench = Bench(profile, cells)
    rating = replace(bench.line.settings.rating, chemistry=CHEMISTRIES[chemistry])
    bench.line.settings = replace(bench.line.settings, rating=rating)
    bench.schedule = CanSchedule(profile, Nameplate(rating, 1))
    bench.report(**values)
    return bench


def extremes(highest, lowest):
    return {"cell_voltage_max": highest, "cell_voltage_min": lowest}


@pytest.mark.parametrize("listed", [None, (3.338, 3.337) * 16])
def test_a_foxess_module_frame_is_that_of_a_real_battery(listed):
    values = {"current": -3.3, "soc": 79.0, "temperature_max": 20.0, "cell_voltages": listed}
    bench = reporting(built_in("foxess"), 32, voltage=106.8, **extremes(3.338, 3.337), **values)
    real = bytes.fromhex("DF FF 46 46 4F 0A 9D D0")
    assert list(ask(bench, 0x1871, MODULES).values()) == [real] * 2 + [bytes(8)] * 6


@pytest.mark.parametrize(("cells", "each"), [(32, 16), (45, 15), (36, 18), (33, 17)])
def test_each_foxess_module_has_its_own_extremes_and_18_slots(cells, each):
    millivolts = list(range(3260, 3260 + cells))
    volts = tuple(it / 1000 for it in millivolts)
    values = {"voltage": sum(volts), "cell_voltages": volts, **extremes(volts[-1], volts[0])}
    bench = reporting(built_in("foxess"), cells, **values)
    modules = [millivolts[at : at + each] for at in range(0, 8 * each, each)]
    slots = struct.unpack("<144H", b"".join(ask(bench, 0x1871, CELLS).values()))
    assert list(slots) == [it for module in modules for it in (module + [0] * 18)[:18]]
    packed = [int.from_bytes(it[5:], "little") for it in ask(bench, 0x1871, MODULES).values()]
    assert packed == [module[-1] | module[0] << 12 if module else 0 for module in modules]


def test_a_profile_written_for_the_former_foxess_layout_sends_what_it_did(tmp_path):
    own = """
        {kind: can, title: Own, evidence: inferred, sources: [Own], dbc: foxess.dbc, period: 1 s,
         bitrate: 500000, frames: {Module1: {signals: {module_current_a: -3.3, module_soc_pct: 79,
         module_temperature_max_c: 20, module_temperature_min_c: 20, constant: 10, %s: 53.41}}}}"""
    (tmp_path / "own.yaml").write_text(own % "module_voltage_v")
    frame = load_profile("own.yaml", tmp_path).frames["Module1"]
    assert frame.encode({}, []) == bytes.fromhex("DF FF 3C 3C 4F 0A DD 14")
    (tmp_path / "own.yaml").write_text(own % "module_volts")
    with pytest.raises(InputError, match="add module_cell_voltage_max_v"):
        load_profile("own.yaml", tmp_path)


@pytest.mark.parametrize(
    ("changes", "sent"),
    [
        ("frames: {Module1: {signals: {constant: 11}}}", "DF FF 3C 3C 4F 0B DD 14"),
        ("frames: {Module1: {signals: {module_voltage_v: 51.2}}}", "DF FF 3C 3C 4F 0A 00 14"),
        ("dbc: own.dbc", "DF FF 3C 3C 4F 0A DD 14"),
        ("frames: {Module1: {signals: {module_soc_pct: 80}}}", "DF FF 46 46 50 0A 9D D0"),
    ],
)
def test_a_profile_that_extends_foxess_has_the_layout_that_it_was_written_for(
    tmp_path, changes, sent
):
    modules = (ROOT / "dbc/former/foxess.dbc").read_text().split("\n\n")[4]
    dbc = re.sub(r"BO_ \d+ Module1:.*(\n .*)*", modules, (ROOT / "dbc/foxess.dbc").read_text())
    (tmp_path / "own.dbc").write_text(dbc)
    (tmp_path / "own.yaml").write_text(f"extends: foxess\n{changes}")
    values = {"voltage": 106.82, "current": -3.3, "soc": 79.0, "temperature_max": 20.0}
    profile = load_profile("own.yaml", tmp_path)
    bench = reporting(profile, 32, cell_voltages=None, **extremes(3.338, 3.337), **values)
    assert ask(bench, 0x1871, MODULES)[0xC05] == bytes.fromhex(sent)


def test_a_mistake_in_such_a_profile_is_told_by_the_present_layout(tmp_path):
    (tmp_path / "own.yaml").write_text(
        "extends: foxess\nframes: {Module1: {signals: {module_cell_voltage_max: 3.3}}}"
    )
    with pytest.raises(InputError, match=r"own\.yaml:2: .*'module_cell_voltage_max_v'"):
        load_profile("own.yaml", tmp_path)


@pytest.mark.parametrize(
    ("chemistry", "highest", "lowest", "options", "sent"),
    [
        ("nmc", 4.1, 4.1, {}, (35, 35)),
        ("nmc", 4.4, 2.8, {}, (36, 29)),
        ("nmc", 4.1, 3.2, {"series": "ultra"}, (35, 30)),
        ("lto", 2.65, 2.0, {}, (35, 30)),
        ("lfp", 3.32, 3.24, {}, (33, 32)),
        ("lfp", 3.7, 2.6, {}, (36, 29)),
        ("nmc", 4.1, 4.0, {"lfp_cell_range": False}, (41, 40)),
    ],
)
def test_a_solax_sees_cells_from_29_to_36_and_the_true_millivolts(
    chemistry, highest, lowest, options, sent
):
    values = {"voltage": 48 * (highest + lowest), **extremes(highest, lowest)}
    bench = reporting(built_in("solax", **options), 96, chemistry, **values)
    frames = ask(bench, 0x1871, "0100010000000000")
    assert struct.unpack("<4xHH", frames[0x1874]) == sent
    assert struct.unpack("<2xH2xH", frames[0x1876]) == (round(highest * 1e3), round(lowest * 1e3))
    if highest == 4.4:
        assert struct.unpack("<4xHH", frames[0x1872]) == (0, 0)


@pytest.mark.parametrize(
    ("name", "given", "sent"),
    [
        ("solax", None, b"BRIDGE00000001"),
        ("solax", "SHED", b"SHED" + bytes(10)),
        ("solax", "ABCDEFGHIJKLMN", b"ABCDEFGHIJKLMN"),
        ("foxess", None, b"BRIDGE000000010" + bytes(6)),
        ("foxess", "ABCDEFGHIJKLMNOPQRSTU", b"ABCDEFGHIJKLMNOPQRSTU"),
    ],
)
def test_the_serial_number_is_the_masters_seven_characters_a_frame(name, given, sent):
    bench = Bench(built_in(name, **{"serial_number": given} if given else {}), 112)
    log = replies(bench, 0x1871, "0500010000000000")
    assert b"".join(it.data[1:] for it in log if it.data[0] == 0) == sent
    assert {it.data[1:] for it in log if it.data[0]} == {bytes(7)}


def test_a_serial_number_that_would_be_cut_is_refused():
    with pytest.raises(InputError, match="1 to 14 ASCII"):
        built_in("solax", serial_number="ABCDEFGHIJKLMNO")


def ferroamp(flavour, cells=96, **values):
    return reporting(built_in("pylontech-hv", flavour=flavour), cells, **values)


@pytest.mark.parametrize(
    ("flavour", "cells", "capacity", "geometry"),
    [
        ("ferroamp", 120, 111.0, (360, 4, 30, 384, 37)),
        ("ferroamp", 120, 55.0, (120, 4, 30, 384, 37)),  # 1.49 towers
        ("ferroamp", 120, 56.0, (240, 4, 30, 384, 37)),  # 1.51
        ("ferroamp", 120, 10.0, (120, 4, 30, 384, 37)),
        ("ferroamp-eso15", 96, 100.0, (192, 3, 32, 308, 50)),
        ("ferroamp-eso15", 96, 300.0, (576, 3, 32, 308, 50)),
        ("ferroamp-eso15", 120, 10.0, (96, 3, 32, 308, 50)),
    ],
)
def test_a_ferroamp_reads_the_capacity_from_the_cell_count(flavour, cells, capacity, geometry):
    frames = ask(ferroamp(flavour, cells, capacity_full=capacity), 0x4200, "02")
    assert struct.unpack("<HBBHH", frames[0x7321]) == geometry


def test_an_eso15_gets_the_identity_and_status_of_a_force_h3():
    bench = ferroamp("ferroamp-eso15", voltage=315.0, temperature_mean=21.0)
    identity = ask(bench, 0x4200, "02")
    assert list(identity) == [0x7311, 0x7321, 0x7331, 0x7341]
    assert identity[0x7311] == bytes.fromhex("02 00 0A 04 01 06 35 06")
    assert identity[0x7331] + identity[0x7341] == b"PYLONTECH" + bytes(7)
    bench.run(10)
    frames = ask(bench, 0x4200, "00")
    assert list(frames) == list(range(0x4211, 0x42F1, 0x10))
    assert frames[0x4281] == bytes([0, 0, 0, 60, 0, 0, 0, 0])
    assert frames[0x42A1] == bytes.fromhex("E8 03 E8 03 00 00 00 00")
    assert struct.unpack("<HhHBB", frames[0x42B1]) == (3150, -100, 0, 60, 100)
    assert struct.unpack("<4H", frames[0x42C1]) == (1210, 0, 3312, 2784)
    assert struct.unpack("<ii", frames[0x42D1]) == (800, -900)
    assert struct.unpack("<4H", frames[0x42E1]) == (10500, 10500, 0, 0)
    bench.report(alarms=[protection("insulation_fault")])
    frames = ask(bench, 0x4200, "00")
    assert (frames[0x4281][:4], frames[0x42D1]) == (bytes([0xAA, 0xAA, 1, 60]), bytes(8))


@pytest.mark.parametrize(("command", "length"), [(0x8221, 8), (0x8241, 1), (0x8261, 1)])
def test_an_eso15_has_each_command_repeated(command, length):
    bench = ferroamp("ferroamp-eso15")
    for byte in (b"\xaa", b"\x55", b"\0"):
        assert ask(bench, command, byte.hex()) == {command + 0x10: byte.ljust(length, b"\0")}
    assert identifiers(replies(bench, command - 1, "AA")) == []
