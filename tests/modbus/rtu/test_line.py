from functools import partial
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.modbus.messages import LineEvent, Outcome, ReadRequest, Reply, WriteRequest
from bridge.modbus.rtu.line import MAX_HEARD, RtuLine
from tests.support.line import TIMEOUT, Bench
from tests.support.wire import live_block, reply, with_crc

POLL = ReadRequest(1, 4, 0x1000, 23)
ECHO = with_crc(bytes.fromhex("01 04 1000 0017"))
DATA = live_block()
GOOD = reply(1, DATA)
OK = Reply(Outcome.OK, DATA)
REFUSAL = with_crc(b"\x01\x84\x02")

# Another read whose reply looks just like the poll's.
TWIN = ReadRequest(1, 4, 0x2000, 23)
TWIN_REQUEST = with_crc(bytes.fromhex("01 04 2000 0017"))
WRONG = reply(1, b"\xee" * 46)


def new_bench():
    return Bench(partial(RtuLine, 0.004))


@pytest.fixture
def bench():
    return new_bench()


def cut(data, places):
    edges = [0, *sorted({place % (len(data) + 1) for place in places}), len(data)]
    return [data[a:b] for a, b in pairwise(edges) if a < b]


# Random bytes seldom look like anything, so pieces of real frames are mixed in.
_FRAMES = st.sampled_from([ECHO, reply(2, DATA), reply(1, DATA[:-2]), reply(1, DATA, function=3)])
_STUMPS = st.builds(lambda frame, end: frame[:end], st.just(WRONG) | _FRAMES, st.integers(1, 7))
JUNK = st.lists(st.binary(max_size=300) | _FRAMES | _STUMPS, max_size=8).map(b"".join)
CUTS = st.lists(st.integers(0, 3000), max_size=30)
PAYLOADS = st.builds(
    lambda start, inner, end: (start + inner + end).ljust(46, b"\0")[:46],
    st.binary(max_size=30),
    st.sampled_from([b"", ECHO, REFUSAL, GOOD[:3]]),
    st.binary(max_size=46),
)


class TestArbitraryBytesInArbitraryPieces:
    @settings(max_examples=300)
    @given(JUNK, PAYLOADS, JUNK, CUTS)
    def test_the_right_reply_is_found(self, before, payload, after, places):
        line = before + reply(1, payload) + after
        assert new_bench().ask(POLL, *cut(line, places)) == Reply(Outcome.OK, payload)

    @settings(max_examples=300)
    @given(JUNK, JUNK, CUTS)
    def test_without_it_nothing_is_found(self, overheard, line, places):
        found = new_bench().ask(POLL, *cut(line, places), overheard=overheard)
        assert found in (Reply(Outcome.TIMEOUT), Reply(Outcome.GARBLED))

    @settings(max_examples=25)
    @given(JUNK, st.binary(min_size=1, max_size=8))
    def test_an_endless_stream_takes_no_more_memory(self, junk, pattern):
        bench = new_bench()
        bench.ask(POLL, GOOD)
        for _ in range(10):
            assert bench.line.feed(junk + pattern * 100, 0.0) is None
            assert len(bench.line.heard) <= MAX_HEARD

    @settings(max_examples=200)
    @given(st.lists(st.tuples(st.booleans(), st.sampled_from([0.01, 0.4, 0.7, 1.5, None]))))
    def test_a_slow_device_never_gets_one_read_taken_for_another(self, turns):
        """It answers in order, as one that is busy does; None is a request that it misses."""
        bench, queue, free_at = new_bench(), [], 0.0
        for is_twin, delay in turns:
            request, data = (TWIN, WRONG) if is_twin else (POLL, GOOD)
            now = bench.now = max(bench.now, bench.line.free_at(request))
            if delay:
                # Only a device that is idle can fall behind, or its delay would have no bound.
                free_at = now + delay if free_at <= now else free_at + 0.01
                queue.append((free_at, data))
            overheard = b"".join(frame for at, frame in queue if at <= now)
            queue = [(at, frame) for at, frame in queue if at > now]
            times = [now, *(at for at, _ in queue)]
            script = [
                s for (at, frame), t in zip(queue, times, strict=False) for s in (at - t, frame)
            ]
            found = bench.ask(request, *script, overheard=overheard)
            bench.drop_unread()
            queue = [(at, frame) for at, frame in queue if at > bench.now]
            assert found.data in (b"", data[3:-2])


def test_no_single_wrong_bit_gets_through_and_none_costs_the_time_out():
    for bit in range(8 * len(GOOD)):
        bench = new_bench()
        damaged = (int.from_bytes(GOOD) ^ 1 << bit).to_bytes(len(GOOD))
        assert bench.ask(POLL, damaged) == Reply(Outcome.GARBLED)
        assert bench.now < 0.1
        assert bench.line.free_at(POLL) < bench.now


