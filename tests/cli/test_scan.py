"""`scan` against `simulate`, and against devices that the simulator does not play.

A search is kept to the addresses in use, since every silent one costs a time-out.
"""

import json
import os
import socket
import socketserver
import struct
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

from bridge.config.loader import load_config
from bridge.mapping.catalog import built_in_profiles, load_bms_profile
from bridge.scan.probes import Search
from tests.support.command import COMMAND, ROOT, Running, call
from tests.support.wire import FakeBms, Terminal, live_block, reply, with_crc

# The usual baud rate and address of each.
USUAL = {
    "heltec": (9600, 1),
    "bmser-hv": (57600, 1),
    "daly-81": (9600, 0x81),
    "daly-d2": (9600, 0xD2),
    "eg4-ll": (9600, 2),
    "expertpower": (9600, 1),
    "jk-pb": (115200, 1),
    "movicom-main2": (9600, 32),
    "pace": (9600, 1),
    "seplos-v3": (19200, 0),
    "tianpower": (9600, 1),
}
TWINS = {"expertpower": "eg4-ll", "eg4-ll": "expertpower"}
# Long enough for a simulator that a busy machine holds up.
PATIENT = "--timeout", 1


class AtEveryAddress(FakeBms):
    def __init__(self):
        super().__init__(units=range(256))


class Eg4(FakeBms):
    """The registers from 0, and a refusal of anything else."""

    def __init__(self, registers):
        self._data = b"".join(registers.get(n, 0).to_bytes(2) for n in range(128))
        super().__init__()

    def answer(self, request):
        function, start, count = struct.unpack(">BHH", request[1:6])
        if function == 3 and start + count <= 45:
            return reply(1, self._data[2 * start : 2 * (start + count)], function)
        return with_crc(bytes([1, function | 0x80, 2]))


class HangsUp(socketserver.StreamRequestHandler):
    """A Tian Power at unit 2 on Modbus TCP, whose server drops whoever asks for anything else."""

    def handle(self):
        while (request := self.rfile.read(12))[6:] == bytes.fromhex("02 04 1000 0017"):
            self.wfile.write(request[:4] + bytes.fromhex("0031 02 04 2E") + live_block())


@contextmanager
def simulated(arguments):
    with Running("simulate", *arguments.split()) as simulator:
        yield simulator.process.stdout.readline().strip()


@contextmanager
def terminal(kind, *arguments):
    with kind(*arguments) as device:
        yield device.path


@contextmanager
def tcp_server(handler):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"tcp://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def cases():
    """By name: what opens a port, and the options of its scan."""
    # 4 cells, 13.24 V and -62 in the current's register, with a limit of 750 and no capacity.
    no_capacity = {0: 1324, 1: 0xFFC2, 22: 750, 23: 100, 24: 48, 25: 2, 33: 0x1111, 36: 4}
    no_capacity |= dict.fromkeys(range(2, 6), 3310) | dict.fromkeys(range(18, 21), 17)
    bank_totals = {19: 0x67, 21: 99, 22: 5331, 24: 31}
    twins = "--profile eg4-ll --profile expertpower --addresses 1"
    return {
        name: (simulated(name), f"--addresses {address} --json")
        for name, (_, address) in USUAL.items()
    } | {
        "unusual speed": (
            simulated("pace --baudrate 19200"),
            "--profile pace --profile seplos-v3 --addresses 1",
        ),
        "given speeds": (
            simulated("tianpower --baudrate 4800"),
            "--profile tianpower --addresses 1 --baudrate 2400 --baudrate 4800",
        ),
        "bank": (
            simulated("tianpower --address 0 --address 2 --cells 14 --chemistry nmc --fault echo"),
            "--profile tianpower --addresses 0-2",
        ),
        "network": (
            simulated("movicom-main2 --option word_order=dcba --listen 0"),
            "--profile movicom-main2 --addresses 32",
        ),
        "other master": (
            simulated("tianpower --fault other-master"),
            "--profile tianpower --addresses 1",
        ),
        "wrong framing": (
            simulated("tianpower --listen rtu-tcp://0"),
            "--profile tianpower --addresses 1",
        ),
        "hangs up": (tcp_server(HangsUp), "--profile pace --profile tianpower --addresses 1-3"),
        "every address": (terminal(AtEveryAddress), "--profile tianpower"),
        "no capacity": (terminal(Eg4, no_capacity), f"{twins} --json"),
        "bank totals": (terminal(Eg4, bank_totals), twins),
    }


