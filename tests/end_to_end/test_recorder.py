"""Recordings that `run` has written, through `replay`."""

import gzip
import json
import os
import signal
from pathlib import Path

from tests.support.command import Running, call
from tests.support.devices.bench import side_by_side, source
from tests.support.devices.movicom import Movicom
from tests.support.devices.slave import Line
from tests.support.peers.masters import gateway
from tests.support.wire import FakeBms, SlcanTap, eventually, limits_of


def recording(run, cause, number=1):
    pattern = rf"(?s)(?:recorded `{cause}`; see it with: bms-bridge replay (\S+).*?){{{number}}}"
    return run.logged(pattern)[1]


def replayed(path, *more):
    done = call("replay", path, "--json", "--check", *more)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return [json.loads(line) for line in done.stdout.splitlines()]


def can(tap):
    return {"profile": "pylontech-lv", "can": {"interface": "slcan", "channel": tap.path}}


def cable_pull(folder):
    recorder = {"folder": "out", "after": "4 s"}
    with FakeBms() as bms, SlcanTap() as tap:
        sources = [{"profile": "tianpower", "port": bms.path}]
        with gateway(folder, sources, can(tap), recorder=recorder) as run:
            tap.next_limits(80, 200)
            bms.silent = True
            tap.next_limits(0, 0)
            bms.silent = False
            path = recording(run, "bms_lost")
    steps = replayed(path)
    decisions = [step["decision"] for step in steps]
    (lost,) = (step for step in steps if step["decision"]["alarms"])
    assert (lost["time"], lost["decision"]["alarms"]) == (0, ["bms_lost (protection)"])
    assert [decisions[at]["discharge_current_limit"] for at in (0, -1)] == [200, 200]
    # What the inverter was really told is among the replay's decisions, and in the file.
    events = [json.loads(line) for line in gzip.open(path)][1:]  # noqa: SIM115
    frames = [it for it in events if it.get("outcome") == "sent"]
    sent = [bytes.fromhex(it["data"]) for it in frames if it["identifier"] == 0x351]
    assert sent == tap.all_of(0x351)[: len(sent)]
    assert {limits_of(data).charge for data in sent} <= {
        int(10 * it["charge_current_limit"] + 1e-6) / 10 for it in decisions
    }
    assert {0, 80} <= {limits_of(data).charge for data in sent}


def begun_in_mid_run(folder):
    """Its word order was detected, and its limits read, before the recording begins."""
    recorder = {"folder": "out", "before": "10 s", "after": 0}
    with Line(bms := Movicom("dcba")) as line:
        sources = [source("movicom-main2", line)]
        with gateway(folder, sources, recorder=recorder) as run:
            eventually(lambda: sum(it.start == 0x2100 for it in bms.requests) > 85, "time", 90)
            bms.trip()
            steps = replayed(recording(run, r"\w+"))
    assert (steps[0]["settling"], steps[-1]["settling"]) == (True, False)
    limits = [steps[-1]["decision"][f"{way}_current_limit"] for way in ("charge", "discharge")]
    assert (limits[0], limits[1] > 0) == (0, True)


def faulty_line(folder, *simulated):
    with Running("simulate", "pace", *simulated) as bms:
        sources = [{"profile": "pace", "port": bms.process.stdout.readline().strip()}]
        with gateway(folder, sources, recorder={"folder": "out", "keep": 2}) as run:
            run.logged("charge limit")
            for number in (1, 2, 3):
                run.process.send_signal(signal.SIGUSR1)
                path = recording(run, "requested", number)
    assert replayed(path)[-1]["decision"]["discharge_current_limit"] > 0
    kept = sorted(file.name[:14] for file in Path(path).parent.iterdir())
    assert kept == ["recording-0002", "recording-0003"]


def full_disk(folder):
    (out := folder / "full").mkdir()
    (out / "draft.part").symlink_to("/dev/full")
    with FakeBms() as bms, SlcanTap() as tap:
        sources = [{"profile": "tianpower", "port": bms.path}]
        with gateway(folder, sources, can(tap), recorder={"folder": str(out)}) as run:
            tap.next(0x351)
            bms.packs[1][0x1006] = 1 << 6
            run.logged("cannot record in .*: No space left on device")
            tap.next_limits(0, 200)
    assert list(out.iterdir()) == []


def stalled_disk(folder):
    (out := folder / "stalled").mkdir()
    os.mkfifo(out / "draft.part")
    with FakeBms() as bms, SlcanTap() as tap:
        sources = [{"profile": "tianpower", "port": bms.path}]
        with gateway(folder, sources, can(tap), recorder={"folder": str(out)}) as run:
            tap.next(0x351)
            bms.packs[1][0x1006] = 1 << 6
            for _ in range(3):
                tap.next_limits(0, 200)
            assert run.stop() == 0


def test_failure_33_recordings_replay_to_the_same_decisions_and_never_delay_control(tmp_path):
    cases = {it.__name__: [it] for it in (begun_in_mid_run, cable_pull, full_disk, stalled_disk)}
    cases["echo"] = [faulty_line, "--fault", "echo"]
    cases["tcp"] = [faulty_line, "--listen", "0"]
    side_by_side(lambda check, *more: check(tmp_path, *more), cases)