@pytest.mark.parametrize("frame", [reply(1, DATA, function=3), reply(1, DATA[:-2]), GOOD[:-1]])
def test_failure_10_a_frame_from_the_unit_that_does_not_fit_the_request_is_garbled(bench, frame):
    assert bench.ask(POLL, frame) == Reply(Outcome.GARBLED)


@pytest.mark.parametrize(
    ("script", "events"),
    [
        ([GOOD], []),
        ([GOOD[:9], 0.002, GOOD[9:]], []),
        ([ECHO + GOOD], [LineEvent.ECHO]),
        ([ECHO[:3], 0.016, ECHO[3:], 0.02, GOOD], [LineEvent.ECHO]),
        ([b"\0" + GOOD], [LineEvent.NOISE]),
        ([GOOD + b"\xff"], [LineEvent.NOISE]),
        ([GOOD[:32], 0.016, GOOD[32:]], [LineEvent.PIECES]),
        ([GOOD[:1], 0.1, GOOD[1:40], 0.1, GOOD[40:]], [LineEvent.PIECES]),
        ([reply(2, DATA), 0.1, GOOD], [LineEvent.OTHER_UNIT]),
        ([with_crc(b"\x02\x03\0\0\0\1"), reply(2, b"ab", 3), 0.1, GOOD], [LineEvent.OTHER_MASTER]),
        ([with_crc(b"\x02\x10\0\0\0\1\2ab"), GOOD], [LineEvent.OTHER_MASTER]),
    ],
)
def test_each_fault_is_survived_and_named(bench, script, events):
    assert bench.ask(POLL, *script) == OK
    assert bench.ask(POLL, GOOD) == OK
    assert bench.events == events


@pytest.mark.parametrize("script", [[], [ECHO[:3], ECHO[3:]], [b"\0\xff"], [reply(2, DATA)]])
def test_what_does_not_come_from_the_unit_is_a_time_out(bench, script):
    assert bench.ask(POLL, *script) == Reply(Outcome.TIMEOUT)


def test_failure_11_an_echo_is_stripped_wherever_it_is_cut_and_alone_is_a_time_out(bench):
    for place in range(len(ECHO + GOOD)):
        assert bench.ask(POLL, *cut(ECHO + GOOD, [place])) == OK
    assert bench.ask(POLL, ECHO) == Reply(Outcome.TIMEOUT)
    assert set(bench.events) == {LineEvent.ECHO}


def test_failure_12_a_reply_of_69_bytes_may_come_in_pieces_16_ms_apart(bench):
    read, data = ReadRequest(1, 4, 0x1000, 32), bytes(range(64))
    frame = reply(1, data)
    found = bench.ask(read, frame[:32], 0.016, frame[32:64], 0.016, frame[64:])
    assert (found, bench.events) == (Reply(Outcome.OK, data), [LineEvent.PIECES])


def test_failure_12_pieces_do_not_put_off_the_deadline(bench):
    trickle = [step for byte in GOOD for step in (bytes([byte]), 0.016)]
    assert bench.ask(POLL, *trickle) == Reply(Outcome.GARBLED)


def test_unit_0_takes_only_its_own_reply(bench):
    request = ReadRequest(0, 4, 0x1000, 23)
    assert bench.ask(request, WRONG, reply(0, DATA)) == OK


def test_a_device_may_reply_under_another_number(bench):
    request = ReadRequest(0x81, 3, 0, 1, reply_unit=0x51)
    assert bench.ask(request, reply(0x81, b"no", 3), reply(0x51, b"ok", 3)).data == b"ok"


def test_an_exception_carries_its_code(bench):
    assert bench.ask(POLL, REFUSAL) == Reply(Outcome.REFUSED, exception_code=2)


def test_an_echo_that_has_the_form_of_the_reply_is_not_taken_for_it(bench):
    coils = ReadRequest(1, 1, 0x0300, 24)
    assert bench.ask(coils, with_crc(bytes.fromhex("01 01 0300 0018"))).outcome is Outcome.TIMEOUT


