"""Who has been reading the limits, so that the gateway does not stop before they have the last."""

from collections.abc import Collection

from bridge.modbus.messages import ReadRequest
from bridge.modbus.slave import Client

# Whoever has not asked for this long is not waited for. The slowest inverter asks every 5 s.
POLLED_WITHIN = 15.0
MAX_REMEMBERED = 64


class LimitReaders:
    def __init__(self, limits: Collection[tuple[int, int]]) -> None:
        self._limits = limits
        # For each client, when it last read each register. The latest client comes last.
        self._read_at: dict[Client, dict[int, float]] = {}

    def note(self, client: Client, request: ReadRequest, now: float) -> bool:
        """Returns whether the request reads a limit."""
        asked = range(request.start, request.start + request.count)
        read = {at: now for table, at in self._limits if table == request.function and at in asked}
        if Client(client.host) in self._read_at:
            self._remember(Client(client.host), read)
        self._remember(client, read)
        return bool(read)

    def note_leaving(self, client: Client) -> None:
        """Some clients connect anew for each poll, so its host now stands for it."""
        self._remember(Client(client.host), self._read_at.pop(client, {}))

    def all_have_read_since(self, moment: float) -> bool:
        times = (at for registers in self._read_at.values() for at in registers.values())
        return not any(moment - POLLED_WITHIN < at < moment for at in times)

    def _remember(self, client: Client, read: dict[int, float]) -> None:
        if read:
            before = self._read_at.pop(client, {})
            latest = {at: max(time, before.get(at, time)) for at, time in read.items()}
            self._read_at[client] = before | latest
            if len(self._read_at) > MAX_REMEMBERED:
                del self._read_at[next(iter(self._read_at))]
