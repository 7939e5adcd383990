"""The node on the kernel's SocketCAN, while that misbehaves."""

import json
import logging
import socket
import subprocess

import pytest

from bridge.targets.can.bus import CanBus, CanSettings
from tests.support.command import example_config
from tests.support.node import RARELY, own_profile, running, target
from tests.support.peers.vcan import Vcan, system
from tests.support.wire import eventually

BUS_OFF, RESTARTED, CHANGED_STATE, BIT_ERROR = 0x040, 0x100, 0x004, 0x088
TRANSMITTER_PASSIVE = 0x20


@pytest.fixture
def on(tmp_path, caplog):
    caplog.set_level(logging.INFO, "bridge")
    return lambda vcan: target(own_profile(tmp_path, RARELY), "socketcan", vcan.name)


def queued(vcan):
    shown = subprocess.check_output(["tc", "-j", "-s", "qdisc", "show", "dev", vcan.name])
    return json.loads(shown)[0]["qlen"]


def block(vcan, frames):
    """Hold every frame in a queue of this length, as when nothing acknowledges."""
    plug = f"tc qdisc add dev {vcan.name} root plug limit {16 * frames}"
    if subprocess.run(plug.split()).returncode:
        pytest.skip("this kernel cannot hold frames back; run `sudo modprobe sch_plug`")


# The first is refused by the interface with ENOBUFS, the second by the socket's own small buffer.
@pytest.mark.parametrize("length", [2, 1000])
def test_failure_17_few_old_frames_wait_and_fresh_ones_follow(vcan, on, caplog, length):
    with Vcan("vcan1") as other, running(on(vcan), on(other)) as nodes:
        vcan.gets(80)
        block(vcan, length)
        for charge in range(79, 59, -1):
            nodes.allow(charge)
            other.gets(charge)
        eventually(lambda: "takes no more frames" in caplog.text, "the full queue")
        dropped = nodes.first.status().frames["dropped"]
        eventually(lambda: nodes.first.status().frames["dropped"] > dropped + 1, "more drops")
        assert not nodes.first.status().up
        assert 0 < queued(vcan) <= 4
        system(f"tc qdisc change dev {vcan.name} root plug release_indefinite")
        vcan.gets(60)
        eventually(lambda: nodes.first.status().up, "the recovery")
    assert caplog.text.count("takes no more frames") == 1


def test_failure_18_bus_off_is_told_and_the_restart_brings_fresh_limits(vcan, on, caplog):
    with running(on(vcan)) as nodes:
        vcan.gets(80)
        vcan.send_error(BUS_OFF)
        eventually(lambda: nodes.first.status().inverter == "bus-off", "bus-off")
        dropped = nodes.first.status().frames["dropped"]
        nodes.allow(50)
        vcan.gets(50)  # the status stops no frame, and vcan passes it even now
        eventually(lambda: nodes.first.status().frames["dropped"] > dropped, "the drop")
        assert not nodes.first.status().up
        nodes.allow(70)
        vcan.send_error(RESTARTED)
        vcan.gets(70)
        assert nodes.first.status().inverter == "silent"
    assert caplog.text.count("is bus-off") == 1


def test_failure_18_a_controller_that_leaves_bus_off_unannounced_is_noticed(vcan, tmp_path):
    keys = "period: 100 ms\nhears: {alive: {id: 0x305}}\n"
    with running(target(own_profile(tmp_path, keys), "socketcan", vcan.name)) as nodes:
        vcan.gets(80)
        vcan.send_error(BUS_OFF)
        eventually(lambda: nodes.first.status().inverter == "bus-off", "bus-off")
        eventually(lambda: nodes.first.status().up, "the recovery")
        assert nodes.first.status().inverter == "silent"


def test_check_names_an_interface_that_is_down(vcan, invoke, tmp_path):
    config = example_config(tmp_path, "/dev/null")
    config.write_text(
        config.read_text().replace("slcan, channel: none", f"socketcan, channel: {vcan.name}")
    )
    assert "Not ready" not in invoke("check", config).stdout
    system(f"ip link set {vcan.name} down")
    assert "is down; bring it up" in invoke("check", config).stdout


def test_failure_18_an_interface_that_vanishes_is_found_again(vcan, on, caplog):
    with running(on(vcan)) as nodes:
        vcan.gets(80)
        vcan.unplug()
        eventually(lambda: "run `sudo ip link add vcan0 up type vcan`" in caplog.text, "the loss")
        nodes.allow(30)
        vcan.plug()
        vcan.gets(30)


def test_failure_19_a_controller_that_counts_errors_gets_the_remedies(vcan, on, caplog):
    with running(on(vcan)) as nodes:
        vcan.gets(80)
        vcan.send(0x305)
        eventually(lambda: nodes.first.status().inverter == "heard", "the inverter")
        vcan.send_error(CHANGED_STATE, TRANSMITTER_PASSIVE)
        eventually(lambda: "crystal" in caplog.text, "the remedies")
        assert nodes.first.status().inverter == "silent"


@pytest.mark.parametrize("wanted", [[(0x305, False)], []])
def test_the_kernel_keeps_a_busy_bus_from_the_gateway(vcan, wanted):
    bus = CanBus(CanSettings("socketcan", vcan.name, 500_000, {}), wanted)
    bus.open()
    with socket.fromfd(bus.descriptor, socket.AF_CAN, socket.SOCK_RAW) as raw:
        for identifier in (0x304, 0x005, 0x305 | socket.CAN_EFF_FLAG, 0x305):
            vcan.send(identifier)
        vcan.send_error(BIT_ERROR)
        vcan.send_error(BUS_OFF)
        passed = [int.from_bytes(raw.recv(16)[:2], "little") for _ in range(len(wanted) + 1)]
    bus.close()
    assert passed == [*(key for key, _ in wanted), BUS_OFF]
