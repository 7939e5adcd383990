"""Which CAN frame goes out next. Pure: it is told the state and the time."""

import math

from bridge.battery.state import BankState
from bridge.mapping.can_profile import CanProfile, Frame


class FrameSchedule:
    def __init__(self, profile: CanProfile) -> None:
        self._period = profile.schema.period
        self._gap = profile.schema.frame_gap
        self._due = dict.fromkeys(profile.frames.values(), -math.inf)
        self._free_at = -math.inf
        # For each urgent frame, what the inverter was last told.
        self._told: dict[Frame, tuple[BankState, bytes]] = {}

    @property
    def wake_at(self) -> float:
        return max(self._free_at, min(self._due.values()))

    def take(self, state: BankState, now: float) -> tuple[Frame, bytes] | None:
        """The frame to send now, if any. A cut waits for neither the period nor the gap."""
        for frame, (told, sent) in self._told.items():
            if state.is_tighter_than(told) and (data := encode(frame, state)) != sent:
                return self._taken(frame, data, state)
        if now < self.wake_at:
            return None
        frame = min(self._due, key=self._due.__getitem__)
        # After a stall the period starts anew: missed frames are not made up for.
        on_time = now - self._due[frame] < self._period / 2
        self._due[frame] = (self._due[frame] if on_time else now) + self._period
        self._free_at = now + self._gap
        return self._taken(frame, encode(frame, state), state)

    def _taken(self, frame: Frame, data: bytes, state: BankState) -> tuple[Frame, bytes]:
        if frame.urgent:
            self._told[frame] = state, data
        return frame, data


def encode(frame: Frame, state: BankState) -> bytes:
    return frame.encode(state.outputs(), state.alarms)
