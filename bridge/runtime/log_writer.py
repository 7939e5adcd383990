"""Writes the log from a thread, so that a full disk or an unread pipe cannot delay control."""

import logging
import os
import threading
from queue import SimpleQueue

MAX_WAITING_LINES = 1000
FLUSH_TIMEOUT = 1.0


class LogWriter(logging.Handler):
    """A line that finds the queue full, or that cannot be written, is dropped and counted.

    It writes to the descriptor itself: a thread that hung inside `sys.stderr` would hold a lock
    that Python needs in order to exit.
    """

    def __init__(self, descriptor: int) -> None:
        super().__init__()
        self._descriptor = descriptor
        self._lines: SimpleQueue[str | None] = SimpleQueue()
        # Two counts, so that the callers and the thread never need the same lock.
        self._unqueued = 0
        self._unwritten = 0
        self._is_mid_line = False
        self._is_closing = False
        self._thread = threading.Thread(target=self._work, name="log", daemon=True)
        self._thread.start()

    @property
    def dropped(self) -> int:
        return self._unqueued + self._unwritten

    def emit(self, record: logging.LogRecord) -> None:
        try:
            self.put(self.format(record))
        except Exception:
            self._unqueued += 1  # `handleError` would write to stderr from the caller's thread

    def put(self, line: str) -> None:
        if self._lines.qsize() < MAX_WAITING_LINES:
            self._lines.put(line)
        else:
            self._unqueued += 1

    def close(self) -> None:
        """Wait for the lines in the queue, but only once and not for long."""
        if not self._is_closing:
            self._is_closing = True
            self._lines.put(None)
            self._thread.join(FLUSH_TIMEOUT)
        super().close()

    def _work(self) -> None:
        reported = 0
        while (line := self._lines.get()) is not None:
            if not self._write(line):
                self._unwritten += 1
            elif self._lines.empty():
                reported = self._report_drops(reported)
        self._report_drops(reported)

    def _report_drops(self, reported: int) -> int:
        dropped = self.dropped
        if dropped == reported:
            return reported
        message = f"{dropped - reported} log lines were dropped: the log was full or stalled"
        record = logging.LogRecord(__name__, logging.WARNING, "", 0, message, None, None)
        return dropped if self._write(self.format(record)) else reported

    def _write(self, line: str) -> bool:
        # A disk that fills up tears a line. The next must not run on from it.
        data = b"\n" * self._is_mid_line + line.encode(errors="replace") + b"\n"
        try:
            while data:
                written = os.write(self._descriptor, data)
                self._is_mid_line = not data[:written].endswith(b"\n")
                data = data[written:]
        except OSError:
            return False
        return True


def dropped_lines() -> int:
    """Of this process's log, since its start."""
    return sum(it.dropped for it in logging.getLogger().handlers if isinstance(it, LogWriter))
