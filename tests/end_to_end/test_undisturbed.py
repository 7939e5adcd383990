"""Control goes on, whatever happens to those who watch it, to the log and to the wall clock."""

import contextlib
import socket
import subprocess
from datetime import datetime, timedelta
from pathlib import Path

from tests.support.command import COMMAND, example_config
from tests.support.monitor import connect, get, page_url, state_at
from tests.support.pipes import full_pipe
from tests.support.wire import eventually, limits_of

CELL_VOLTAGE_HIGH = {0x1006: 0x0001}
DAY = 86400

STEPPED_CLOCK = """
import pathlib, time
step = pathlib.Path(__file__).with_name("step")
real = time.time_ns
time.time_ns = lambda: real() + int(step.read_text()) * 10**9
time.time = lambda: time.time_ns() / 1e9
"""


def frames_go_on_and_a_cut_arrives(bms, tap, meanwhile=lambda: None):
    def has_sent_two_more_rounds():
        meanwhile()
        return len(tap.all_of(0x35E)) >= before + 2

    tap.next(0x351, lambda data: limits_of(data).charge > 0)
    before = len(tap.all_of(0x35E))
    eventually(has_sent_two_more_rounds, "periodic frames")
    # A loop that had been held up would have let its data go stale, and cut the discharge too.
    assert {limits_of(data).discharge for data in tap.all_of(0x351)} == {100}
    bms.packs[1] = CELL_VOLTAGE_HIGH
    tap.next_limits(0, 100)


@contextlib.contextmanager
def logging_to(log, config):
    with subprocess.Popen([COMMAND, "run", config], stderr=log) as gateway:
        try:
            yield
            gateway.terminate()
            assert gateway.wait(15) == 0
        finally:
            gateway.kill()


def test_failure_31_forty_stuck_http_clients_stop_neither_frames_nor_a_scrape(run, bms, tap):
    def dribble_and_poll():
        for client in stuck[:13]:
            with contextlib.suppress(OSError):
                client.send(b"G")
        assert get(url, "/healthz").body == b"ok\n"

    with run() as gateway, contextlib.ExitStack() as stack:
        url = page_url(gateway)
        tap.next(0x35E)
        stuck = [stack.enter_context(connect(url)) for _ in range(40)]
        for client in stuck[13:26]:
            client.sendall(b"GET /metrics HTTP/1.1\r\n\r\n")
        frames_go_on_and_a_cut_arrives(bms, tap, dribble_and_poll)
        assert gateway.metrics()["charge_current_limit_amperes"] == 0
        assert gateway.stop() == 0


def test_failure_33_a_log_that_nobody_reads_stops_neither_frames_nor_the_exit(tmp_path, bms, tap):
    with full_pipe() as (_, log), logging_to(log, example_config(tmp_path, bms.path, tap.path)):
        frames_go_on_and_a_cut_arrives(bms, tap)


def test_failure_33_a_log_on_a_full_disk_is_counted_and_still_on_the_page(tmp_path, bms, tap):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    config = example_config(tmp_path, bms.path, tap.path, listen=address)
    with Path("/dev/full").open("w") as log, logging_to(log, config):
        frames_go_on_and_a_cut_arrives(bms, tap)
        state = state_at(f"http://{address}/")
    assert state["log_lines_dropped"] > 0
    messages = " ".join(event["message"] for event in state["events"])
    assert "polling" in messages
    assert "a protection has tripped" in messages


def test_failure_32_the_wall_clock_only_labels(tmp_path, run, bms, tap):
    def step(seconds):
        (tmp_path / "next").write_text(str(seconds))
        (tmp_path / "next").replace(tmp_path / "step")

    step(0)
    (tmp_path / "sitecustomize.py").write_text(STEPPED_CLOCK)
    with run(environment={"PYTHONPATH": str(tmp_path)}) as gateway:
        url = page_url(gateway)
        tap.next(0x35E)
        step(DAY)
        frames_go_on_and_a_cut_arrives(bms, tap)
        step(-DAY)
        bms.silent = True
        tap.next_limits(0, 0)
        assert get(url, "/healthz").status == 503
        state = state_at(url)
    labels = [datetime.fromisoformat(event["time"]) for event in state["events"]]
    assert max(labels) - min(labels) > timedelta(days=1.9)
    ages = [event["age"] for event in state["events"]]
    assert ages == sorted(ages)
    assert all(0 <= age < DAY / 2 for age in (*ages, state["packs"][0]["age"]))
