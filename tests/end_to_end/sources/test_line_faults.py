"""Each fault of a line in turn: the limits on CAN do not move, and no wrong value appears."""

import struct
import time

import pytest

from tests.support.wire import FakeBms, Limits, eventually, limits_of, live_block, reply, with_crc

HEALTHY_LIMITS = Limits(55.2, 80, 100, 46.4)
# A possible reading, which would show on the wire if it were taken.
POISON = live_block({0x1008: 111, 0x100C: 500, 0x1001: 777})
FOREIGN_POLL = with_crc(bytes.fromhex("01 04 3000 0017"))


def in_pieces(bms, _request, good):
    for at in range(0, len(good), 7):
        bms.write(good[at : at + 7])
        time.sleep(0.016)


def late(delay):
    def send(bms, *_):
        time.sleep(delay)
        bms.write(reply(1, POISON))

    return send


def instead(spoil):
    return lambda bms, request, good: bms.write(spoil(request, good))


def lookalike_master(bms, _request, _good):
    """Kept up, this makes every reply doubtful and the pack lost, as docs/line.md says."""
    bms.write(FOREIGN_POLL + reply(1, POISON))
    bms.lookalikes += 1
    if bms.lookalikes == 2:
        bms.fault = None


FAULTS = {
    "corrupt": ("garbled", instead(lambda _, good: reply(1, POISON)[:-2] + good[-2:])),
    "truncated": ("garbled", instead(lambda *_: reply(1, POISON)[:-5])),
    "short": ("garbled", instead(lambda *_: reply(1, POISON[:-2]))),
    "lost": ("timeout", instead(lambda *_: b"")),
    "echo": ("echo", instead(lambda request, good: request + good)),
    "noise": ("noise", instead(lambda _, good: b"\0\xfe" + good + b"\xff")),
    "pieces": ("pieces", in_pieces),
    "late": ("late_reply", late(0.45)),
    "very late": ("late_reply", late(0.8)),
    "other unit": ("other_unit", instead(lambda *_: reply(2, POISON))),
    "other master": ("other_master", lookalike_master),
}


class FaultyBms(FakeBms):
    fault = None
    lookalikes = 0

    def answer(self, request):
        good = super().answer(request)
        if self.fault and request[2:4] == b"\x10\x00" and len(self.polls()) % 3 == 0:
            self.fault(self, request, good)
            return b""
        return good


@pytest.fixture
def bms():
    with FaultyBms() as bms:
        yield bms


def count(gateway, key):
    return sum(value for name, value in gateway.metrics().items() if f'="{key}"' in name)


def test_rule_2_with_every_third_reply_spoilt_nothing_moves_and_each_fault_is_named(run, bms, tap):
    with run() as gateway:
        tap.forget_the_ramp(80, 100)
        for name, (key, bms.fault) in FAULTS.items():
            enough = count(gateway, key) + 2
            eventually(lambda k=key, n=enough: count(gateway, k) >= n, f"{name} counted twice")
        tap.next(0x356)
        log = gateway.log
    assert set(map(limits_of, tap.all_of(0x351))) == {HEALTHY_LIMITS}
    assert {data[0] for data in tap.all_of(0x355)} == {58}
    assert {struct.unpack("<hh", data[:4]) for data in tap.all_of(0x356)} == {(5248, -125)}
    assert {data[:4] for data in tap.all_of(0x359)} == {bytes(4)}
    for event in ("echo", "noise", "pieces", "late_reply", "other_unit", "other_master"):
        assert log.count(f"[{event}]") == 1


def test_failure_11_an_adapter_that_echoes_every_request_is_named_once(run, bms, tap):
    answer = bms.answer
    bms.answer = lambda request: request + answer(request)
    with run() as gateway:
        tap.next_limits(80, 100)
        eventually(lambda: count(gateway, "echo") > 3, "several echoes")
        assert gateway.log.count("[echo]") == 1


def test_failure_13_an_adapter_that_is_back_within_stale_after_changes_nothing(run, tap, tmp_path):
    link = tmp_path / "adapter"
    with FakeBms() as first, FakeBms() as second:
        link.symlink_to(first.path)
        with run(port=link, more="failsafe: {stale_after: 10 s}\n") as gateway:
            tap.forget_the_ramp(80, 100)
            link.unlink()
            first.unplug()
            gateway.logged("does not exist")
            link.symlink_to(second.path)
            eventually(lambda: any(r[2:4] == b"\x10\x21" for r in second.requests), "identity read")
            tap.next(0x351)
            assert count(gateway, "disconnect") == 1
            assert set(map(limits_of, tap.all_of(0x351))) == {HEALTHY_LIMITS}
