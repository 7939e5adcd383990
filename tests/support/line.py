"""A framing on an injected clock."""

from bridge.modbus.line import Exchange

WIRE_TIME, TIMEOUT = 0.06, 0.3


class Bench:
    """Plays exchanges. A chunk is bytes, and a number is a pause in seconds."""

    def __init__(self, make_line):
        self.now = 0.0
        self.events = []
        self.line = make_line(self.events.append)
        self.sent = b""
        self._unread = b""

    def drop_unread(self):
        """For a test that itself keeps track of what is still on its way."""
        self._unread = b""

    def ask(self, request, *script, overheard=b""):
        line = self.line
        self.now = max(self.now, line.free_at(request))
        exchange = Exchange(request, self.now, WIRE_TIME, TIMEOUT)
        self.sent, self._unread = line.begin(exchange, self._unread + overheard), b""
        reply, arrival = None, self.now
        for step in script:
            if not isinstance(step, bytes):
                arrival += step
            elif reply is None and arrival < line.wake_at:
                self.now = arrival
                reply = line.feed(step, arrival)
            else:
                self._unread += step
        if reply is None:
            self.now = line.wake_at
            reply = line.expire(self.now)
        return reply
