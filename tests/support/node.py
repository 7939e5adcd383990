"""CAN nodes in the test's own process, told a state that the test chooses."""

import asyncio
import math
import threading
from contextlib import contextmanager
from dataclasses import replace

from bridge.battery.nameplate import Nameplate
from bridge.mapping.catalog import load_profile
from bridge.runtime.waiting import cancel_all
from bridge.targets.board import StateBoard
from bridge.targets.can.bus import CanSettings
from bridge.targets.can.node import CanNode, CanTarget
from tests.support.timeline import Timeline


def target(profile, interface, channel):
    plate = Nameplate(Timeline().settings.rating)
    return CanTarget(str(channel), profile, CanSettings(interface, channel, 500_000, {}), plate)


class Nodes:
    def __init__(self, loop, targets):
        self._loop = loop
        self._board = StateBoard()
        self.all = [CanNode(it, self._board) for it in targets]
        self.first = self.all[0]
        self._tasks = []

    def allow(self, charge):
        state = replace(Timeline().hear(1.0, charge_current_limit=charge), valid_until=math.inf)
        self._loop.call_soon_threadsafe(self._board.publish, state)

    def start(self):
        self._tasks = [self._loop.create_task(node.run()) for node in self.all]

    def stop(self):
        """Returns the future of the shutdown."""

        async def shutdown():
            tasks, self._tasks = self._tasks, []
            await cancel_all(tasks)
            if tasks:
                await asyncio.gather(*(node.shut_down() for node in self.all))

        return asyncio.run_coroutine_threadsafe(shutdown(), self._loop)


@contextmanager
def running(*targets):
    """They start with a charge limit of 80 A."""
    loop = asyncio.new_event_loop()
    nodes = Nodes(loop, targets)
    nodes.allow(80)
    nodes.start()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield nodes
    finally:
        nodes.stop().result(15)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def own_profile(folder, more):
    """A protocol of one frame, 0x351, with the keys given."""
    (folder / "own.yaml").write_text(_PROFILE + more)
    return load_profile("own.yaml", folder)


_PROFILE = """\
kind: can
title: One frame
evidence: inferred
sources: [this test]
dbc: pylontech-lv.dbc
bitrate: 500000
frames:
  Limits:
    signals:
      charge_voltage_limit_v: charge_voltage_limit
      charge_current_limit_a: charge_current_limit
      discharge_current_limit_a: discharge_current_limit
      discharge_voltage_limit_v: discharge_voltage_limit
"""
# Too slow for any test to see a second period, so each further frame has another cause.
RARELY = "period: 60 s\nhears: {alive: {id: 0x305}}\n"
ON_REQUEST = "hears: {ask: {id: 0x305, reply: [Limits]}}\n"
