"""The monitor's server on a snapshot that a test chooses, and a client for it."""

import contextlib
import http.client
import json
import math
import socket
from urllib.parse import urlsplit

from prometheus_client import CollectorRegistry

from bridge.battery.status import InverterLink, Snapshot, TargetStatus
from bridge.control.watchdog import pack_status
from bridge.monitor.metrics.collector import GatewayCollector
from bridge.monitor.web.http_server import HttpServer
from bridge.monitor.web.recent_events import RecentEvents
from bridge.monitor.web.routes import CLIENT_TIMEOUT, MAX_CLIENTS, Routes

HEARD = TargetStatus("pylontech-lv", True, {}, inverter=InverterLink.HEARD)


def snapshot_of(line, now, target=HEARD):
    packs = tuple(pack_status(track, line.settings, 0.0, now) for track in line.tracks.values())
    return Snapshot(line.state(now), packs, (target,), {})


def uneven_cells(count, phase=0):
    return tuple(round(3.28 + 0.009 * math.sin(1.7 * at + phase), 3) for at in range(count))


@contextlib.contextmanager
def listening(answer, timeout=CLIENT_TIMEOUT):
    listener = socket.create_server(("127.0.0.1", 0))
    # Small, so that a client which does not read soon fills it.
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 16)
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
    server = HttpServer(listener, answer, MAX_CLIENTS, timeout)
    try:
        yield url
    finally:
        server.stop()


@contextlib.contextmanager
def serving(snapshot):
    registry = CollectorRegistry(auto_describe=False)
    registry.register(GatewayCollector(snapshot))
    with RecentEvents() as events, listening(Routes(snapshot, registry, events).answer) as url:
        yield url


def page_url(gateway):
    return gateway.logged(r"status page at (http://127\.0\.0\.1:\d+/)")[1]


def connect(url):
    return socket.create_connection(("127.0.0.1", urlsplit(url).port), 15)


def get(url, path, method="GET", headers=None):
    client = http.client.HTTPConnection("127.0.0.1", urlsplit(url).port, timeout=15)
    with contextlib.closing(client):
        client.request(method, path, headers=headers or {})
        response = client.getresponse()
        response.body = response.read()
    return response


def state_at(url):
    return json.loads(get(url, "/api/state").body)
