"""An inverter that knows the battery only by its CAN frames, and keeps to their limits."""

from functools import partial

from bridge.runtime.blocking import BlockingCalls
from bridge.sim.pack import SimulatedPack
from bridge.targets.can_bus import CanBus
from bridge.targets.can_node import CanTarget

_LISTEN_FOR = 0.05


class SimulatedInverter:
    def __init__(self, target: CanTarget, pack: SimulatedPack) -> None:
        # The current that it would like: positive to charge.
        self.demand = 0.0
        self.heard: dict[str, float] = {}
        self.last_frames: dict[int, bytes] = {}
        self._frames = {frame.message.frame_id: frame for frame in target.profile.frames.values()}
        self._bus = CanBus(target.bus)
        self._pack = pack

    @property
    def limits(self) -> tuple[float, float]:
        """The charge and discharge current that it may use: none until it is told."""
        heard = self.heard
        return heard.get("charge_current_limit", 0.0), heard.get("discharge_current_limit", 0.0)

    async def run(self) -> None:
        driver = BlockingCalls("inverter")
        await driver.run(self._bus.open)
        try:
            while True:
                for identifier, data in await driver.run(partial(self._bus.receive, _LISTEN_FOR)):
                    if frame := self._frames.get(identifier):
                        self.last_frames[identifier] = data
                        self.heard |= frame.decode(data)
                charge, discharge = self.limits
                self._pack.current = min(max(self.demand, -discharge), charge) + 0.0
        finally:
            await driver.run(self._bus.close)
            driver.close()
