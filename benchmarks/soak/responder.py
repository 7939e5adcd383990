"""Answers a port's requests at once, and now and then as a bad line would."""

import asyncio
import random
import struct
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from benchmarks.soak.packs import LIVE_START, POISON, Pack, data_of
from tests.support.wire import with_crc

TIMEOUT = 0.05
LATE, PAUSE = 1.5 * TIMEOUT, 0.005
# Most faults cost a time-out or two, in which the port could have polled a hundred times.
FAULT_SHARE = 1 / 500
BUSY = bytes([0x84, 6])

Write = Callable[[bytes], object]
# Bytes, and the seconds after which each is written.
Script = list[tuple[float, bytes]]

_with_crc = cache(with_crc)


@dataclass(slots=True)
class Mischief:
    chance: random.Random
    # Whether some poisoned replies are sound in form, which no gateway can detect.
    lies: bool = False
    faults: Counter[str] = field(default_factory=Counter)


class Responder:
    request_size: int
    unit_offset: int

    def __init__(self, packs: Sequence[Pack], mischief: Mischief, write: Write) -> None:
        self._packs = {pack.unit: pack for pack in packs}
        self._mischief = mischief
        self._write = write
        self._pending = b""
        self._is_busy = False

    def frame(self, request: bytes, pdu: bytes) -> bytes:
        raise NotImplementedError

    def faults(self, request: bytes, truth: bytes, poison: bytes) -> dict[str, Script]:
        return {
            "silence": [],
            "late": [(LATE, truth)],
            "busy": [(0, self.frame(request, BUSY))],
            "pieces": [(0, truth[:9]), (PAUSE, truth[9:])],
        }

    def hear(self, data: bytes) -> None:
        self._pending += data
        # A unit answers in order, so requests wait behind a slow reply.
        while len(self._pending) >= self.request_size and not self._is_busy:
            request = self._pending[: self.request_size]
            self._pending = self._pending[self.request_size :]
            self._answer(request)

    def _answer(self, request: bytes) -> None:
        unit, function, start, count = struct.unpack_from(">BBHH", request, self.unit_offset)

        def reply(tag: int) -> bytes:
            return self.frame(request, bytes([function, 2 * count]) + data_of(start, count, tag))

        pack, mischief = self._packs[unit], self._mischief
        if mischief.lies and pack.number == 0 and start == LIVE_START:
            pack.say(start)
            self._write(reply(POISON))
        elif mischief.chance.random() >= FAULT_SHARE:
            self._write(reply(pack.say(start)))
        else:
            faults = self.faults(request, reply(pack.say(start)), reply(POISON))
            name = mischief.chance.choice(list(faults))
            mischief.faults[name] += 1
            self._is_busy = True
            self._play(faults[name])

    def _play(self, script: Script) -> None:
        if not script:
            self._is_busy = False
            self.hear(b"")
            return
        (delay, data), *rest = script

        def write_and_go_on() -> None:
            self._write(data)
            self._play(rest)

        asyncio.get_running_loop().call_later(delay, write_and_go_on)


class RtuResponder(Responder):
    request_size, unit_offset = 8, 0

    def frame(self, request: bytes, pdu: bytes) -> bytes:
        return _with_crc(request[:1] + pdu)

    def faults(self, request: bytes, truth: bytes, poison: bytes) -> dict[str, Script]:
        chance = self._mischief.chance
        flipped = bytearray(truth)
        flipped[chance.randrange(len(truth))] ^= 1 << chance.randrange(8)
        return super().faults(request, truth, poison) | {
            "flipped bit": [(0, bytes(flipped))],
            "wrong CRC": [(0, poison[:-1] + bytes([poison[-1] ^ 0xFF]))],
            "broken off": [(0, poison[: len(poison) // 2])],
            "noise": [(0, chance.randbytes(5) + truth)],
            "echo": [(0, request + truth)],
            "other unit": [(0, with_crc(bytes([99]) + poison[1:-2]) + truth)],
        }


class TcpResponder(Responder):
    request_size, unit_offset = 12, 6

    def frame(self, request: bytes, pdu: bytes) -> bytes:
        return request[:4] + struct.pack(">HB", len(pdu) + 1, request[6]) + pdu

    def faults(self, request: bytes, truth: bytes, poison: bytes) -> dict[str, Script]:
        stranger = bytes([poison[0] ^ 0x80]) + poison[1:]
        return super().faults(request, truth, poison) | {
            "other transaction": [(0, stranger + truth)]
        }
