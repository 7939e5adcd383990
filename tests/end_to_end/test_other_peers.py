"""Both ends of our Modbus code, each against an implementation that is not ours."""

import asyncio
import json
import re
import shutil
import struct
import subprocess
import threading
from contextlib import ExitStack, contextmanager

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from tests.support.command import Running, call, example_config
from tests.support.devices.bench import side_by_side
from tests.support.tools import require
from tests.support.wire import SlcanTap, Terminal, limits_of, live_block

TRANSPORTS = "tcp", "rtu-tcp", "serial"


class CableEnd(Terminal):
    def consume(self, pending):
        self.other.write(pending)
        return b""


class Pymodbus(ExitStack):
    """Its own server with a Tian Power's live registers, at the same `port` on every start."""

    def __init__(self, transport):
        super().__init__()
        self._transport = transport
        self._tcp_port = 0
        if transport == "serial":
            self._near, self._far = self.enter_context(CableEnd()), self.enter_context(CableEnd())
            self._near.other, self._far.other = self._far, self._near

    @property
    def port(self):
        if self._transport == "serial":
            return self._near.path
        return f"{self._transport}://127.0.0.1:{self._tcp_port}"

    @contextmanager
    def serving(self, changes=None):
        loop = asyncio.new_event_loop()
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        try:
            server = asyncio.run_coroutine_threadsafe(self._start(changes), loop).result(30)
            try:
                yield
            finally:
                asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(30)
        finally:
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()

    async def _start(self, changes):
        registers = list(struct.unpack(">23H", live_block(changes)))
        device = SimDevice(1, [SimData(0x1000, values=registers, datatype=DataType.REGISTERS)])
        if self._transport == "serial":
            server = ModbusSerialServer(device, port=self._far.path, baudrate=9600)
        else:
            framer = FramerType.SOCKET if self._transport == "tcp" else FramerType.RTU
            server = ModbusTcpServer(device, framer=framer, address=("127.0.0.1", self._tcp_port))
        await server.serve_forever(background=True)
        if self._transport != "serial":
            self._tcp_port = server.transport.sockets[0].getsockname()[1]
        return server


def patient_config(folder, port, can="none", more=""):
    folder.mkdir()
    return example_config(folder, port, can, addresses="[1]\n    timeout: 1 s", more=more)


def test_read_gets_the_values_and_the_refusals_of_pymodbus(tmp_path):
    def check(transport):
        with Pymodbus(transport) as peer, peer.serving():
            config = patient_config(tmp_path / transport, peer.port)
            result = call("read", config, "--all", "--json")
        assert (result.returncode, result.stderr) == (0, "")
        (pack,) = json.loads(result.stdout)["packs"]
        values = [pack["values"][name] for name in ("voltage", "current", "soc")]
        assert values == [52.48, -12.5, 58.3]
        assert pack["unread"]["cells"] == "Modbus exception 2, illegal address"

    side_by_side(check, {transport: [transport] for transport in TRANSPORTS})


def test_run_outlasts_a_restart_of_pymodbus(tmp_path):
    def check(transport):
        def see(discharge, voltage):
            tap.next(0x351, lambda data: limits_of(data).discharge == discharge)
            tap.next(0x356, lambda data: int.from_bytes(data[:2], "little") == voltage)

        with Pymodbus(transport) as peer, SlcanTap() as tap, ExitStack() as later:
            with peer.serving():
                config = patient_config(tmp_path / transport, peer.port, tap.path)
                gateway = later.enter_context(Running("run", config))
                see(100, 5248)
            tap.next_limits(0, 0)
            with peer.serving({0x1000: 5250}):
                see(100, 5250)
                assert gateway.stop() == 0

    side_by_side(check, {transport: [transport] for transport in TRANSPORTS})


@pytest.fixture
def mbpoll():
    """libmodbus's master. It takes the port as `simulate` prints it."""
    require(shutil.which("mbpoll"), "mbpoll")

    def poll(port, options, *written):
        host, _, number = port.removeprefix("tcp://").partition(":")
        line = ["-m", "tcp", "-p", number] if number else ["-m", "rtu", "-b", "9600", "-P", "none"]
        command = ["mbpoll", "-1", "-0", "-o", "10", *line, *options.split(), host, *written]
        result = subprocess.run(command, capture_output=True, text=True, timeout=60)
        if result.returncode:
            return result.stderr
        return [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", result.stdout, re.M)]

    return poll


@pytest.mark.parametrize("where", [[], ["--listen", 0]], ids=["rtu", "tcp"])
def test_mbpoll_reads_the_simulator_and_is_refused_the_rest(mbpoll, where):
    with Running("simulate", "tianpower", "--scenario", "idle", *where) as simulator:
        port = simulator.process.stdout.readline().strip()
        live = mbpoll(port, "-a 1 -t 3 -r 0x1000 -c 23")
        assert (len(live), live[0], live[1], live[8]) == (23, 5275, 0, 650)
        assert "Illegal data address" in mbpoll(port, "-a 1 -t 3 -r 0x1016 -c 2")
        assert "Illegal function" in mbpoll(port, "-a 1 -t 4 -r 0x1000")


def test_mbpoll_turns_a_page_and_reads_its_floats(mbpoll):
    arguments = "--scenario", "idle", "--cells", 24, "--option", "word_order=cdab", "--listen", 0
    with Running("simulate", "movicom-main2", *arguments) as simulator:
        port = simulator.process.stdout.readline().strip()
        assert mbpoll(port, "-a 32 -t 4 -r 0x4000", "2") == []
        cells = mbpoll(port, "-a 32 -t 3:float -r 0x202A -c 5")
    assert cells == pytest.approx([3.3, 3.3, 3.3, 3.3, 0], abs=0.01)


def test_mbpoll_reads_an_alarm_among_the_coils(mbpoll):
    with Running("simulate", "seplos-v3", "--address", 1, "--scenario", "full") as simulator:
        port = simulator.process.stdout.readline().strip()
        voltage_events = mbpoll(port, "-a 1 -t 0 -r 0x1248 -c 8")
    assert voltage_events == [0, 1, 0, 0, 0, 0, 0, 0]
