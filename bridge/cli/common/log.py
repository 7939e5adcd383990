"""Points the log at standard error for as long as a verb runs."""

import logging
import sys
from typing import Self

from bridge.runtime.log_format import LineFormatter, is_journal, one_line
from bridge.runtime.log_writer import LogWriter


class StandardErrorLog:
    """Without `queued` it writes at once, which keeps a short verb's log and output in order."""

    def __init__(self, format_name: str, *, queued: bool, debug: bool) -> None:
        descriptor = _descriptor()
        to_journal = descriptor is not None and is_journal(descriptor)
        self._formatter = LineFormatter(format_name, to_journal=to_journal)
        self._handler = (
            LogWriter(descriptor) if queued and descriptor is not None else logging.StreamHandler()
        )
        self._handler.setFormatter(self._formatter)
        self._debug = debug

    def __enter__(self) -> Self:
        logging.basicConfig(handlers=[self._handler], level=logging.WARNING)
        logging.captureWarnings(True)
        logging.getLogger("bridge").setLevel(logging.INFO)
        # python-can logs each failure that it also raises; ours names it once, with the remedy.
        logging.getLogger("can").setLevel(logging.INFO if self._debug else logging.CRITICAL)
        return self

    def __exit__(self, *_: object) -> None:
        self._handler.close()
        logging.captureWarnings(False)
        logging.getLogger().removeHandler(self._handler)

    def fatal(self, line: str) -> None:
        """Say why the verb ends. A stalled log must not keep a failed gateway from exiting."""
        if self._formatter.name != "text":
            self._handler.handle(logging.LogRecord("bridge", logging.ERROR, "", 0, line, (), None))
        elif isinstance(self._handler, LogWriter):
            self._handler.put(f"error: {one_line(line)}")
        else:
            print(f"error: {line}", file=sys.stderr)


def _descriptor() -> int | None:
    try:
        return sys.stderr.fileno()
    except (AttributeError, OSError):
        return None  # closed before the start, or replaced by a program that calls `main`
