"""The node on a driver that fails on demand. tests/vcan does the like on the kernel's."""

import errno
import logging
import os
import queue
import termios
import threading
import time
from collections import defaultdict
from types import SimpleNamespace

import can
import pytest
import serial

from bridge.targets.can import link as can_link
from bridge.targets.can import schedule as can_schedule
from tests.support.node import ON_REQUEST, RARELY, own_profile, running, target
from tests.support.wire import SlcanTap, eventually, limits_of

REQUEST = can.Message(arbitration_id=0x305, is_extended_id=False, data=bytes(8))


class Driver:
    """Stands in for python-can's bus, through every reopening. An exception among the `incoming`
    is raised, and so is `refusal` by each send."""

    def __init__(self):
        self.openings = 0
        self.charge_limits = []
        self.incoming = queue.SimpleQueue()
        self.refusal = None
        self.moving = threading.Event()
        self.moving.set()

    def send(self, message, _timeout):
        self.moving.wait()
        if self.refusal:
            raise self.refusal
        self.charge_limits.append(limits_of(message.data).charge)

    def recv(self, timeout):
        try:
            item = self.incoming.get(timeout=timeout)
        except queue.Empty:
            return None
        if isinstance(item, BaseException):
            raise item
        return item

    def shutdown(self):
        pass

    def gets(self, charge):
        eventually(lambda: self.charge_limits[-1:] == [charge], f"a limit of {charge} A")


@pytest.fixture
def drivers(monkeypatch):
    def open_bus(channel, *_, **__):
        by_channel[channel].openings += 1
        return by_channel[channel]

    by_channel = defaultdict(Driver, a=Driver(), b=Driver())
    monkeypatch.setattr(can, "Bus", open_bus)
    monkeypatch.setattr(can_schedule, "SHUTDOWN_WAIT", 0.3)
    return by_channel


@pytest.fixture
def on(tmp_path, caplog):
    caplog.set_level(logging.INFO, "bridge")
    return lambda channel, keys=RARELY, interface="virtual": target(
        own_profile(tmp_path, keys), interface, channel
    )


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(can_link, "CALL_PATIENCE", 0.5)


def test_a_request_is_answered_and_others_are_not(drivers, on):
    driver = drivers["a"]
    with running(on("a", ON_REQUEST)) as nodes:
        for stranger in ({"is_extended_id": True}, {"is_remote_frame": True}):
            keys = {"arbitration_id": 0x305, "is_extended_id": False} | stranger
            driver.incoming.put(can.Message(**keys))
        eventually(lambda: nodes.first.rounds > 2, "idle rounds, which feed the watchdog")
        assert (driver.charge_limits, nodes.first.status().inverter) == ([], "silent")
        driver.incoming.put(REQUEST)
        driver.gets(80)


def test_the_inverters_wish_is_passed_on(drivers, on):
    keys = """\
period: 60 s
hears: {wishes: {message: Limits, latch: {close: charge_current_limit_a}}}
wish: input.close > 0
"""
    with running(on("a", keys)) as nodes:
        assert nodes.first.wish(time.monotonic()) is None
        for byte, wish in ((1, True), (0, False)):
            data = bytes([0, 0, byte, 0, 0, 0, 0, 0])
            drivers["a"].incoming.put(
                can.Message(arbitration_id=0x351, is_extended_id=False, data=data)
            )
            eventually(lambda wish=wish: nodes.first.wish(time.monotonic()) is wish, wish)


def test_failure_17_a_cut_that_a_full_queue_dropped_follows_when_it_moves(drivers, on, caplog):
    driver = drivers["a"]
    with running(on("a")) as nodes:
        driver.gets(80)
        driver.refusal = can.CanOperationError("", errno.ENOBUFS)
        dropped = nodes.first.status().frames["dropped"]
        nodes.allow(50)
        eventually(lambda: nodes.first.status().frames["dropped"] > dropped + 1, "drops")
        assert not nodes.first.status().up
        nodes.allow(60)
        driver.refusal = None
        driver.gets(60)
        eventually(lambda: nodes.first.status().up, "the recovery")
    assert driver.openings == 1
    assert caplog.text.count("takes no more frames") == 1


@pytest.mark.usefixtures("impatient")
def test_failure_17_a_driver_that_hangs_holds_up_only_its_own_target(drivers, on, caplog):
    stuck, other = drivers["a"], drivers["b"]
    with running(on("a"), on("b")) as nodes:
        stuck.gets(80)
        stuck.moving.clear()
        nodes.allow(70)
        eventually(lambda: "hangs in its driver" in caplog.text, "the hang")
        rounds = nodes.first.rounds
        for charge in (60, 50, 40):
            nodes.allow(charge)
            other.gets(charge)
        eventually(lambda: nodes.first.rounds > rounds, "the watchdog being fed")
        stuck.moving.set()
        stuck.gets(40)
    assert set(stuck.charge_limits) == {80, 70, 40}, "only the frame in the driver is old"


