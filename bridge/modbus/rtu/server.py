"""A Modbus RTU slave on a serial port."""

import asyncio
import contextlib
import time
from collections.abc import Callable

from bridge.errors import DeviceError
from bridge.modbus.rtu import framing as rtu
from bridge.modbus.rtu.listener import RtuListener
from bridge.modbus.slave import Client
from bridge.ports.serial import discard_unsent, open_port, went_away
from bridge.ports.settings import PortSettings
from bridge.ports.stream import ByteStream


async def serve_rtu(
    settings: PortSettings,
    unit: int,
    answer: Callable[[bytes, Client], bytes],
    opened: Callable[[], None],
) -> None:
    """Until cancelled. Raises DeviceError if the port cannot be opened, or goes away."""
    with open_port(settings) as port, contextlib.closing(ByteStream(port.fileno())) as stream:
        opened()
        listener = RtuListener(unit)
        try:
            while True:
                chunk = await stream.receive()
                if (request := listener.feed(chunk, time.monotonic())) is None:
                    continue
                # The master needs this silence to turn its driver round.
                await asyncio.sleep(settings.frame_gap)
                reply = rtu.frame(unit, answer(request, Client(settings.path)))
                listener.replied(reply, time.monotonic() + len(reply) * settings.character_time)
                if stream.has_unsent():
                    # An adapter that was stuck must not come back with old limits.
                    discard_unsent(port)
                with contextlib.suppress(BlockingIOError):  # nobody is reading
                    stream.send(reply)
        except OSError as error:
            raise DeviceError(went_away(settings, error)) from None
        finally:
            if stream.has_unsent():
                discard_unsent(port)
