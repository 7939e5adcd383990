"""Examples, completion and colour."""

import contextlib
import importlib
import os
import pty
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from bridge.cli.main import VERBS, _parser
from tests.support.command import COMMAND, call
from tests.support.wire import FakeBms

ON_PATH = {"PATH": f"{Path(COMMAND).parent}:{os.environ['PATH']}"}
COLOUR = re.compile(rb"\x1b\[(\d+;)*[349]\d[;m]")


@pytest.mark.parametrize("verb", VERBS)
def test_every_example_parses(invoke, verb):
    shown = invoke(verb, "--help").stdout.partition("example:")[2].partition("\n\n")[0]
    examples = re.findall(r"bms-bridge ([^>)\n]*)", shown)
    assert examples
    for example in examples:
        arguments = _parser(verb).parse_args(shlex.split(example))
        assert arguments.execute is importlib.import_module(f"bridge.cli.{verb}").execute


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("s", {"scan", "schema", "set", "simulate"}),
        ("read c.yaml --j", {"--json"}),
        ("simulate pylontech-l", {"pylontech-lv", "pylontech-lv-extended"}),
        ("decode p", {"pace", "private.yaml"}),
        ("scan --profile ti", {"tianpower"}),
        ("check pr", {"private.yaml"}),
    ],
)
def test_bash_completes(tmp_path, line, offered):
    (tmp_path / "private.yaml").touch()
    script = """
        eval "$(bms-bridge completion bash)"
        COMP_LINE="bms-bridge $1" COMP_TYPE=9; COMP_POINT=${#COMP_LINE}
        $(complete -p bms-bridge | sed -E 's/.*-F ([^ ]+).*/\\1/') bms-bridge
        echo "${COMPREPLY[@]}"
    """
    printed = subprocess.check_output(
        ["bash", "-c", script, "-", line], env=ON_PATH, cwd=tmp_path, text=True
    )
    assert set(printed.split()) == offered


@pytest.mark.parametrize(("shell", "hook"), [("zsh", "compdef "), ("fish", "complete --command ")])
def test_other_shells_get_their_own_script(invoke, shell, hook):
    assert re.search(f"{hook}.*bms-bridge", invoke("completion", shell).stdout)


def test_run_does_not_import_what_only_other_verbs_need():
    script = "import sys, bridge.cli.main, bridge.cli.run; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"argcomplete", "rich", "jsonschema"} & set(imported)


def demo_on_a_terminal(**environment):
    ours, theirs = pty.openpty()
    command = [COMMAND, "demo", "--duration", "0.2", "--listen", "off"]
    with subprocess.Popen(
        command, stdout=theirs, stderr=theirs, env={"TERM": "xterm", **environment}
    ):
        os.close(theirs)
        shown = b""
        with os.fdopen(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
            while piece := terminal.read(4096):
                shown += piece
    return shown


def test_a_terminal_gets_colour_unless_it_is_declined():
    assert COLOUR.search(demo_on_a_terminal())
    declined = demo_on_a_terminal(NO_COLOR="1")
    assert b"\x1b[" in declined
    assert not COLOUR.search(declined)


def test_a_pipe_gets_no_colour():
    with FakeBms() as bms:
        search = "--profile", "tianpower", "--addresses", "1"
        result = call("scan", bms.path, *search, env={"TERM": "xterm", "FORCE_COLOR": "1"})
    assert result.returncode == 0
    assert "\x1b" not in result.stdout + result.stderr
