"""What a BMS answers, by its profile: reads, page selection and writes. Pure."""

from collections.abc import Mapping

from bridge.battery.values import Value
from bridge.mapping.bms.encoder import read_span
from bridge.mapping.bms.profile import PAGE, BmsProfile
from bridge.mapping.bms.writes import VALUE
from bridge.mapping.language.spans import COILS
from bridge.modbus.messages import (
    ExceptionCode,
    ReadRequest,
    WriteRequest,
    exception_pdu,
    parse_request,
    reply_pdu,
)
from bridge.sim.pack import SimulatedPack


class SimulatedDevice:
    def __init__(self, profile: BmsProfile, packs: Mapping[int, SimulatedPack]) -> None:
        self.profile = profile
        self._packs = packs
        self._written: dict[int, dict[str, Value]] = {unit: {PAGE: 1} for unit in packs}
        self._advanced_at: float | None = None

    def answer(self, unit: int, pdu: bytes, now: float) -> bytes | None:
        """The reply's PDU, or None for silence."""
        for pack in self._packs.values():
            pack.advance(0.0 if self._advanced_at is None else now - self._advanced_at)
        self._advanced_at = now
        if unit not in self._packs:
            return None
        request = parse_request(unit, pdu, self.profile.write_methods)
        if request is None:
            return exception_pdu(pdu[0], ExceptionCode.ILLEGAL_FUNCTION)
        answer = self._read(request) if isinstance(request, ReadRequest) else self._write(request)
        if isinstance(answer, ExceptionCode):
            return exception_pdu(request.function, answer)
        return None if answer is None else reply_pdu(request, answer)

    def _read(self, request: ReadRequest) -> bytes | ExceptionCode | None:
        profile, line = self.profile, self.profile.schema.line
        if all(block.span.function != request.function for block in profile.blocks.values()):
            return ExceptionCode.ILLEGAL_FUNCTION
        is_too_long = request.function != COILS and request.count > line.max_registers
        if is_too_long and line.ignores_long_reads:
            return None
        if is_too_long or not request.is_legal:
            return ExceptionCode.ILLEGAL_VALUE
        pack = self._packs[request.unit]
        span = profile.span(request.function, request.start, request.count)
        data = read_span(profile, pack.values() | self._written[request.unit], pack.alarms, span)
        return ExceptionCode.ILLEGAL_ADDRESS if data is None else data

    def _write(self, request: WriteRequest) -> bytes | ExceptionCode:
        profile, written = self.profile, self._written[request.unit]
        selectors = (block.pages.select for block in profile.blocks.values() if block.pages)
        if request.address in selectors:
            written[PAGE] = int.from_bytes(request.data, profile.schema.byte_order)
            return b""
        found = profile.written(request.function, request.address, request.data)
        if found is None:
            return ExceptionCode.ILLEGAL_ADDRESS
        write, value = found
        if not write.allows(value):
            return ExceptionCode.ILLEGAL_VALUE
        written[write.field] = write.reads_back.evaluate({VALUE: value}) or 0
        return b""
