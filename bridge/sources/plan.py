"""What is polled on one port, and how long that takes."""

from dataclasses import dataclass

from bridge.mapping.bms.profile import Block, BmsProfile
from bridge.mapping.language.spans import Span
from bridge.modbus.line import QUIET
from bridge.modbus.messages import ReadRequest
from bridge.modbus.tcp.backlog import SLOW_CONVERTER_WAIT, USUAL_CONVERTER_WAIT
from bridge.ports.settings import PortSettings


@dataclass(frozen=True, slots=True)
class PackPlan:
    name: str
    address: int
    profile: BmsProfile
    timeout: float
    gap: float
    cells: int | None = None
    # Whether commands may be written to it.
    control: bool = False
    # Whether the gateway closes its contactor without being told to.
    auto_connect: bool = False

    def requests(self, span: Span) -> list[ReadRequest]:
        reply_unit = self.profile.replies_from(self.address)
        return [
            ReadRequest(self.address, part.function, part.start, part.count, reply_unit)
            for part in span.parts(self.profile.schema.line.max_registers)
        ]

    @property
    def required_blocks(self) -> frozenset[str]:
        return frozenset(block.name for block in self.profile.polled if not block.optional)


@dataclass(frozen=True, slots=True)
class PortPlan:
    settings: PortSettings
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
        """How long it takes, at one exchange a cycle, until every slow block has had its turn."""
        return len(self._exchange_times(slow=True)) * self.cycle_time

    @property
    def shares_converter(self) -> bool:
        """Whether a converter's wait for one unit may hold up another."""
        return self.settings.is_modbus_tcp and len({pack.address for pack in self.packs}) > 1

    @property
    def converter_wait(self) -> float:
        return SLOW_CONVERTER_WAIT if self.shares_converter else USUAL_CONVERTER_WAIT

    @property
    def longest_pause(self) -> float:
        """The time between two readings of a pack when one reply in between is lost."""
        timeout = max(pack.timeout for pack in self.packs)
        next_cycle = 2 * self.cycle_time + timeout
        # Its request waits for a second time-out, in case the reply is only late.
        held_back = self.cycle_time + 2 * timeout + self.bus_time
        return max(next_cycle, held_back) + QUIET

    @property
    def longest_pause_beside_silence(self) -> float:
        """The same, on a port that also has dead packs or blocks that are ignored."""
        timeout = max(pack.timeout for pack in self.packs)
        slow = max(self._exchange_times(slow=True), default=0.0)
        cycle = max(self.poll_interval, self.bus_time + slow + timeout)
        # After the repeat, the line listens on for the lost reply.
        listening = max(self._exchange_times(slow=False)) + QUIET
        stalled = self.converter_wait + 2 * self.cycle_time if self.shares_converter else 0.0
        return max(self.longest_pause, 2 * cycle + listening, stalled)

    def _exchange_times(self, *, slow: bool) -> list[float]:
        return [
            time
            for pack in self.packs
            for block in pack.profile.polled
            if block.each_cycle != slow
            for time in self._block_times(pack, block)
        ]

    def _block_times(self, pack: PackPlan, block: Block) -> list[float]:
        gap = max(self.settings.frame_gap, pack.gap)
        times = [self.settings.wire_time(request) + gap for request in pack.requests(block.span)]
        return [gap, *times] if block.pages else times
