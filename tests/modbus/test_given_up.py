"""Nothing leaves a connection that was given up. A peer that does not read plays the stall."""

import asyncio
import contextlib
import socket

import pytest

from bridge.modbus.master import Master
from bridge.modbus.messages import LineEvent, Outcome, WriteRequest
from bridge.modbus.tcp.server import Dismissal, TcpServer
from bridge.ports.settings import PortSettings
from bridge.runtime.listening import ListenAddress
from tests.support.peers.masters import read_pdu, tcp_frame

CLOSE_CONTACTOR = WriteRequest(1, 6, "single", 0x2010, b"\0\1")


def small_socket():
    it = socket.socket()
    it.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    return it


def rest_of(connection):
    data = b""
    connection.settimeout(5)
    with contextlib.suppress(ConnectionResetError):
        while chunk := connection.recv(65536):
            data += chunk
    return data


@pytest.mark.parametrize("scheme", ["tcp", "rtu-tcp"])
def test_a_write_that_was_held_up_is_never_delivered(scheme):
    async def main():
        path = f"{scheme}://127.0.0.1:{server.getsockname()[1]}"
        with Master(PortSettings(path, 115200), events.append) as master:
            (await master.open()).send(bytes(8192))
            reply = await master.ask(CLOSE_CONTACTOR, 0.01)
            with server.accept()[0] as connection:
                return reply.outcome, rest_of(connection)

    events = []
    with small_socket() as server:
        server.bind(("127.0.0.1", 0))
        server.listen()
        outcome, delivered = asyncio.run(main())
    assert (outcome, events) == (Outcome.TIMEOUT, [LineEvent.DISCONNECT])
    assert delivered
    assert CLOSE_CONTACTOR.pdu not in delivered


def test_a_client_that_was_dismissed_gets_no_old_limits_afterwards():
    async def main():
        ended = asyncio.Queue()
        server = TcpServer(1, lambda *_: bytes(250), report=lambda why, _: ended.put_nowait(why))
        serving = asyncio.create_task(server.serve(listener))
        await asyncio.sleep(0)
        client.connect(listener.getsockname())
        client.sendall(500 * tcp_frame(read_pdu(40000)))
        assert await asyncio.wait_for(ended.get(), 5) is Dismissal.NOT_READING
        assert await ended.get() is None
        serving.cancel()

    with ListenAddress("127.0.0.1", 0).listen() as listener, small_socket() as client:
        asyncio.run(main())
        assert len(rest_of(client)) <= client.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)
