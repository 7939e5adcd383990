import re

import pytest

from bridge.cli.main import VERBS
from tests.support.command import EXAMPLE, call


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_has_help_with_an_example(verb, invoke):
    assert f"example: bms-bridge {verb}" in invoke(verb, "--help").stdout


def test_version():
    assert re.fullmatch(r"bms-bridge \d+\.\d+\.\d+\n", call("--version").stdout)


def test_check_shows_the_effective_settings():
    result = call("check", EXAMPLE)
    assert (result.returncode, result.stderr) == (0, "")
    for line in ("charge voltage +at most 55.2 V", "stale after +3 s", "of a cycle +65.1 ms"):
        assert re.search(line, result.stdout)


def test_check_runs_the_vectors_of_a_users_profile(tmp_path):
    (tmp_path / "own.yaml").write_text(
        "extends: tianpower\nvectors: [{name: mine, registers: {live: '00'}}]"
    )
    (tmp_path / "c.yaml").write_text(EXAMPLE.read_text().replace("tianpower", "own.yaml"))
    result = call("check", tmp_path / "c.yaml")
    assert (result.returncode, "vector 'mine'" in result.stderr) == (2, True)


def test_profiles_lists_and_details():
    assert re.search(r"(?s)tianpower.*pylontech-lv", call("profiles").stdout)
    assert re.search(r"charge_current_limit +0x100c", call("profiles", "tianpower").stdout)
    assert "Frame 0x35E" in call("profiles", "pylontech-lv").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required: VERB"),
        (["run", "none.yaml"], "cannot read none.yaml: No such file"),
        (["check", "."], "Is a directory"),
        (["profiles", "pylontec"], "did you mean 'pylontech-lv'"),
        (["simulate", "pylontech-lv", "--cells", "8"], "is not a BMS"),
        (["simulate", "tianpower", "--address", "16"], "0 to 15, not 16"),
        (["demo", "--duration", "nan"], "not a positive number"),
    ],
)
def test_a_wrong_call_exits_2_with_a_message(tmp_path, arguments, message):
    result = call(*arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr
