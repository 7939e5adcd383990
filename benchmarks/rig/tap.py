"""An slcan adapter that notes when each frame arrives."""

import struct
from dataclasses import dataclass

from benchmarks.rig.loop import Signal
from benchmarks.rig.terminal import Terminal


@dataclass(frozen=True, slots=True)
class Frame:
    at: float
    identifier: int
    data: bytes


@dataclass(frozen=True, slots=True)
class Limits:
    at: float
    charge: float
    discharge: float


@dataclass(frozen=True, slots=True)
class Inverter:
    profile: str
    limits_identifier: int
    # Picks the two current limits, in tenths of an ampere, out of that frame.
    layout: str
    is_charge_first: bool = True
    # What it must say before the battery speaks.
    greeting: bytes = b""


PYLONTECH = Inverter("pylontech-lv", 0x351, "<2xhh2x")
BYD = Inverter("byd-hvs", 0x110, ">4xHH", False, b"t15180100000000000000\r")


class Tap:
    def __init__(self, inverter: Inverter = PYLONTECH) -> None:
        self.inverter = inverter
        self.frames, self.limits = Signal(), Signal()
        self._pending = b""
        self._terminal = Terminal(self._hear)
        self.path, self.close = self._terminal.path, self._terminal.close

    @property
    def target(self) -> dict[str, object]:
        can = {"interface": "slcan", "channel": self.path}
        return {"profile": self.inverter.profile, "can": can}

    def greet(self) -> None:
        self._terminal.write(self.inverter.greeting)

    def _hear(self, data: bytes, at: float) -> None:
        *lines, self._pending = (self._pending + data).split(b"\r")
        for line in lines:
            if line.startswith(b"t"):
                self._terminal.write(b"z\r")
                self._tell(Frame(at, int(line[1:4], 16), bytes.fromhex(line[5:].decode())))

    def _tell(self, frame: Frame) -> None:
        self.frames.tell(frame)
        if frame.identifier == self.inverter.limits_identifier:
            currents = [raw / 10 for raw in struct.unpack(self.inverter.layout, frame.data)]
            charge, discharge = currents if self.inverter.is_charge_first else currents[::-1]
            self.limits.tell(Limits(frame.at, charge, discharge))
