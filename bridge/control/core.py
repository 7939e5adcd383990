"""The safety core with its memory, for a caller that has readings and a clock."""

from collections.abc import Iterable

from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.battery.state import BankState
from bridge.control.belief.pack_track import PackTrack
from bridge.control.belief.track import observe
from bridge.control.regulator import Memory, regulate
from bridge.control.settings import ControlSettings


class Core:
    """All times are seconds on one monotonic clock, which reads `started` at the start."""

    def __init__(
        self, settings: ControlSettings, started: float = 0.0, memory: Memory | None = None
    ) -> None:
        self.settings = settings
        self.started = started
        self.memory = memory or Memory()
        self.tracks = {name: PackTrack(name) for name in settings.required_blocks}

    def observe(self, pack: str, reading: PackReading) -> bool:
        """Returns whether the reading was plausible."""
        track = self.tracks[pack] = observe(self.tracks[pack], reading, self.settings)
        return reading.block not in track.rejections

    def decide(self, now: float, holds: Iterable[Term] = ()) -> BankState | None:
        """Call it after readings, and at least every 2 s. None until there is a truth to tell."""
        tracks = list(self.tracks.values())
        self.memory = regulate(self.memory, tracks, self.settings, self.started, now, holds)
        return self.memory.state
