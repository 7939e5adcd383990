import asyncio
import json
import logging
import os
from dataclasses import replace

import pytest

from bridge.battery.charge import Energy, FullCharge, Progress, SocCorrection, Stage
from bridge.config.loader import load_config
from bridge.control.settings import Charging
from bridge.runtime.state_file import Kept, StateFile, decode, encode
from tests.support.command import ROOT, example_config

STORED = (ROOT / "tests/stored/state-1.json").read_bytes()
KEPT = Kept(Progress(Stage.FLOAT, "as before the restart", 5400.5, 99.0), Energy(7.2e9, 6.8e9))
STORED_SOC = (ROOT / "tests/stored/state-1-soc.json").read_bytes()
KEPT_SOC = Kept(
    replace(KEPT.progress, peak_soc=81.0, voltage=55.2),
    KEPT.energy,
    FullCharge(is_due=False, elapsed=86_400.0),
    {
        "tianpower-1": SocCorrection(58.3, 78.0, 0.00025, 259_200.0, 43_200.0, 67.2),
        "tianpower-2": SocCorrection(60.0, 60.0),
    },
)


def changed(**changes):
    return json.dumps(json.loads(STORED) | changes).encode()


def with_correction(**changes):
    return changed(soc={"a": json.loads(STORED_SOC)["soc"]["tianpower-1"] | changes})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.json"


@pytest.mark.parametrize("data", [STORED, b"\xef\xbb\xbf" + STORED.replace(b"\n", b"\r\n")])
def test_format_1_is_read(path, caplog, data):
    path.write_bytes(data)
    assert (StateFile(path).kept, caplog.messages) == (KEPT, [])


def test_format_1_is_written_into_a_new_folder_and_no_draft_stays(tmp_path):
    path = tmp_path / "a/b/state.json"
    asyncio.run(StateFile(path).close(KEPT))
    assert (path.read_bytes(), list(path.parent.iterdir())) == (STORED, [path])


def test_the_soc_and_the_full_charge_are_further_keys_of_format_1(path, caplog):
    path.write_bytes(STORED_SOC)
    assert (StateFile(path).kept, caplog.messages) == (KEPT_SOC, [])
    assert encode(KEPT_SOC) == STORED_SOC


def test_a_key_of_a_later_release_is_passed_over():
    assert decode(changed(later={"a": 1})) == KEPT


def test_the_corrections_of_a_large_bank_are_read_back():
    correction = SocCorrection(100 / 3, 200 / 3, -1 / 3e5, 1e6 / 3, 1e5 / 3, 100 / 7)
    kept = replace(KEPT, corrections={f"{'x' * 200}-{it}": correction for it in range(1000)})
    assert decode(encode(kept)) == kept


def test_a_write_that_fails_half_way_leaves_the_old_file(path, monkeypatch, caplog):
    def full(_):
        raise OSError(28, "No space left on device")

    path.write_bytes(STORED)
    monkeypatch.setattr(os, "fsync", full)
    asyncio.run(StateFile(path).close(Kept()))
    assert path.read_bytes() == STORED
    assert "No space left on device" in caplog.text


def test_the_largest_counter_that_is_read_can_go_on_and_be_written(path):
    path.write_bytes(changed(charged_joules=1e18))
    file = StateFile(path)
    asyncio.run(file.close(Kept(energy=file.kept.energy.after(1e6, 1e6))))
    assert json.loads(path.read_bytes())["charged_joules"] > 1e18


