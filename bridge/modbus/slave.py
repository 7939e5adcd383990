"""The slave's side of one exchange, whatever carries it. Pure."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from bridge.modbus.messages import (
    EXCEPTION_FLAG,
    ExceptionCode,
    ReadRequest,
    WriteMethod,
    exception_pdu,
    parse_request,
    reply_pdu,
)

MAX_WRITTEN = 123
WRITES: dict[int, WriteMethod] = {0x06: "single", 0x10: "multiple"}


class Client(NamedTuple):
    """A TCP connection, or with port 0 whoever is at an address or on a serial line."""

    host: str
    port: int = 0


class Registers(Protocol):
    def read(self, request: ReadRequest, client: Client) -> bytes | ExceptionCode: ...

    def write(self, start: int, words: Sequence[int], client: Client) -> ExceptionCode | None:
        """All of the words, or none."""


@dataclass(frozen=True, slots=True)
class Dialect:
    reads: frozenset[int]
    # A reply gives its length as a count of registers in two bytes, and not of bytes in one.
    counts_registers: bool = False
    unknown_function: int = ExceptionCode.ILLEGAL_FUNCTION


def answer(pdu: bytes, registers: Registers, dialect: Dialect, client: Client) -> bytes:
    function = pdu[0]
    if function not in dialect.reads and function not in WRITES:
        return bytes((function | EXCEPTION_FLAG, dialect.unknown_function))
    request = parse_request(0, pdu, WRITES)
    if isinstance(request, ReadRequest):
        data = registers.read(request, client) if request.is_legal else ExceptionCode.ILLEGAL_VALUE
        if isinstance(data, ExceptionCode):
            return exception_pdu(function, data)
        if dialect.counts_registers:
            return struct.pack(">BH", function, request.count) + data
        return reply_pdu(request, data)
    count, odd = divmod(len(request.data), 2) if request else (0, 0)
    if request is None or odd or count > (1 if request.method == "single" else MAX_WRITTEN):
        return exception_pdu(function, ExceptionCode.ILLEGAL_VALUE)
    refusal = registers.write(request.address, struct.unpack(f">{count}H", request.data), client)
    return exception_pdu(function, refusal) if refusal else reply_pdu(request)
