"""What a write without a clear reply may be said to have done."""

import asyncio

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
