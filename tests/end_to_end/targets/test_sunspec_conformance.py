"""The cases of SunSpec's conformance procedures as others have described them, against `run`.

They are our own reading, and no certification. The server listens on a free port and not on 502.
"""

import asyncio
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path

import pytest
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP

from bridge.modbus.tcp.server import MAX_CLIENTS, TRUNCATED_AFTER
from tests.support.devices.bench import source
from tests.support.devices.slave import Line
from tests.support.devices.tianpower import TianPower
from tests.support.peers.masters import TcpMaster, gateway, on_tcp, port_of, read_pdu, tcp_frame
from tests.support.served import all_points, sound, values
from tests.support.tools import require
from tests.support.wire import SlcanTap, eventually

CHAIN = [(1, 66), (802, 62), (803, 58), (713, 7), (804, 62), (805, 106)]
END = 40002 + sum(length + 2 for _, length in CHAIN)
HB, CTRL_HB, ALM_RST, LIMITS, SET_OP, SET_INV_STATE = 40088, 40089, 40090, 40115, 40120, 40121
MARKER = bytes.fromhex("03 04 5375 6E53")
OLDER_CLIENTS = Path(sys.prefix) / "older-clients"


@pytest.fixture(scope="module")
def tap():
    with SlcanTap() as tap:
        yield tap


@pytest.fixture(scope="module")
def running(tmp_path_factory, tap):
    targets = (
        on_tcp(options={"model_805": True}, allow=["127.0.0.0/30"]),
        {"profile": "pylontech-lv", "can": {"interface": "slcan", "channel": tap.path}},
    )
    folder = tmp_path_factory.mktemp("sunspec")
    with Line(TianPower()) as line, gateway(folder, [source("tianpower", line)], *targets) as run:
        with TcpMaster(port_of(run)) as master:
            master.until(LIMITS, 800, 900)
            master.until(END - 4, 3285)
        yield run
        assert not line.devices[0].writes


@pytest.fixture(scope="module")
def port(running):
    return port_of(running)


@pytest.fixture
def master(port):
    with TcpMaster(port) as master:
        yield master


@pytest.fixture(scope="module")
def device(port):
    device = SunSpecModbusClientDeviceTCP(1, "127.0.0.1", port, timeout=15)
    device.scan()
    return sound(device)


def test_dev_1_the_marker_the_chain_and_its_end(master):
    assert master.ask(read_pdu(40000, 2)) == MARKER
    at, found = 40002, []
    while (head := tuple(master.words(at, 2))) != (0xFFFF, 0):
        found.append(head)
        at += head[1] + 2
    assert (found, at) == (CHAIN, END)


def test_dev_2_the_common_model(device):
    maker, model, number, version = values(device.models[1][0], "Mn", "Md", "SN", "Vr")
    assert (maker, model, number) == ("bms-bridge", "Battery gateway", "bms-bridge-1")
    assert re.fullmatch(r"\d+\.\d+\.\d+", version)


def test_mod_1_each_point_reads_alone_is_in_range_and_if_mandatory_is_known(device, master):
    unknown = set()
    for model in device.model_list:
        at = model.model_addr
        for point in all_points(model):
            kind, name, words = point.pdef["type"], point.pdef["name"], master.words(at, point.len)
            at += point.len
            if kind == "pad":
                assert words == [0x8000]
            elif point.value is None:
                unknown |= {name} if point.pdef.get("mandatory") == "M" else set()
            elif kind == "enum16":
                assert words[0] in [symbol["value"] for symbol in point.pdef["symbols"]], name
            elif kind == "sunssf":
                assert -10 <= point.value <= 10
            elif kind == "bitfield32":
                assert words[0] < 0x8000
        assert at == model.model_addr + 2 + model.model_len
    assert unknown == {"CellTmp"}  # this pack has no probe on each cell


def test_mod_2_each_model_reads_in_one_request(device, master):
    for model in device.model_list:
        words = master.words(model.model_addr, model.model_len + 2)
        assert (words[0], len(words)) == (model.model_id, words[1] + 2)


def test_mod_3_each_writable_point_takes_its_values_alone_and_in_a_group(master):
    writable = {
        CTRL_HB: (65534, 16384, 32768, 49152, 0),
        ALM_RST: (1, 0),
        SET_OP: (1,),
        SET_INV_STATE: (3, 2, 1),
    }
    for address, words in writable.items():
        for word in words:
            assert (master.write_one(address, word), master.words(address)) == (0, [word])
    for beat in writable[CTRL_HB]:
        pair = [beat, int(beat > 0)]
        assert (master.write_many(CTRL_HB, *pair), master.words(CTRL_HB, 2)) == (0, pair)


def test_mb_1_neighbours_are_written_together_and_singly(device, master):
    battery = device.models[802][0]
    battery.SetOp.value, battery.SetInvState.value = 1, 3
    battery.write()
    assert master.words(SET_OP, 2) == [1, 3]
    assert [master.write_one(SET_OP, 1), master.write_one(SET_INV_STATE, 1)] == [0, 0]
    assert master.words(SET_OP, 2) == [1, 1]


