"""The demo's story: the cable is pulled, the limits go to zero, and the system recovers."""

import asyncio
import time
from collections.abc import Callable

from bridge.errors import BridgeError
from bridge.sim.bms import SimulatedBms
from bridge.sim.faults import FAULTS
from bridge.sim.inverter import SimulatedInverter

_PATIENCE = 15.0
_LOOK_EVERY = 0.02


async def run_demo_script(
    bms: SimulatedBms, inverter: SimulatedInverter, pause: float, narrate: Callable[[str], None]
) -> None:
    """Each step waits for what the inverter really receives. The story repeats until cancelled."""

    def has_limits() -> bool:
        return min(inverter.limits) > 0

    await _until(has_limits, "its first limits")
    narrate("The inverter sees a healthy battery.")
    while True:
        inverter.demand = -18.0
        await asyncio.sleep(pause)

        bms.fault = FAULTS["silent"]
        narrate("The RS-485 cable is pulled.")
        waited = await _until(lambda: max(inverter.limits) == 0, "zero limits")
        narrate(f"After {waited:.1f} s both limits are zero, and the inverter stops.")
        await asyncio.sleep(pause)

        bms.fault = FAULTS["none"]
        inverter.demand = 40.0
        narrate("The cable is plugged back in.")
        waited = await _until(has_limits, "its limits back")
        narrate(f"After {waited:.1f} s the system has recovered by itself, and charges.")
        await asyncio.sleep(5 * pause)


async def _until(condition: Callable[[], bool], expected: str) -> float:
    began = time.monotonic()
    while not condition():
        if time.monotonic() - began > _PATIENCE:
            raise BridgeError(f"the simulated inverter never got {expected}; please report this")
        await asyncio.sleep(_LOOK_EVERY)
    return time.monotonic() - began
