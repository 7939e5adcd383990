import contextlib
import gzip
import threading
import time
from http import HTTPStatus

import pytest

from bridge.monitor.web import http_server
from bridge.monitor.web.http import MAX_REQUEST_BYTES, Response, plain
from bridge.monitor.web.http_server import CPU_BURST, CPU_SHARE, CpuRation
from bridge.monitor.web.routes import MAX_CLIENTS
from tests.support.monitor import connect, get, listening, serving, snapshot_of
from tests.support.timeline import Timeline
from tests.support.wire import eventually

REQUEST = b"GET / HTTP/1.1\r\n\r\n"


def waiting():
    return snapshot_of(Timeline(), 1.0)


def hello(_):
    return plain(HTTPStatus.OK, "hello")


def test_a_scrape_can_choose_its_format_compression_and_metrics():
    wishes = {"Accept": "application/openmetrics-text; version=1.0.0", "Accept-Encoding": "gzip"}
    with serving(waiting) as url:
        answer = get(url, "/metrics", headers=wishes)
        names = ["bms_bridge_pack_up", "bms_bridge_target_up"]
        lines = get(url, "/metrics?name[]=" + "&name[]=".join(names)).body.decode().splitlines()
        assert {line.partition("{")[0] for line in lines if line[0] != "#"} == set(names)
    assert answer.headers["Content-Type"].startswith("application/openmetrics-text")
    assert b'bms_bridge_pack_up{pack="a"} 0' in gzip.decompress(answer.body)


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (b"GET /?from=phone HTTP/1.0\n\n", 200),
        (b"GET http://gateway/metrics HTTP/1.1\r\n\r\n", 200),
        (b"GET /../server.py HTTP/1.1\r\n\r\n", 404),
        (b"POST /api/state HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}", 405),
        (b"\x16\x03\x01\xff\r\n\r\n", 400),
        (b"GET /" + b"a" * 2 * MAX_REQUEST_BYTES, 431),
    ],
    ids=lambda it: str(it)[:20],
)
def test_each_request_gets_its_status_and_the_policy(sent, status):
    with serving(waiting) as url, connect(url) as client, client.makefile("rb") as reader:
        client.sendall(sent)
        answer = reader.read()
    assert int(answer.split()[1]) == status
    assert b"Content-Security-Policy: default-src 'none'; script-src 'self';" in answer


def test_head_has_no_body():
    with listening(hello) as url, connect(url) as client, client.makefile("rb") as reader:
        client.sendall(b"HEAD / HTTP/1.1\r\n\r\n")
        assert reader.read().endswith(b"Content-Length: 6\r\n\r\n")


def test_a_view_that_fails_is_logged_once_and_spares_the_others(caplog):
    with serving(lambda: 1 / 0) as url:
        statuses = [get(url, path).status for path in ("/healthz", "/healthz", "/")]
    assert statuses == [500, 500, 200]
    assert caplog.text.count("ZeroDivisionError") == 1


@pytest.mark.parametrize("sent", [b"", b"GET / HT", REQUEST], ids=["silent", "half", "unread"])
def test_failure_31_more_stuck_clients_than_places_do_not_lock_out_the_next(sent):
    more_than_buffers_hold = bytes(1_000_000)

    def answer(request):
        return Response(HTTPStatus.OK, more_than_buffers_hold if request.path == "/" else b"up")

    with listening(answer, timeout=600) as url, contextlib.ExitStack() as stack:
        stuck = [stack.enter_context(connect(url)) for _ in range(MAX_CLIENTS)]
        for client in stuck:
            client.sendall(sent)
        assert get(url, "/metrics").body == b"up"
        if sent != REQUEST:
            assert stuck[0].recv(1) == b"", "the oldest made room"


def test_failure_31_a_dribble_does_not_keep_its_place():
    def is_dropped():
        try:
            client.send(b"a")
        except OSError:
            return True
        return False

    with listening(hello, timeout=0.2) as url, connect(url) as client:
        eventually(is_dropped, "the client dropped")


def test_a_large_answer_arrives_whole():
    body = bytes(range(256)) * 4000
    with listening(lambda _: Response(HTTPStatus.OK, body)) as url:
        assert get(url, "/").body == body


def test_failure_31_those_who_ask_at_once_share_an_answer():
    asked, all_sent = [], threading.Event()

    def answer(request):
        asked.append(request)
        all_sent.wait(15)
        return hello(request)

    with listening(answer) as url, contextlib.ExitStack() as stack:
        clients = [stack.enter_context(connect(url)) for _ in range(30)]
        for client in clients:
            client.sendall(REQUEST)
        all_sent.set()
        assert all(client.recv(4096).endswith(b"hello\n") for client in clients)
    # One round may be under way, one for those accepted by then, and one for the rest.
    assert len(asked) <= 3


def test_failure_31_work_beyond_the_burst_is_paid_for_with_rest():
    ration = CpuRation(0.0, 0.0)
    assert ration.rest(3600.0, CPU_BURST) == 0
    assert ration.rest(3600.0, CPU_BURST + 0.05) == pytest.approx(0.05 / CPU_SHARE)
    assert ration.rest(3601.0, CPU_BURST + 0.05) == 0


def test_failure_31_a_flood_gets_only_its_share_of_the_interpreter(monkeypatch):
    monkeypatch.setattr(http_server, "CPU_BURST", 0.0)
    cost, count = 0.01, 8

    def costly(request):
        until = time.thread_time() + cost
        while time.thread_time() < until:
            pass
        return hello(request)

    began = time.monotonic()
    with listening(costly) as url:
        for _ in range(count + 1):
            get(url, "/")
    # A slow machine only lowers the share.
    assert cost * count / (time.monotonic() - began) < 1.5 * CPU_SHARE
