import errno
import os

import can
import pytest

from bridge.errors import DeviceError
from bridge.targets.can.bus import BusFullError, CanBus, CanSettings, explain
from tests.support.wire import SlcanTap, eventually

CAN0 = CanSettings("socketcan", "can0", 500_000, {})


@pytest.mark.parametrize(
    ("error", "remedy"),
    [
        (OSError(errno.ENODEV, "No such device"), "does not exist; plug in the adapter"),
        (OSError(errno.EAFNOSUPPORT, "Address family"), "modprobe can_raw"),
        (OSError(errno.EACCES, "Permission denied"), "usermod -aG dialout"),
        (can.CanOperationError("", errno.ENETDOWN), "ip link set can0 up type can bitrate 500000"),
        (TypeError("no such\nkeyword"), "failed (no such keyword)"),
    ],
)
def test_each_failure_has_its_remedy(error, remedy):
    explained = explain(error, CAN0)
    assert remedy in str(explained)
    assert not isinstance(explained, BusFullError)


@pytest.mark.parametrize(
    "error",
    [can.CanOperationError("", errno.ENOBUFS), can.CanOperationError("Transmit buffer full")],
)
def test_a_full_queue_is_no_reason_to_reopen(error):
    assert isinstance(explain(error, CAN0), BusFullError)


def test_an_adapter_that_nobody_reads_drops_frames():
    def flood():
        for _ in range(100_000):
            bus.send(0x351, bytes(8))

    near, far = os.openpty()
    bus = CanBus(CanSettings("slcan", os.ttyname(far), 500_000, {}))
    bus.open()
    with pytest.raises(BusFullError):
        flood()
    bus.close()
    os.close(near)
    os.close(far)


@pytest.mark.parametrize("frames_before", [0, 1])
def test_an_adapter_that_is_pulled_before_a_send_is_said_to_be_gone(frames_before):
    """The first send fails as it sets the port's time-out, and a later one as it writes."""
    with SlcanTap() as tap:
        bus = CanBus(CanSettings("slcan", tap.path, 500_000, {}))
        bus.open()
        for _ in range(frames_before):
            bus.send(0x351, bytes(8))
    with pytest.raises(DeviceError, match="went away; check the adapter's plug"):
        bus.send(0x351, bytes(8))
    bus.close()


def test_a_damaged_line_from_the_adapter_is_skipped():
    with SlcanTap() as tap:
        bus = CanBus(CanSettings("slcan", tap.path, 500_000, {}))
        bus.open()
        tap.write(b"tXYZ\rt3\rt305100\r")
        assert eventually(lambda: bus.receive(0.05), "the good frame") == [(0x305, b"\0")]
        bus.close()


def test_settings_of_the_environment_are_not_picked_up(monkeypatch):
    monkeypatch.setenv("CAN_CONFIG", '{"receive_own_messages": true}')
    bus = CanBus(CanSettings("virtual", "alone", 500_000, {}))
    bus.open()
    bus.send(0x351, bytes(8))
    assert bus.receive(0.01) == []
    bus.close()
    with pytest.raises(DeviceError, match="closed"):
        bus.send(0x351, bytes(8))
