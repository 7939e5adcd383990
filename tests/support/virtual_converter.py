"""A virtual port behind a Modbus TCP converter that serves one request at a time."""

import asyncio
import struct
from collections import deque
from dataclasses import replace

from bridge.modbus.rtu import framing as rtu
from tests.support.virtual_port import VirtualPort


class VirtualConverter(VirtualPort):
    """By default as mbusd: exception 0x0B after 2.3 s, and 100 ms between two requests.

    Others give no exception, or drop what comes while they are busy.
    """

    def __init__(self, *packs, wait=2.3, pause=0.1, says_so=True, queues=True):
        super().__init__(*packs)
        self.plan = replace(self.plan, settings=replace(self.plan.settings, path="tcp://converter"))
        self._wait, self._pause, self._says_so, self._queues = wait, pause, says_so, queues

    def run(self, seconds, fault=lambda _: None):
        self._queue, self._free_at = deque(), 0.0
        # The times at which a request came while another was unanswered.
        self.queued_at = []
        return super().run(seconds, fault)

    def _connect(self):
        """What the last connection asked is forgotten, except the request that is on the wire."""
        super()._connect()
        if self._queue:
            self._queue = deque([b"\xff\xff" + self._queue[0][2:]])

    def _answer(self, request):
        if self._queue:
            self.queued_at.append(self._clock.now)
            if not self._queues:
                return
        self._queue.append(request)
        if len(self._queue) == 1:
            asyncio.get_running_loop().call_at(self._free_at, self._serve)

    def _serve(self):
        unit, pdu = self._queue[0][6], self._queue[0][7:]
        request = rtu.frame(unit, pdu)
        answer = self._device_answer(request)
        if answer.frame:
            wire_time = len(request + answer.frame) * self.plan.settings.character_time
            reply, takes = answer.frame[1:-2], answer.delay + wire_time
        else:
            reply, takes = bytes((pdu[0] | 0x80, 0x0B)) * self._says_so, self._wait
        asyncio.get_running_loop().call_later(takes, self._finish, reply)

    def _finish(self, pdu):
        request, now = self._queue.popleft(), self._clock.now
        if pdu and not request.startswith(b"\xff\xff"):
            self._stream.put(request[:4] + struct.pack(">HB", len(pdu) + 1, request[6]) + pdu, now)
        self._free_at = now + self._pause
        if self._queue:
            asyncio.get_running_loop().call_at(self._free_at, self._serve)
