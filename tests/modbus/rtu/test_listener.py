import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.modbus.rtu.listener import RtuListener
from tests.support.wire import reply, with_crc


def frame(text):
    return with_crc(bytes.fromhex(text))


READ, WRITE = frame("01 03 0010 001B"), frame("01 06 0013 0C00")
OTHERS = frame("02 03 0010 0002") + reply(2, b"\x01\x03\x01\x10", 3)


def heard(listener, *chunks, start=0.0, pause=0.016):
    found = (listener.feed(chunk, start + n * pause) for n, chunk in enumerate(chunks))
    return [pdu for pdu in found if pdu]


def after(listener, request, answer, at):
    assert heard(listener, request, start=at) == [request[1:-2]]
    listener.replied(answer, at + 0.01)
    return listener


@given(st.binary(max_size=600), st.integers(0, 7), st.binary(max_size=2))
def test_a_request_is_found_in_pieces_behind_anything(noise, cut, trail):
    chunks = noise + OTHERS + READ[:cut], READ[cut:] + trail
    assert heard(RtuListener(1), *chunks) == [READ[1:-2]]


@pytest.mark.parametrize(
    "traffic",
    [
        OTHERS,
        frame("00 06 0013 0C00"),
        READ[:-1] + b"\xff",
        frame("01 83 02"),
        READ + frame("02 03 0010 0002"),
        reply(2, frame("01 41 0000"), 3),
    ],
    ids=["other unit", "broadcast", "garbled", "exception", "given up", "inside a reply"],
)
def test_nothing_else_is_answered(traffic):
    assert heard(RtuListener(1), traffic) == []


def test_an_unknown_function_is_found_only_after_silence():
    request, listener = frame("01 32 0102"), RtuListener(1)
    assert heard(listener, OTHERS, request) == []
    assert heard(listener, request[:3], request[3:], start=1.0) == [request[1:-2]]


@pytest.mark.parametrize("delay", [0.02, 2.0])
@pytest.mark.parametrize("lead", [b"", b"\0"])
def test_the_echo_of_a_reply_that_looks_like_a_request_is_not_one(delay, lead):
    answer = frame("01 03 0001 0008")
    listener = after(RtuListener(1), READ, answer, 0.0)
    assert heard(listener, lead + answer[:5], answer[5:], start=delay) == []
    assert heard(listener, READ, start=3.0) == [READ[1:-2]]


def test_an_echo_and_the_next_request_may_come_together():
    listener = after(RtuListener(1), WRITE, WRITE, 0.0)
    assert heard(listener, WRITE + READ, start=0.02) == [READ[1:-2]]


@pytest.mark.parametrize(
    ("echoes", "delay", "is_request"),
    [(None, 0.02, False), (None, 0.5, True), (True, 0.5, False), (False, 0.02, True)],
)
def test_a_repeated_write_is_told_from_its_echo_by_what_the_line_has_shown(
    echoes, delay, is_request
):
    listener, answer = RtuListener(1), reply(1, b"\0\0", 3)
    if echoes is not None:
        after(listener, READ, answer, 0.0).feed(answer if echoes else b"", 0.02)
    after(listener, WRITE, WRITE, 1.0)
    assert bool(heard(listener, WRITE, start=1.0 + delay)) == is_request


def test_an_echo_that_was_taken_for_a_request_is_not_answered_for_ever():
    listener = after(RtuListener(1), READ, reply(1, b"\0\0", 3), 0.0)  # its echo is lost
    answers = 0
    while answers < 100 and listener.feed(WRITE, now := 1 + 0.02 * answers):
        listener.replied(WRITE, now + 0.01)
        answers += 1
    assert answers == 4
