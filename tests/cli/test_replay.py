"""A stored recording: a pack's cable is pulled, and plugged in again."""

import gzip
import json

import pytest

from tests.support.command import ROOT

STORED = ROOT / "tests/stored/recording-1.jsonl.gz"
LINES = gzip.decompress(STORED.read_bytes()).decode().splitlines()
CONFIG = """\
pack: {chemistry: lfp, cells: 16, max_charge_current: 200, max_discharge_current: 50}
sources: {profile: %s, port: /dev/ttyUSB0}
"""


@pytest.fixture
def edited(tmp_path):
    def write(number, old, new):
        lines = list(LINES)
        assert old in lines[number]
        lines[number] = lines[number].replace(old, new, 1)
        (tmp_path / "r.jsonl").write_text("\n".join(lines))
        return tmp_path / "r.jsonl"

    return write


def test_the_first_format_replays_to_its_decisions(invoke):
    done = invoke("replay", STORED, "--check")
    assert (done.returncode, done.stderr) == (0, "")
    assert (
        "+0.000 s  CCL 0 A [stale]  DCL 0 A [stale]  CVL 53.6 V [float]  DVL 46.4 V  "
        "bms_lost (protection)\n"
    ) in done.stdout
    assert done.stdout.splitlines()[-1].startswith("None of the ")


def test_decisions_come_from_the_bytes_and_not_from_the_recorded_ones(invoke, tmp_path):
    silenced = [line for line in LINES if '"event":"heard"' not in line]
    (tmp_path / "r.jsonl").write_text("\n".join(silenced))
    done = invoke("replay", tmp_path / "r.jsonl", "--check")
    assert done.returncode == 1
    assert "nothing is sent\n   recorded  CCL 20 A [ramp]" in done.stdout


def test_other_settings_show_what_they_would_have_done(invoke, tmp_path):
    (tmp_path / "c.yaml").write_text(CONFIG % "tianpower")
    done = invoke("replay", STORED, "--config", tmp_path / "c.yaml", "--json")
    first = json.loads(done.stdout.splitlines()[0])
    limits = [first[side]["discharge_current_limit"] for side in ("decision", "recorded")]
    assert (done.returncode, limits) == (0, [50, 200])
    (tmp_path / "c.yaml").write_text(CONFIG % "pace")
    assert (
        "fit no pack and block" in invoke("replay", STORED, "--config", tmp_path / "c.yaml").stderr
    )


@pytest.mark.parametrize(("correction", "is_stopped"), [(0, False), (-30, True)])
def test_the_soc_starts_from_the_recorded_correction(invoke, tmp_path, correction, is_stopped):
    header = json.loads(LINES[0])
    state = json.loads((ROOT / "tests/stored/state-1-soc.json").read_text())
    state["soc"]["tianpower-1"] |= {"bms_soc": 65, "soc": 65 + correction}
    header["outset"]["state"] = json.dumps(state)
    (tmp_path / "r.jsonl").write_text("\n".join([json.dumps(header), *LINES[1:]]))
    (tmp_path / "c.yaml").write_text(CONFIG % "tianpower" + "charging: {min_soc: 45}")
    done = invoke("replay", tmp_path / "r.jsonl", "--config", tmp_path / "c.yaml")
    assert (done.returncode, "DCL 0 A [soc]" in done.stdout) == (0, is_stopped)


ASKED = next(number for number, line in enumerate(LINES) if '"event":"asked"' in line)


@pytest.mark.parametrize(
    ("number", "old", "new", "message"),
    [
        (0, '"version":1,', '"version":2,', "is in format '2'; replay it with a later release"),
        (0, "bms-bridge recording", "other", "is not a recording"),
        (0, "{", "[" * 100_000, "is not a recording"),
        (0, '"cause":"bms_lost"', '"cause":"\\u001b[2J"', ":1: 'cause' is damaged"),
        (0, '"profile":"tianpower"', '"profile":"/etc/x.yaml"', "not among the recording's"),
        (0, '"cells":16', '"cells":0', "pack.cells: should be greater"),
        (ASKED, '"port":0', '"port":7', "an event is of port 7"),
        (ASKED, '"frame":"', '"frame":"x', "'frame' is damaged"),
        (ASKED, '"timeout":0.3', '"timeout":NaN', "'timeout' is damaged"),
        (ASKED, "asked", "told", "is not an event"),
        (ASKED, "{", "", f":{ASKED + 1}: is damaged"),
        (ASKED, "{", " " * 40_000, "over the limit of 32768 bytes a line"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_damaged_recording_is_refused_with_the_cause(invoke, edited, number, old, new, message):
    done = invoke("replay", edited(number, old, new))
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


def test_one_that_was_cut_short_is_replayed_as_far_as_it_goes(invoke, tmp_path):
    (tmp_path / "r.gz").write_bytes(STORED.read_bytes()[:-20])
    done = invoke("replay", tmp_path / "r.gz")
    assert (done.returncode, "CCL 80 A [bms]" in done.stdout) == (2, True)
    assert "cut short after line" in done.stderr
    assert "check the path" in invoke("replay", tmp_path / "absent").stderr


def test_decisions_that_go_back_in_time_are_refused(invoke, tmp_path):
    first = next(line for line in LINES if '"event":"decided"' in line)
    (tmp_path / "r.jsonl").write_text("\n".join([*LINES, first]))
    done = invoke("replay", tmp_path / "r.jsonl")
    assert (done.returncode, "earlier than the one before" in done.stderr) == (2, True)


def test_a_check_that_compared_nothing_does_not_pass(invoke, edited):
    header = json.loads(LINES[0])
    begun_in_mid_run = edited(0, f'"started_at":{header["started_at"]}', '"started_at":0')
    done = invoke("replay", begun_in_mid_run, "--check")
    assert (done.returncode, "no decision to compare" in done.stderr) == (1, True)
