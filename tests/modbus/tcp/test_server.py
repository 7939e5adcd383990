"""The server's connections, on a loop whose time the test moves."""

import heapq
import ipaddress
import itertools
from types import SimpleNamespace

import pytest

from bridge.modbus.tcp.server import IDLE_AFTER, MAX_CLIENTS, Connection, TcpServer
from tests.support.peers.masters import read_pdu, tcp_frame

REQUEST = tcp_frame(read_pdu(40000))


class Loop:
    def __init__(self):
        self.now, self._timers, self._order = 0.0, [], itertools.count()

    def time(self):
        return self.now

    def call_at(self, moment, call):
        calls = [call]
        heapq.heappush(self._timers, (moment, next(self._order), calls))
        return SimpleNamespace(cancel=calls.clear)

    def call_later(self, delay, call):
        return self.call_at(self.now + delay, call)

    def call_soon(self, call, *arguments):
        return self.call_later(0, lambda: call(*arguments))

    def advance(self, seconds):
        end = self.now + seconds
        while self._timers and self._timers[0][0] <= end:
            self.now, _, calls = heapq.heappop(self._timers)
            for call in list(calls):
                call()
        self.now = end


class Client:
    """The transport of one connection."""

    def __init__(self, bench, host):
        self.host, self.replies, self.closed, self.paused = host, [], False, False
        self.write = self.replies.append
        connection = Connection(bench.server, bench.loop)
        connection.connection_made(self)
        self.receive, self._loop = connection.data_received, bench.loop

    def send(self, data):
        self.receive(data)
        self._loop.advance(0)

    def get_extra_info(self, _):
        return self.host, 1024

    def set_write_buffer_limits(self, _):
        pass

    def is_closing(self):
        return self.closed

    def abort(self):
        self.closed = True

    def pause_reading(self):
        self.paused = True

    def resume_reading(self):
        self.paused = False


class Bench:
    def __init__(self, *allowed):
        self.loop, self.reasons = Loop(), []
        networks = [ipaddress.ip_network(text) for text in allowed]
        self.server = TcpServer(
            1, lambda pdu, _: pdu, networks, lambda it, _: self.reasons.append(it)
        )

    def connect(self, host="127.0.0.1"):
        return Client(self, host)


@pytest.fixture
def bench():
    return Bench()


def test_floods_take_turns_with_each_other_and_with_the_rest_of_the_gateway(bench):
    clients, seen = [bench.connect() for _ in range(3)], []

    def other_work():
        seen.append([len(client.replies) for client in clients])
        if len(seen) < 5:
            bench.loop.call_soon(other_work)

    for client in clients:
        client.receive(REQUEST * 50)
    assert all(client.paused for client in clients)
    other_work()
    bench.loop.advance(0)
    assert seen == [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1], [2, 1, 1]]
    assert [(len(client.replies), client.paused) for client in clients] == [(50, False)] * 3


@pytest.mark.parametrize("cut", range(1, len(REQUEST)))
def test_a_request_may_be_split_anywhere_and_a_truncated_one_is_forgotten(bench, cut):
    client = bench.connect()
    for pause, chunk in (
        *((0, REQUEST[:cut]), (0.4, REQUEST[cut:])),
        *((0, REQUEST[:cut]), (0.6, REQUEST[:5]), (0, REQUEST[5:])),
        *((0, REQUEST[:cut]), (0, REQUEST)),
    ):
        bench.loop.advance(pause)
        client.send(chunk)
    assert client.replies == [REQUEST] * 3


@pytest.mark.parametrize("data", [b"GET / HTTP/1.1\r\n", bytes.fromhex("0001 0000 FFFF 01 03")])
def test_an_impossible_header_ends_the_connection(bench, data):
    client = bench.connect()
    client.send(data)
    assert (client.closed, client.replies, bench.reasons) == (True, [], ["garbage"])


def test_failure_30_only_whole_requests_keep_a_connection_from_expiring(bench):
    asking, dribbling = bench.connect(), bench.connect()
    for _ in range(3):
        bench.loop.advance(0.9 * IDLE_AFTER)
        asking.send(REQUEST)
        dribbling.send(b"\0")
    assert (asking.closed, dribbling.closed) == (False, True)
    bench.loop.advance(IDLE_AFTER)
    assert (bench.server.clients, bench.reasons) == (set(), ["idle", "idle"])


def test_failure_30_a_crowd_displaces_neither_an_inverter_that_polls_nor_one_that_returns(bench):
    inverter = bench.connect()
    inverter.send(REQUEST)
    inverter.send(REQUEST)
    for _ in range(3 * MAX_CLIENTS):
        bench.loop.advance(0.01)
        bench.connect().send(REQUEST)
    assert not inverter.closed
    assert not bench.connect().closed
    assert len(bench.server.clients) == MAX_CLIENTS


def test_what_an_inverter_left_behind_goes_before_a_newcomer(bench):
    left = [bench.connect() for _ in range(MAX_CLIENTS)]
    for client in left * 2:
        client.send(REQUEST)
    bench.loop.advance(30)
    newcomer, _ = bench.connect(), bench.connect()
    assert (sum(client.closed for client in left), newcomer.closed) == (2, False)


@pytest.mark.parametrize(
    ("host", "is_in"), [("192.0.2.9", True), ("192.0.2.129", False), ("2001:db8::1", False)]
)
def test_the_allow_list(host, is_in):
    assert Bench("192.0.2.0/25").connect(host).closed != is_in


@pytest.mark.parametrize(
    ("allowed", "is_in"),
    [("127.0.0.1", True), ("::ffff:127.0.0.1", True), ("127.0.0.2", False), ("::/0", False)],
)
def test_the_allow_list_knows_an_ipv4_client_of_an_ipv6_socket(allowed, is_in):
    assert Bench(allowed).connect("::ffff:127.0.0.1").closed != is_in
