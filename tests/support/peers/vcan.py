"""A vcan interface, and a raw socket on it that shares no code with the gateway."""

import errno
import socket
import struct
import subprocess

from tests.support.wire import eventually, limits_of

FRAME = struct.Struct("=IB3x8s")


def system(command):
    subprocess.run(command.split(), check=True)


class Vcan:
    def __init__(self, name):
        self.name = name
        self._frames = []
        self.plug()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()

    def plug(self):
        system(f"ip link add {self.name} up type vcan")
        self._socket = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
        self._socket.bind((self.name,))
        self._socket.setblocking(False)

    def unplug(self):
        self._socket.close()
        system(f"ip link delete {self.name}")

    def send(self, identifier, data=bytes(8)):
        self._socket.send(FRAME.pack(identifier, len(data), data))

    def send_error(self, classes, state=0):
        self.send(socket.CAN_ERR_FLAG | classes, bytes([0, state]).ljust(8, b"\0"))

    def charge_limits(self):
        """From every frame 0x351 so far."""
        while True:
            try:
                self._frames.append(FRAME.unpack(self._socket.recv(FRAME.size)))
            except BlockingIOError:
                return [limits_of(data).charge for key, _, data in self._frames if key == 0x351]
            except OSError as error:
                if error.errno != errno.ENETDOWN:  # told once, each time the link goes down
                    raise

    def gets(self, charge):
        eventually(lambda: self.charge_limits()[-1:] == [charge], f"a limit of {charge} A")
