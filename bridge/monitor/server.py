"""Serves /metrics from threads of its own, so that no client can hold up the event loop."""

import asyncio
import logging
import socketserver
import threading
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from typing import Any

from prometheus_client import CollectorRegistry, MetricsHandler

from bridge.battery.status import Snapshot
from bridge.monitor.metrics import GatewayCollector
from bridge.runtime.listening import ListenAddress, bound

log = logging.getLogger(__name__)

MAX_CLIENTS = 64
CLIENT_TIMEOUT = 5.0


class _Handler(MetricsHandler):
    timeout = CLIENT_TIMEOUT

    def do_GET(self) -> None:  # noqa: N802
        if self.path.partition("?")[0] == "/metrics":
            super().do_GET()
        else:
            self.send_error(HTTPStatus.NOT_FOUND, explain="The metrics are at /metrics")


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = MAX_CLIENTS

    def __init__(self, address: ListenAddress, registry: CollectorRegistry) -> None:
        self.address_family = address.family
        self._slots = threading.Semaphore(MAX_CLIENTS)
        super().__init__((address.host, address.port), _Handler.factory(registry))

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._slots.acquire(blocking=False)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            super().finish_request(request, client_address)
        except OSError:
            pass  # a client that hangs up is not news
        finally:
            self._slots.release()


async def serve_metrics(
    address: ListenAddress, snapshot: Callable[[], Snapshot], *, cell_metrics: bool = True
) -> None:
    """Serve until cancelled. An address that cannot be had is retried: control goes on."""
    registry = CollectorRegistry(auto_describe=False)
    registry.register(GatewayCollector(snapshot, cell_metrics=cell_metrics))
    server = await bound(
        partial(_Server, address, registry), "metrics", address, "`monitor.listen`", log
    )
    log.info("metrics at http://%s/metrics", ListenAddress(address.host, server.server_address[1]))
    loop = asyncio.get_running_loop()
    # The loop only accepts; each request is then read and answered in a thread.
    server.socket.setblocking(False)
    loop.add_reader(server, server.handle_request)
    try:
        await asyncio.Future()
    finally:
        loop.remove_reader(server)
        server.server_close()
