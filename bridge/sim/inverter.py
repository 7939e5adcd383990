"""An inverter that asks as its protocol does, and knows the battery only by its CAN frames."""

import asyncio
import logging
import math
import time

from bridge.errors import DeviceError
from bridge.mapping.can.frame import Packet
from bridge.runtime.notices import Notice
from bridge.runtime.waiting import cancel_all
from bridge.sim.pack import SimulatedPack
from bridge.targets.can.faults import BusFullError
from bridge.targets.can.link import CanLink
from bridge.targets.can.node import CanTarget
from bridge.targets.can.wire import Arrival

log = logging.getLogger(__name__)

_WORKING = "working"


class SimulatedInverter:
    def __init__(self, target: CanTarget, pack: SimulatedPack | None = None) -> None:
        """It draws its `demand` from the pack, within the limits that it is told."""
        # The current that it would like: positive to charge.
        self.demand = 0.0
        # Every signal; then only the standard values, and whether each alarm is raised.
        self.heard: dict[str, float] = {}
        self.values: dict[str, float] = {}
        self.alarms: dict[str, bool] = {}
        self.last_frames: dict[int, bytes] = {}
        self.heard_at = -math.inf
        self.told = asyncio.Event()
        self._target = target
        self._frames = {frame.key(): frame for frame in target.profile.frames.values()}
        self._pack = pack
        self._notice = Notice(log, initially=_WORKING)
        self._opened = asyncio.Event()

    @property
    def limits(self) -> tuple[float, float]:
        """The charge and discharge current that it may use: none until it is told."""
        heard = self.heard
        return heard.get("charge_current_limit", 0.0), heard.get("discharge_current_limit", 0.0)

    async def run(self) -> None:
        """Raises DeviceError if the bus cannot be opened. One that fails later is reopened."""
        link = CanLink(self._target.bus, self._target.profile.sent_keys)
        tasks = [asyncio.create_task(it) for it in (link.keep_open(self), self._ask(link))]
        try:
            await asyncio.gather(*tasks)
        finally:
            await cancel_all(tasks)
            await link.close()

    def opened(self) -> None:
        self._opened.set()

    def receive(self, arrival: Arrival) -> None:
        if not isinstance(arrival, Packet):
            return
        self.heard_at = time.monotonic()
        self.last_frames[arrival.identifier] = arrival.data
        if frame := self._frames.get((arrival.identifier, arrival.extended)):
            if frame.signals and len(arrival.data) >= frame.message.length:
                self.heard |= frame.decode(arrival.data)
            values, alarms = frame.meaning(arrival.data)
            self.heard |= values
            self.values |= values
            self.alarms |= alarms
        if self._pack:
            charge, discharge = self.limits
            self._pack.current = min(max(self.demand, -discharge), charge) + 0.0
        working = f"the battery is heard again on {self._target.bus}"
        self._notice.say(logging.INFO, working, self.heard_at, condition=_WORKING)
        self.told.set()

    def failed(self, error: DeviceError) -> None:
        if not self._opened.is_set():
            raise error
        self._notice.say(logging.ERROR, f"{error}. Retrying.", time.monotonic())

    async def _ask(self, link: CanLink) -> None:
        prompts = self._target.profile.prompts
        due = dict.fromkeys(prompts, -math.inf)
        await self._opened.wait()
        while due:
            prompt = min(due, key=due.__getitem__)
            await asyncio.sleep(max(due[prompt] - time.monotonic(), 0))
            due[prompt] = time.monotonic() + prompt.period
            try:
                await link.send(prompt.packet)
            except BusFullError:
                full = f"nothing acknowledges on {self._target.bus}; is the gateway running?"
                self._notice.say(logging.WARNING, full, time.monotonic())
