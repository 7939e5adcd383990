"""A CAN bus as the event loop uses it: kept open, always listened to, never waited for long."""

import asyncio
import contextlib
import math
import time
from collections.abc import Callable, Collection
from functools import partial
from typing import Protocol, TypeVar

from bridge.errors import DeviceError
from bridge.mapping.can.frame import Key, Packet
from bridge.runtime.blocking import BlockingCalls
from bridge.runtime.waiting import REOPEN_AFTER, wait_until
from bridge.targets.can.bus import CanBus
from bridge.targets.can.drivers.netlink import link_report
from bridge.targets.can.faults import BusFullError, hang
from bridge.targets.can.recovery import Recovery
from bridge.targets.can.settings import CanSettings
from bridge.targets.can.wire import Arrival

_T = TypeVar("_T")

# A driver's call that takes longer than this hangs. Some adapters boot when they are opened.
CALL_PATIENCE = 2.0
OPEN_PATIENCE = 15.0
# A thread that waits in a driver wakes at a frame, and this often to show that it lives.
LISTEN_FOR = 0.2


class Listener(Protocol):
    def opened(self) -> None: ...

    def receive(self, arrival: Arrival) -> None: ...

    def failed(self, error: DeviceError) -> None: ...


class CanLink:
    def __init__(self, settings: CanSettings, wanted: Collection[Key] | None = None) -> None:
        self.is_open = False
        self._bus = CanBus(settings, wanted)
        self._driver = BlockingCalls(f"can-{settings.channel}")
        self._receiver: BlockingCalls | None = None
        self._stirred = asyncio.Event()
        self._failure: DeviceError | None = None

    async def keep_open(self, listener: Listener) -> None:
        """Tell the listener all that happens. It may raise from `failed`, to try no further."""
        while True:
            try:
                await self._call(self._driver, self._bus.open, OPEN_PATIENCE)
                self.is_open, self._failure = True, None
                listener.opened()
                await self._listen(listener.receive)
            except DeviceError as error:
                self.is_open = False
                listener.failed(error)
            await self._release()
            await asyncio.sleep(REOPEN_AFTER)

    async def send(self, packet: Packet) -> bool:
        """Whether the interface took the frame. Of its failures only BusFullError is raised."""
        if not self.is_open:
            return False
        try:
            # A thread's turn can be milliseconds away, so only a frame that must wait takes it.
            if self._bus.send_at_once(packet):
                await asyncio.sleep(0)
                return True
            send = partial(self._bus.send, packet.identifier, packet.data, extended=packet.extended)
            await self._call(self._driver, send, CALL_PATIENCE)
        except BusFullError:
            raise
        except DeviceError as error:
            self.is_open, self._failure = False, error
            self._stirred.set()
            return False
        return True

    async def close(self) -> None:
        """For good, once `keep_open` has ended."""
        self.is_open = False
        await self._release()
        self._driver.close()

    async def _listen(self, hear: Callable[[Arrival], None]) -> None:
        loop, descriptor = asyncio.get_running_loop(), self._bus.descriptor
        if descriptor is None:
            self._receiver = BlockingCalls(f"can-{self._bus.settings.channel}-receive")
        else:
            loop.add_reader(descriptor, self._stirred.set)
            # Frames may have come while the adapter was set up.
            self._stirred.set()
        recovery = Recovery() if self._bus.settings.interface == "socketcan" else None
        try:
            while self._failure is None:
                for arrival in await (self._follow(recovery) if recovery else self._receive()):
                    hear(arrival)
            raise self._failure
        finally:
            if descriptor is not None:
                loop.remove_reader(descriptor)

    async def _follow(self, recovery: Recovery) -> list[Arrival]:
        """Like `_receive`, with the news that the controller does not announce."""
        if time.monotonic() >= recovery.ask_at:
            ask = partial(link_report, str(self._bus.settings.channel))
            report = await self._call(self._driver, ask, CALL_PATIENCE)
            news = recovery.learn(report, time.monotonic())
            return [news] if news else []
        arrivals = await self._receive(recovery.ask_at)
        for arrival in arrivals:
            recovery.hear(arrival, time.monotonic())
        return arrivals

    async def _receive(self, at_most_until: float = math.inf) -> list[Arrival]:
        if self._receiver:
            receive = partial(self._bus.arrived, LISTEN_FOR)
            return await self._call(self._receiver, receive, LISTEN_FOR + CALL_PATIENCE)
        await wait_until(self._stirred, at_most_until)
        return self._bus.arrived()

    async def _release(self) -> None:
        receiver, self._receiver = self._receiver, None
        if receiver:
            # A driver must not be closed under a thread that is still inside it.
            with contextlib.suppress(DeviceError), contextlib.closing(receiver):
                await self._call(receiver, lambda: None, 2 * LISTEN_FOR)
        with contextlib.suppress(DeviceError):
            await self._call(self._driver, self._bus.close, CALL_PATIENCE)

    async def _call(self, thread: BlockingCalls, call: Callable[[], _T], patience: float) -> _T:
        # A call that has not begun by then is withdrawn, so none pile up behind one that hangs.
        try:
            async with asyncio.timeout(patience):
                return await thread.run(call)
        except TimeoutError:
            self._bus.discard_unsent()
            raise hang(self._bus.settings) from None
