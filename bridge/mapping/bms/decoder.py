"""Decodes the replies of a pack, and detects the options that were left open."""

from collections.abc import Iterable, Sequence

from bridge.battery.reading import PackReading
from bridge.mapping.bms.field_reader import BlockData
from bridge.mapping.bms.interpreter import BlockReply, Interpreter
from bridge.mapping.bms.profile import (
    BmsProfile,
    Use,
)
from bridge.mapping.language.expressions import Scope
from bridge.mapping.language.spans import Span, copy_shared


class PackDecoder:
    def __init__(self, profile: BmsProfile, cells: int | None = None) -> None:
        self._candidates = [Interpreter(each, cells) for each in (profile, *profile.alternatives)]

    @property
    def profile(self) -> BmsProfile:
        """Under the detected options, once there is no other left."""
        return self._candidates[0].profile

    @property
    def is_settled(self) -> bool:
        return len(self._candidates) == 1

    @property
    def scope(self) -> Scope:
        return self._candidates[0].scope

    def disbelieve(self) -> None:
        """The latest replies were implausible, so they prove nothing."""
        self._candidates[0].break_streaks()

    def decode(self, replies: Sequence[BlockReply]) -> list[PackReading]:
        """Replies that are decoded together may use each other's fields, in any order."""
        attempts = [memory.decode(replies) for memory in self._candidates]
        if self.is_settled:
            return attempts[0]
        tested = any(self.profile.blocks[reply.block].expectations for reply in replies)
        fitting = [index for index, readings in enumerate(attempts) if not _objections(readings)]
        if tested and len(fitting) == 1:
            self._candidates = [self._candidates[fitting[0]]]
            return attempts[fitting[0]]
        open_options = " and ".join(f"`{name}`" for name in undecided_options(self.profile))
        reason = f"its values do not show its {open_options}; set that under `options`"
        if tested and not fitting:
            reason = f"under every {open_options}, {_objections(attempts[0])[0]}"
        return [PackReading(reply.block, reply.at, {}, objection=reason) for reply in replies]


def undecided_options(profile: BmsProfile) -> list[str]:
    return [
        name
        for name, value in profile.options.items()
        if any(other.options[name] != value for other in profile.alternatives)
    ]


def decode_excerpt(profile: BmsProfile, span: Span, data: bytes) -> list[PackReading]:
    """What any read means by itself, under exactly this profile. What it lacks is no objection."""
    blocks = [block for block in profile.blocks.values() if block.span.shared_with(span)]
    readable = [block for block in profile.blocks.values() if block.use is not Use.DECODE_ONLY]
    if any(block.use is not Use.DECODE_ONLY for block in blocks):
        # A limit may be derived in one block from the thresholds of another.
        blocks = readable
    parts = [BlockData(block, *copy_shared(span, data, block.span)) for block in blocks]
    return Interpreter(profile, None).excerpt(parts)


def _objections(readings: Iterable[PackReading]) -> list[str]:
    return [reading.objection for reading in readings if reading.objection]
