"""`set` against the stand-ins' registers, with no line. The frames are from the documents."""

import json

import pytest

from bridge.errors import InputError
from bridge.mapping.bms.commands import command_steps
from bridge.mapping.catalog import built_in_profiles, load_profile
from bridge.modbus.messages import Outcome, ReadRequest, Reply
from bridge.modbus.rtu import framing as rtu
from tests.support.devices.expertpower import Eg4, ExpertPower
from tests.support.devices.heltec import Heltec
from tests.support.devices.offline import holding, load
from tests.support.devices.slave import Request

PROFILES = {Heltec: "heltec", ExpertPower: "expertpower", Eg4: "eg4-ll"}


@pytest.fixture
def set_(tmp_path, invoke, monkeypatch):
    def set_(device, setting, profile=None, **pack):
        async def ask(_surveyor, _pack, request):
            reply = device.serve(heard := Request(rtu.frame(request.unit, request.pdu)))
            device.requests.append(heard)
            return Reply(Outcome.OK, reply[2:] if isinstance(request, ReadRequest) else b"")

        monkeypatch.setattr("bridge.sources.survey.Surveyor.ask", ask)
        monkeypatch.setattr("bridge.sources.setting.READ_BACK_PAUSE", 0)
        rating = {"chemistry": "lfp", "cells": 16, "max_charge_current": 100} | pack
        source = {"profile": profile or PROFILES[type(device)], "port": "/dev/null"}
        document = {"pack": rating | {"max_discharge_current": 100}, "sources": [source]}
        (file := tmp_path / "config.yaml").write_text(json.dumps(document))
        return invoke("set", file, device.unit, *setting.split(), "--yes")

    return set_


def written(device):
    return [request.frame[1:-2].hex() for request in device.writes]


def plain(frame):
    return [frame.replace(" ", "").lower()]


@pytest.mark.parametrize(
    ("family", "setting", "frame"),
    [
        (Heltec, "balance_start_voltage 3.45", "11 008D 0002 7A0D"),
        (Heltec, "balance_start_spread 20mV", "11 008E 0002 1400"),
        (Heltec, "cell_high_release 3.4", "11 00AA 0002 480D"),
        (Heltec, "pack_high_trip 57.6", "11 00B2 0002 8016"),
        (Heltec, "charge_cold_release 8", "11 00C9 0002 0030"),
        (Heltec, "cell_low_trip_delay 5", "11 00AE 0002 0105"),
        (Heltec, "sleep off", "11 0097 0002 2600"),
        (Heltec, "wake_on_communication on", "11 0097 0002 6604"),
        (ExpertPower, "capacity_full 280Ah", "10 001F 0002 04 3C14 DC00"),
        (ExpertPower, "sound on", "10 0028 0001 02 000B"),
        (ExpertPower, "float_stop_voltage 56", "10 0035 0001 02 0230"),
        (Eg4, "charge_switch off", "10 0028 0001 02 0002"),
    ],
)
def test_a_sound_setting_is_written_without_a_warning(set_, family, setting, frame):
    device = holding(family(), {151: 0x0426})
    result = set_(device, setting)
    assert (result.returncode, written(device)) == (0, plain(frame))
    assert "warning" not in result.stderr


def test_each_wanted_setting_has_the_address_of_its_document():
    def addresses(name):
        return {write.address for write in load(name).writes.values()}

    heltec = {119, 141, 142, 143, 151, 167, 170, 171, 173, 174, 178, 179, 181, 182, 184, 185, 195}
    assert heltec | {200, 201, 202, 203, 204} <= addresses("heltec")
    assert {31, 40, *range(47, 59)} <= addresses("expertpower") == addresses("eg4-ll")


@pytest.mark.parametrize(
    ("family", "setting", "words"),
    [
        (Heltec, "cell_high_trip 4.1", "4.1 V is above this setting's window for LFP cells"),
        (Heltec, "cell_low_release 3.3", "hold back a healthy battery"),
        (ExpertPower, "pack_low_trip 36", "16 LFP cells, 40 to 48.8 V; the BMS would act too late"),
        (ExpertPower, "limiter_voltage 14", "2.5 to 3.65 V for one and 40 to 58.4 V for 16"),
        (Eg4, "charge_cold_trip -5", "-5 °C is below"),
        (Heltec, "cell_high_release 3.65", "should lie below cell_high_trip (3.65)"),
        (Heltec, "charge_cold_trip 10", "charge_cold_release (5) should lie above"),
        (Heltec, "chemistry nmc", "`pack.chemistry` is LFP"),
        (Heltec, "cell_count 15", "`pack.cells` is 16"),
    ],
)
def test_a_doubtful_one_warns_even_under_yes(set_, family, setting, words):
    device = family()
    result = set_(device, setting)
    assert (result.returncode, len(device.writes)) == (0, 1)
    assert words in result.stderr.partition("warning: ")[2]


@pytest.mark.parametrize(
    ("family", "setting"),
    [
        (Heltec, "cell_high_trip 4.5"),
        (Heltec, "cell_low_trip 1.5"),
        (ExpertPower, "pack_high_trip 14.6"),
        (Eg4, "charge_hot_trip 80"),
    ],
)
def test_a_ruinous_one_needs_force(set_, family, setting):
    device = family()
    result = set_(device, setting)
    assert (result.returncode, device.requests) == (2, [])
    assert "LFP" in result.stderr
    assert "--force" in result.stderr
    result = set_(device, f"{setting} --force")
    assert (result.returncode, len(device.writes)) == (0, 1)
    assert "this setting's window" in result.stderr


def test_a_configuration_that_does_not_fit_vouches_for_no_value(set_):
    result = set_(Heltec(), "cell_high_trip 4.2", chemistry="nmc")
    assert "held against the wrong window. The chemistry looks like LFP" in result.stderr


def test_a_board_that_does_not_know_the_half_selector_is_found_out(set_, monkeypatch):
    monkeypatch.setattr("tests.support.devices.heltec.WHOLE", {200})
    result = set_(Heltec(), "charge_hot_release 45")
    assert (result.returncode, result.stdout) == (1, "")
    assert "charge_hot_trip, which shares the register, has changed from 55 °C" in result.stderr


def test_a_register_that_may_be_unfilled_is_not_written_blind(set_):
    device = holding(ExpertPower(), {40: 0})
    result = set_(device, "sound on")
    assert (result.returncode, device.writes) == (1, [])
    assert "both switches read as off" in result.stderr
    assert set_(device, "discharge_switch on --force").returncode == 0
    assert device.registers[40] == 2


def test_a_bit_that_did_not_take_fails(set_):
    device = ExpertPower()
    device.ignores_writes = True
    result = set_(device, "sleep on")
    assert result.returncode == 1
    assert "reads back as 0x0003" in result.stderr


@pytest.mark.parametrize("name", built_in_profiles("bms"))
def test_every_built_in_voltage_names_its_window(name):
    loose = [it.name for it in load(name).writes.values() if it.window == "either"]
    assert loose in ([], ["limiter_voltage"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("writes: {soc: {window: cell_high}}", "is for a field in V"),
        ("writes: {sleep: {bit: 16}}", "with a bit 16"),
        ("writes: {sleep: {choices: {twice: 2}}}", "that are 0 or 1"),
        ("commands: {acknowledge: {sound: 'off'}}", "only `set` can use"),
    ],
)
def test_a_mistake_in_a_write_is_named(tmp_path, text, message):
    (tmp_path / "own.yaml").write_text(f"extends: heltec\n{text}")
    with pytest.raises(InputError, match=message):
        command_steps(load_profile("own.yaml", tmp_path))