def test_a_missing_file_costs_a_warning(path, caplog):
    assert StateFile(path).kept == Kept()
    assert [record.levelno for record in caplog.records] == [logging.WARNING]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        *((data, "damaged") for data in (b"", STORED[:60], bytes(200), b"\xff\xfe", b"[]", b"7")),
        (b"[" * 4000, "damaged"),
        (changed(stage="boost"), "damaged"),
        (changed(charged_joules=float("nan")), "damaged"),
        (changed(discharged_joules=-1), "damaged"),
        (changed(peak_soc="99"), "damaged"),
        (changed(soc={"a": {}}), "damaged"),
        (with_correction(soc=100.5), "damaged"),
        (with_correction(counted=float("inf")), "damaged"),
        (changed(full_charge_due="no"), "damaged"),
        (changed(version=0), "damaged"),
        (changed(version=2), "a later release wrote it, in format 2"),
        (STORED + b" " * 2**20, "over the limit of 1048576 bytes"),
    ],
    ids=len,
)
def test_a_file_that_cannot_be_read_costs_a_warning_and_is_set_aside(path, caplog, data, cause):
    path.write_bytes(data)
    assert StateFile(path).kept == Kept()
    (message,) = caplog.messages
    assert cause in message
    assert path.with_name("state.unread").read_bytes() == data


@pytest.mark.parametrize("make", [os.mkfifo, os.mkdir])
def test_something_else_in_its_place_does_not_hold_up_the_start(path, make):
    make(path)
    asyncio.run(StateFile(path).close(KEPT))
    assert decode(path.read_bytes()) == KEPT


def test_an_unwritable_folder_costs_one_warning_however_often_it_is_tried(tmp_path, caplog):
    (tmp_path / "file").touch()
    file = StateFile(tmp_path / "file/state.json")
    caplog.clear()
    for hour in range(3):
        asyncio.run(file.write(KEPT, 3600.0 * hour))
    (message,) = caplog.messages
    assert "cannot write" in message


def test_it_is_written_for_a_new_stage_and_else_every_15_minutes_if_anything_changed(path):
    file = StateFile(path)
    asyncio.run(file.write(KEPT, 0.0))
    counted = Kept(KEPT.progress, Energy(7.3e9, 6.8e9))
    assert [file.is_due(counted, now) for now in (899.0, 900.0)] == [False, True]
    assert not file.is_due(KEPT, 1e6)
    assert file.is_due(Kept(Progress(), KEPT.energy), 1.0)


def test_it_is_written_for_a_new_correction_but_not_as_the_soc_follows_its_bms(path):
    def kept(bms_soc, soc):
        return replace(KEPT, corrections={"a": SocCorrection(bms_soc, soc)})

    file = StateFile(path)
    asyncio.run(file.write(kept(50.0, 60.0), 0.0))
    cases = [(20.0, 30.0), (50.0, 61.9), (50.0, 62.0), (50.0, 50.0)]
    assert [file.is_due(kept(*case), 10.0) for case in cases] == [False, False, True, True]


class TestItsPlace:
    @staticmethod
    def place(folder, more=""):
        folder.mkdir(exist_ok=True)
        return load_config(example_config(folder, "/dev/ttyUSB0", more=more)).state_file

    def test_is_the_configured_folder_or_none(self, tmp_path, monkeypatch):
        monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/x")
        assert self.place(tmp_path, "state: {folder: here}") == tmp_path / "here/state.json"
        assert self.place(tmp_path, "state: {folder: off}") is None

    def test_else_the_one_that_systemd_made(self, tmp_path, monkeypatch):
        monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/x:/var/lib/y")
        assert str(self.place(tmp_path)) == "/var/lib/x/state.json"

    def test_else_one_of_the_users_for_each_configuration(self, tmp_path, monkeypatch):
        monkeypatch.delenv("XDG_STATE_HOME")
        monkeypatch.setenv("HOME", str(tmp_path))
        one, other = self.place(tmp_path / "1"), self.place(tmp_path / "2")
        assert one.parents[1] == other.parents[1] == tmp_path / ".local/state/bms-bridge"
        assert one == self.place(tmp_path / "1") != other


def test_a_stored_configuration_keeps_its_charging_settings():
    config = load_config(ROOT / "tests/stored/charging.yaml")
    assert config.control.charging == Charging("managed", 3600, 4, 300, 15, 604_800, 20, 3.5)
    assert config.control.on_pack_lost == "continue"
    assert config.control.rating.chemistry.charge_hysteresis == 0.08
    assert config.state_file == ROOT / "tests/stored/kept/state.json"