class TestALateReply:
    @pytest.mark.parametrize("request_", [POLL, TWIN])
    def test_failure_10_is_waited_out_before_the_like_is_asked_again(self, bench, request_):
        bench.ask(POLL)
        assert bench.line.free_at(request_) == 2 * TIMEOUT
        assert bench.ask(request_, GOOD, overheard=WRONG) == OK
        assert bench.events == [LineEvent.LATE_REPLY]

    def test_holds_up_no_other_unit_and_no_other_length(self, bench):
        bench.ask(POLL)
        other = ReadRequest(2, 4, 0x1000, 23)
        assert max(map(bench.line.free_at, [other, ReadRequest(1, 4, 0, 1)])) < bench.now
        assert bench.ask(other, WRONG, reply(2, DATA)) == OK
        assert bench.events == [LineEvent.LATE_REPLY]
        assert bench.line.free_at(POLL) < bench.now

    @pytest.mark.parametrize("request_", [POLL, TWIN])
    def test_that_comes_later_still_is_asked_over(self, bench, request_):
        bench.ask(POLL)
        assert bench.ask(request_, 0.1, WRONG, 0.08, GOOD) == Reply(Outcome.GARBLED)
        assert bench.ask(request_, GOOD) == OK
        assert bench.events == [LineEvent.LATE_REPLY]

    def test_is_not_taken_for_another_read_even_if_that_gets_no_reply(self, bench):
        bench.ask(TWIN)
        assert bench.ask(POLL, WRONG) == Reply(Outcome.GARBLED)

    def test_is_still_reckoned_with_after_another_read_went_unanswered(self, bench):
        bench.ask(TWIN)
        bench.ask(POLL)
        assert bench.ask(POLL, WRONG) == Reply(Outcome.GARBLED)

    def test_is_reckoned_with_for_each_request_that_went_unanswered(self, bench):
        bench.ask(TWIN)
        bench.ask(TWIN)
        assert bench.ask(POLL, WRONG, overheard=WRONG) == Reply(Outcome.GARBLED)

    def test_that_is_a_refusal_does_not_refuse_the_next_read(self, bench):
        bench.ask(ReadRequest(1, 4, 0, 1))
        assert bench.ask(POLL, REFUSAL, 0.05, GOOD) == OK

    @pytest.mark.parametrize("stand_in", [GOOD, GOOD[:-1] + b"?", REFUSAL])
    def test_leaves_the_request_owed_during_which_it_came(self, bench, stand_in):
        bench.ask(POLL)
        bench.ask(POLL, stand_in)
        bench.now += 2.5
        assert bench.ask(TWIN, GOOD) == Reply(Outcome.GARBLED)

    def test_is_ruled_out_once_the_unit_has_answered_a_later_request(self, bench):
        bench.ask(TWIN)
        assert bench.ask(ReadRequest(1, 4, 0, 1), reply(1, b"ok")).data == b"ok"
        assert bench.ask(POLL, GOOD) == OK

    def test_is_not_doubted_for_ever_where_all_requests_look_alike(self, bench):
        bench.ask(POLL)
        while bench.now < 10:
            for request in (POLL, TWIN):
                bench.ask(request, 0.05, GOOD)
        assert [bench.ask(request, GOOD) for request in (POLL, TWIN)] == [OK, OK]

    def test_that_never_comes_costs_nothing_more(self, bench):
        for _ in range(3):
            assert bench.ask(POLL).outcome is Outcome.TIMEOUT
            assert bench.ask(POLL, GOOD) == OK
        assert not bench.events


class TestAnotherMaster:
    def test_failure_15_asking_the_same_unit_for_as_much_gets_its_own_reply(self, bench):
        assert bench.ask(POLL, TWIN_REQUEST, WRONG) == Reply(Outcome.GARBLED)
        assert bench.events == [LineEvent.OTHER_MASTER]

    def test_failure_15_whose_request_is_still_open_is_reckoned_with(self, bench):
        assert bench.ask(POLL, WRONG, GOOD, overheard=TWIN_REQUEST) == Reply(Outcome.GARBLED)
        assert bench.ask(POLL, GOOD) == OK

    def test_failure_15_whose_exchange_is_over_changes_nothing(self, bench):
        assert bench.ask(POLL, GOOD, overheard=TWIN_REQUEST + WRONG) == OK
        assert bench.events == [LineEvent.OTHER_MASTER]


class TestWrites:
    SINGLE = WriteRequest(1, 6, "single", 0x2010, b"\0\1")
    FRAME = with_crc(bytes.fromhex("01 06 2010 0001"))

    def test_the_reply_to_a_single_write_is_its_request(self, bench):
        bench.ask(POLL, GOOD)
        assert bench.ask(self.SINGLE, self.FRAME).outcome is Outcome.OK

    @pytest.mark.parametrize(
        ("after", "outcome"),
        [(FRAME, Outcome.OK), (with_crc(b"\x01\x86\x04"), Outcome.REFUSED), (b"", Outcome.TIMEOUT)],
    )
    def test_on_a_line_that_echoes_the_first_copy_is_the_echo(self, bench, after, outcome):
        bench.ask(POLL, ECHO + GOOD)
        assert bench.ask(self.SINGLE, self.FRAME, 0.02, after).outcome is outcome

    def test_exception_code_0_means_done(self, bench):
        write = WriteRequest(1, 0x10, "multiple", 0x2053, b"\0\1")
        assert bench.ask(write, with_crc(b"\x01\x90\x00")).outcome is Outcome.OK