@pytest.fixture(scope="module")
def scanned():
    """The port and the result of a case. Scans mostly wait, so all of them run side by side."""

    def scan(name, device, options):
        with device as port:
            if name == "wrong framing":
                port = port.removeprefix("rtu-")
            return port, call("scan", port, *options.split(), *PATIENT)

    pool = ThreadPoolExecutor(7)
    runs = {name: pool.submit(scan, name, *case) for name, case in cases().items()}
    yield lambda name: runs[name].result()
    pool.shutdown(cancel_futures=True)


@pytest.fixture
def loaded(tmp_path):
    """The settings in a printed configuration, which must be a valid one."""

    def load(text):
        file = tmp_path / "config.yaml"
        file.write_text(text)
        load_config(file)
        return yaml.safe_load(text)

    return load


def remarks(text):
    return " ".join(line.strip("# ") for line in text.splitlines() if line.startswith("#"))


@pytest.mark.parametrize("profile", built_in_profiles("bms"))
def test_each_simulator_is_named_at_its_usual_speed(scanned, loaded, profile):
    """These simulators answer at any speed, as a USB device does."""
    port, result = scanned(profile)
    assert result.returncode == 0, result.stderr
    found, (baudrate, address) = json.loads(result.stdout), USUAL[profile]
    (device,) = found["devices"]
    best, *others = device["profiles"]
    assert (found["baudrate"], device["address"], best["name"]) == (baudrate, address, profile)
    assert (best["values"]["current"], best["failed"]) == (-18, [])
    assert [other["name"] for other in others] == ([TWINS[profile]] if profile in TWINS else [])
    assert device["ambiguous"] is (profile in TWINS)
    settings = loaded(found["configuration"])
    assert (settings["pack"]["chemistry"], settings["pack"]["cells"]) == ("lfp", 16)
    assert settings["sources"] == [
        {"profile": profile, "port": port, "baudrate": baudrate, "addresses": [address]}
    ]


@pytest.mark.parametrize(("profile", "misread"), [("expertpower", "-1.8 A"), ("eg4-ll", "-180 A")])
def test_twins_are_said_to_be_alike_with_the_current_under_each(scanned, profile, misread):
    text = remarks(json.loads(scanned(profile)[1].stdout)["configuration"])
    ours, theirs = text.split(f"cannot be told apart for certain from {TWINS[profile]}")
    assert "-18 A" in ours
    assert misread in theirs
    assert "with a meter" in theirs


def test_of_two_equal_fits_the_one_with_the_lower_limit_is_proposed(scanned):
    (device,) = json.loads(scanned("no capacity")[1].stdout)["devices"]
    best, other = device["profiles"]
    assert (best["passed"], best["failed"]) == (other["passed"], other["failed"])
    assert (best["name"], other["name"]) == ("expertpower", "eg4-ll")


@pytest.mark.parametrize(("case", "baudrate"), [("unusual speed", 19200), ("given speeds", 4800)])
def test_a_pack_is_found_at_a_speed_that_is_not_its_profiles(scanned, loaded, case, baudrate):
    (source,) = loaded(scanned(case)[1].stdout)["sources"]
    assert source["baudrate"] == baudrate


def test_every_pack_of_a_bank_is_listed_with_its_cells(scanned, loaded):
    _, result = scanned("bank")
    settings = loaded(result.stdout)
    assert [source["addresses"] for source in settings["sources"]] == [[0, 2]]
    assert (settings["pack"]["chemistry"], settings["pack"]["cells"]) == ("nmc", 14)
    assert all(line.startswith("scanning, ") for line in result.stderr.splitlines())


def test_over_tcp_the_word_order_is_detected_and_no_speed_is_given(scanned, loaded):
    port, result = scanned("network")
    assert "-18 A" in remarks(result.stdout)
    assert loaded(result.stdout)["sources"] == [
        {"profile": "movicom-main2", "port": port, "addresses": [32]}
    ]


