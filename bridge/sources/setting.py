"""One named write to a BMS: read, write, read back."""

import asyncio
import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from bridge.battery.values import Value, Values
from bridge.errors import DeviceError
from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.bms.writes import VALUE, Write
from bridge.modbus.messages import Outcome, WriteRequest
from bridge.sources.plan import PackPlan
from bridge.sources.survey import Survey, Surveyor

PENDING_FOR = 10.0
# A BMS may take a moment to store or act on a value.
READ_BACKS = 3
READ_BACK_PAUSE = 0.3


def write_request(pack: PackPlan, write: Write, value: float) -> WriteRequest:
    return WriteRequest(
        unit=pack.address,
        function=write.function,
        method=write.method,
        address=write.address,
        data=write.encode(value),
        reply_unit=pack.profile.replies_from(pack.address),
    )


@dataclass(frozen=True, slots=True)
class ReadBack:
    value: Value | None
    expected: Value | None
    # Values in the other half of the register that have changed too: before, and after.
    disturbed: Mapping[str, tuple[Value | None, Value | None]] = field(default_factory=dict)

    @property
    def agrees(self) -> bool:
        value, expected = self.value, self.expected
        if isinstance(value, int | float) and isinstance(expected, int | float):
            return math.isclose(value, expected, abs_tol=1e-9)
        return False


class Setting:
    """Each step raises DeviceError if the BMS does not play its part."""

    def __init__(self, surveyor: Surveyor, pack: PackPlan, name: str) -> None:
        self._surveyor = surveyor
        self._pack = pack
        self._name = name
        self._decoder = PackDecoder(pack.profile, pack.cells)
        # The write's whole block, as it was last read.
        self.block_values: Values = {}

    @property
    def _write(self) -> Write:
        """Under the byte order that has been detected."""
        return self._decoder.profile.writes[self._name]

    async def identify(self) -> Survey:
        """The same address means something else in another map, so the map is checked first."""
        survey = Survey(self._pack, self._pack.profile)
        await self._surveyor.read_essentials(survey, self._decoder)
        return survey

    async def read(self) -> Value | None:
        block = self._write.block
        reply = await self._surveyor.fetch(self._pack, block, self._decoder)
        if reply.outcome is not Outcome.OK:
            raise DeviceError(
                f"{self._pack.name} does not give its block `{block}` ({reply.outcome}), which "
                "holds this value; its firmware may lack it"
            )
        # After it come the blocks whose derived limits this one has changed.
        reading, *_ = self._decoder.decode([BlockReply(block, reply.data)])
        self.block_values = reading.values
        return reading.values.get(self._write.field)

    def objections(self) -> list[str]:
        """The write's expectations that the last read does not meet."""
        expectations = self._write.expectations
        return [words for that, words in expectations if not that.evaluate(self.block_values)]

    async def change(self, value: float) -> ReadBack:
        return await self.change_from(await self.read(), value)

    async def change_from(self, before: Value | None, value: float) -> ReadBack:
        """A write that gets no clear answer may still have worked, so the read-back decides."""
        write, others = self._write, self._other_half()
        if (whole := write.merged(value, before)) is None:
            raise DeviceError(
                f"{self._pack.name} gives no value for {write.field}, whose other bits must be "
                "kept, so nothing was written; its firmware may lack this setting"
            )
        request = write_request(self._pack, write, whole)
        reply = await self._surveyor.ask(self._pack, request)
        if reply.outcome is Outcome.REFUSED:
            raise self._surveyor.failure(self._pack, request, reply)
        expected = write.reads_back.evaluate({VALUE: whole})
        second_best = write.may_read_back.evaluate({VALUE: whole}) if write.may_read_back else None
        seen = [before, *await self._read_back(expected, second_best)]
        if ReadBack(seen[-1], second_best).agrees:
            expected = second_best
        after = self._other_half()
        disturbed = {name: (old, after[name]) for name, old in others.items() if after[name] != old}
        has_moved = disturbed or not all(ReadBack(it, expected).agrees for it in seen)
        if reply.outcome is not Outcome.OK and not has_moved:
            raise DeviceError(
                f"{self._pack.name} did not confirm the write ({reply.outcome}), and "
                f"{write.field} reads as it did before, so it may not have arrived; try again"
            )
        return ReadBack(seen[-1], expected, disturbed)

    def _other_half(self) -> dict[str, Value | None]:
        """A BMS that does not know a write to one byte may take it for a whole register."""
        write = self._write
        fields = self._decoder.profile.blocks[write.block].fields
        own = fields[write.field].codec
        if own.end - own.start > 1:
            return {}
        return {
            name: self.block_values.get(name)
            for name, it in fields.items()
            if it.codec.start == own.start ^ 1 and it.codec.end == it.codec.start + 1
        }

    async def _read_back(
        self, expected: Value | None, second_best: Value | None
    ) -> list[Value | None]:
        """Every value that the field shows until it is as expected, or is given up."""
        pending, seen = self._write.pending, []
        patience, tries = time.monotonic() + PENDING_FOR, READ_BACKS
        while True:
            try:
                seen.append(await self.read())
            except DeviceError as error:
                raise DeviceError(f"the write was sent, but not read back: {error}") from None
            if not (pending and pending.evaluate(self._decoder.scope)):
                tries = 0 if ReadBack(seen[-1], second_best).agrees else tries - 1
            if ReadBack(seen[-1], expected).agrees or not tries or time.monotonic() > patience:
                return seen
            await asyncio.sleep(READ_BACK_PAUSE)
