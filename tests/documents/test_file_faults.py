"""Each fault is named with file, line, key and remedy, and none hides or invents another."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.config.loader import build_config
from bridge.documents.yaml_reader import read_document
from bridge.errors import InputError
from tests.support.command import ROOT
from tests.support.forms import CLEAN, replaced


@pytest.fixture
def refused(tmp_path, monkeypatch, invoke):
    monkeypatch.chdir(tmp_path)

    def refused(text, *expected, verb="check"):
        (tmp_path / "c.yaml").write_text(text)
        result = invoke(verb, "c.yaml")
        assert (result.returncode, result.stdout) == (2, "")
        lines = result.stderr.splitlines()
        assert len(lines) == len(expected), result.stderr
        for pattern in expected:
            assert any(re.match(rf"error: \w+\.yaml:{pattern}", it) for it in lines), result.stderr

    return refused


@pytest.mark.parametrize("verb", ["check", "run"])
def test_failure_34_a_misspelt_safety_key_stops_the_start(refused, verb):
    text = replaced(CLEAN, "  cells", "  charge_by_temprature: {5: 0, 15: 100, 55: 0}\n  cells")
    refused(text, "3: pack.charge_by_temprature: .*mean 'charge_by_temperature'", verb=verb)


@pytest.mark.parametrize("verb", ["check", "run"])
def test_failure_34_settings_that_contradict_each_other_stop_the_start(refused, verb):
    text = replaced(CLEAN, "  cells", "  charge_by_voltage: {3.3: 100, 3.45: 0}\n  cells")
    refused(text, "3: pack.charge_by_voltage: .*charge_voltage", verb=verb)


FAULTS = [
    ("cells: 16", "cells: 16\n  cells: 15", r"\d+: 'cells' is already set on line 3; keep one"),
    ("62.5", "62.5 V", r"\d+: pack.max_charge_current: 'V' is the wrong unit; use A"),
    ("current: 100", "current: NaN", r"\d+: pack.max_discharge_current: .*write it like `10 A`"),
    ("pace", "pase", r"\d+: sources\[0\].profile: .*did you mean 'pace'"),
    ("[8, 9, 10]", "8-10, 9", r"\d+: sources\[0\].addresses\[3\]: address 9 is already in use"),
    ("timeout", "time_out", r"\d+: sources\[0\].time_out: .*did you mean 'timeout'"),
    ("false", "maybe", r"\d+: sources\[0\].control: should be true or false"),
    ("pylontech-lv", "pylontech", r"\d+: targets\[0\].profile: .*did you mean 'pylontech-"),
    ("monitor", "charging: {mode: passthrough, tail_time: 5}\nmonitor", r"\d+: .*has no effect"),
]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        *FAULTS,
        ("lfp", "Li-ion", "2: pack.chemistry: .*lfp, nmc, lto"),
        ("16", "'16.5'", "3: pack.cells: should be a valid integer"),
        ("[8, 9, 10]", "10-8", "9: .*addresses: 10-8 should run upward"),
        ("[8, 9, 10]", "1-99999999999", "9: .*addresses: .*no further than 255"),
        ("[8, 9, 10]", "0-255, 0-255", "9: .*addresses: holds over 256"),
        ("[8, 9, 10]", "one", "9: .*addresses: 'one' is no address"),
        ("120", "2 m", "17: failsafe.discharge_grace: 'm' is the wrong unit"),
        ("120", "120\n  stale_after: 0.3", "18: failsafe.stale_after: .*raise it above"),
        ("monitor", "bank: {max_charge_current: 62,5 A}\nmonitor", "18: bank.5 A: .*decimal point"),
    ],
)
def test_a_fault_by_itself(refused, old, new, message):
    refused(replaced(CLEAN, old, new), message)


def test_all_faults_of_a_file_come_at_once(refused):
    changes = [part for old, new, _ in FAULTS for part in (old, new)]
    refused(replaced(CLEAN, *changes), *(message for *_, message in FAULTS))


def test_every_tab_is_named(refused):
    text = replaced(CLEAN, "  cells", "\tcells", "    baudrate", "\tbaudrate")
    refused(text, "3: .*'cells'.*spaces, not tabs", "10: .*'baudrate'.*spaces, not tabs")


def test_every_wrong_option_is_named(refused):
    text = replaced(CLEAN, "    can:", "    options: {force_sox: on, zero_current: 9}\n    can:")
    refused(text, "15: .*force_sox: .*mean 'force_soc'", "15: .*zero_current: .*0 to 1 A")


SECOND = "  - {profile: pace, port: /dev/ttyUSB0, %s}\ntargets:"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (("[8, 9, 10]", "1", "targets:", SECOND % "adresses: 2"), "13: .*mean 'addresses'"),
        (("9600", "19200", "targets:", SECOND % "baudrate: fast"), "13: .*baudrate"),
        (("    can:", "    cann:"), "15: .*mean 'can'"),
        (("16", "many", "pylontech-lv", "byd-hvs"), "3: pack.cells"),
        (("lfp", "nmx\n  charge_voltage: 4.1"), "2: pack.chemistry"),
        (("62.5", "200 V", "monitor", "charging: {tail_current: 150}\nmonitor"), "4: .*unit"),
        (("control: false", "contrl: true\n    connect: auto"), "12: .*mean 'control'"),
        (("0.25", "10 V", "120", "120\n  stale_after: 0.3"), "11: .*wrong unit"),
        (("pack:", "pak:"), "1: pak: .*mean 'pack'"),
        (("sources:", "source:"), "6: source: .*mean 'sources'"),
    ],
)
def test_what_only_follows_from_a_fault_is_not_a_fault(refused, changes, message):
    refused(replaced(CLEAN, *changes), message)


@pytest.mark.parametrize("parent", ["tianpower", "pylontech-lv", "sunspec"])
def test_the_faults_of_a_profile_come_with_those_of_the_configuration(refused, tmp_path, parent):
    (tmp_path / "p.yaml").write_text(f"extends: {parent}\ntitle: a\ntitle: b\nevidense: capture")
    role = "pace" if parent == "tianpower" else "pylontech-lv"
    text = replaced(CLEAN, role, "p.yaml", "120", "120 A")
    refused(text, "3: 'title' is already set", "4: evidense: .*mean 'evidence'", "17: .*wrong unit")


def test_a_profile_beside_the_file_needs_its_ending(refused, tmp_path):
    (tmp_path / "mine.yaml").write_text("extends: pace")
    refused(replaced(CLEAN, "pace", "mine"), "7: .*write 'mine.yaml'")


@pytest.mark.parametrize(
    ("excess", "message"),
    [
        ("#" * 2**20, "1024 KiB"),
        ("notes: " + "[" * 30 + "]" * 30, "20 levels"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(19)),
            "100000",
        ),
    ],
    ids=["size", "nesting", "aliases"],
)
@pytest.mark.parametrize("start", [CLEAN, "extends: pace\n"], ids=["configuration", "profile"])
def test_a_file_past_a_limit_is_refused(tmp_path, invoke, start, excess, message):
    (tmp_path / "c.yaml").write_text(start + excess)
    result = invoke("check", tmp_path / "c.yaml")
    assert (result.returncode, f"limit of {message}" in result.stderr) == (2, True)


JUNK = st.sampled_from(
    [None, "x", "1", "yes", -1, 0, 1.5, True, [], [None], [[1]], {}, {0: 1}, {"a": 1}]
)


@settings(max_examples=25)
@given(st.data())
def test_no_mix_of_faults_ends_in_a_traceback(data):
    document = read_document(ROOT / "tests/stored/config.yaml")
    paths = st.lists(st.sampled_from([*document.places][1:]), min_size=1, max_size=3, unique=True)
    for *steps, last in sorted(data.draw(paths), key=len, reverse=True):
        holder = document.data
        for step in steps:
            holder = holder[step]
        holder[last] = data.draw(JUNK)
    with contextlib.suppress(InputError):
        build_config(document)
