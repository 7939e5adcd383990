"""The master on a real pseudo-terminal."""

import asyncio
import contextlib
import errno
import fcntl
import os
import socket
import termios
import threading
import time

import pytest

from bridge.errors import DeviceError
from bridge.modbus import master as master_module
from bridge.modbus.master import Master
from bridge.modbus.messages import LineEvent, Outcome, ReadRequest
from bridge.ports import serial as serial_port
from bridge.ports.serial import open_port
from bridge.ports.settings import PortSettings
from tests.support.wire import FakeBms, live_block, reply, with_crc

POLL = ReadRequest(1, 4, 0x1000, 23)


def on_port(bms, steps, report=lambda _: None):
    async def main():
        with Master(PortSettings(bms.path, 9600), report) as master:
            await master.open()
            return await steps(master)

    return asyncio.run(main())


def test_failure_10_a_reply_that_was_waiting_before_the_request_is_discarded():
    async def steps(master):
        bms.write(reply(1, live_block({0x1000: 1})))
        await asyncio.sleep(0.1)
        return await master.ask(POLL, 5)

    with FakeBms() as bms:
        assert on_port(bms, steps).data == live_block()


def test_failure_10_a_late_reply_is_not_taken_for_another_read_of_the_same_size():
    class SlowOnce(FakeBms):
        def answer(self, request):
            if len(self.requests) == 1:
                time.sleep(0.5)
            return reply(1, request[2:4])

    async def steps(master):
        first = await master.ask(ReadRequest(1, 4, 0xAAAA, 1), 0.3)
        return first.outcome, (await master.ask(ReadRequest(1, 4, 0xBBBB, 1), 5)).data

    with SlowOnce() as bms:
        assert on_port(bms, steps) == (Outcome.TIMEOUT, b"\xbb\xbb")


@pytest.mark.parametrize("scheme", ["serial", "rtu-tcp", "tcp"])
def test_failure_35_a_poll_of_unit_5_has_these_bytes_on_the_wire(scheme):
    async def poll(path, timeout):
        with Master(PortSettings(path, 9600)) as master:
            return await master.ask(ReadRequest(5, 4, 0x1000, 23), timeout)

    if scheme == "serial":
        with FakeBms(units=[5]) as bms:
            assert asyncio.run(poll(bms.path, 5)).data == live_block()
        (sent,) = bms.requests
    else:
        with socket.create_server(("127.0.0.1", 0)) as server:
            asyncio.run(poll(f"{scheme}://127.0.0.1:{server.getsockname()[1]}", 0.01))
            with server.accept()[0] as connection:
                sent = connection.recv(99)
    body = bytes.fromhex("05 04 1000 0017")
    assert sent == (bytes.fromhex("0001 0000 0006") + body if scheme == "tcp" else with_crc(body))


def test_the_gap_is_kept_between_a_reply_and_the_next_request():
    class Timed(FakeBms):
        def answer(self, request):
            asked.append(time.monotonic())
            return super().answer(request)

    async def steps(master):
        for _ in range(2):
            await master.ask(POLL, 5, gap=0.1)

    asked = []
    with Timed() as bms:
        on_port(bms, steps)
    assert asked[1] - asked[0] >= 0.1


@pytest.mark.parametrize(("baudrate", "gap"), [(9600, 0.003646), (115200, 0.00175)])
def test_the_default_gap_is_that_of_modbus(baudrate, gap):
    assert PortSettings("", baudrate).frame_gap == pytest.approx(gap, abs=1e-6)


def test_an_adapter_that_vanishes_is_a_device_error():
    async def steps(master):
        bms.unplug()
        await master.ask(POLL, 5)

    with FakeBms() as bms, pytest.raises(DeviceError, match=r"went away.*check the adapter"):
        on_port(bms, steps)


