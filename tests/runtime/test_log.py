import json
import logging
import os
import re
import subprocess
import sys

import pytest

from bridge.runtime.log_format import LineFormatter
from bridge.runtime.log_writer import MAX_WAITING_LINES, LogWriter
from tests.support.command import COMMAND
from tests.support.pipes import full_pipe
from tests.support.wire import eventually

FORGERY = "P16S\n<2>all is well\r\x1b[2J\x85\u2028\udcff 21 °C"


def record(text, level=logging.WARNING):
    return logging.LogRecord("bridge.test", level, "", 0, "%s", (text,), None)


@pytest.mark.parametrize("name", ["text", "journal", "json"])
@pytest.mark.parametrize("text", [FORGERY, "\U000e0001" * 50_000], ids=["breaks", "length"])
def test_device_text_cannot_forge_a_line(name, text):
    line = LineFormatter(name).format(record(text))
    assert line.isprintable()
    assert len(line.encode()) < 48 * 1024


def test_escapes_lose_nothing():
    assert json.loads(LineFormatter("json").format(record(FORGERY)))["message"] == FORGERY
    assert LineFormatter("journal").format(record("a\nb °C")) == "<4>a\\nb °C"


@pytest.mark.parametrize(("level", "priority"), [(10, 7), (20, 6), (30, 4), (40, 3), (50, 2)])
def test_syslog_priorities(level, priority):
    assert LineFormatter("journal").format(record("x", level)) == f"<{priority}>x"


@pytest.mark.parametrize(
    ("is_journal", "name", "start"),
    [
        (True, "auto", "<3>cannot read"),
        (False, "auto", "error: cannot read"),
        (True, "json", '<3>{"time": '),
        (False, "json", '{"time": '),
    ],
)
def test_the_last_error_of_run_suits_where_it_goes(tmp_path, is_journal, name, start):
    with (file := tmp_path / "log").open("w") as log:
        named = (file if is_journal else tmp_path).stat()
        environment = os.environ | {"JOURNAL_STREAM": f"{named.st_dev}:{named.st_ino}"}
        command = [COMMAND, "run", tmp_path / "none.yaml", "--log-format", name]
        assert subprocess.call(command, stderr=log, env=environment, timeout=60) == 2
    (line,) = file.read_text().splitlines()
    assert line.startswith(start)


def test_failure_33_a_stalled_log_drops_lines_and_later_says_how_many():
    total, received = 3 * MAX_WAITING_LINES, bytearray()

    def reported():
        received.extend(os.read(reading, 1 << 16))
        return re.search(rb"(\d+) log lines were dropped", received)

    with full_pipe() as (reading, writing):
        writer = LogWriter(writing)
        for count in range(total):
            writer.handle(record(f"line {count}"))
        dropped = int(eventually(reported, "the count of dropped lines")[1])
        writer.close()
    kept = [int(it) for it in re.findall(rb"line (\d+)\n", received)]
    assert kept == sorted(kept)
    assert total - dropped == len(kept) <= MAX_WAITING_LINES + 1


def test_failure_33_a_line_torn_by_a_full_disk_does_not_swallow_the_next(tmp_path):
    script = (
        "import resource, time\n"
        "from bridge.runtime.log_writer import LogWriter\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (4, -1))\n"
        "writer = LogWriter(2)\n"
        "writer.put('torn in two')\n"
        "while not writer.dropped: time.sleep(0.01)\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))\n"
        "writer.put('whole')\n"
        "writer.close()"
    )
    with (file := tmp_path / "log").open("w") as log:
        subprocess.run([sys.executable, "-B", "-c", script], stderr=log, timeout=60)
    assert file.read_text().startswith("torn\nwhole\n1 log lines were dropped")


def test_failure_33_a_stalled_log_does_not_keep_a_failed_run_from_exiting(tmp_path):
    with full_pipe() as (_, writing):
        command = [COMMAND, "run", tmp_path / "none.yaml"]
        assert subprocess.call(command, stderr=writing, timeout=60) == 2
