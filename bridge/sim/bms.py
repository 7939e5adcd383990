"""A BMS on a pseudo-terminal, answering from any profile at the pace of its baud rate."""

import asyncio
import os
import time
import tty
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

from bridge.mapping.bms_encoder import read_registers
from bridge.mapping.bms_profile import BmsProfile
from bridge.modbus.rtu import (
    MAX_REGISTERS,
    ExceptionCode,
    ReadRequest,
    Request,
    RequestReader,
    reply_frame,
)
from bridge.modbus.serial_port import SerialSettings
from bridge.modbus.stream import ByteStream
from bridge.sim.pack import SimulatedPack

_END_OF_FRAME = 0.05


@dataclass(frozen=True, slots=True)
class LineFault:
    description: str
    # From the request as received, the right reply and its number to what goes on the line.
    spoil: Callable[[bytes, bytes, int], bytes]


def _corrupt(_request: bytes, reply: bytes, number: int) -> bytes:
    return reply if number % 3 else reply[:-3] + bytes([reply[-3] ^ 0x55]) + reply[-2:]


FAULTS: Mapping[str, LineFault] = {
    "none": LineFault("a clean line", lambda _request, reply, _number: reply),
    "silent": LineFault("no reply at all", lambda *_: b""),
    "corrupt": LineFault("every third reply has a wrong byte", _corrupt),
    "echo": LineFault("each request comes back", lambda request, reply, _: request + reply),
    "noise": LineFault(
        "stray bytes around each reply", lambda _, reply, _n: b"\0" + reply + b"\xff"
    ),
}


class SimulatedBms:
    def __init__(self, profile: BmsProfile, packs: Mapping[int, SimulatedPack]) -> None:
        self.fault = FAULTS["none"]
        self._profile = profile
        self._packs = packs
        # The far end stays open too, or the terminal would hang up between two clients.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        line = profile.schema.line
        self.serial = SerialSettings(
            os.ttyname(self._far), line.baudrate, line.parity, line.stop_bits
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._near)
        os.close(self._far)

    async def serve(self) -> None:
        stream = ByteStream(self._near)
        advanced_at, replies = time.monotonic(), 0
        try:
            while True:
                request, received = await _next_request(stream)
                now = time.monotonic()
                for pack in self._packs.values():
                    pack.advance(now - advanced_at)
                advanced_at = now
                if request.unit in self._packs:
                    replies += 1
                    reply = reply_frame(request, self._answer(request))
                    await asyncio.sleep(len(received + reply) * self.serial.character_time)
                    stream.send(self.fault.spoil(received, reply, replies))
        finally:
            stream.close()

    def _answer(self, request: Request) -> bytes | ExceptionCode:
        functions = {block.function for block in self._profile.blocks.values()}
        if not isinstance(request, ReadRequest) or request.function not in functions:
            return ExceptionCode.ILLEGAL_FUNCTION
        if not 1 <= request.count <= MAX_REGISTERS:
            return ExceptionCode.ILLEGAL_VALUE
        pack = self._packs[request.unit]
        addresses = range(request.start, request.start + request.count)
        data = read_registers(
            self._profile, pack.values(), pack.alarms, request.function, addresses
        )
        return ExceptionCode.ILLEGAL_ADDRESS if data is None else data


async def _next_request(stream: ByteStream) -> tuple[Request, bytes]:
    while True:
        reader, chunk = RequestReader(), await stream.receive()
        while chunk:
            if request := reader.feed(chunk):
                return request, request.frame() if isinstance(request, ReadRequest) else chunk
            chunk = await stream.receive(time.monotonic() + _END_OF_FRAME)
