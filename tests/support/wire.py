"""Both far ends of the gateway, written from the protocol documents with none of its code."""

import os
import select
import struct
import threading
import time
import tty
from dataclasses import dataclass

# A healthy 16-cell Tian Power pack: 52.48 V, -12.5 A, 58.3 %, cells 3.276 to 3.284 V.
HEALTHY = {
    0x1000: 5248,
    0x1001: -1250,
    0x1002: 5830,
    0x1003: 215,
    0x1004: 200,
    0x1007: 0x1E00,
    0x1008: 583,
    0x1009: 980,
    0x100A: 10000,
    0x100B: 31,
    0x100C: 8000,
    0x100D: 3284,
    0x100E: 3276,
    0x1010: 220,
    0x1011: 210,
    0x1012: 240,
    0x1014: 5600,
    0x1015: 10000,
}


def with_crc(body):
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return body + struct.pack("<H", crc)


def live_block(changes=None):
    registers = HEALTHY | (changes or {})
    return b"".join(struct.pack(">H", registers.get(0x1000 + n, 0) & 0xFFFF) for n in range(23))


def reply(unit, data, function=4):
    return with_crc(bytes([unit, function, len(data)]) + data)


def eventually(probe, what, patience=60.0):
    """The patience only ends a test that has failed; no test passes by being quick.

    A test's first wait includes the command's start, which can exceed 15 s under load.
    """
    deadline = time.monotonic() + patience
    while not (found := probe()):
        assert time.monotonic() < deadline, f"never saw {what}"
        time.sleep(0.01)
    return found


class Terminal:
    """A pseudo-terminal whose near end is read by a thread."""

    def __init__(self):
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        self.path = os.ttyname(self._far)
        self._open = True
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._open:
            self._open = False
            self._thread.join()
            os.close(self._near)
            os.close(self._far)

    unplug = __exit__

    def write(self, data):
        os.write(self._near, data)

    def consume(self, pending):
        raise NotImplementedError

    def _read(self):
        pending = b""
        while (ready := select.select([self._near], [], [], 0.02)[0]) or self._open:
            if ready:
                pending = self.consume(pending + os.read(self._near, 4096))


class FakeBms(Terminal):
    """Answers the Tian Power poll, and refuses every other read."""

    def __init__(self, units=(1,), silent=False):
        self.packs = {unit: {} for unit in units}
        self.silent = silent
        self.requests = []
        super().__init__()

    def polls(self):
        return [request for request in self.requests if request[2:4] == b"\x10\x00"]

    def answer(self, request):
        unit = request[0]
        if request == with_crc(bytes([unit]) + bytes.fromhex("04 1000 0017")):
            return reply(unit, live_block(self.packs[unit]))
        return with_crc(bytes([unit, request[1] | 0x80, 2]))

    def consume(self, pending):
        while len(pending) >= 8:
            request, pending = pending[:8], pending[8:]
            self.requests.append(request)
            if not self.silent and request[0] in self.packs:
                self.write(self.answer(request))
        return pending


@dataclass(frozen=True)
class Limits:
    charge_voltage: float
    charge: float
    discharge: float
    discharge_voltage: float


def limits_of(data):
    return Limits(*(raw / 10 for raw in struct.unpack("<HhhH", data)))


class SlcanTap(Terminal):
    """An slcan adapter with a listening inverter behind it."""

    def __init__(self):
        self.commands = []
        self.frames = []
        super().__init__()

    def consume(self, pending):
        *lines, rest = pending.split(b"\r")
        for line in map(bytes.decode, lines):
            if line.startswith("t"):
                self.frames.append((int(line[1:4], 16), bytes.fromhex(line[5:])))
                self.write(b"z\r")
            elif line.startswith("T"):
                self.frames.append((int(line[1:9], 16), bytes.fromhex(line[10:])))
                self.write(b"Z\r")
            else:
                self.commands.append(line)
        return rest

    def all_of(self, identifier):
        return [data for key, data in list(self.frames) if key == identifier]

    def next(self, identifier, wanted=lambda _: True):
        seen = len(self.all_of(identifier))
        return eventually(
            lambda: next(filter(wanted, self.all_of(identifier)[seen:]), None),
            f"the wanted frame {identifier:#x}",
        )

    def next_limits(self, charge, discharge):
        def wanted(data):
            return (limits_of(data).charge, limits_of(data).discharge) == (charge, discharge)

        return limits_of(self.next(0x351, wanted))

    def forget_the_ramp(self, charge, discharge):
        self.next_limits(charge, discharge)
        self.frames.clear()


class SlcanCable:
    """Two slcan adapters on one bus. Each reports what the other is told to send."""

    class End(Terminal):
        def consume(self, pending):
            self.other.write(pending)
            return b""

    def __init__(self):
        self._ends = one, two = self.End(), self.End()
        one.other, two.other = two, one
        self.paths = one.path, two.path

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for end in self._ends:
            end.unplug()
