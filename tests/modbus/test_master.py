"""The master on a real pseudo-terminal."""

import asyncio
import errno
import os
import time

import pytest

from bridge.errors import DeviceError
from bridge.modbus.master import RtuMaster
from bridge.modbus.rtu import Outcome, ReadRequest
from bridge.modbus.serial_port import SerialSettings, open_port
from tests.support.wire import FakeBms, live_block, reply

POLL = ReadRequest(1, 4, 0x1000, 23)


def on_port(bms, steps):
    async def main():
        with RtuMaster(SerialSettings(bms.path, 9600)) as master:
            return await steps(master)

    return asyncio.run(main())


def test_a_reply_that_was_waiting_before_the_request_is_discarded():
    async def steps(master):
        bms.write(reply(1, live_block({0x1000: 1})))
        await asyncio.sleep(0.1)
        return await master.read(POLL, 5)

    with FakeBms() as bms:
        assert on_port(bms, steps).data == live_block()


def test_a_late_reply_is_not_taken_for_another_read_of_the_same_size():
    class SlowOnce(FakeBms):
        def answer(self, request):
            if len(self.requests) == 1:
                time.sleep(0.5)
            return reply(1, request[2:4])

    async def steps(master):
        first = await master.read(ReadRequest(1, 4, 0xAAAA, 1), 0.3)
        return first.outcome, (await master.read(ReadRequest(1, 4, 0xBBBB, 1), 5)).data

    with SlowOnce() as bms:
        assert on_port(bms, steps) == (Outcome.TIMEOUT, b"\xbb\xbb")


def test_the_gap_is_kept_between_a_reply_and_the_next_request():
    class Timed(FakeBms):
        def answer(self, request):
            asked.append(time.monotonic())
            return super().answer(request)

    async def steps(master):
        for _ in range(2):
            await master.read(POLL, 5, gap=0.1)

    asked = []
    with Timed() as bms:
        on_port(bms, steps)
    assert asked[1] - asked[0] >= 0.1


@pytest.mark.parametrize(("baudrate", "gap"), [(9600, 0.003646), (115200, 0.00175)])
def test_the_default_gap_is_that_of_modbus(baudrate, gap):
    assert SerialSettings("", baudrate).frame_gap == pytest.approx(gap, abs=1e-6)


def test_an_adapter_that_vanishes_is_a_device_error():
    async def steps(master):
        bms.unplug()
        await master.read(POLL, 5)

    with FakeBms() as bms, pytest.raises(DeviceError, match=r"went away.*check the adapter"):
        on_port(bms, steps)


def test_the_port_is_opened_exclusively():
    with FakeBms() as bms, open_port(SerialSettings(bms.path, 9600)):
        with pytest.raises(DeviceError, match="in use by another program"):
            open_port(SerialSettings(bms.path, 9600))
        assert not bms.requests


def test_a_file_that_is_no_serial_port_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DeviceError, match="check that it is the RS-485 adapter"):
        open_port(SerialSettings(str(tmp_path / "file"), 9600))


def test_a_port_without_permission_names_the_group(monkeypatch):
    # Root may open anything, so the kernel's refusal is played at the system call.
    def refuse(path, *_):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(DeviceError, match=r"permission denied.*usermod -aG dialout"):
            open_port(SerialSettings("/dev/forbidden", 9600))
