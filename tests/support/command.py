"""Runs the installed command, as a user would."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

from tests.support.wire import eventually

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "deploy/examples/one-pack.yaml"
COMMAND = str(Path(sys.executable).with_name("bms-bridge"))


def call(*arguments, **options):
    return subprocess.run(
        [COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=60, **options
    )


def example_config(folder, port, can="none", *, addresses="[1]", listen="127.0.0.1:0", more=""):
    """The shipped example, pointed at the test's own ports."""
    text = EXAMPLE.read_text()
    for old, new in {
        "/dev/serial/by-id/usb-FTDI_FT232R-if00-port0": port,
        "interface: socketcan, channel: can0": f"interface: slcan, channel: {can}",
        "addresses: [1]": f"addresses: {addresses}",
        "127.0.0.1:9480": listen,
    }.items():
        assert old in text
        text = text.replace(old, str(new))
    file = folder / "config.yaml"
    file.write_text(text + more)
    return file


class Running:
    def __init__(self, *arguments, environment=None):
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [COMMAND, *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=self._log,
            text=True,
            env=os.environ | (environment or {}),
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()
        log = self.log
        self._log.close()
        print(log)
        assert "Traceback" not in log

    @property
    def log(self):
        return os.pread(self._log.fileno(), 1 << 20, 0).decode()

    def logged(self, pattern):
        return eventually(lambda: re.search(pattern, self.log), f"{pattern!r} in the log")

    def metrics(self):
        url = self.logged(r"metrics at (http://127\.0\.0\.1:\d+/metrics)")[1]
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
            lines = response.read().decode().splitlines()
        pairs = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name.removeprefix("bms_bridge_"): float(value) for name, value in pairs}

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(15)
