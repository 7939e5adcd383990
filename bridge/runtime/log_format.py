"""How a log record is spelt. In every format it is one line, whatever a device put into it."""

import json
import logging
import os
from datetime import UTC, datetime

FORMATS = ("auto", "text", "journal", "json")
# The journal splits a line at 48 KiB, and escaping makes a character up to 12 bytes long.
MAX_CHARACTERS = 3500

_SYSLOG_PRIORITIES = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}
_SYSLOG_DEBUG = 7


def is_journal(descriptor: int) -> bool:
    """Children of a service inherit the variable, even those whose log goes elsewhere."""
    status = os.fstat(descriptor)
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"


def one_line(text: str) -> str:
    """With line breaks, terminal controls and all else that does not print as escapes."""
    text = _shortened(text)
    if text.isprintable():
        return text
    return "".join(it if it.isprintable() else it.encode("unicode_escape").decode() for it in text)


def wall_time(record: logging.LogRecord) -> str:
    """Only ever a label: this clock jumps."""
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")


class LineFormatter(logging.Formatter):
    def __init__(self, name: str, *, to_journal: bool = False) -> None:
        super().__init__()
        self.name = ("journal" if to_journal else "text") if name == "auto" else name
        self._marks_priority = self.name == "journal" or (self.name == "json" and to_journal)

    def format(self, record: logging.LogRecord) -> str:
        message = super().format(record)
        if self.name == "text":
            return f"{self.formatTime(record)} {record.levelname} {one_line(message)}"
        line = _json(record, message) if self.name == "json" else one_line(message)
        return f"<{_priority(record.levelno)}>{line}" if self._marks_priority else line


def _json(record: logging.LogRecord, message: str) -> str:
    return json.dumps(
        {
            "time": wall_time(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _shortened(message),
        }
    )


def _priority(level: int) -> int:
    return next((it for least, it in _SYSLOG_PRIORITIES.items() if level >= least), _SYSLOG_DEBUG)


def _shortened(text: str) -> str:
    # From the middle, because a traceback has its cause at the end.
    half = MAX_CHARACTERS // 2
    return text if len(text) <= MAX_CHARACTERS else f"{text[:half]} [...] {text[-half:]}"
