"""Programs that were written against a release go on importing, and their calls go on binding."""

import importlib
import re
import subprocess
import sys
from functools import reduce

import pytest

from bridge.compat.table import MOVED
from tests.compat.released import arguments
from tests.support.command import ROOT
from tests.support.wire import with_crc

RELEASED = [
    line.split()
    for file in sorted(ROOT.glob("tests/stored/names-*.txt"))
    for line in file.read_text().splitlines()
]


def takes(old, new):
    """Whether every call that bound to the old arguments binds to the new ones."""
    positional = [it.rstrip("=") for it in old if it[0] not in ":*"]
    same = [it.rstrip("=") for it in new[: len(positional)]] == positional
    kept = all(it in new or f"{it}=" in new for it in old)
    return same and kept and all(it in old or it.endswith("=") or it[0] == "*" for it in new)


def test_every_released_name_imports_and_takes_its_arguments():
    broken = []
    for path, *old in RELEASED:
        module, _, name = path.partition(":")
        try:
            thing = reduce(getattr, filter(None, name.split(".")), importlib.import_module(module))
        except (ImportError, AttributeError):
            broken.append(path)
            continue
        if old and not takes(old, arguments(thing)):
            broken.append(path)
    assert (broken, len(RELEASED) > 1500) == ([], True)


@pytest.mark.parametrize(
    ("new", "holds"),
    [
        ("a b= :c", True),
        ("a= b= d= :c=", True),
        ("b= a :c", False),
        ("a b :c", False),
        ("a b=", False),
        ("a b= :c :d", False),
    ],
)
def test_the_comparison_itself(new, holds):
    assert takes(["a", "b=", ":c"], new.split()) is holds


def test_an_old_path_gives_the_very_same_module():
    old = importlib.import_module("bridge.mapping.yaml_reader")
    new = importlib.import_module("bridge.documents.yaml_reader")
    assert old is new
    everything = {}
    exec("from bridge.config import *; from bridge.modbus.debts import *", everything)
    assert {"load_config", "Debts"} <= everything.keys()


def test_what_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("bridge.mapping.nothing")
    for module in ("bridge.config", "bridge.state_file"):
        assert not hasattr(importlib.import_module(module), "nothing")


def test_no_verb_reads_the_table():
    script = (
        "import importlib, sys; from bridge.cli.main import VERBS\n"
        "for verb in VERBS: importlib.import_module(f'bridge.cli.{verb}')\n"
        "sys.exit('bridge.compat.table' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_the_project_itself_uses_no_old_path():
    gone = [it for it in MOVED if not (ROOT / "bridge" / it.replace(".", "/")).is_dir()]
    gone = [it for it in gone if not (ROOT / "bridge" / f"{it.replace('.', '/')}.py").exists()]
    old = re.compile(rf"\bbridge\.({'|'.join(map(re.escape, gone))})\b")
    files = (it for part in ("bridge", "tests", "benchmarks") for it in (ROOT / part).rglob("*.py"))
    assert [
        it.name for it in files if "compat" not in it.parts and old.search(it.read_text())
    ] == []


def test_a_slave_finds_requests_behind_noise_and_in_pieces():
    reader = importlib.import_module("bridge.modbus.rtu").RequestReader()
    assert reader.feed(b"\xff\x01\x04\x10") is None
    assert reader.feed(bytes.fromhex("000017B4C4")) == bytes.fromhex("010410000017B4C4")
    write = with_crc(bytes.fromhex("01 10 0001 0001 02 0002"))
    assert reader.feed(write) == write
