"""The unit, and the gateway's side of its watchdog."""

import asyncio
import select
import shutil
import socket
import subprocess

import pytest

from bridge.config.loader import load_config
from bridge.errors import InputError
from bridge.gateway import control_loop
from bridge.gateway.service import Gateway
from bridge.monitor.mqtt.access import read_credentials
from tests.support.command import COMMAND, ROOT, example_config
from tests.support.tools import require
from tests.support.wire import FakeBms, SlcanTap, eventually

SHIPPED = ROOT / "deploy/systemd"
INSTALLED_COMMAND = "/opt/bms-bridge/bin/bms-bridge"


def test_systemd_accepts_the_unit_and_its_drop_in(tmp_path):
    require(shutil.which("systemd-analyze"), "systemd-analyze")
    unit, drop_ins = tmp_path / "bms-bridge.service", tmp_path / "bms-bridge.service.d"
    unit.write_text((SHIPPED / unit.name).read_text().replace(INSTALLED_COMMAND, COMMAND))
    drop_ins.mkdir()
    shutil.copy(SHIPPED / "mqtt-credentials.conf", drop_ins)
    result = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    # A key or a value that it does not know is only a warning.
    complaints = [line for line in result.stderr.splitlines() if unit.name in line]
    assert (result.returncode, complaints) == (0, [])


def values(file, key):
    lines = file.read_text().splitlines()
    return [line.partition("=")[2] for line in lines if line.startswith(f"{key}=")]


def test_missing_mqtt_credentials_have_a_stand_in_that_is_no_login(tmp_path):
    drop_in = SHIPPED / "mqtt-credentials.conf"
    name, _, stand_in = values(drop_in, "SetCredential")[0].partition(":")
    assert stand_in
    assert values(drop_in, "LoadCredential")[0].startswith(f"{name}:")
    (tmp_path / "login").write_text(stand_in)
    more = "  mqtt: {broker: localhost, credentials: login}\n"
    settings = load_config(example_config(tmp_path, "/dev/ttyUSB0", more=more)).mqtt
    with pytest.raises(InputError, match=r"without its MQTT credentials.*restart the service"):
        read_credentials(settings)


@pytest.mark.parametrize(
    ("driver", "restarts"),
    [("mcp251x", True), ("mcp251xfd", True), ("gs_usb", False), ("slcan", False), ("new", False)],
)
def test_only_a_driver_that_can_restart_is_asked_to(driver, restarts):
    """networkd takes the first file that matches, in the order of their names."""
    chosen = next(
        file
        for file in sorted((ROOT / "deploy/networkd").glob("*.network"))
        if driver in (" ".join(values(file, "Driver")).split() or [driver])
    )
    assert (values(chosen, "Name"), values(chosen, "BitRate")) == (["can0"], ["500K"])
    assert bool(values(chosen, "RestartSec")) is restarts


def test_rule_10_the_watchdog_starves_once_the_control_task_stalls(tmp_path, monkeypatch):
    address = str(tmp_path / "notify")
    monkeypatch.setenv("NOTIFY_SOCKET", address)
    monkeypatch.setenv("WATCHDOG_USEC", "400000")

    async def stall(*_):
        await asyncio.Future()

    async def main(config, systemd, bms):
        async def polls(count):
            goal = len(bms.polls()) + count
            await asyncio.to_thread(eventually, lambda: len(bms.polls()) >= goal, "more polls")

        def received():
            messages = []
            while select.select([systemd], [], [], 0)[0]:
                messages.append(systemd.recv(64))
            return messages

        stop = asyncio.Event()
        running = asyncio.create_task(Gateway(config).run(stop))
        first = [await asyncio.to_thread(systemd.recv, 64) for _ in range(3)]
        assert first == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]

        monkeypatch.setattr(control_loop, "wait_until", stall)
        # Its last round before the stall earns one more feeding.
        await polls(6)
        received()
        await polls(8)
        assert received() == []

        stop.set()
        await running
        assert received() == [b"STOPPING=1"]

    with (
        FakeBms() as bms,
        SlcanTap() as tap,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        systemd.bind(address)
        systemd.settimeout(15)
        config = load_config(example_config(tmp_path, bms.path, tap.path, listen="off"))
        asyncio.run(main(config, systemd, bms))
