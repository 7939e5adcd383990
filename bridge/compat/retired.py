"""Released names that nothing in the gateway uses any more."""

from bridge.modbus.messages import EXCEPTION_FLAG
from bridge.modbus.rtu.framing import MAX_FRAME, is_intact

# An invalid input of a limit is now held until it is valid again.
HOLD_LIMIT_INPUTS = float("inf")


class RequestReader:
    """The slave's side: finds a request that ends with the bytes received last."""

    def __init__(self) -> None:
        self._window = b""

    def feed(self, chunk: bytes) -> bytes | None:
        window = self._window = (self._window + chunk)[-MAX_FRAME:]
        for candidate in (window, window[-8:]):
            if is_intact(candidate) and 0 < candidate[1] < EXCEPTION_FLAG:
                self._window = b""
                return candidate
        return None
