"""The manual's example of the Python API prints what its comments say."""

import re
import subprocess
import sys

from bridge import api
from tests.support.command import ROOT, example_config

PAGE = (ROOT / "docs/api.md").read_text()


def test_the_example(tmp_path, bms, tap):
    program = re.search(r"(?s)```python\n(.*?)```", PAGE)[1]
    command = [sys.executable, "-c", program, example_config(tmp_path, bms.path, tap.path)]
    printed = subprocess.check_output(command, text=True, timeout=60)
    assert printed.split() == re.findall(r"print\(.*  # (.*)", program) != []
    assert tap.all_of(0x351)


def test_the_page_names_every_function():
    assert [name for name in api.__all__ if name.islower() and f"`{name}" not in PAGE] == []
