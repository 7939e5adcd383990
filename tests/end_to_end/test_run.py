"""`run`, between a BMS on one pseudo-terminal and an slcan adapter on another."""

import signal
import socket
import struct
from dataclasses import replace

import pytest

from tests.support.wire import FakeBms, Limits, eventually, limits_of, reply


def test_a_real_reply_becomes_pylontech_frames(captures, run, bms, tap):
    (entry,) = (
        entry
        for entry in captures("bms-frames.json")
        if entry["device"] == "tianpower" and entry["response_hex"]
    )
    request, response = map(bytes.fromhex, (entry["request_hex"], entry["response_hex"]))
    bms.answer = lambda asked: response if asked == request else b""
    with run():
        tap.next_limits(100, 100)
    frames = dict(tap.frames)
    assert limits_of(frames[0x351]) == Limits(55.2, 100, 100, 46.4)
    assert struct.unpack("<HH", frames[0x355][:4]) == (65, 100)
    assert struct.unpack("<hhh", frames[0x356][:6]) == (5207, -70, 197)
    assert frames[0x359] == b"\0\0\0\0\x01PN\0"
    assert frames[0x35C][0] == 0xC0
    assert frames[0x35E] == b"PYLON   "


def test_a_healthy_pack_on_the_wire_and_in_the_metrics(run, bms, tap):
    with run() as gateway:
        tap.next_limits(80, 100)
        metrics = gateway.metrics()
    assert [(key, data.hex()) for key, data in tap.frames[:6]] == [
        (0x351, "28026400e803d001"),  # the charge limit's first step of 10 A
        (0x355, "3a00620000000000"),
        (0x356, "801483ffd7000000"),
        (0x359, "0000000001504e00"),
        (0x35C, "c000000000000000"),
        (0x35E, "50594c4f4e202020"),
    ]
    assert "S6" in tap.commands, "500 kbit/s"
    assert bms.requests[0] == bytes.fromhex("01 04 1000 0017 B4C4")
    assert metrics["bank_voltage_volts"] == 52.48
    assert metrics["charge_current_limit_amperes"] == 80
    assert 0 < metrics['pack_data_age_seconds{pack="tianpower-1"}'] < 3
    assert metrics['target_up{target="pylontech-lv"}'] == 1
    assert metrics['modbus_exchanges_total{outcome="ok",pack="tianpower-1"}'] >= 1


def test_rule_1_a_silent_bms_gets_one_message_and_no_frame_even_on_stop(run, bms, tap):
    bms.silent = True
    with run() as gateway:
        eventually(lambda: len(bms.requests) > 11, "polls past the stale time")
        assert gateway.stop() == 0
        assert gateway.log.count("ERROR") == 1
        assert "no reply from the BMS at address 1" in gateway.log
    assert "O" in tap.commands
    assert tap.frames == []


def test_rule_3_failure_16_a_lost_bms_means_zero_said_aloud_until_it_returns(run, bms, tap):
    with run() as gateway:
        tap.next_limits(80, 100)
        bms.silent = True
        assert tap.next_limits(0, 0) == Limits(53.6, 0, 0, 46.4)
        assert tap.next(0x355)[0] == 58
        assert tap.next(0x356)[:2] == struct.pack("<h", 5248)
        assert tap.next(0x359)[:4] == b"\0\x08\0\0"
        assert tap.next(0x35C)[0] == 0
        assert gateway.metrics()['limit_term_binding{direction="charge",term="stale"}'] == 1
        assert "WARNING charge limit 0.0 A: no fresh data from a pack" in gateway.log
        bms.silent = False
        assert tap.next_limits(80, 100).charge_voltage == 55.2
        assert tap.next(0x359)[:4] == bytes(4)
        assert tap.next(0x35C)[0] == 0xC0


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_rule_10_a_signal_sends_zero_limits_and_exits_0(run, tap, number):
    with run() as gateway:
        tap.next_limits(80, 100)
        assert gateway.stop(number) == 0
    tap.unplug()
    assert [limits_of(data) for data in tap.all_of(0x351)[-3:]] == [Limits(53.6, 0, 0, 46.4)] * 3
    assert tap.all_of(0x35C)[-1][0] == 0


def test_rule_10_with_a_grace_the_stop_leaves_the_house_its_power(run, tap):
    with run(more="failsafe: {discharge_grace: 30 s}\n") as gateway:
        tap.next_limits(80, 100)
        assert gateway.stop() == 0
    tap.unplug()
    assert limits_of(tap.all_of(0x351)[-1]) == Limits(53.6, 0, 100, 46.4)
    assert tap.all_of(0x35C)[-1][0] == 0x40


def test_rule_10_systemd_hears_of_start_progress_and_stop(run, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := str(tmp_path / "n"))
        systemd.settimeout(15)
        with run(environment={"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "2000000"}) as gateway:
            assert [systemd.recv(64), systemd.recv(64)] == [b"READY=1", b"WATCHDOG=1"]
            gateway.stop()
            assert b"STOPPING=1" in iter(lambda: systemd.recv(64), None)


def test_rule_11_only_read_requests_reach_the_bms(run, bms):
    with run():
        eventually(lambda: len(bms.polls()) > 5, "six polls")
    assert {request[1:6].hex() for request in bms.requests} == {
        "0420520003",
        "0410000017",
        "042016001e",
        "0410210014",
    }


def test_rule_7_a_protection_bit_zeroes_its_direction_only(run, bms, tap):
    with run():
        tap.next_limits(80, 100)
        bms.packs[1] = {0x1006: 0x0001}
        tap.next_limits(0, 100)
        assert tap.next(0x359)[:4] == b"\x02\0\0\0"
        assert tap.next(0x35C)[0] == 0x40


def test_each_pack_proves_its_own_discharge_limit(run, tap):
    with FakeBms(units=(0, 2)) as bms:
        bms.packs[0] = {0x100F: 6000}
        with run(bms.path, addresses="[0, 2]"):
            tap.next_limits(160, 120)
            eventually(lambda: len(bms.polls()) > 6, "three polls of each")
            assert tap.next(0x359)[4] == 2
            bms.packs[0] = {0x100F: 0}
            tap.next_limits(160, 0)


def test_rule_2_spoilt_replies_change_nothing_on_the_wire(run, bms, tap):
    right = bms.answer
    spoilers = [
        lambda request: right(request)[:-1] + b"\0",
        lambda request: request + b"\0" + right(request) + b"\xff",
        lambda _: reply(1, bytes(46)),
        lambda _: reply(1, b"\xff" * 46),
        lambda _: b"",
    ]

    def answer(request):
        count = len(bms.polls())
        return (right if count % 2 else spoilers[count // 2 % len(spoilers)])(request)

    bms.answer = answer
    with run():
        eventually(lambda: len(bms.polls()) > 14, "every kind of spoilt reply")
    assert len({frame for frame in tap.frames if frame[0] != 0x351}) == 5
    limits = [limits_of(data) for data in tap.all_of(0x351)]
    assert {replace(it, charge=80) for it in limits} == {Limits(55.2, 80, 100, 46.4)}
    assert [it.charge for it in limits] == sorted(it.charge for it in limits)
