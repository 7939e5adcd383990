"""The manual says what the code does."""

import re

import pytest

from bridge.battery.limits import Term
from bridge.battery.status import Snapshot
from bridge.battery.values import QUANTITIES
from bridge.config import load_config
from bridge.mapping.catalog import load_profile
from bridge.mapping.vectors import failed_vectors
from bridge.monitor.metrics import GatewayCollector
from tests.support.command import ROOT
from tests.support.tables import alarm_table, chemistry_table, value_table

PAGES = {page.stem: page.read_text() for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}


def examples(*pages):
    return [text for page in pages for text in re.findall(r"(?s)```yaml\n(.*?)```", PAGES[page])]


@pytest.mark.parametrize("text", examples("README", "configuration"), ids=len)
def test_configurations_load(tmp_path, text):
    (tmp_path / "c.yaml").write_text(text)
    assert load_config(tmp_path / "c.yaml").targets


@pytest.mark.parametrize("text", examples("profiles"), ids=len)
def test_profiles_load_and_meet_their_vectors(tmp_path, text):
    (tmp_path / "p.yaml").write_text(text)
    assert failed_vectors(load_profile("p.yaml", tmp_path)) == []


@pytest.mark.parametrize(
    ("page", "table"),
    [("safety", alarm_table), ("safety", chemistry_table), ("profiles", value_table)],
)
def test_tables_are_current(page, table):
    assert table() in PAGES[page], f"docs/{page}.md should hold:\n{table()}"


def test_every_term_is_explained():
    assert [term for term in Term if f"| `{term}` |" not in PAGES["safety"]] == []


def test_every_metric_is_explained():
    families = GatewayCollector(lambda: Snapshot(None, (), (), {})).collect()
    names = [family.name.removeprefix("bms_bridge_") for family in families]
    standard = tuple(f"pack_{name}" for name in QUANTITIES)
    assert not [
        n for n in names if not n.startswith(standard) and f"`{n}" not in PAGES["monitoring"]
    ]
