"""Publishes from a thread of its own, and reconnects for ever. No failure here stops a run."""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import Callable
from itertools import islice
from typing import TYPE_CHECKING

from bridge.battery.status import Snapshot
from bridge.errors import BridgeError, InputError
from bridge.monitor.mqtt.access import require_library
from bridge.monitor.mqtt.discovery import Discovery
from bridge.monitor.mqtt.settings import ONLINE, MqttSettings
from bridge.monitor.mqtt.states import State, states
from bridge.runtime.blocking import BlockingCalls
from bridge.runtime.notices import Notice

if TYPE_CHECKING:
    from bridge.monitor.mqtt.connection import Connection

log = logging.getLogger(__name__)

FIRST_RETRY, LONGEST_RETRY = 1.0, 60.0
# For the thread to get its turn and write the goodbye; the broker's answer is not waited for.
GOODBYE_TIMEOUT = 0.5
ANNOUNCEMENTS_AT_ONCE = 20
# Home Assistant subscribes only after it has read an announcement, and misses the first state.
REPEAT_AFTER_NEWS = 2.0


async def publish_mqtt(settings: MqttSettings, snapshot: Callable[[], Snapshot]) -> None:
    """Publish until cancelled."""
    publisher, calls = Publisher(settings, snapshot), BlockingCalls("mqtt")
    work = asyncio.create_task(calls.run(publisher.run))
    try:
        await asyncio.Future()
    finally:
        publisher.stop.set()
        # Before that, the thread may be stuck in a name server, and has nothing to take back.
        if publisher.is_connected:
            await asyncio.wait([work], timeout=GOODBYE_TIMEOUT)
        work.cancel()
        calls.close()


class Publisher:
    def __init__(self, settings: MqttSettings, snapshot: Callable[[], Snapshot]) -> None:
        self.stop = threading.Event()
        self.is_connected = False
        self._settings = settings
        self._snapshot = snapshot
        self._notice = Notice(log)
        self._retry = FIRST_RETRY

    def run(self) -> None:
        try:
            require_library()
        except InputError as error:
            log.error("%s. The gateway runs on without MQTT.", error)
            return
        while not self.stop.is_set():
            try:
                self._connect_and_publish()
            except BridgeError as error:
                self._complain(str(error))
            except Exception as error:
                # Only its type, because a library's message may quote the credentials.
                self._complain(f"internal error {type(error).__name__}; please report it")
            self.stop.wait(self._retry)
            self._retry = min(2 * self._retry, LONGEST_RETRY)

    def _connect_and_publish(self) -> None:
        from bridge.monitor.mqtt.connection import Connection, StoppedError

        connection = Connection(self._settings, self.stop)
        try:
            with contextlib.suppress(StoppedError):
                connection.open()
                self.is_connected = True
                self._publish(connection)
                connection.say_goodbye()
        finally:
            connection.close()
            self.is_connected = False

    def _publish(self, connection: "Connection") -> None:
        settings, since = self._settings, time.monotonic()
        discovery = Discovery(settings)
        while not self.stop.is_set():
            current, pause = self._states(), settings.interval
            news = discovery.news(current)
            while batch := list(islice(news, ANNOUNCEMENTS_AT_ONCE)):
                connection.deliver(batch)
                current, pause = [], min(pause, REPEAT_AFTER_NEWS)
            # Announcing takes time, so the states are then read anew.
            messages = [state.message(settings) for state in current or self._states()]
            # Its acknowledgement shows that the broker has read the states before it.
            connection.deliver([*messages, settings.availability(ONLINE)])
            self._say(logging.INFO, f"publishing to {settings.broker} as {settings.topic('#')}")
            # Two gateways of one name throw each other out, and must not do so every second.
            if time.monotonic() - since > LONGEST_RETRY:
                self._retry = FIRST_RETRY
            connection.idle(pause)

    def _states(self) -> list[State]:
        return list(states(self._snapshot(), cells=self._settings.cells))

    def _complain(self, problem: str) -> None:
        self._say(
            logging.WARNING,
            f"cannot publish to {self._settings.broker}: {problem}. "
            "Retrying; the gateway runs on meanwhile.",
        )

    def _say(self, level: int, message: str) -> None:
        if not self.stop.is_set():
            self._notice.say(level, message, time.monotonic())