@pytest.mark.usefixtures("impatient")
def test_failure_17_a_serial_adapter_that_stalls_has_its_queue_emptied(on, monkeypatch):
    emptied = threading.Event()
    emptied.set()
    # A real port's flush waits for the queue, where a pseudo-terminal has none.
    monkeypatch.setattr(serial.Serial, "flush", lambda _: emptied.wait())
    queue = SimpleNamespace(ioctl=lambda *_: bytes([not emptied.is_set()]))
    monkeypatch.setattr("bridge.targets.can.bus.fcntl", queue)
    monkeypatch.setattr(
        termios, "tcflush", lambda _, which: which == termios.TCOFLUSH and emptied.set()
    )
    with SlcanTap() as tap, running(on(tap.path, interface="slcan")) as nodes:
        eventually(lambda: nodes.first.status().up, "a frame")
        emptied.clear()
        nodes.allow(50)
        eventually(lambda: tap.commands.count("S6") > 1, "the reopening")


def test_failure_18_an_unplugged_adapter_is_noticed_unasked_and_let_go(on, caplog):
    def holders():
        with os.scandir("/proc/self/fd") as entries:
            return [it for it in entries if os.path.realpath(it).split()[0] == tap.path]

    with SlcanTap() as tap, running(on(tap.path, interface="slcan")) as nodes:
        eventually(lambda: nodes.first.status().up and holders(), "a frame")
        tap.write(b"t3050\r")
        eventually(lambda: nodes.first.status().inverter == "heard", "the inverter")
        tap.unplug()
        eventually(lambda: "went away" in caplog.text, "the loss")
        assert (nodes.first.status().up, nodes.first.status().inverter) == (False, "silent")
        eventually(lambda: not holders(), "the port being closed")


def test_failure_19_silence_is_said_once_and_stops_no_frame(drivers, on, caplog):
    driver = drivers["a"]
    keys = "period: 50 ms\nsilent_after: 0.2 s\nhears: {alive: {id: 0x305}}\n"
    with running(on("a", keys)):
        for times in (1, 2):
            eventually(lambda n=times: caplog.text.count("is silent on a") == n, "the silence")
            driver.charge_limits.clear()
            eventually(lambda: len(driver.charge_limits) > 5, "further frames")
            assert caplog.text.count("is silent on a") == times
            driver.incoming.put(REQUEST)
            eventually(lambda n=times: caplog.text.count("is heard on a") == n, "the inverter")


def test_failure_20_one_exception_in_sending_ends_nothing(drivers, on, caplog):
    driver = drivers["a"]
    with running(on("a")) as nodes:
        driver.gets(80)
        driver.refusal = RuntimeError("a bug in the driver")
        nodes.allow(50)
        eventually(lambda: "failed (a bug in the driver)" in caplog.text, "the failure")
        driver.refusal = None
        driver.gets(50)
    assert driver.openings > 1


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(
    ("end", "said"), [(KeyError("x"), "failed ('x')"), (SystemExit(), "hangs in its driver")]
)
def test_failure_20_a_receive_thread_that_fails_or_dies_is_replaced(drivers, on, caplog, end, said):
    driver = drivers["a"]
    with running(on("a", ON_REQUEST)):
        driver.incoming.put(end)
        eventually(lambda: driver.openings > 1, "the reopening")
        driver.incoming.put(REQUEST)
        driver.gets(80)
    assert said in caplog.text


def test_rule_10_a_polled_target_serves_the_last_limits_until_asked(drivers, on, monkeypatch):
    monkeypatch.setattr(can_schedule, "SHUTDOWN_WAIT", 60)
    driver = drivers["a"]
    with running(on("a", ON_REQUEST)) as nodes:
        driver.incoming.put(REQUEST)
        driver.gets(80)
        nodes.allow(0)
        shutdown = nodes.stop()
        with pytest.raises(TimeoutError):
            shutdown.result(0.5)
        driver.incoming.put(REQUEST)
        shutdown.result(15)
    assert driver.charge_limits == [80, 0]


def test_rule_10_an_inverter_that_asks_no_more_does_not_hold_the_stop(drivers, on):
    with running(on("a", ON_REQUEST)) as nodes:
        drivers["a"].incoming.put(REQUEST)
        drivers["a"].gets(80)
        nodes.stop().result(15)
    assert drivers["a"].charge_limits == [80]
