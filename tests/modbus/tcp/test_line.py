import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.modbus.messages import LineEvent, Outcome, ReadRequest, Reply
from bridge.modbus.tcp.line import TcpLine
from tests.support.line import Bench

READ = ReadRequest(32, 4, 0x2104, 2)
OK = Reply(Outcome.OK, b"good")


def frame(number, pdu=b"\x04\x04good", unit=32):
    return struct.pack(">HHHB", number, 0, len(pdu) + 1, unit) + pdu


@pytest.fixture
def bench():
    return Bench(TcpLine)


def test_requests_are_numbered(bench):
    for number in (1, 2):
        assert bench.ask(READ, frame(number)) == OK
        assert bench.sent == bytes.fromhex(f"000{number} 0000 0006 20 04 2104 0002")


def test_a_reply_may_come_byte_by_byte(bench):
    assert bench.ask(READ, *(bytes([byte]) for byte in frame(1))) == OK
    assert not bench.events


@pytest.mark.parametrize("split", range(14))
def test_a_late_reply_is_skipped_wherever_the_next_request_cuts_it(bench, split):
    late = frame(1, b"\x04\x04late")
    assert bench.ask(READ).outcome is Outcome.TIMEOUT
    assert bench.ask(READ, late[split:] + frame(2), overheard=late[:split]) == OK
    assert bench.events == [LineEvent.LATE_REPLY if split in (0, 13) else LineEvent.NOISE]


@pytest.mark.parametrize(
    "wrong", [frame(1, unit=33), frame(1, b"\x03\x04good"), frame(1, b"\x04\x02go"), frame(1)[:-1]]
)
def test_a_reply_that_does_not_fit_is_garbled(bench, wrong):
    assert bench.ask(READ, wrong) == Reply(Outcome.GARBLED)
    assert bench.ask(READ, frame(2)) == OK


@pytest.mark.parametrize(("code", "outcome"), [(2, Outcome.REFUSED), (11, Outcome.TIMEOUT)])
def test_a_converter_that_got_no_reply_reports_a_time_out(bench, code, outcome):
    assert bench.ask(READ, frame(1, bytes([0x84, code]))).outcome is outcome


@given(st.lists(st.binary(min_size=1, max_size=300) | st.just(frame(1)[:6]), max_size=10))
def test_arbitrary_bytes_give_no_value_and_do_not_outlast_the_exchange(chunks):
    bench = Bench(TcpLine)
    assert not bench.ask(READ, *chunks).data
    assert bench.ask(READ, frame(2)) == OK