def test_a_server_that_hangs_up_on_a_wrong_request_is_asked_again(scanned, loaded):
    (source,) = loaded(scanned("hangs up")[1].stdout)["sources"]
    assert (source["profile"], source["addresses"]) == ("tianpower", [2])


def test_a_pack_that_answers_at_every_address_is_listed_once(scanned, loaded):
    _, result = scanned("every address")
    assert [source["addresses"] for source in loaded(result.stdout)["sources"]] == [[1]]
    assert "answers at any address" in remarks(result.stdout)


def test_another_master_is_named(scanned):
    _, result = scanned("other master")
    assert result.returncode == 0
    assert "warning: another master is polling" in result.stderr


def test_a_device_that_no_profile_fits_is_reported_with_the_reason(scanned):
    _, result = scanned("bank totals")
    assert (result.returncode, result.stdout) == (1, "")
    assert "address 1 answers, but no profile fits" in result.stderr
    assert "map of bank totals" in result.stderr


def test_silence_over_the_network_suggests_the_other_framing(scanned):
    port, result = scanned("wrong framing")
    assert (result.returncode, result.stdout) == (1, "")
    assert f"try rtu-{port}," in result.stderr


def test_a_silent_line_gets_only_reads_and_then_advice(invoke):
    with FakeBms(silent=True) as bms:
        result = invoke("scan", bms.path, "--profile", "tianpower", "--timeout", 0.001, "--json")
    assert result.returncode == 1
    assert json.loads(result.stdout) == {"baudrate": None, "devices": [], "configuration": ""}
    assert "try swapping A and B" in result.stderr
    assert {request[:2] for request in bms.requests} == {bytes([unit, 4]) for unit in range(16)}


class Screen(Terminal):
    shown = b""

    def consume(self, pending):
        self.shown += pending
        return b""


def test_a_terminal_gets_a_bar_and_a_users_profile_its_path(tmp_path, loaded):
    own = tmp_path / "my rack.yaml"
    own.write_text((ROOT / "mappings/bms/tianpower.yaml").read_text())
    environment = os.environ | {"TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1", "TERM": "xterm"}
    with AtEveryAddress() as bms, Screen() as screen, Path(screen.path).open("wb") as stderr:
        command = [COMMAND, "scan", bms.path, "--profile", own.name, *map(str, PATIENT)]
        printed = subprocess.check_output(
            command, cwd=tmp_path, env=environment, stderr=stderr, text=True
        )
    assert b"identifying address 1" in screen.shown
    assert b"scanning, " not in screen.shown
    assert loaded(printed)["sources"][0]["profile"] == str(own.resolve())


def test_the_whole_search_starts_with_the_usual_places_and_covers_the_switches():
    profiles = [load_bms_profile(name) for name in USUAL]
    places = [(p.settings.baudrate, p.pack.address) for p in Search("port", profiles, 1).probes()]
    usual = set(USUAL.values())
    assert set(places[: max(map(places.index, usual)) + 1]) == usual
    assert {(speed, address) for speed in (9600, 19200) for address in range(17)} <= set(places)
    assert {(speed, address) for speed, _ in usual for _, address in usual} <= set(places)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--addresses 5-1", "should run upward"),
        ("--addresses 1,256", "not a number from 0 to 255"),
        ("--addresses 200 --profile pace", "`pace` has 0 to 16"),
        ("--baudrate fast", "not a number"),
        ("--timeout 0", "not a positive number"),
        ("--profile pase", "did you mean 'pace'"),
        ("--profile pylontech-lv", "is not a BMS"),
    ],
)
def test_a_wrong_call_is_refused_before_the_port_is_opened(invoke, tmp_path, options, message):
    result = invoke("scan", tmp_path / "absent", *options.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_port_that_cannot_be_opened_ends_the_scan(invoke, tmp_path):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        for port, status, message in [
            (tmp_path / "absent", 1, "does not exist"),
            (f"tcp://127.0.0.1:{unheard.getsockname()[1]}", 1, "connection refused"),
            ("rtu-tcp://127.0.0.1", 2, "PORT should be"),
        ]:
            result = invoke("scan", port, "--profile", "pace")
            assert (result.returncode, result.stdout) == (status, "")
            assert message in result.stderr
