"""Modbus masters that send exactly the bytes that a test gives them."""

import json
import socket
import struct

from tests.support.command import Running
from tests.support.devices.bench import configuration
from tests.support.wire import Terminal, eventually, with_crc


def gateway(folder, sources, *targets, cells=16, **more):
    file = configuration(folder, *sources, cells=cells)
    file.write_text(json.dumps(json.loads(file.read_text()) | {"targets": targets} | more))
    return Running("run", file)


def on_tcp(profile="sunspec", **keys):
    return {"profile": profile, "listen": "127.0.0.1:0", **keys}


def port_of(running, name="sunspec"):
    return int(running.logged(rf"{name}: serving unit \d+ on 127\.0\.0\.1:(\d+)")[1])


def read_pdu(start, count=1):
    return struct.pack(">BHH", 3, start, count)


def tcp_frame(pdu, number=1, unit=1):
    return struct.pack(">HHHB", number, 0, len(pdu) + 1, unit) + pdu


class Master:
    def words(self, start, count=1):
        reply = self.ask(read_pdu(start, count))
        assert reply[:2] == bytes([3, 2 * count]), reply.hex(" ")
        return list(struct.unpack(f">{count}H", reply[2:]))

    def write_one(self, address, word):
        """The exception code, or 0."""
        return self._outcome(request := struct.pack(">BHH", 6, address, word), request)

    def write_many(self, start, *words):
        count = len(words)
        request = struct.pack(f">BHHB{count}H", 16, start, count, 2 * count, *words)
        return self._outcome(request, request[:5])

    def until(self, start, *words):
        eventually(lambda: self.words(start, len(words)) == list(words), f"{words} at {start}")

    def _outcome(self, request, success):
        reply = self.ask(request)
        assert reply == success or (reply[0], len(reply)) == (request[0] | 0x80, 2)
        return 0 if reply == success else reply[1]


class TcpMaster(Master):
    def __init__(self, port, source="127.0.0.1"):
        self.socket = socket.create_connection(("127.0.0.1", port), 15, (source, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.send = self.socket.sendall

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def receive(self):
        """One whole frame, or nothing if the server has hung up."""
        try:
            head = self._exactly(6)
        except ConnectionResetError:
            return b""
        return head + self._exactly(int.from_bytes(head[4:]))

    def ask(self, pdu, unit=1):
        self.send(tcp_frame(pdu, unit=unit))
        return self.receive()[7:]

    def _exactly(self, size):
        data = b""
        while len(data) < size and (chunk := self.socket.recv(size - len(data))):
            data += chunk
        return data


class RtuMaster(Terminal, Master):
    """With `echo`, the slave's adapter hands it back whatever it sends."""

    def __init__(self, unit=1, echo=False):
        self.unit, self.echo, self.heard = unit, echo, b""
        super().__init__()

    def consume(self, pending):
        if self.echo:
            self.write(pending)
        self.heard += pending
        return b""

    def exchange(self, frame):
        """The reply to a whole frame, with its unit and checksum."""
        self.heard = b""
        self.write(bytes.fromhex(frame) if isinstance(frame, str) else frame)
        eventually(lambda: len(it := self.heard) > 4 and with_crc(it[:-2]) == it, "a reply")
        return self.heard

    def ask(self, pdu):
        reply = self.exchange(with_crc(bytes([self.unit]) + pdu))
        assert reply[0] == self.unit
        return reply[1:-2]
