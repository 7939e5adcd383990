"""The simulator, read by a Modbus client that is not ours, and by `read`."""

import json
import socket

import pytest
import serial
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

from bridge.battery.chemistry import CHEMISTRIES
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.catalog import built_in_profiles, load_bms_profile
from bridge.modbus.messages import Outcome, parse_reply
from bridge.sim.bms import MAX_CLIENTS
from bridge.sim.device import SimulatedDevice
from bridge.sim.faults import FAULTS, Answer
from bridge.sim.pack import SCENARIOS, SimulatedPack
from bridge.sources.plan import PackPlan
from bridge.sources.survey import essential_blocks
from bridge.sources.transfer import Transfer
from tests.support.command import Running, call, example_config
from tests.support.devices.bench import side_by_side
from tests.support.wire import reply, with_crc

READ_SOC = with_crc(bytes.fromhex("01 04 1008 0001"))
SOC = reply(1, (650).to_bytes(2))


def port_of(simulator):
    return simulator.process.stdout.readline().strip()


def address_of(port):
    host, _, number = port.partition("://")[2].partition(":")
    return host, int(number)


def device_of(profile, scenario="idle", cells=16):
    pack = SimulatedPack(CHEMISTRIES["lfp"], cells, SCENARIOS[scenario])
    return SimulatedDevice(profile, {profile.schema.line.address: pack})


def polled(device, cells=16):
    """The values and alarms that a master gets from the device, with no port between them."""
    profile = device.profile
    plan = PackPlan("pack", profile.schema.line.address, profile, 1, 0)
    decoder, readings = PackDecoder(profile, cells), []
    for blocks in (essential_blocks(profile), profile.polled):
        replies = []
        for block in blocks:
            transfer = Transfer(plan, block.name, decoder)
            while transfer.result is None:
                pdu = device.answer(plan.address, transfer.request.pdu, 0)
                transfer.take(parse_reply(transfer.request, pdu))
            assert transfer.result.outcome is Outcome.OK, block.name
            replies.append(BlockReply(block.name, transfer.result.data))
        readings = decoder.decode(replies)
    assert not any(reading.objection for reading in readings)
    values = {name: value for reading in readings for name, value in reading.values.items()}
    return values, {alarm.name for reading in readings for alarm in reading.alarms}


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
                client.write_registers(0x1000, [1]),
                client.write_registers(0x2053, [7]),
                client.write_register(0x2053, 1),
            ]
        assert simulator.stop() == 0
    assert not link.is_symlink()
    assert live[3] == 0xFFCE, "-5.0 °C"
    assert live[6:9] == [0x0080, 0x1800, 650]
    assert live[15] == 0, "no discharge limit, like a real pack"
    assert (max(cells), min(cells[:16]), cells[16]) == (live[13], live[14], 0)
    assert sum(cells) == pytest.approx(10 * live[0], abs=15)
    assert [refusal.exception_code for refusal in refusals] == [2, 1, 2, 3, 1]


@pytest.mark.parametrize(
    ("listen", "framer"), [("0", FramerType.SOCKET), ("rtu-tcp://127.0.0.1:0", FramerType.RTU)]
)
def test_clients_on_the_network_share_one_pack(listen, framer):
    with Running("simulate", "tianpower", "--listen", listen) as simulator:
        port = port_of(simulator)
        scheme = "rtu-tcp" if framer is FramerType.RTU else "tcp"
        assert port.startswith(f"{scheme}://127.0.0.1:")
        host, number = address_of(port)
        one, other = (ModbusTcpClient(host, port=number, framer=framer, timeout=10) for _ in "12")
        with one, other:
            assert other.read_input_registers(0x2053).registers == [0]
            assert not one.write_registers(0x2053, [1]).isError()
            assert other.read_input_registers(0x2053).registers == [1]
            assert simulator.stop() == 0


