"""The Modbus RTU master of one serial port: one transaction at a time."""

import asyncio
import time
from typing import Self

from bridge.errors import DeviceError
from bridge.modbus.rtu import REQUEST_LENGTH, ReadRequest, Reply, ReplyReader
from bridge.modbus.serial_port import SerialSettings, open_port
from bridge.modbus.stream import ByteStream

# Longer than the 16 ms for which a USB adapter may hold bytes back.
_QUIET_AFTER_DAMAGE = 0.05


def wire_time(settings: SerialSettings, request: ReadRequest) -> float:
    return (REQUEST_LENGTH + request.reply_length) * settings.character_time


class RtuMaster:
    """Raises DeviceError if the port cannot be opened, or when it goes away."""

    def __init__(self, settings: SerialSettings) -> None:
        self._settings = settings
        self._port = open_port(settings)
        self._stream = ByteStream(self._port.fileno())
        # Requests that may still be answered, by the header that their reply would have.
        self._unanswered: dict[bytes, tuple[ReadRequest, float]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stream.close()
        self._port.close()

    async def read(self, request: ReadRequest, timeout: float, gap: float = 0.0) -> Reply:
        """`timeout` is the device's time to answer, on top of the time on the wire."""
        try:
            await self._outwait_late_reply(request)
            await self._wait_for_silence(max(gap, self._settings.frame_gap), timeout)
            return await self._exchange(request, timeout)
        except OSError as error:
            raise DeviceError(
                f"serial port {self._settings.path} went away ({error.strerror}); "
                "check the adapter and its USB cable"
            ) from None

    async def _outwait_late_reply(self, request: ReadRequest) -> None:
        """A late reply to another read of the same size would pass for this one's."""
        earlier, until = self._unanswered.get(request.reply_header, (request, 0.0))
        if earlier != request and until > time.monotonic():
            await asyncio.sleep(until - time.monotonic())

    async def _wait_for_silence(self, gap: float, patience: float) -> None:
        latest = time.monotonic() + gap + patience
        while (wait := min(self._stream.last_received_at + gap, latest) - time.monotonic()) > 0:
            await asyncio.sleep(wait)

    async def _exchange(self, request: ReadRequest, timeout: float) -> Reply:
        reader = ReplyReader(request)
        self._stream.discard()
        self._stream.send(request.frame())
        deadline = time.monotonic() + wire_time(self._settings, request) + timeout
        until = deadline
        while chunk := await self._stream.receive(until):
            if reply := reader.feed(chunk):
                return reply
            if reader.saw_damaged_reply:
                until = min(deadline, time.monotonic() + _QUIET_AFTER_DAMAGE)
        self._unanswered[request.reply_header] = request, deadline + 2 * timeout
        return reader.give_up()
