"""Modbus requests and what can come of them, whatever carries them."""

import struct
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import Literal, TypeAlias

from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.bit_message import ReadCoilsRequest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

MAX_REGISTERS = 125
MAX_COILS = 2000
# The unit and the checksum around a PDU.
RTU_OVERHEAD = 3
EXCEPTION_FLAG = 0x80

# `counted` is a dialect: the address, a two-byte length, the data.
WriteMethod: TypeAlias = Literal["single", "multiple", "counted"]

CODEC = DecodePDU(is_server=False)
_READS: dict[int, type[ModbusPDU]] = {
    pdu.function_code: pdu
    for pdu in (ReadCoilsRequest, ReadHoldingRegistersRequest, ReadInputRegistersRequest)
}


class ExceptionCode(IntEnum):
    ILLEGAL_FUNCTION = 1
    ILLEGAL_ADDRESS = 2
    ILLEGAL_VALUE = 3
    DEVICE_FAILURE = 4
    ACKNOWLEDGE = 5
    DEVICE_BUSY = 6
    GATEWAY_HAS_NO_PATH = 10
    GATEWAY_GOT_NO_REPLY = 11


class Outcome(StrEnum):
    OK = "ok"
    REFUSED = "refused"
    GARBLED = "garbled"
    TIMEOUT = "timeout"


class LineEvent(StrEnum):
    """What happens on a line besides requests and their replies."""

    ECHO = "echo"
    NOISE = "noise"
    PIECES = "pieces"
    LATE_REPLY = "late_reply"
    OTHER_UNIT = "other_unit"
    OTHER_MASTER = "other_master"
    DISCONNECT = "disconnect"


@dataclass(frozen=True, slots=True)
class Reply:
    outcome: Outcome
    data: bytes = b""
    exception_code: int = 0
    # The first try was garbled, and this is the second.
    retried: bool = False
    # Garbled, and known to be so only when the time was up, as with a reply that breaks off.
    overdue: bool = False

    @property
    def cost_a_time_out(self) -> bool:
        return self.overdue or self.outcome is Outcome.TIMEOUT

    @property
    def exception(self) -> str:
        names = {code.value: code.name.lower().replace("_", " ") for code in ExceptionCode}
        name = names.get(self.exception_code, "not a standard one")
        return f"Modbus exception {self.exception_code}, {name}"


@dataclass(frozen=True, slots=True)
class ReadRequest:
    unit: int
    function: int
    start: int
    count: int
    # Some devices answer under another number than the one they are asked at.
    reply_unit: int | None = None

    @property
    def pdu(self) -> bytes:
        request = _READS[self.function](address=self.start, count=self.count)
        return bytes([self.function]) + CODEC.encode(request)

    @property
    def size(self) -> int:
        is_coils = self.function == ReadCoilsRequest.function_code
        return (self.count + 7) // 8 if is_coils else 2 * self.count

    @property
    def is_legal(self) -> bool:
        is_coils = self.function == ReadCoilsRequest.function_code
        return 1 <= self.count <= (MAX_COILS if is_coils else MAX_REGISTERS)

    @property
    def reply_start(self) -> bytes:
        """All that a reply repeats of its request: the address is not in it."""
        return bytes((self.function, self.size))

    @property
    def reply_length(self) -> int:
        return 2 + self.size

    @property
    def wire_bytes(self) -> int:
        return len(self.pdu) + self.reply_length + 2 * RTU_OVERHEAD


@dataclass(frozen=True, slots=True)
class WriteRequest:
    unit: int
    function: int
    method: WriteMethod
    address: int
    data: bytes
    reply_unit: int | None = None

    @property
    def pdu(self) -> bytes:
        size = len(self.data)
        lengths = {
            "single": b"",
            "multiple": struct.pack(">HB", size // 2, size),
            "counted": struct.pack(">H", size),
        }
        return struct.pack(">BH", self.function, self.address) + lengths[self.method] + self.data

    @property
    def reply_start(self) -> bytes:
        # The two bytes that end a `counted` reply are a result code without a known meaning.
        return self.pdu[:3] + b"\x02" if self.method == "counted" else self.pdu[:5]

    @property
    def reply_length(self) -> int:
        return 6 if self.method == "counted" else 5

    @property
    def wire_bytes(self) -> int:
        return len(self.pdu) + self.reply_length + 2 * RTU_OVERHEAD


Request: TypeAlias = ReadRequest | WriteRequest


def replying_unit(request: Request) -> int:
    return request.unit if request.reply_unit is None else request.reply_unit


def parse_request(unit: int, pdu: bytes, writes: dict[int, WriteMethod]) -> Request | None:
    """A read, or a write with one of these function codes; None for anything else."""
    if len(pdu) == 5 and pdu[0] in _READS:
        return ReadRequest(unit, *struct.unpack(">BHH", pdu))
    if len(pdu) < 5 or pdu[0] not in writes:
        return None
    method = writes[pdu[0]]
    data = pdu[{"single": 3, "multiple": 6, "counted": 5}[method] :]
    request = WriteRequest(unit, pdu[0], method, int.from_bytes(pdu[1:3]), data)
    return request if 0 < len(data) < 256 and request.pdu == pdu else None


def parse_reply(request: Request, pdu: bytes) -> Reply | None:
    """None unless function and length fit the request."""
    if len(pdu) == request.reply_length and pdu.startswith(request.reply_start):
        return Reply(Outcome.OK, pdu[len(request.reply_start) :])
    if len(pdu) == 2 and pdu[0] == request.function | EXCEPTION_FLAG:
        if pdu[1] == 0 and isinstance(request, WriteRequest):
            return Reply(Outcome.OK)  # 0 is no exception code; some devices say "done" with it
        if pdu[1] in (ExceptionCode.GATEWAY_HAS_NO_PATH, ExceptionCode.GATEWAY_GOT_NO_REPLY):
            return Reply(Outcome.TIMEOUT, exception_code=pdu[1])
        return Reply(Outcome.REFUSED, exception_code=pdu[1])
    return None


def reply_pdu(request: Request, data: bytes = b"") -> bytes:
    return (request.reply_start + data).ljust(request.reply_length, b"\0")


def exception_pdu(function: int, code: ExceptionCode) -> bytes:
    return bytes((function | EXCEPTION_FLAG, code))
