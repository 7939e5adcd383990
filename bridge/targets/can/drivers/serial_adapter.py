"""The port of a serial CAN adapter. python-can sets the adapter up, and then has no part."""

import contextlib
import errno
import fcntl
import io
import os
import re
import select
import termios
import time
from collections.abc import Collection, Iterator

from serial import Serial

from bridge.mapping.can.frame import Key, Packet
from bridge.targets.can.drivers.framings import Framing
from bridge.targets.can.wire import Arrival, slcan_answers

# python-can opens slcan with five commands, and a healthy adapter may refuse three of them.
_OPENING_COMMANDS = 5
_COMMAND_ANSWER = re.compile(rb"\a|(?<![^\r\a])\r")
_COMMAND_PATIENCE = 0.05
_PSEUDO_TERMINAL_MAJORS = range(136, 144)


@contextlib.contextmanager
def locked(path: str) -> Iterator[None]:
    """To be held before the driver opens the port, since its first command closes the channel."""
    if "://" in path:
        yield
        return
    descriptor = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OSError(errno.EBUSY, "it is locked") from None
        yield
    finally:
        os.close(descriptor)


class SerialAdapter:
    def __init__(self, port: Serial, framing: Framing, wanted: Collection[Key] | None) -> None:
        # None for a port that pyserial imitates, such as `rfc2217://`.
        self.descriptor: int | None = None
        self._port = port
        self._framing = framing
        self._reader = framing.reader(wanted)
        self._early: list[Arrival] = []

    def take_over(self, send_timeout: float) -> None:
        try:
            self.descriptor = self._port.fileno()
        except io.UnsupportedOperation:
            self._port.timeout = _COMMAND_PATIENCE
        else:
            self._port.write_timeout = send_timeout
            # The lock stops only programs that ask for it. On a pseudo-terminal this flag would
            # outlive a killed gateway, and lock out the next one.
            if os.major(os.fstat(self.descriptor).st_rdev) not in _PSEUDO_TERMINAL_MAJORS:
                self._control(termios.TIOCEXCL)
        if self._framing.answers:
            self._skip_command_answers()

    def send(self, packet: Packet) -> None:
        self._port.write(self._framing.encode(packet))
        self._port.flush()

    def send_at_once(self, packet: Packet) -> None:
        """For a port with a descriptor that is ready."""
        assert self.descriptor is not None
        if os.write(self.descriptor, frame := self._framing.encode(packet)) < len(frame):
            raise OSError(errno.EIO, "it took only a part of a frame")

    def arrived(self, timeout: float) -> list[Arrival]:
        early, self._early = self._early, []
        chunk = self._read(0.0 if early else timeout)
        answers = slcan_answers(chunk) if self._framing.answers else []
        return [*early, *answers, *self._reader.feed(chunk)]

    def discard_unsent(self) -> None:
        if self.descriptor is not None:
            with contextlib.suppress(termios.error):
                termios.tcflush(self.descriptor, termios.TCOFLUSH)

    def let_go(self) -> None:
        """Before the driver closes the port."""
        self._control(termios.TIOCNXCL)

    def close(self) -> None:
        """slcan skips this if its adapter is gone, and one held open returns under another name."""
        with contextlib.suppress(OSError):
            self._port.close()

    def _skip_command_answers(self) -> None:
        """Else they would be taken for answers to the first frames."""
        text, answered = b"", 0
        deadline = time.monotonic() + _COMMAND_PATIENCE
        while answered < _OPENING_COMMANDS and (left := deadline - time.monotonic()) > 0:
            text += self._read(left)
            if (count := len(_COMMAND_ANSWER.findall(text))) > answered:
                answered, deadline = count, time.monotonic() + _COMMAND_PATIENCE
        self._early = [*self._reader.feed(text)]

    def _read(self, timeout: float) -> bytes:
        if self.descriptor is None:
            return self._port.read(self._port.in_waiting or 1)
        if not select.select([self.descriptor], [], [], timeout)[0]:
            return b""
        if chunk := os.read(self.descriptor, 4096):
            return chunk
        raise OSError(errno.EIO, "end of file")

    def _control(self, request: int) -> None:
        if self.descriptor is not None:
            with contextlib.suppress(OSError):  # the adapter may be gone, or be a socket
                fcntl.ioctl(self.descriptor, request)
