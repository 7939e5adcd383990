"""A Modbus RTU slave that forgives nothing, and the RS-485 line that it hangs on."""

import struct
import termios
import time
from dataclasses import dataclass

from tests.support.wire import Terminal, with_crc

READS = {1, 2, 3, 4}
BAD_FUNCTION, BAD_ADDRESS, BAD_COUNT, FAILURE = 1, 2, 3, 4
CELLS = [3276, 3286, *[3281] * 13, 3285]  # in mV, together 52.5 V


def span(first, last):
    return range(first, last + 1)


def zeros(*spans):
    return {address: 0 for addresses in spans for address in addresses}


def run(first, values):
    return dict(enumerate(values, first))


def words(data, order=">"):
    return list(struct.unpack(f"{order}{len(data) // 2}H", data))


@dataclass(frozen=True)
class Request:
    frame: bytes

    @property
    def function(self):
        return self.frame[1]

    @property
    def start(self):
        return int.from_bytes(self.frame[2:4])

    @property
    def count(self):
        return int.from_bytes(self.frame[4:6])

    @property
    def values(self):
        """What a standard write carries."""
        return [self.count] if self.function == 6 else words(self.frame[7:-2])

    def __repr__(self):
        return self.frame[:-2].hex(" ")


class RefusedError(Exception):
    """Ends a request with an exception code, or with silence if that is None."""

    def __init__(self, code):
        self.code = code


class Device:
    unit = 1
    baudrate = 9600
    read_function = 3
    write_functions = ()
    largest_read = 125
    gap = 0.0
    order = ">"
    writable = ()
    secret = ()
    lacking = ()  # what other hardware has, so that asking for it is no violation

    def __init__(self, unit=None):
        self.unit = self.unit if unit is None else unit
        self.registers = self.healthy()
        self.ignores_writes = False
        self.refuses_writes = False
        self.requests = []
        self.served = set()
        self.violations = []
        self.replied_at = -self.gap

    def healthy(self):
        raise NotImplementedError

    @property
    def writes(self):
        return [request for request in list(self.requests) if request.function not in READS]

    @property
    def reply_unit(self):
        return self.unit

    def hear(self, request):
        self.requests.append(request)
        try:
            if (waited := time.monotonic() - self.replied_at) < self.gap:
                self.refuse(request, f"only {waited:.3f} s after a reply", None)
            body = self.serve(request)
        except RefusedError as refusal:
            if refusal.code is None:
                return b""
            body = bytes([request.function | 0x80, refusal.code])
        # Stamped before the reply leaves, so that a slow machine can only lengthen a gap.
        self.replied_at = time.monotonic()
        return with_crc(bytes([self.reply_unit]) + body)

    def refuse(self, request, why, code):
        self.violations.append(f"{why}: {request}")
        raise RefusedError(code)

    def serve(self, request):
        if request.function in self.write_functions:
            if self.refuses_writes:
                raise RefusedError(FAILURE)
            return self.write(request)
        if request.function != self.read_function:
            self.refuse(request, "an unknown function", BAD_FUNCTION)
        return self.read(request, self.registers)

    def addresses(self, request):
        return range(request.start, request.start + request.count)

    def too_long(self, request):
        self.refuse(request, "too long a read", BAD_COUNT)

    def read(self, request, table):
        addresses = self.addresses(request)
        if set(addresses) & set(self.secret):
            self.refuse(request, "a password", BAD_ADDRESS)
        if not 1 <= request.count <= self.largest_read:
            self.too_long(request)
        if missing := set(addresses) - set(table):
            if missing <= set(self.lacking):
                raise RefusedError(BAD_ADDRESS)
            self.refuse(request, f"undefined address {min(missing):#x}", BAD_ADDRESS)
        self.served.update(addresses)
        data = b"".join(struct.pack(f"{self.order}H", table[at] & 0xFFFF) for at in addresses)
        return bytes([request.function, len(data)]) + data

    def write(self, request):
        changes = run(request.start, request.values)
        if request.function == 0x10 and request.count != len(changes):
            self.refuse(request, "a count that is not the data's", BAD_COUNT)
        if not set(changes) <= set(self.writable):
            self.refuse(request, "not writable", BAD_ADDRESS)
        if not self.ignores_writes:
            self.store(changes)
        return request.frame[1:6]

    def store(self, changes):
        self.registers.update(changes)


class Line(Terminal):
    """A device hears only its own unit at its own speed. With `echo`, so does the master."""

    def __init__(self, *devices, echo=False):
        self.devices = devices
        self.echo = echo
        self.requests = []
        self.garbage = []
        super().__init__()

    @property
    def violations(self):
        return self.garbage + [each for device in self.devices for each in device.violations]

    def consume(self, pending):
        while len(pending) >= 8 and len(pending) >= (size := self.size_of(pending)):
            frame, pending = pending[:size], pending[size:]
            if with_crc(frame[:-2]) != frame:
                self.garbage.append(f"not a request: {(frame + pending).hex(' ')}")
                return b""
            self.carry(Request(frame))
        return pending

    @staticmethod
    def size_of(pending):
        return {0x0F: 9 + pending[6], 0x10: 9 + pending[6], 0x11: 10}.get(pending[1], 8)

    def carry(self, request):
        self.requests.append(request)
        if self.echo:
            self.write(request.frame)
        speed = termios.tcgetattr(self._far)[5]
        for device in self.devices:
            if (device.unit, getattr(termios, f"B{device.baudrate}")) == (request.frame[0], speed):
                self.write(device.hear(request))
