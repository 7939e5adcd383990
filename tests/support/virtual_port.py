"""The real poller, master and RTU line against simulated devices, in a loop that never waits."""

import asyncio
import math
import selectors
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from unittest.mock import patch

from bridge.battery.chemistry import CHEMISTRIES
from bridge.modbus.master import Master
from bridge.modbus.rtu import framing as rtu
from bridge.ports.settings import PortSettings
from bridge.ports.stream import ByteStream
from bridge.sim.device import SimulatedDevice
from bridge.sim.pack import SCENARIOS, SimulatedPack
from bridge.sources.plan import PackPlan, PortPlan
from bridge.sources.poller import PortPoller

CELLS = 16


@dataclass
class Answer:
    """What a device is about to send. A fault may change `frame` and `delay`."""

    number: int
    at: float
    pack: str
    block: str
    frame: bytes
    delay: float = 0.01

    def lose(self):
        self.frame = b""

    def refuse(self, code=2):
        self.frame = rtu.frame(self.frame[0], bytes((self.frame[1] | 0x80, code)))

    def overwrite(self, register, data):
        pdu, at = self.frame[1:-2], 2 + 2 * register
        self.frame = rtu.frame(self.frame[0], pdu[:at] + data + pdu[at + len(data) :])


class _Clock(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout=None):
        self.now += max(timeout or 0, 1e-6)
        return []


class _Stream(ByteStream):
    def __init__(self, send):
        self.send = send
        self.last_received_at, self.error = -math.inf, None
        self._buffer, self._arrival = b"", asyncio.Event()

    def has_unsent(self):
        return False

    def put(self, data, now):
        self._buffer, self.last_received_at = self._buffer + data, now
        self._arrival.set()


class VirtualPort:
    """Each pack is a profile and an address, and is named by its place: "0", "1" and so on."""

    def __init__(self, *packs):
        line = packs[0][0].schema.line
        plans = tuple(
            PackPlan(str(place), address, profile, line.timeout, line.gap, CELLS)
            for place, (profile, address) in enumerate(packs)
        )
        self.plan = PortPlan(PortSettings("virtual", line.baudrate), line.poll_interval, plans)

    def run(self, seconds, fault=lambda _: None):
        self.answers, self.readings = [], {pack.name: [] for pack in self.plan.packs}
        self._fault, self._clock, self._busy_until = fault, _Clock(), {}
        self._devices = {pack.name: _device(pack) for pack in self.plan.packs}
        self._stream = _Stream(self._answer)

        async def open_(master):
            if master._stream is None:
                self._connect()
            master._stream = self._stream
            return self._stream

        with (
            patch("time.monotonic", lambda: self._clock.now),
            patch.object(Master, "_open", open_),
            asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(self._clock)) as runner,
            suppress(TimeoutError),
        ):
            runner.run(asyncio.wait_for(PortPoller(self.plan, self._deliver).run(), seconds))
        return self

    def values(self, name, pack="0"):
        """From each reading that gives the voltage or this value."""
        found = (reading.values for reading in self.readings[pack])
        return [values.get(name) for values in found if name in values or "voltage" in values]

    def times(self, block, pack="0"):
        return [a.at for a in self.answers if (a.pack, a.block) == (pack, block)]

    def longest_pause(self, pack="0"):
        """Between two readings of an every-cycle block, or from the last one to the end."""
        blocks = [block for block in self.plan.packs[int(pack)].profile.polled if block.is_vital]
        series = ([r.at for r in self.readings[pack] if r.block == b.name] for b in blocks)
        return max(b - a for times in series for a, b in pairwise([*times, self._clock.now]))

    def _connect(self):
        self._stream.take()

    def _deliver(self, pack, reading):
        self.readings[pack].append(reading)
        return True

    def _answer(self, request):
        answer = self._device_answer(request)
        if answer.frame:
            # A unit answers in order.
            unit = request[0]
            wire_time = len(request + answer.frame) * self.plan.settings.character_time
            at = max(self._busy_until.get(unit, 0), answer.at) + answer.delay + wire_time
            self._busy_until[unit] = at
            asyncio.get_running_loop().call_at(at, self._stream.put, answer.frame, at)

    def _device_answer(self, request):
        unit, start, now = request[0], int.from_bytes(request[2:4]), self._clock.now
        pack, block = self._target(unit, start, int.from_bytes(request[4:6]))
        pdu = self._devices[pack.name].answer(unit, request[1:-2], now)
        frame = rtu.frame(pack.profile.replies_from(unit), pdu)
        answer = Answer(len(self.answers), now, pack.name, block, frame)
        self.answers.append(answer)
        self._fault(answer)
        return answer

    def _target(self, unit, start, count):
        packs = [pack for pack in self.plan.packs if pack.address == unit]
        fitting = [
            (abs(block.span.count - count), pack.name, block.name)
            for pack in packs
            for block in pack.profile.polled
            if start in block.span.addresses
        ]
        _, name, block = min(fitting, default=(0, packs[0].name, "page"))
        return self.plan.packs[int(name)], block


def _device(pack):
    cells = SimulatedPack(CHEMISTRIES["lfp"], CELLS, SCENARIOS["idle"])
    return SimulatedDevice(pack.profile, {pack.address: cells})