def test_requests_that_a_stuck_adapter_holds_are_dropped_with_the_port():
    """A real port would hold the event loop in `close` until they had gone out."""

    async def main():
        with Master(PortSettings(os.ttyname(far), 9600)) as master:
            stream, queued = await master.open(), 0
            with contextlib.suppress(BlockingIOError):
                while True:
                    stream.send(b"?")
                    queued += 1
            return queued

    near, far = os.openpty()
    queued, delivered = asyncio.run(main()), 0
    os.close(far)
    with os.fdopen(near, "rb", buffering=0) as line, contextlib.suppress(OSError):
        while chunk := line.read(4096):
            delivered += len(chunk)
    assert delivered < queued


def test_the_port_is_opened_exclusively():
    with FakeBms() as bms, open_port(PortSettings(bms.path, 9600)):
        with pytest.raises(DeviceError, match="in use by another program"):
            open_port(PortSettings(bms.path, 9600)).__enter__()
        assert not bms.requests


def test_a_file_that_is_no_serial_port_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DeviceError, match="check that it is the RS-485 adapter"):
        open_port(PortSettings(str(tmp_path / "file"), 9600)).__enter__()


def test_a_port_without_permission_names_the_group(monkeypatch):
    # Root may open anything, so the kernel's refusal is played at the system call.
    def refuse(path, *_):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(DeviceError, match=r"permission denied.*usermod -aG dialout"):
            open_port(PortSettings("/dev/forbidden", 9600)).__enter__()


@pytest.mark.parametrize("is_real", [True, False])
def test_a_real_port_is_also_closed_to_programs_that_take_no_lock(monkeypatch, is_real):
    def is_exclusive(descriptor):
        return fcntl.ioctl(descriptor, tiocgexcl, bytes(4)) != bytes(4)

    tiocgexcl = getattr(termios, "TIOCGEXCL", 0x80045440)
    monkeypatch.setattr(serial_port, "_is_pseudo_terminal", lambda _: not is_real)
    with FakeBms() as bms:
        with open_port(PortSettings(bms.path, 9600)) as port:
            assert is_exclusive(port.fileno()) == is_real
        assert not is_exclusive(bms._far)


@pytest.mark.parametrize(("bad", "outcome"), [(1, Outcome.OK), (5, Outcome.GARBLED)])
def test_a_garbled_reply_is_retried_once(bad, outcome):
    class Garbling(FakeBms):
        def answer(self, request):
            good = super().answer(request)
            return good[:-1] + bytes([good[-1] ^ 1]) if len(self.requests) <= bad else good

    with Garbling() as bms:
        result = on_port(bms, lambda master: master.ask(POLL, 5))
        assert (result.outcome, result.retried, len(bms.requests)) == (outcome, True, 2)


def test_a_line_that_never_falls_silent_does_not_hold_the_master_for_ever():
    def chatter():
        while not done.wait(0.002):
            bms.write(b"\x55")

    done = threading.Event()
    with FakeBms(silent=True) as bms:
        thread = threading.Thread(target=chatter)
        thread.start()
        try:
            result = on_port(bms, lambda master: master.ask(POLL, 0.1, gap=0.2))
        finally:
            done.set()
            thread.join()
    assert result.outcome is Outcome.TIMEOUT


def test_a_refused_connection_names_the_remedy():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        master = Master(PortSettings(f"tcp://127.0.0.1:{unused.getsockname()[1]}", 9600))
        with pytest.raises(DeviceError, match="connection refused; check the port number"):
            asyncio.run(master.ask(POLL, 1))


def test_a_connection_that_stays_silent_is_made_anew(monkeypatch):
    async def main():
        path = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        with Master(PortSettings(path, 115200), events.append) as master:
            return [(await master.ask(POLL, 0.05)).outcome for _ in range(2)]

    events = []
    monkeypatch.setattr(master_module, "RECONNECT_AFTER_SILENCE", 0.01)
    with socket.create_server(("127.0.0.1", 0)) as server:
        assert asyncio.run(main()) == [Outcome.TIMEOUT] * 2
        server.settimeout(5)
        for number in (1, 2):
            with server.accept()[0] as connection:
                assert connection.recv(99).hex() == f"000{number}00000006010410000017"
    assert events == [LineEvent.DISCONNECT]
