"""The simulator, read by a Modbus client that is not ours."""

import json

import pytest
from pymodbus.client import ModbusSerialClient

from tests.support.command import Running, call, example_config


def test_pymodbus_reads_the_simulated_pack_and_is_refused_the_rest(tmp_path):
    link = tmp_path / "bms"
    with Running("simulate", "tianpower", "--scenario", "frost", "--link", link) as simulator:
        assert simulator.process.stdout.readline().strip() == str(link.resolve())
        with ModbusSerialClient(str(link), baudrate=9600, timeout=5) as client:
            live = client.read_input_registers(0x1000, count=23).registers
            cells = client.read_input_registers(0x2016, count=17).registers
            refusals = [
                client.read_input_registers(0x1016, count=2),
                client.read_holding_registers(0x1000, count=1),
                client.write_registers(0x2053, [1]),
            ]
        assert simulator.stop() == 0
    assert not link.is_symlink()
    assert live[3] == 0xFFCE, "-5.0 °C"
    assert live[6:9] == [0x0080, 0x1800, 650]
    assert live[15] == 0, "no discharge limit, like a real pack"
    assert (max(cells), min(cells[:16]), cells[16]) == (live[13], live[14], 0)
    assert sum(cells) == pytest.approx(10 * live[0], abs=15)
    assert [refusal.exception_code for refusal in refusals] == [2, 1, 1]


@pytest.mark.parametrize("fault", ["none", "echo", "noise", "corrupt"])
def test_read_gets_every_pack_through_a_faulty_line(tmp_path, fault):
    arguments = ["--address", "0", "--address", "3", "--fault", fault]
    with Running("simulate", "tianpower", *arguments) as simulator:
        port = simulator.process.stdout.readline().strip()
        result = call("read", example_config(tmp_path, port, addresses="[0, 3]"), "--json")
    assert (result.returncode, result.stderr) == (0, "")
    for pack in json.loads(result.stdout)["packs"]:
        assert (pack["values"]["current"], len(pack["values"]["cell_voltages"])) == (-18, 16)


def test_an_existing_file_is_not_replaced_by_the_link(tmp_path):
    (tmp_path / "mine").write_text("kept")
    result = call("simulate", "tianpower", "--link", tmp_path / "mine")
    assert (result.returncode, (tmp_path / "mine").read_text()) == (2, "kept")
