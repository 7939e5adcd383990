"""The monitor's routes: metrics, health, state and the status page."""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlencode

from prometheus_client import CollectorRegistry, make_wsgi_app

from bridge.battery.status import Snapshot
from bridge.monitor.health import problems
from bridge.monitor.metrics.collector import GatewayCollector
from bridge.monitor.web.http import Request, Response, plain
from bridge.monitor.web.http_server import HttpServer
from bridge.monitor.web.recent_events import RecentEvents
from bridge.monitor.web.state_json import state_json
from bridge.runtime.listening import ListenAddress, bound
from bridge.runtime.log_format import one_line
from bridge.runtime.log_writer import dropped_lines
from bridge.runtime.notices import Notice

log = logging.getLogger(__name__)

MAX_CLIENTS = 64
CLIENT_TIMEOUT = 5.0

_PAGE_FOLDER = Path(__file__).with_name("page")
_PAGE_FILES = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
    "/views.js": ("views.js", "text/javascript"),
    "/icon.svg": ("icon.svg", "image/svg+xml"),
}


class Routes:
    def __init__(
        self, snapshot: Callable[[], Snapshot], registry: CollectorRegistry, events: RecentEvents
    ) -> None:
        self._snapshot, self._events = snapshot, events
        # The names depend on what the packs tell, so `name[]` cannot go by a list made now.
        exposed = CollectorRegistry(support_collectors_without_names=True)
        exposed.register(registry)
        self._exposition = make_wsgi_app(exposed)
        self._failure = Notice(log)
        # Read now, so that a disk that stalls later cannot hold up a scrape.
        self._files = {path: _page_file(*file) for path, file in _PAGE_FILES.items()}

    def answer(self, request: Request) -> Response:
        try:
            return self._route(request)
        except Exception as error:
            message = f"cannot answer {request.path}: internal error {error!r}"
            self._failure.say(logging.ERROR, message, time.monotonic())
            return plain(HTTPStatus.INTERNAL_SERVER_ERROR, "Internal error; see the log")

    def _route(self, request: Request) -> Response:
        match request.path:
            case "/metrics":
                return self._metrics(request)
            case "/healthz":
                if found := problems(self._snapshot()):
                    return plain(HTTPStatus.SERVICE_UNAVAILABLE, "\n".join(map(one_line, found)))
                return plain(HTTPStatus.OK, "ok")
            case "/api/state":
                return self._state()
        return self._files.get(request.path) or plain(
            HTTPStatus.NOT_FOUND, "The metrics are at /metrics; see also /, /healthz and /api/state"
        )

    def _metrics(self, request: Request) -> Response:
        environment = {
            "REQUEST_METHOD": "GET",
            "PATH_INFO": request.path,
            "QUERY_STRING": urlencode({"name[]": request.metric_names}, doseq=True),
            "HTTP_ACCEPT": request.accept,
            "HTTP_ACCEPT_ENCODING": request.accept_encoding,
        }
        headers: list[tuple[str, str]] = []
        body = b"".join(self._exposition(environment, lambda _, given: headers.extend(given)))
        return Response(HTTPStatus.OK, body, headers)

    def _state(self) -> Response:
        state = state_json(self._snapshot()) | {
            "events": self._events.newest_first(),
            "log_lines_dropped": dropped_lines(),
        }
        body = json.dumps(state, separators=(",", ":"), allow_nan=False).encode()
        return Response(HTTPStatus.OK, body, [("Content-Type", "application/json")])


def _page_file(name: str, media_type: str) -> Response:
    try:
        body = (_PAGE_FOLDER / name).read_bytes()
    except OSError as error:
        return plain(HTTPStatus.INTERNAL_SERVER_ERROR, f"Cannot read {name}: {error.strerror}")
    return Response(HTTPStatus.OK, body, [("Content-Type", f"{media_type}; charset=utf-8")])


async def serve_metrics(
    address: ListenAddress, snapshot: Callable[[], Snapshot], *, cell_metrics: bool = True
) -> None:
    """Serve until cancelled. An address that cannot be had is retried: control goes on."""
    registry = CollectorRegistry(auto_describe=False)
    registry.register(GatewayCollector(snapshot, cell_metrics=cell_metrics))
    with RecentEvents() as events:
        routes = Routes(snapshot, registry, events)
        listen = partial(address.listen, 4 * MAX_CLIENTS)
        listener = await bound(listen, "metrics", address, "`monitor.listen`", log)
        url = f"http://{ListenAddress(address.host, listener.getsockname()[1])}/"
        log.info("status page at %s, metrics at %smetrics", url, url, extra={"page_url": url})
        server = HttpServer(listener, routes.answer, MAX_CLIENTS, CLIENT_TIMEOUT)
        try:
            await asyncio.Future()
        finally:
            server.stop()
