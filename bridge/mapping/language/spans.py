"""A run of addresses in one Modbus table, and where its bytes lie."""

from dataclasses import dataclass, replace
from typing import Self

COILS, HOLDING, INPUT = 0x01, 0x03, 0x04
FUNCTIONS = {"coil": COILS, "holding": HOLDING, "input": INPUT}


@dataclass(frozen=True, slots=True)
class Span:
    """`count` is in registers or coils, as on the wire, even where addresses count bytes."""

    function: int
    start: int
    count: int
    counts_bytes: bool = False

    @property
    def size(self) -> int:
        return (self.count + 7) // 8 if self.function == COILS else 2 * self.count

    @property
    def addresses(self) -> range:
        return range(self.start, self.start + self.count * self._addresses_per_item)

    @property
    def bits_per_address(self) -> int:
        return 1 if self.function == COILS else 16 // self._addresses_per_item

    @property
    def _addresses_per_item(self) -> int:
        return 2 if self.counts_bytes and self.function != COILS else 1

    def offset(self, address: int) -> int:
        """The byte of the data at which an address begins."""
        byte, rest = divmod((address - self.start) * self.bits_per_address, 8)
        if rest:
            raise ValueError("coils are read in eights from the block's start; use `bit`")
        return byte

    def shared_with(self, other: "Span") -> range:
        if other.function != self.function:
            return range(0)
        mine, theirs = self.addresses, other.addresses
        return range(max(mine.start, theirs.start), min(mine.stop, theirs.stop))

    def parts(self, max_registers: int) -> list[Self]:
        """The requests that read it."""
        most = 16 * max_registers if self.function == COILS else max_registers
        return [
            replace(
                self,
                start=self.start + done * self._addresses_per_item,
                count=min(most, self.count - done),
            )
            for done in range(0, self.count, most)
        ]


def copy_shared(source: Span, data: bytes, target: Span) -> tuple[bytes, range]:
    """The target's data, zero where the source does not reach, and which whole bytes it reaches."""
    shared, width = source.shared_with(target), target.bits_per_address
    if not shared:
        return bytes(target.size), range(0)
    # Coils fill each byte from its lowest bit, so little-endian integers serve every table.
    bits = int.from_bytes(data, "little") >> (shared.start - source.start) * width
    first, length = (shared.start - target.start) * width, len(shared) * width
    placed = (bits & (1 << length) - 1) << first
    end = target.size if shared.stop == target.addresses.stop else (first + length) // 8
    return placed.to_bytes(target.size, "little"), range((first + 7) // 8, end)
