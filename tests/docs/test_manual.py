"""The manual says what the code does."""

import re
import shlex

import pytest

from bridge.battery.limits import Term
from bridge.battery.status import Snapshot
from bridge.battery.values import QUANTITIES
from bridge.cli.main import VERBS
from bridge.config.loader import load_config
from bridge.mapping.catalog import built_in_profiles, load_profile
from bridge.mapping.vectors import failed_vectors
from bridge.modbus.messages import LineEvent, Outcome
from bridge.monitor.metrics.collector import GatewayCollector
from bridge.sim.faults import FAULTS
from bridge.sim.pack import SCENARIOS
from tests.docs.tables import (
    alarm_table,
    chemistry_table,
    register_name_table,
    target_name_table,
    value_table,
)
from tests.support.command import ROOT, call

FILES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = {page.stem: page.read_text() for page in FILES}
PROFILE_PAGES = ("register-maps", "profiles", "bms-profiles", "can-profiles")
# The guide's files belong together, and a test of its own follows it.
OTHER_PAGES = (*PROFILE_PAGES, "adding-a-device")


def examples(*pages):
    return [text for page in pages for text in re.findall(r"(?s)```yaml\n(.*?)```", PAGES[page])]


def rows(page, heading):
    """The cells of the tables between this heading and the next."""
    section = PAGES[page].split(f"# {heading}\n")[1].split("\n#")[0]
    return [line[2:-2].split(" | ") for line in section.splitlines() if line.startswith("| ")]


def anchors(text):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?s)```.*?```", "", text))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("text", examples(*(p for p in PAGES if p not in OTHER_PAGES)), ids=len)
def test_configurations_load(tmp_path, text):
    (tmp_path / "c.yaml").write_text(text)
    config = load_config(tmp_path / "c.yaml")
    assert config.ports
    assert bool(config.targets) == ("targets:" in text)


@pytest.mark.parametrize("file", sorted(ROOT.glob("deploy/examples/*.yaml")), ids=lambda f: f.name)
def test_example_files_load_without_a_warning(file):
    assert load_config(file).warnings == ()


@pytest.mark.parametrize("text", examples(*PROFILE_PAGES), ids=len)
def test_profiles_load_and_meet_their_vectors(tmp_path, text):
    (tmp_path / "p.yaml").write_text(text)
    assert failed_vectors(load_profile("p.yaml", tmp_path)) == []


@pytest.mark.parametrize(
    ("page", "table"),
    [
        ("safety", alarm_table),
        ("charging", chemistry_table),
        ("profiles", value_table),
        ("profiles", target_name_table),
        ("register-maps", register_name_table),
    ],
)
def test_tables_are_current(page, table):
    assert table() in PAGES[page], f"docs/{page}.md should hold:\n{table()}"


@pytest.mark.parametrize("name", built_in_profiles("bms"))
def test_every_bms_is_listed_with_its_evidence_and_line(name):
    schema = load_profile(name).schema
    (row,) = (row for row in rows("batteries", "Batteries") if row[0].startswith(f"[`{name}`]"))
    addresses = " to ".join(map(str, dict.fromkeys(schema.line.address_range)))
    assert row[2:] == [
        schema.evidence,
        str(schema.line.baudrate),
        str(schema.line.address),
        addresses,
    ]


@pytest.mark.parametrize("name", built_in_profiles("bms"))
def test_every_bms_is_listed_with_its_options_and_writes(name):
    profile = load_profile(name)
    listed = {
        row[1].strip("`"): row[3].strip("`")
        for row in rows("batteries", "Options")
        if f"`{name}`" in row[0]
    }
    options = profile.schema.options
    assert listed == {key: option.spell(option.default) for key, option in options.items()}
    (row,) = (row for row in rows("batteries", "Limits and writes") if f"`{name}`" in row[0])
    writes = " ".join(row[3:])
    assert bool(writes) == bool(profile.writes)
    assert set(re.findall(r"`(\w+)`", writes)) <= set(profile.writes)


def test_every_outcome_and_line_event_is_explained():
    assert [name for name in (*Outcome, *LineEvent) if f"| `{name}` |" not in PAGES["line"]] == []


def test_every_verb_scenario_and_fault_is_named():
    names = (*VERBS, *SCENARIOS, *FAULTS)
    assert [name for name in names if not re.search(f"`{name}[` ]", PAGES["commands"])] == []


def test_the_example_of_decode_prints_what_is_shown():
    command, shown = re.search(
        r"(?s)\$ bms-bridge (decode .*?)\n(.*?)```", PAGES["commands"]
    ).groups()
    assert call(*shlex.split(command)).stdout.strip() == shown.strip()


@pytest.mark.parametrize("page", FILES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page.stem]):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target.read_text()), f"{path}#{anchor}"


def test_every_term_is_explained():
    assert [term for term in Term if f"| `{term}` |" not in PAGES["safety"]] == []


def test_every_metric_is_explained():
    families = GatewayCollector(lambda: Snapshot(None, (), (), {})).collect()
    names = [family.name.removeprefix("bms_bridge_") for family in families]
    standard = tuple(f"pack_{name}" for name in QUANTITIES)
    assert not [
        n for n in names if not n.startswith(standard) and f"`{n}" not in PAGES["monitoring"]
    ]
