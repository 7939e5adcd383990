"""A real Prometheus on loopback, with the shipped configuration and rules."""

import json
import re
import shutil
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager

import yaml

from tests.support.command import ROOT
from tests.support.tools import require
from tests.support.wire import eventually

SHIPPED = ROOT / "deploy/prometheus"


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        url, timeout=15
    ) as reply:
        return reply.read().decode()


def promtool(*arguments, text=None):
    """Fails with promtool's own words."""
    require(shutil.which("promtool"), "promtool")
    result = subprocess.run(["promtool", *arguments], input=text, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


class Prometheus:
    def __init__(self, address):
        self._url = f"http://{address}"

    def is_ready(self):
        try:
            return bool(fetch(f"{self._url}/-/ready"))
        except urllib.error.HTTPError:
            return False

    def api(self, path, **parameters):
        url = f"{self._url}/api/v1/{path}?{urllib.parse.urlencode(parameters)}"
        return json.loads(fetch(url))["data"]

    def query(self, query):
        return self.api("query", query=query)["result"]


@contextmanager
def scraping(folder, sites):
    """Only the addresses, given by site, and the pace differ from what is shipped."""
    config = yaml.safe_load((SHIPPED / "prometheus.yml").read_text())
    config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    config["rule_files"] = [str(SHIPPED / name) for name in config["rule_files"]]
    (job,) = config["scrape_configs"]
    (label,) = job["static_configs"][0]["labels"]
    job["static_configs"] = [
        {"targets": [address], "labels": {label: site}} for site, address in sites.items()
    ]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    command = [
        "prometheus",
        f"--config.file={folder}/prometheus.yml",
        f"--storage.tsdb.path={folder}/data",
        "--web.listen-address=127.0.0.1:0",
    ]
    log, listening = folder / "prometheus.log", re.compile(r'"Listening on".* address=(\S+)')
    with log.open("w") as output, subprocess.Popen(command, stderr=output) as process:
        try:
            address = eventually(lambda: listening.search(log.read_text()), "Prometheus's port")[1]
            server = Prometheus(address)
            eventually(server.is_ready, "Prometheus to be ready")
            yield server
        finally:
            process.kill()
