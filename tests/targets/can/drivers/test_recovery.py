"""A controller's state as the kernel shows it, without an error frame."""

import math
import struct

import pytest

from bridge.mapping.can.frame import Packet
from bridge.targets.can.drivers.netlink import LinkReport, link_report, parse_report
from bridge.targets.can.recovery import Recovery
from bridge.targets.can.wire import Controller

ON, PASSIVE, OFF = Controller.ON_BUS, Controller.UNACKNOWLEDGED, Controller.BUS_OFF


@pytest.mark.parametrize(
    ("announced", "reports", "news"),
    [
        (OFF, [(OFF, 7), (OFF, 7), (ON, 7)], [None, None, ON]),
        (OFF, [(PASSIVE, 7), (PASSIVE, 8), (ON, 9)], [PASSIVE, None, ON]),
        (OFF, [(OFF, 7), (OFF, 8)], [None, ON]),  # the kernel's state is out of date
        (PASSIVE, [(PASSIVE, 7), (ON, 7)], [None, ON]),
        (None, [(OFF, 7), (ON, 7)], [OFF, ON]),  # off since before the gateway started
        (None, [(ON, 7)], [None]),
    ],
)
def test_the_kernel_is_asked_until_the_controller_is_back(announced, reports, news):
    recovery, learnt = Recovery(), []
    if announced:
        recovery.hear(announced, 0)
    for step, (state, sent) in enumerate(reports, 1):
        assert recovery.ask_at <= step / 2
        learnt.append(recovery.learn(LinkReport(True, sent, state), step / 2))
    assert (learnt, recovery.ask_at) == (news, math.inf)


def test_no_report_changes_nothing_and_a_frame_ends_the_asking():
    recovery = Recovery()
    recovery.hear(OFF, 0)
    assert (recovery.learn(None, 0.5), recovery.ask_at) == (None, 1.0)
    recovery.hear(Packet(0x305, False, b""), 0.6)
    assert recovery.ask_at == math.inf


def attribute(kind, data):
    return struct.pack("=HH", 4 + len(data), kind) + data + bytes(-len(data) % 4)


def test_a_reply_is_read_as_the_kernels_headers_lay_it_out():
    can = attribute(1, struct.pack("=8I", 250_000, *[0] * 7)) + attribute(4, struct.pack("=I", 3))
    body = (
        struct.pack("=BxHiII", 0, 280, 3, 0x41, 0)
        + attribute(3, b"can0\0")
        + attribute(23, struct.pack("=4Q", 5, 9, 40, 72))
        + attribute(18, attribute(1, b"can\0") + attribute(0x8002, can))
    )
    reply = struct.pack("=IHHII", 16 + len(body), 16, 0, 0, 0) + body
    assert parse_report(reply) == LinkReport(True, 9, OFF, 250_000)
    assert link_report("no-such-can") is None
