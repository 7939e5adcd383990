"""The rules and the dashboard, in a Prometheus that scrapes the demo and a gateway in trouble."""

import json
import math
import re
import shutil
import subprocess
import sys
import time
from string import Template

import pytest
import yaml

from bridge.battery.alarms import ALARMS
from tests.support.command import ROOT, Running
from tests.support.peers.masters import TcpMaster, gateway, on_tcp, port_of
from tests.support.peers.prometheus import SHIPPED, fetch, promtool, scraping
from tests.support.tools import require
from tests.support.wire import FakeBms, eventually

DASHBOARD = ROOT / "deploy/grafana/dashboards/bms-bridge.json"
BOARD = json.loads(DASHBOARD.read_text())
PANELS = {panel["title"]: panel for panel in BOARD["panels"] if panel["type"] != "row"}
RULES = yaml.safe_load((SHIPPED / "alerts.yml").read_text())["groups"][0]["rules"]
SUNSPEC_LIMITS = 40115


def address_of(running):
    return running.logged(r"metrics at http://(\S+)/metrics")[1]


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    """`barn` has what the demo lacks: a Modbus target, and a BMS that can trip."""
    require(shutil.which("prometheus"), "prometheus")
    folder, monitor = tmp_path_factory.mktemp("barn"), {"listen": "127.0.0.1:0"}
    with (
        FakeBms() as bms,
        gateway(
            folder,
            [{"profile": "tianpower", "port": bms.path, "addresses": 1}],
            on_tcp(),
            monitor=monitor,
        ) as barn,
        Running("demo", "--duration", "600", "--listen", "127.0.0.1:0") as demo,
    ):
        yield {"demo": address_of(demo), "barn": address_of(barn)}, bms, port_of(barn)


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory, sites):
    """Once the barn has tripped, and the demo has lost its BMS and got it back."""
    addresses, bms, sunspec_port = sites
    with scraping(tmp_path_factory.mktemp("prometheus"), addresses) as server:

        def wait_for(query):
            eventually(lambda: server.query(query) or time.sleep(0.2), query, patience=60)

        wait_for('bms_bridge_charge_current_limit_amperes{site="barn"} > 0')
        bms.packs[1] = {0x1006: 0x0001, 0x1011: -400}
        with TcpMaster(sunspec_port) as master:
            master.until(SUNSPEC_LIMITS, 0)
        wait_for('bms_bridge_reaction_seconds_count{site="barn"} > 0')
        wait_for('ALERTS{site="demo", alertname="BmsLost"}')
        wait_for('bms_bridge_bank_voltage_volts{site="demo"}')
        yield server


def filled(query, site, pack=".*"):
    return Template(query).substitute(
        {"site": site, "pack": pack, "__range": "5m", "__rate_interval": "1m"}
    )


def series(prometheus, target, site, pack=".*"):
    """The labels of each series that gives Grafana a number to draw."""
    query, now = filled(target["expr"], site, pack), time.time()
    if target.get("instant"):
        found = [it | {"values": [it["value"]]} for it in prometheus.query(query)]
    else:
        found = prometheus.api("query_range", query=query, start=now - 120, end=now, step=0.5)[
            "result"
        ]
    return [it["metric"] for it in found if any(math.isfinite(float(v)) for _, v in it["values"])]


def test_promtool_accepts_the_configuration_and_every_rule_meets_its_cases():
    promtool("check", "config", SHIPPED / "prometheus.yml")
    promtool("test", "rules", SHIPPED / "alerts.test.yml")
    tests = yaml.safe_load((SHIPPED / "alerts.test.yml").read_text())["tests"]
    fired = {
        it["alertname"] for test in tests for it in test["alert_rule_test"] if "exp_alerts" in it
    }
    assert fired == {rule["alert"] for rule in RULES}


def test_every_alert_is_explained():
    manual = (ROOT / "docs/monitoring.md").read_text()
    assert [rule["alert"] for rule in RULES if f"| `{rule['alert']}` |" not in manual] == []


def test_the_dashboard_is_what_its_generator_prints():
    printed = subprocess.check_output([sys.executable, ROOT / "deploy/grafana/generate.py"])
    assert printed == DASHBOARD.read_bytes(), "generate it anew; see docs/deployment.md"


@pytest.mark.parametrize("site", ["demo", "barn"])
def test_promtool_accepts_a_live_scrape(sites, prometheus, site):
    scrape = fetch(f"http://{sites[0][site]}/metrics")
    assert "bms_bridge_reaction_seconds_bucket{" in scrape
    promtool("check", "metrics", text=scrape)


@pytest.mark.parametrize("title", PANELS)
def test_the_panel_has_data_from_the_demo_and_each_of_its_queries_from_some_site(prometheus, title):
    targets = PANELS[title]["targets"]
    assert any(series(prometheus, target, "demo") for target in targets)
    for target in targets:
        found = series(prometheus, target, "demo") + series(prometheus, target, "barn")
        assert found, target["expr"]
        legend = set(re.findall(r"{{(\w+)}}", target["legendFormat"]))
        assert any(legend <= labels.keys() for labels in found), target["legendFormat"]


def test_site_and_pack_can_be_chosen(prometheus):
    choices = {}
    for variable in BOARD["templating"]["list"]:
        if variable["type"] == "query":
            match, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
            selector = {"match[]": filled(match, "demo")}
            choices[variable["name"]] = prometheus.api(f"label/{label}/values", **selector)
    assert choices == {"site": ["barn", "demo"], "pack": ["tianpower-1"]}
    for title in PANELS.keys() - {"Sites", "State of charge by site"}:
        for target in PANELS[title]["targets"]:
            for labels in series(prometheus, target, "barn", pack="another"):
                assert (labels.get("site", "barn"), labels.get("pack")) == ("barn", None), title


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule["alert"])
def test_the_rule_runs_on_series_that_exist(prometheus, rule):
    (group,) = prometheus.api("rules")["groups"]
    assert [it["health"] for it in group["rules"] if it["name"] == rule["alert"]] == ["ok"]
    for name, matchers in re.findall(r"\b(up|bms_bridge_\w+)({.*?})?", rule["expr"]):
        # No inverter here disobeys, so those alarms can only be checked by their names.
        if ignored := re.search(r"\w+_ignored", matchers):
            assert ignored[0] in ALARMS
            matchers = ""
        assert prometheus.query(f"last_over_time({name}{matchers}[5m])"), name + matchers


def test_a_tripped_bms_fires_one_alert(prometheus):
    query = 'ALERTS{alertname="ProtectionActive", alertstate="firing"}'
    (alert,) = eventually(lambda: prometheus.query(query), "the alert")
    assert [alert["metric"][key] for key in ("site", "pack", "alarm")] == [
        "barn",
        "tianpower-1",
        "cell_voltage_high",
    ]