def test_mb_2_single_registers(master):
    singly = [master.words(at)[0] for at in range(40000, 40070)]
    assert singly == master.words(40000, 70)


@pytest.mark.parametrize(
    ("start", "words"),
    [(SET_OP, [0]), (SET_OP, [2]), (SET_INV_STATE, [4]), (ALM_RST, [2]), (CTRL_HB, [77, 2])],
)
def test_exc_1_an_invalid_value_stores_nothing(master, start, words):
    before = master.words(start, len(words))
    assert master.write_many(start, *words) == 3
    assert master.words(start, len(words)) == before


@pytest.mark.parametrize("address", [40000, 40068, 40072, 40080, 40081, LIMITS, 40122, END + 2])
def test_exc_2_a_read_only_or_unimplemented_point_is_not_written(master, address):
    assert master.write_one(address, 1) == master.write_many(address, 1) == 2
    assert master.write_many(SET_INV_STATE, 2, 1) == 2
    assert master.words(SET_INV_STATE) == [1]


@pytest.mark.parametrize("function", [50, 1, 4, 5, 15, 23, 43])
def test_exc_3_an_undefined_function(master, function):
    assert master.ask(bytes([function, 0x9C, 0x40, 0, 1])) == bytes([function | 0x80, 1])


def test_tcp_1_it_is_modbus_tcp_to_mbpoll(port):
    require(shutil.which("mbpoll"), "mbpoll")
    command = f"mbpoll -m tcp -p {port} -a 1 -0 -1 -o 10 -r 40104 -c 14 127.0.0.1"
    printed = subprocess.run(command.split(), capture_output=True, text=True, check=True).stdout
    assert [int(word) for word in re.findall(r"(?m)^\[\d+\]:\s+(\d+)", printed)] == [
        *(5250, 5450, 4640, 3286, 1, 1, 3276, 1, 1, 3281),
        *(125, 800, 900, 656),
    ]


def test_tcp_2_after_a_truncated_request_the_next_is_answered(master):
    master.send(tcp_frame(read_pdu(40002, 9), number=5)[:9])
    time.sleep(2 * TRUNCATED_AFTER)
    assert master.ask(read_pdu(40000, 2)) == MARKER


def test_tcp_3_a_request_in_two_segments(master):
    request = tcp_frame(read_pdu(40000, 2))
    master.send(request[:7])
    time.sleep(0.02)
    master.send(request[7:])
    assert master.receive() == tcp_frame(MARKER)


def test_reads_may_span_models_and_cut_a_text_or_a_wide_point(master):
    assert master.words(40001, 5) == [0x6E53, 1, 66, 0x626D, 0x732D]
    assert master.words(40068, 4) == [0xFFFF, 0x8000, 802, 62]
    assert master.words(40085, 2) == [31, 3]


@pytest.mark.parametrize(
    ("start", "count", "code"),
    [(0, 2, 2), (50000, 2, 2), (39999, 2, 2), (END, 3, 2), (40000, 0, 3), (40000, 126, 3)],
)
def test_a_read_outside_the_map_or_of_a_wrong_quantity(master, start, count, code):
    assert master.ask(read_pdu(start, count)) == bytes([0x83, code])


def test_transaction_and_unit_are_echoed_and_two_requests_may_share_a_segment(master):
    heads = [(0, 1), (0, 1), (0xBEEF, 0), (7, 255)]
    master.send(b"".join(tcp_frame(read_pdu(40000, 2), *head) for head in heads))
    assert [master.receive() for _ in heads] == [tcp_frame(MARKER, *head) for head in heads]


def test_another_unit_has_no_path(master):
    assert master.ask(read_pdu(40000, 2), unit=2) == b"\x83\x0a"


def test_a_client_outside_the_allow_list_is_turned_away(running, port):
    with TcpMaster(port, source="127.0.0.9") as stranger:
        assert stranger.receive() == b""
    running.logged("from 127.0.0.9: it is not in `allow`")


def test_clients_that_stall_leave_or_send_garbage_disturb_no_other(running, port, master, tap):
    with ExitStack() as stack:
        stalled, deaf, garbage, *others = (stack.enter_context(TcpMaster(port)) for _ in range(11))
        stalled.send(b"\0\1\0")
        garbage.send(b"\xff" * 70_000)
        TcpMaster(port).socket.close()
        deaf.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        deaf.send(tcp_frame(read_pdu(40000, 70)) * 5000)
        for other in others:
            other.send(tcp_frame(read_pdu(40000, 2)))
        assert [other.receive()[7:] for other in others] == [MARKER] * 8
        tap.next_limits(80, 90)
        running.logged("it does not read its replies")
    running.logged("what it sent is not Modbus TCP")
    assert master.words(LIMITS, 2) == [800, 900]


