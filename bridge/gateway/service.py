"""Wires sources, control, targets and the monitor together, and stops them in order."""

import asyncio
import contextlib
import time
from collections.abc import Coroutine, Iterable
from typing import Any

from bridge.battery.status import Snapshot
from bridge.config.loader import Config
from bridge.gateway.commander import Commander
from bridge.gateway.control_loop import ControlLoop
from bridge.monitor.mqtt.publisher import publish_mqtt
from bridge.monitor.web.routes import serve_metrics
from bridge.recording.events import KeptReply, Outset
from bridge.recording.recorder import Recorder
from bridge.recording.taps import PortTap
from bridge.runtime import systemd
from bridge.runtime.state_file import StateFile, encode
from bridge.runtime.waiting import cancel_all
from bridge.sources.poller import PortPoller
from bridge.targets.board import StateBoard
from bridge.targets.can.node import CanNode, CanTarget
from bridge.targets.served.server import RegisterServer

SHUTDOWN_TIMEOUT = 7.0


class Gateway:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._loop: asyncio.AbstractEventLoop | None = None
        self._board = StateBoard()
        self._state_file = StateFile(config.state_file) if config.state_file else None
        kept = self._state_file.kept if self._state_file else None
        self.recorder = recorder = Recorder(config.recorder) if config.recorder else None
        self._details = {it.name: it.profile.details for port in config.ports for it in port.packs}
        self._control = ControlLoop(
            config.control, self._board, kept, recorder.decided if recorder else None, self._details
        )
        self._pollers = [
            PortPoller(
                port, self._control.deliver, PortTap(index, recorder.add) if recorder else None
            )
            for index, port in enumerate(config.ports)
        ]
        if recorder:
            recorder.start(self._outset, self._control.started)
        plate, board = config.control.nameplate, self._board
        self._nodes = [
            CanNode(it, board, recorder.frame if recorder else None)
            for it in config.targets
            if isinstance(it, CanTarget)
        ]
        wishes = [node.wish for node in self._nodes if node.can_wish]
        self._commander = Commander(self._pollers, plate, board, self._control.hold, wishes)
        self._servers = [
            RegisterServer(target, board, self._commander, config.control.stale_after)
            for target in config.targets
            if not isinstance(target, CanTarget)
        ]
        self._targets: list[CanNode | RegisterServer] = [*self._nodes, *self._servers]

    def snapshot(self) -> Snapshot:
        now = time.monotonic()
        return Snapshot(
            bank=self._board.current(now),
            packs=self._control.pack_statuses(now),
            targets=tuple(target.status() for target in self._targets),
            tasks=len(asyncio.all_tasks(self._loop)) if self._loop else 0,
            pack_profiles={
                pack.name: pack.profile.name for port in self._config.ports for pack in port.packs
            },
            pack_details=self._details,
            exchanges={
                pack: dict(counts)
                for poller in self._pollers
                for pack, counts in poller.exchanges.items()
            },
            line_events={poller.path: dict(poller.events) for poller in self._pollers},
        )

    async def run(self, stop: asyncio.Event) -> None:
        """Run until `stop` is set. A task that fails stops the gateway in the same orderly way."""
        self._loop = asyncio.get_running_loop()
        sending = [asyncio.create_task(node.run()) for node in self._nodes]
        others = [asyncio.create_task(work) for work in (*self._background(), stop.wait())]
        systemd.notify("READY=1")
        try:
            done, _ = await asyncio.wait([*sending, *others], return_when=asyncio.FIRST_COMPLETED)
        finally:
            systemd.notify("STOPPING=1")
            self._control.stop()
            await self._commander.stop()
            await cancel_all(sending)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(SHUTDOWN_TIMEOUT):
                    await asyncio.gather(*(target.shut_down() for target in self._targets))
            await cancel_all(others)
            if self._state_file:
                await self._state_file.close(self._control.kept())
            if self.recorder:
                await self.recorder.close()
        for task in done:
            task.result()

    def _outset(self, now: float) -> Outset:
        replies = [
            KeptReply(reply.at, pack, reply.block, reply.data)
            for poller in self._pollers
            for pack, reply in poller.latest_replies()
        ]
        return Outset(now, replies, encode(self._control.kept()).decode())

    def _background(self) -> Iterable[Coroutine[Any, Any, None]]:
        # First, so that its recent events begin with what the others log as they start.
        if self._config.monitor:
            yield serve_metrics(
                self._config.monitor, self.snapshot, cell_metrics=self._config.cell_metrics
            )
        yield self._control.run()
        for poller in self._pollers:
            yield poller.run()
        for poller in self._commander.pollers:
            yield self._commander.run(poller)
        if self._commander.pollers:
            yield self._commander.follow_wishes()
        for server in self._servers:
            yield server.run()
        if self._state_file:
            yield self._state_file.keep(self._control.kept)
        if self.recorder:
            yield self.recorder.run()
        if self._config.mqtt:
            yield publish_mqtt(self._config.mqtt, self.snapshot)
        if timeout := systemd.watchdog_timeout():
            yield systemd.feed_watchdog([self._control, *self._pollers, *self._nodes], timeout)