def test_clients_that_talk_nonsense_or_never_leave_do_not_lock_others_out():
    with Running("simulate", "tianpower", "--scenario", "idle", "--listen", 0) as simulator:
        host, number = address = address_of(port_of(simulator))
        with socket.create_connection(address, 15) as stranger:
            stranger.sendall(READ_SOC)
            assert stranger.recv(16) == b""
        idle = [socket.create_connection(address, 15) for _ in range(MAX_CLIENTS + 1)]
        with ModbusTcpClient(host, port=number, timeout=10) as client:
            assert client.read_input_registers(0x1008).registers == [650]
        assert [connection.recv(1) for connection in idle[:2]] == [b"", b""]
    for connection in idle:
        connection.close()


@pytest.mark.parametrize("baudrate", [19200, 14400])
def test_a_master_at_another_speed_is_not_heard(baudrate):
    with (
        Running("simulate", "tianpower", "--scenario", "idle", "--baudrate", baudrate) as simulator,
        serial.Serial(port_of(simulator), baudrate, timeout=15) as port,
    ):
        port.write(READ_SOC)
        assert port.read(len(SOC)) == SOC
        port.baudrate, port.timeout = 9600, 0.3
        port.write(READ_SOC)
        assert port.read(1) == b""


def test_read_gets_every_pack_through_a_faulty_line(tmp_path):
    def check(fault, *where):
        folder = tmp_path / f"{fault}{len(where)}"
        folder.mkdir()
        arguments = "--address", 0, "--address", 3, "--fault", fault, *where
        with Running("simulate", "tianpower", *arguments) as simulator:
            addresses = "[0, 3]\n    timeout: 2 s"
            config = example_config(folder, port_of(simulator), addresses=addresses)
            result = call("read", config, "--json")
        assert (result.returncode, result.stderr) == (0, "")
        packs = [pack["values"] for pack in json.loads(result.stdout)["packs"]]
        assert [(pack["current"], len(pack["cell_voltages"])) for pack in packs] == [(-18, 16)] * 2

    cases = {
        "corrupt": ["corrupt"],
        "noise": ["noise"],
        "other-unit": ["other-unit"],
        "echo through a converter": ["echo", "--listen", "rtu-tcp://0"],
        "pieces over Modbus TCP": ["pieces", "--listen", 0],
    }
    side_by_side(check, cases)


def test_each_fault_puts_on_the_line_what_it_says():
    def sent(fault, number=1, came_too_soon=False):
        return FAULTS[fault].spoil(Answer(READ_SOC, SOC, number, 0.3, came_too_soon))

    assert sent("none") == sent("gap") == sent("late", 9) == sent("corrupt", 2) == [(0, SOC)]
    assert sent("silent") == sent("gap", came_too_soon=True) == []
    assert sent("pieces") == [(0.016, SOC[:-1]), (0.016, SOC[-1:])]
    assert sent("late", 10) == [(pytest.approx(0.39), SOC)]
    for number in range(3, 30, 3):
        ((_, spoiled),) = sent("corrupt", number)
        assert sum(ours != theirs for ours, theirs in zip(spoiled, SOC, strict=True)) == 1
    assert sent("echo") == [(0, READ_SOC + SOC)]
    assert sent("noise") == [(0, b"\0" + SOC + b"\xff")]
    assert sent("other-unit") == [(0, reply(99, bytes(2)) + SOC)]
    exchange = with_crc(bytes.fromhex("63 03 0000 0001")) + reply(99, b"\x12\x34", function=3)
    assert sent("other-master") == [(0, exchange + SOC)]


def test_the_gap_is_that_of_the_profile(tmp_path):
    slow = tmp_path / "slow.yaml"
    slow.write_text("extends: tianpower\nline: {gap: 5 s}\n")
    with (
        Running("simulate", slow, "--scenario", "idle", "--fault", "gap") as simulator,
        serial.Serial(port_of(simulator), timeout=15) as port,
    ):
        port.write(READ_SOC)
        assert port.read(len(SOC)) == SOC
        port.timeout = 0.3
        port.write(READ_SOC)
        assert port.read(1) == b""


