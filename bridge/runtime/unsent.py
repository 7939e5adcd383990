"""Bytes that the kernel has taken and not yet delivered. Closing alone does not call them back."""

import contextlib
import fcntl
import socket
import struct
import termios
from asyncio.trsock import TransportSocket


def has_unsent(descriptor: int) -> bool:
    """Of a serial port, or of a TCP connection, where it includes what is not acknowledged."""
    with contextlib.suppress(OSError, ValueError):  # it may be gone
        return any(fcntl.ioctl(descriptor, termios.TIOCOUTQ, bytes(4)))
    return False


def discard_on_close(connection: socket.socket | TransportSocket) -> None:
    """The kernel would else go on sending for minutes, even after the process has died."""
    with contextlib.suppress(OSError):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
