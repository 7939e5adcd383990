import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.modbus.rtu import OtherRequest, Outcome, ReadRequest, Reply, ReplyReader, RequestReader
from tests.support.wire import live_block, reply, with_crc

POLL = ReadRequest(1, 4, 0x1000, 23)
DATA = live_block()
GOOD = reply(1, DATA)


def read(*chunks, request=POLL):
    reader = ReplyReader(request)
    return next(filter(None, map(reader.feed, chunks)), None) or reader.give_up()


@pytest.mark.parametrize(("unit", "crc"), [(0, "B515"), (1, "B4C4"), (14, "B43B"), (15, "B5EA")])
def test_requests_have_the_checksums_that_the_maker_prints(unit, crc):
    assert ReadRequest(unit, 4, 0x1000, 23).frame() == bytes.fromhex(f"{unit:02X}0410000017{crc}")


@given(st.binary(max_size=80), st.binary(max_size=8), st.integers(1, 60))
def test_the_reply_is_found_in_any_noise_and_any_pieces(before, after, size):
    line = before + POLL.frame() + GOOD + after
    assert read(*(line[at : at + size] for at in range(0, len(line), size))) == Reply(
        Outcome.OK, DATA
    )


def test_no_single_wrong_bit_gets_through():
    for bit in range(8 * len(GOOD)):
        damaged = (int.from_bytes(GOOD) ^ 1 << bit).to_bytes(len(GOOD))
        assert read(damaged) == Reply(Outcome.GARBLED)


@pytest.mark.parametrize(
    "frame", [reply(2, DATA), reply(1, DATA, function=3), reply(1, DATA[:-2]), GOOD[:-1]]
)
def test_a_frame_that_does_not_fit_the_request_is_no_reply(frame):
    assert read(frame) == Reply(Outcome.GARBLED)


def test_unit_0_takes_only_its_own_reply():
    request = ReadRequest(0, 4, 0x1000, 23)
    assert read(GOOD, request=request).outcome is Outcome.GARBLED
    assert read(reply(0, DATA), request=request).data == DATA


def test_silence_and_a_bare_echo_are_time_outs():
    assert read() == read(POLL.frame()[:3], POLL.frame()[3:]) == Reply(Outcome.TIMEOUT)


def test_an_exception_carries_its_code():
    assert read(with_crc(b"\x01\x84\x02")) == Reply(Outcome.REFUSED, exception_code=2)


def test_a_slave_finds_requests_behind_noise_and_in_pieces():
    reader = RequestReader()
    assert reader.feed(b"\xff\x01\x04\x10") is None
    assert reader.feed(bytes.fromhex("000017B4C4")) == POLL
    assert reader.feed(with_crc(bytes.fromhex("010600010002"))) == OtherRequest(1, 6)