def test_failure_30_after_2000_connections_the_descriptors_are_under_the_cap(running, port, master):
    def descriptors():
        return len(os.listdir(f"/proc/{running.process.pid}/fd"))  # noqa: PTH208

    before = descriptors()
    with ExitStack() as left_open:
        for number in range(2000):
            with ExitStack() as closed:
                client = (closed if number % 4 else left_open).enter_context(TcpMaster(port))
                assert client.ask(read_pdu(40000, 2)) == MARKER
            if number % 20 == 0:
                assert master.words(LIMITS, 2) == [800, 900]
        eventually(lambda: descriptors() <= before + MAX_CLIENTS, "the descriptors given back")


POINTS = {
    802: "AHRtg WHRtg SoC SoH NCyc ChaSt State V VMax VMin CellVMax A AChaMax ADisChaMax W",
    803: "NStr ModTmpMax ModTmpMin StrVMax StrAMax",
    804: "Idx SoC A V CellVMin ModTmpAvg",
    805: "NCell V CellVMax CellTmpMin",
}
RIGHT = [
    [105, 5376, 58, 97, 31, 3, 3, 52.5, 54.5, 46.4, 3.286, 12.5, 80, 90, 656],
    [1, 23, 21, 52.5, 12.5],
    [1, 58, 12.5, 52.5, 3.276, 22],
    [16, 52.5, 3.286, 21],
]
OLDER_SCAN = """
import json, sys, sunspec2
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP
device = SunSpecModbusClientDeviceTCP(1, "127.0.0.1", int(sys.argv[1]), timeout=15)
device.scan()
found = [
    [getattr(device.models[int(model)][0], name).cvalue for name in names.split()]
    for model, names in json.loads(sys.argv[2]).items()
]
print(json.dumps([sunspec2.VERSION, found]))
"""


def test_pysunspec2_reads_the_right_values(device):
    assert [values(device.models[n][0], *names.split()) for n, names in POINTS.items()] == RIGHT


def test_so_does_the_older_release_that_home_assistant_uses(port):
    require(OLDER_CLIENTS.is_dir(), "pysunspec2 1.1.5")
    command = [sys.executable, "-c", OLDER_SCAN, str(port), json.dumps(POINTS)]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(OLDER_CLIENTS)})
    version, found = json.loads(printed)
    assert version == "1.1.5"
    assert found == [pytest.approx(row) for row in RIGHT]


@pytest.mark.filterwarnings("ignore")
def test_so_does_its_predecessor_which_has_definitions_of_its_own(port):
    from sunspec.core import client

    device = client.ClientDevice(client.TCP, 1, ipaddr="127.0.0.1", ipport=port, timeout=15)
    device.scan()
    models = [device.models[number][0] for number in POINTS]
    for model in models:
        model.read_points()
    assert [model.load_error for model in models] == [None] * 4
    assert [
        [model.points[name].value for name in names.split()]
        for model, names in zip(models, POINTS.values(), strict=True)
    ] == [pytest.approx(row) for row in RIGHT]


@pytest.mark.skipif(sys.version_info < (3, 12), reason="modbus-connection needs Python 3.12")
def test_so_does_modbus_connection_which_shares_no_code_with_them(port):
    from modbus_connection import ModbusTcpParams
    from modbus_connection.model.sunspec import SunSpecComponent, scan
    from modbus_connection.model.sunspec.generate import generate_source
    from modbus_connection.tmodbus import ModbusConnection

    def component(number):
        # Given only a model's number, the generator would download its definition.
        definition = files("sunspec2") / "models" / "json" / f"model_{number}.json"
        module = {"__name__": f"model_{number}"}
        exec(generate_source([json.loads(definition.read_bytes())]), module)
        (made,) = (it for it in module.values() if SunSpecComponent in getattr(it, "__bases__", ()))
        return made

    def point(model, name):
        (spelt,) = (it for it in dir(model) if it.replace("_", "") == name.lower())
        return getattr(model, spelt)

    async def read():
        connection = ModbusConnection(ModbusTcpParams(host="127.0.0.1", port=port), timeout=15)
        try:
            unit = connection.for_unit(1)
            chain = (await scan(unit, 40000)).chain
            models = {found.model_id: component(found.model_id)(unit, found) for found in chain}
            for model in models.values():
                await model.async_update()
            return chain, models
        finally:
            await connection.close()

    chain, models = asyncio.run(read())
    assert [(found.model_id, found.length) for found in chain] == CHAIN
    assert [[point(models[n], name) for name in names.split()] for n, names in POINTS.items()] == [
        pytest.approx(row) for row in RIGHT
    ]
    assert (models[1].mn, models[713].so_c) == ("bms-bridge", 58)
    assert [string.str_a for string in models[803].string] == [12.5]
    cells = [cell.cell_v for cell in models[805].lithium_ion_module_cell]
    assert (len(cells), min(cells), max(cells)) == pytest.approx((16, 3.276, 3.286))
