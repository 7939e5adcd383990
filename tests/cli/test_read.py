import json

from tests.support.command import call, example_config
from tests.support.wire import FakeBms


def test_json_holds_known_values_and_alarms(tmp_path):
    with FakeBms() as bms:
        bms.packs[1] = {0x1005: 0x0800, 0x1006: 0x0002, 0x1009: 0xFFFF}
        result = call("read", example_config(tmp_path, bms.path), "--json")
    assert (result.returncode, result.stderr) == (0, "")
    (pack,) = json.loads(result.stdout)["packs"]
    assert list(pack) == ["name", "address", "values", "alarms"]
    assert (pack["name"], pack["address"]) == ("tianpower-1", 1)
    expected = {"voltage": 52.48, "current": -12.5, "cycles": 31, "charge_switch": True}
    assert pack["values"].items() >= expected.items()
    assert not pack["values"].keys() & {"soh", "discharge_current_limit", "cell_voltages"}
    assert pack["alarms"] == [
        {"name": "cell_voltage_low", "severity": "protection"},
        {"name": "soc_low", "severity": "warning"},
    ]


def test_a_silent_pack_fails_the_call_but_the_others_are_shown(tmp_path):
    with FakeBms() as bms:
        result = call("read", example_config(tmp_path, bms.path, addresses="[2, 1]"))
    assert result.returncode == 1
    assert "52.48 V" in result.stdout
    (message,) = result.stderr.splitlines()
    assert "no reply from the BMS at address 2" in message
    assert "swapping A and B" in message


def test_a_missing_port_is_one_message_for_all_its_packs(tmp_path):
    result = call("read", example_config(tmp_path, tmp_path / "gone", addresses="[1, 2]"), "--json")
    assert result.returncode == 1
    assert len(result.stderr.splitlines()) == 1
    assert all("does not exist" in pack["error"] for pack in json.loads(result.stdout)["packs"])


def test_warns_of_a_reading_that_run_would_not_trust(tmp_path):
    with FakeBms() as bms:
        bms.packs[1] = {0x1000: 4760}
        result = call("read", example_config(tmp_path, bms.path))
    assert (result.returncode, "47.6 V" in result.stdout) == (0, True)
    assert "check `pack.cells`" in result.stderr


def test_when_nothing_answers_the_likely_causes_are_listed(tmp_path, invoke):
    with FakeBms() as bms:
        result = invoke("read", example_config(tmp_path, bms.path, addresses="[2]"), "--json")
    assert result.returncode == 1
    assert "no reply" in json.loads(result.stdout)["packs"][0]["error"]
    text = " ".join(result.stderr.split())
    causes = "A and B swapped", "baud rate", "DIP switches", "wrong socket", "permissions"
    particulars = "talks at 9600", "address 2;", "0 to 15", "switches give the address in binary"
    assert [it for it in (*causes, "another master", *particulars) if it not in text] == []
