"""The schemas for editors are current, take what the gateway takes, and catch mistakes."""

import json
import re

import pytest
from jsonschema import Draft7Validator

from bridge.documents.yaml_reader import read_document
from bridge.mapping.catalog import built_in_profiles
from tests.docs.json_schemas import files
from tests.docs.key_descriptions import pages_from
from tests.support.command import ROOT
from tests.support.forms import CLEAN, TYPED, replaced

SCHEMAS = {
    kind: json.loads((ROOT / f"schemas/{kind}.schema.json").read_text())
    for kind in ("configuration", "profile")
}
FILES = [*ROOT.glob("deploy/examples/*.yaml"), *ROOT.glob("tests/stored/*.yaml")]
TEXTS = {str(it.relative_to(ROOT)): it.read_text() for it in sorted(FILES)}
TEXTS |= {name: file.read_text() for name, file in built_in_profiles().items()}
TEXTS |= {
    f"{page.name}-{number}": text
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for number, text in enumerate(re.findall(r"(?s)```yaml\n(.*?)```", page.read_text()))
}


@pytest.fixture
def complaints(tmp_path):
    def complaints(text):
        (tmp_path / "f.yaml").write_text(text)
        data = json.loads(json.dumps(read_document(tmp_path / "f.yaml").data))
        schema = SCHEMAS["configuration" if "pack" in data else "profile"]
        return [
            f"{it.json_path}: {it.message[:200]}"
            for it in Draft7Validator(schema).iter_errors(data)
        ]

    return complaints


def test_they_are_current():
    stale = [file.name for file, content in files().items() if file.read_text() != content]
    assert not stale, "run scripts/schemas"


@pytest.mark.parametrize("kind", SCHEMAS)
def test_the_command_prints_a_valid_schema(invoke, kind):
    printed = json.loads(invoke("schema", kind).stdout)
    assert printed == SCHEMAS[kind]
    Draft7Validator.check_schema(printed)


@pytest.mark.parametrize("name", TEXTS)
def test_every_example_and_profile_is_valid(complaints, name):
    assert complaints(TEXTS[name]) == []


def test_what_people_type_is_valid(complaints):
    assert [typed for clean, typed in TYPED if complaints(replaced(CLEAN, clean, typed))] == []


def test_a_profile_that_extends_may_be_partial_and_remove_keys(complaints):
    assert not complaints("extends: pace\nwrites:\nblocks: {a: null, b: {fields: {c: {scale: 2}}}}")


@pytest.mark.parametrize(
    "text",
    [
        *(
            replaced(CLEAN, old, new)
            for old, new in [
                ("timeout", "time_out"),
                ("failsafe", "fail_safe"),
                ("  cells: 16\n", ""),
                ("16", "0"),
                ("62.5", "62.5 V"),
                ("62.5", "-1"),
                ("false", "maybe"),
                ("[8, 9, 10]", "[300]"),
                ("monitor", "bank: {on_pack_lost: halt}\nmonitor"),
                ("monitor", "bank: 100\nmonitor"),
            ]
        ),
        "title: Neither a kind nor a parent",
        "kind: bms\ntitle: Partial, without a parent",
        "extends: pace\nblocks: {live: {fields: {current: {scal: 2}}}}",
        "extends: pace\nvectors: [{name: A list is never partial}]",
        "extends: pace\nkind: bms\nbitrate: 500000",
        replaced(TEXTS["tests/stored/own-bms.yaml"], "float32", "float16"),
        replaced(TEXTS["tests/stored/own-map.yaml"], "watchdog: 30", "watchdoc: 30"),
        replaced(TEXTS["tests/stored/own-inverter.yaml"], "500 ms", "500 A"),
    ],
    ids=len,
)
def test_a_wrong_file_is_not(complaints, text):
    assert complaints(text)


def test_every_key_of_the_configuration_is_in_the_manual_and_has_a_description():
    schema = SCHEMAS["configuration"]
    models = [schema, *schema["definitions"].values()]
    keys = [item for model in models for item in model.get("properties", {}).items()]
    manual = "".join(pages_from("configuration.md"))
    assert [key for key, _ in keys if not re.search(rf"`([\w.]+\.)?{key}[`.:]", manual)] == []
    assert [key for key, it in keys if "description" not in it] == []