@pytest.mark.parametrize("name", built_in_profiles("bms"))
def test_every_profile_plays_every_scenario(name):
    profile = load_bms_profile(name)
    for scenario, (current, soc, freezing, alarms) in {
        "discharge": (-18, 65, False, set()),
        "charge": (40, 65, False, set()),
        "idle": (0, 65, False, set()),
        "frost": (0, 65, True, {"charge_temperature_low"}),
        "full": (0, 100, False, {"cell_voltage_high"}),
        "empty": (0, 0, False, {"cell_voltage_low"}),
    }.items():
        values, raised = polled(device_of(profile, scenario))
        found = values["current"], values["soc"], values["temperature_max"] < 0, raised
        assert found == (current, soc, freezing, alarms), scenario
        assert len(values["cell_voltages"]) == 16
        assert sum(values["cell_voltages"]) == pytest.approx(values["voltage"], abs=0.1)


@pytest.mark.parametrize(
    ("name", "most"), [("pace", 16), ("bmser-hv", 224), ("movicom-main2", 640)]
)
def test_as_many_cells_are_taken_as_can_be_read(invoke, name, most):
    values, _ = polled(device_of(load_bms_profile(name), cells=most), most)
    assert len(values["cell_voltages"]) == most
    result = invoke("simulate", name, "--cells", most + 1, "--duration", 0.01)
    assert result.returncode == 2
    assert f"at most {most} cells" in result.stderr


@pytest.mark.parametrize(
    ("name", "unit", "request_pdu", "reply_pdu"),
    [
        ("tianpower", 2, "04 1000 0001", None),
        ("tianpower", 1, "04 1000 0000", "84 03"),
        ("tianpower", 1, "04 1000 007E", "84 03"),
        ("tianpower", 1, "2B 0E 01 00", "AB 01"),
        ("heltec", 1, "03 004C 0024", None),
        ("heltec", 1, "03 002F 0002", "83 02"),
    ],
    ids=["other unit", "no register", "too many", "other function", "ignored", "password"],
)
def test_what_a_device_would_not_answer_is_not_answered(name, unit, request_pdu, reply_pdu):
    answer = device_of(load_bms_profile(name)).answer(unit, bytes.fromhex(request_pdu), 0)
    assert answer == (reply_pdu and bytes.fromhex(reply_pdu))


def test_it_ends_after_its_duration_and_takes_its_link_along(invoke, tmp_path):
    result = invoke("simulate", "pace", "--link", tmp_path / "bms", "--duration", 0.01)
    assert (result.returncode, list(tmp_path.iterdir())) == (0, [])
    assert result.stdout.startswith("/dev/")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("pylontech-lv --scenario frost", "is not a BMS; leave out --scenario"),
        ("pace --channel can0", "is not a CAN protocol; leave out --channel"),
        ("pylontech-lv --interface socketkan", "did you mean 'socketcan'"),
        ("pace --address 17", "`pace` has addresses 0 to 16, not 17"),
        ("pace --cells 0", "not a number from 1 to"),
        ("pace --scenario fire", "invalid choice"),
        ("pace --option word_order=dcba", "from: current_positive"),
        ("pace --listen localhost", "should be PORT, HOST:PORT"),
        ("pace --listen 70000", "should be PORT, HOST:PORT"),
        ("pace --listen 0 --link bms", "not allowed with"),
        ("pace --listen 0 --fault echo", "listen on rtu-tcp://"),
    ],
)
def test_a_wrong_call_is_explained(invoke, arguments, message):
    result = invoke("simulate", *arguments.split(), "--duration", 0.01)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_port_in_use_is_named(invoke):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = invoke("simulate", "pace", "--listen", taken.getsockname()[1], "--duration", 0.01)
    assert (result.returncode, result.stdout) == (1, "")
    assert "address already in use; give another --listen" in result.stderr


def test_an_unknown_host_is_named(invoke, monkeypatch):
    def fail(*_, **__):
        raise OSError(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket, "create_server", fail)
    result = invoke("simulate", "pace", "--listen", "nowhere.invalid:0")
    assert result.returncode == 1
    assert "the host name is unknown" in result.stderr


def test_an_existing_file_is_not_replaced_by_the_link(invoke, tmp_path):
    (tmp_path / "mine").write_text("kept")
    result = invoke("simulate", "tianpower", "--link", tmp_path / "mine", "--duration", 0.01)
    assert (result.returncode, (tmp_path / "mine").read_text()) == (2, "kept")
