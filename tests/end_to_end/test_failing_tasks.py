"""Faults inside the gateway, which only a test in the same process can cause."""

import asyncio

import pytest

from bridge.config.loader import load_config
from bridge.gateway import control_loop
from bridge.gateway.service import Gateway
from tests.support.command import example_config
from tests.support.wire import Limits, limits_of


@pytest.fixture
def config(tmp_path, bms, tap):
    more = "failsafe: {stale_after: 1 s}\n"
    return load_config(example_config(tmp_path, bms.path, tap.path, listen="off", more=more))


def test_rule_9_a_stalled_control_task_leaves_no_good_limits(config, tap, monkeypatch):
    async def main():
        stop = asyncio.Event()
        running = asyncio.create_task(Gateway(config).run(stop))
        await asyncio.to_thread(tap.next_limits, 80, 100)
        monkeypatch.setattr(control_loop, "wait_until", lambda *_: asyncio.Future())
        assert await asyncio.to_thread(tap.next_limits, 0, 0) == Limits(53.6, 0, 0, 46.4)
        assert (await asyncio.to_thread(tap.next, 0x359))[1] == 0x08
        stop.set()
        await running

    asyncio.run(main())


def test_rule_10_a_task_that_fails_still_ends_in_zero_limits(config, tap, monkeypatch):
    async def main():
        running = asyncio.create_task(Gateway(config).run(asyncio.Event()))
        await asyncio.to_thread(tap.next_limits, 80, 100)
        monkeypatch.setattr(control_loop, "regulate", lambda *_: 1 / 0)
        await running

    with pytest.raises(ZeroDivisionError):
        asyncio.run(main())
    tap.unplug()
    assert limits_of(tap.all_of(0x351)[-1]) == Limits(53.6, 0, 0, 46.4)
