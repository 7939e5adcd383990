"""Follows docs/adding-a-device.md, with its own files and commands."""

import re
import shlex

import pytest

from tests.support.command import ROOT, Running
from tests.support.wire import SlcanCable, eventually

GUIDE = (ROOT / "docs/adding-a-device.md").read_text()


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """Saves the files. Only the ports differ: a cable of two adapters stands in for vcan0."""
    monkeypatch.chdir(tmp_path)
    with SlcanCable() as cable:
        guide = GUIDE.replace("/tmp/acme", str(tmp_path / "acme")).replace("socketcan", "slcan")
        for name, text in re.findall(r"(?s)Save this as `(\S+)`:\n\n```\w+\n(.*?)```", guide):
            (tmp_path / name).write_text(text.replace("vcan0", cable.paths[0]))
        lines = re.findall(r"(?m)^bms-bridge (.*)", guide.replace("vcan0", cable.paths[1]))
        yield [shlex.split(line) for line in lines]


def test_the_guide_leads_to_a_working_gateway(tmp_path, commands, invoke):
    check_bms, check_inverter, play_bms, play_inverter, check, read, run = commands
    for command in (check_bms, check_inverter, check):
        result = invoke(*command)
        assert (result.returncode, result.stderr) == (0, "")
    with Running(*play_bms) as bms, Running(*play_inverter) as inverter:
        eventually((tmp_path / "acme").exists, "the simulated port")
        assert re.search(r"current +-18 A", invoke(*read).stdout)
        with Running(*run) as gateway:
            told = iter(inverter.process.stdout)
            assert any("discharge 40 A" in line for line in told)
            assert bms.stop() == 0
            assert any(re.search("discharge 0 A.*fault_battery", line) for line in told)
            assert gateway.stop() == 0


@pytest.mark.usefixtures("commands")
@pytest.mark.parametrize(
    ("name", "right", "wrong", "message"),
    [
        ("acme-bms.yaml", "scale: -0.1", "scale: 0.1", "current decodes to 12.5, not -12.5"),
        ("zenith.yaml", "C8 00", "00 C8", "Limits encodes to 28 02 c8 00"),
    ],
)
def test_a_profile_by_itself_is_held_to_its_vectors(tmp_path, invoke, name, right, wrong, message):
    file = tmp_path / name
    file.write_text(file.read_text().replace(right, wrong))
    result = invoke("check", name)
    assert (result.returncode, message in result.stderr) == (2, True)
    assert message in invoke("profiles", name).stderr


def test_a_profile_without_vectors_is_warned_of(tmp_path, invoke):
    (tmp_path / "p.yaml").write_text("extends: sunspec")
    result = invoke("check", tmp_path / "p.yaml")
    assert (result.returncode, "no `vectors`" in result.stderr) == (0, True)
