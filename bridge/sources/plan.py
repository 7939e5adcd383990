"""What is polled on one port, and how long that takes."""

from dataclasses import dataclass

from bridge.mapping.bms_profile import Block, BmsProfile
from bridge.modbus.master import wire_time
from bridge.modbus.rtu import ReadRequest
from bridge.modbus.serial_port import SerialSettings


@dataclass(frozen=True, slots=True)
class PackPlan:
    name: str
    address: int
    profile: BmsProfile
    timeout: float
    gap: float

    def request(self, block: Block) -> ReadRequest:
        return ReadRequest(self.address, block.function, block.start, block.count)

    @property
    def required_blocks(self) -> frozenset[str]:
        return frozenset(name for name, block in self.profile.blocks.items() if not block.optional)


@dataclass(frozen=True, slots=True)
class PortPlan:
    serial: SerialSettings
    poll_interval: float
    packs: tuple[PackPlan, ...]

    @property
    def bus_time(self) -> float:
        """The wire time and gaps of the blocks that are read every cycle."""
        return sum(self._exchange_times(slow=False))

    @property
    def cycle_time(self) -> float:
        """From one poll of a pack to the next, in a cycle that also reads a slow block."""
        slow = max(self._exchange_times(slow=True), default=0.0)
        return max(self.poll_interval, self.bus_time + slow)

    @property
    def slow_round_time(self) -> float:
        """How long it takes, at one a cycle, until every slow block has had its turn."""
        return len(self._exchange_times(slow=True)) * self.cycle_time

    @property
    def longest_pause(self) -> float:
        """The time between two readings of a pack when one reply in between is lost."""
        return 2 * self.cycle_time + max(pack.timeout for pack in self.packs)

    def _exchange_times(self, *, slow: bool) -> list[float]:
        gap = self.serial.frame_gap
        return [
            wire_time(self.serial, pack.request(block)) + max(gap, pack.gap)
            for pack in self.packs
            for block in pack.profile.blocks.values()
            if (block.every > 0) == slow
        ]
