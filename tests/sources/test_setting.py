"""What a write without a clear reply may be said to have done."""

import asyncio
from types import SimpleNamespace

import pytest

from bridge.errors import DeviceError
from bridge.mapping.catalog import load_profile
from bridge.modbus.messages import Outcome, Reply, WriteRequest
from bridge.ports.settings import PortSettings
from bridge.sources.plan import PackPlan
from bridge.sources.setting import Setting
from bridge.sources.survey import Surveyor

IDLE, BUSY = bytes(4), b"\xff" * 4


class Scripted(Surveyor):
    def __init__(self, outcome, reads):
        super().__init__(PortSettings("unused", 9600))
        self._outcome, self._reads = outcome, iter(reads)

    async def ask(self, _pack, request):
        if isinstance(request, WriteRequest):
            return Reply(self._outcome)
        return Reply(Outcome.OK, next(self._reads))


def acknowledge(outcome, *reads):
    pack = PackPlan("m", 32, load_profile("movicom-main2", options={"word_order": "cdab"}), 1, 0)
    setting = Setting(Scripted(outcome, reads), pack, "acknowledge_errors")
    return asyncio.run(setting.change(0xFFFFFFFF))


@pytest.mark.parametrize("outcome", [Outcome.TIMEOUT, Outcome.GARBLED])
def test_a_value_that_never_moved_does_not_prove_an_unconfirmed_write(outcome):
    with pytest.raises(DeviceError, match="may not have arrived"):
        acknowledge(outcome, IDLE, IDLE)


def test_a_reply_or_a_movement_does(monkeypatch):
    monkeypatch.setattr("bridge.sources.setting.READ_BACK_PAUSE", 0)
    assert acknowledge(Outcome.OK, IDLE, IDLE).agrees
    assert acknowledge(Outcome.TIMEOUT, IDLE, BUSY, IDLE).agrees


@pytest.mark.parametrize(
    ("reads", "agrees"), [((1, 2, 3), True), ((1, 1), True), ((1, 4, 4, 4), False)]
)
def test_a_second_read_back_counts_once_the_wait_is_over(tmp_path, monkeypatch, reads, agrees):
    """A rack that is closed reads 1 by its document, and 3 by the one known driver."""
    (tmp_path / "own.yaml").write_text(
        "extends: tianpower\nwrites:\n  close: {field: charge_forced_off, choices: {now: 1},"
        " reads_back: 3, may_read_back: value, pending: 1 <= charge_forced_off <= 2}"
    )
    profile = load_profile("own.yaml", tmp_path)
    block = profile.blocks[profile.writes["close"].block]
    replies = [word.to_bytes(2) * block.span.count for word in (0, *reads)]
    clock = SimpleNamespace(monotonic=iter((0, 1, 11 if reads == (1, 1) else 2, 3, 4)).__next__)
    monkeypatch.setattr("bridge.sources.setting.time", clock)
    monkeypatch.setattr("bridge.sources.setting.READ_BACK_PAUSE", 0)
    setting = Setting(Scripted(Outcome.OK, replies), PackPlan("t", 1, profile, 1, 0), "close")
    found = asyncio.run(setting.change(1))
    assert (found.value, found.agrees) == (reads[-1], agrees)
