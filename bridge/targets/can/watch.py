"""The inverter's side of a CAN bus, as far as it shows. Pure: it is told what arrives, and when."""

import logging
import math

from bridge.battery.status import InverterLink
from bridge.mapping.can.frame import Packet
from bridge.targets.can.settings import CanSettings
from bridge.targets.can.wire import Controller

NO_ERRORS = "{bus} reports no errors"
_CHECKS = (
    "check that it is on and set to this protocol, the cable's pin-out, 120 ohms at both ends, "
    "{bitrate} bit/s on both sides, and the crystal frequency that an MCP2515 is set up for"
)


class InverterWatch:
    def __init__(self, bus: CanSettings, silent_after: float | None) -> None:
        """`silent_after` is None for an inverter that is not known to send anything."""
        self._bus = bus
        self._silent_after = silent_after
        self._heard_at = -math.inf
        self._expected_since = math.inf
        self._controller = Controller.ON_BUS

    @property
    def bus_off(self) -> bool:
        return self._controller is Controller.BUS_OFF

    def hear(self, arrival: Packet | Controller, now: float) -> None:
        if isinstance(arrival, Packet):
            self._heard_at, self._controller = now, Controller.ON_BUS
        else:
            self._controller = arrival

    def expect(self, now: float) -> None:
        """Silence is worth a warning only from the first such call: some inverters only reply."""
        self._expected_since = min(self._expected_since, now)

    def forget(self) -> None:
        """The interface has failed, and what it told no longer holds."""
        self._heard_at, self._expected_since = -math.inf, math.inf
        self._controller = Controller.ON_BUS

    def status(self, now: float) -> InverterLink | None:
        if self.bus_off:
            return InverterLink.BUS_OFF
        if self._silent_after is None:
            return InverterLink.SILENT if self._controller is Controller.UNACKNOWLEDGED else None
        heard = now < self._heard_at + self._silent_after and self._controller is Controller.ON_BUS
        return InverterLink.HEARD if heard else InverterLink.SILENT

    def news(self, now: float) -> tuple[int, str] | None:
        """The level and text for the log, unless it is too early to tell."""
        bus, status = self._bus, self.status(now)
        checks = _CHECKS.format(bitrate=bus.bitrate)
        if status is InverterLink.HEARD:
            return logging.INFO, f"the inverter is heard on {bus}"
        if status is InverterLink.BUS_OFF:
            return logging.ERROR, (
                f"{bus} is bus-off after too many errors, and cut off from the inverter; {checks}. "
                f"It restarts by itself if `ip link` has given {bus.channel} `restart-ms 100`; "
                "where the driver refuses that, take it down and up again if this lasts"
            )
        if self._controller is Controller.UNACKNOWLEDGED:
            return logging.WARNING, f"the inverter acknowledges nothing on {bus}; {checks}"
        if self._silent_after is None:
            return logging.INFO, NO_ERRORS.format(bus=bus)
        if now >= self._expected_since + self._silent_after:
            return logging.WARNING, f"the inverter is silent on {bus}; {checks}"
        return None
