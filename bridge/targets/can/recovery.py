"""When to ask a SocketCAN controller for its state, and what follows. Pure: it is told the time.

An MCP2515 leaves bus-off without announcing it, and no driver repeats what it announced before
the interface was opened.
"""

import math

from bridge.targets.can.drivers.netlink import LinkReport
from bridge.targets.can.wire import Arrival, Controller

ASK_EVERY = 0.5


class Recovery:
    def __init__(self) -> None:
        self.ask_at = -math.inf
        self._known = Controller.ON_BUS
        self._frames_sent = math.inf

    def hear(self, arrival: Arrival, now: float) -> None:
        self._known = arrival if isinstance(arrival, Controller) else Controller.ON_BUS
        self._frames_sent = math.inf
        self.ask_at = math.inf if self._known is Controller.ON_BUS else now + ASK_EVERY

    def learn(self, report: LinkReport | None, now: float) -> Controller | None:
        """The controller's state, if that is news."""
        before = self._known
        state = (report and report.controller) or before
        # Where an adapter restarts by itself, the kernel may go on showing bus-off.
        if report and state is Controller.BUS_OFF and report.frames_sent > self._frames_sent:
            state = Controller.ON_BUS
        self.hear(state, now)
        if report and state is Controller.BUS_OFF:
            self._frames_sent = report.frames_sent
        return None if state is before else state
