"""Files as people type and save them mean the same as clean ones."""

import shutil

import pytest

from bridge.config.loader import load_config
from bridge.errors import InputError
from bridge.mapping.catalog import load_profile
from bridge.mapping.vectors import failed_vectors
from tests.support.command import ROOT
from tests.support.forms import CLEAN, TYPED, replaced

SAVED = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "a comment in another code page": lambda text: text.encode().replace(b"\xc2\xb0", b"\x81\x8d"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode(),
    "narrow ones": lambda text: text.replace(" ", "\N{NARROW NO-BREAK SPACE}").encode(),
    "tabs on empty lines": lambda text: text.replace("\n", "\n\t\n", 1).encode(),
}
saved_forms = pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
OWN = {"bms": "own-bms.yaml", "can": "own-inverter.yaml", "modbus": "own-map.yaml"}


def own(kind):
    return (ROOT / "tests/stored" / OWN[kind]).read_text()


@pytest.fixture
def meaning(tmp_path):
    def meaning(content):
        (tmp_path / "c.yaml").write_bytes(content)
        config = load_config(tmp_path / "c.yaml")
        packs = [
            (port.settings, port.poll_interval, it.name, it.timeout, it.control, it.profile.options)
            for port in config.ports
            for it in port.packs
        ]
        return config.control, packs, [it.bus for it in config.targets], config.monitor

    return meaning


@pytest.fixture
def profile(tmp_path):
    def profile(content):
        (tmp_path / "p.yaml").write_bytes(content)
        return load_profile("p.yaml", tmp_path)

    return profile


@saved_forms
def test_a_configuration_as_saved(meaning, save):
    assert meaning(save(f"# 25 °C\n{CLEAN}")) == meaning(CLEAN.encode())


@pytest.mark.parametrize(("clean", "typed"), TYPED, ids=[typed[:40] for _, typed in TYPED])
def test_a_configuration_as_typed(meaning, clean, typed):
    assert meaning(replaced(CLEAN, clean, typed).encode()) == meaning(CLEAN.encode())


def test_addresses_are_never_octal(meaning):
    _, packs, *_ = meaning(replaced(CLEAN, "[8, 9, 10]", "1-3, 010").encode())
    assert [pack[2] for pack in packs] == ["pace-1", "pace-2", "pace-3", "pace-10"]


@pytest.mark.parametrize(("name", "chemistry"), [("NCM", "NMC"), ("Lithium titanate", "LTO")])
def test_the_other_chemistries_have_their_usual_names(meaning, name, chemistry):
    control, *_ = meaning(replaced(CLEAN, "lfp", name).encode())
    assert control.rating.chemistry.name == chemistry


@saved_forms
@pytest.mark.parametrize("kind", OWN)
def test_a_profile_as_saved(profile, kind, save):
    assert profile(save(f"# 25 °C\n{own(kind)}")).schema == profile(own(kind).encode()).schema


@pytest.mark.parametrize(
    ("kind", "clean", "typed"),
    [
        ("bms", "19200", "19200 baud"),
        ("bms", "parity: even, stop_bits: 2", "parity: Even, stop_bits: '2'"),
        ("bms", "optional: true", "optional: yes"),
        ("bms", "every: connect", "every: Connect"),
        ("bms", "scale: 0.001", "scale: '0,001'"),
        ("bms", "unknown: 0xFFFF", "unknown: '0xFFFF'"),
        ("bms", "{1: cell", "{'1': cell"),
        ("bms", "[Invented for this test]", "Invented for this test"),
        ("can", "500 ms", "0,5 sec"),
        ("can", "pad_to: 0", "pad_to: '0'"),
        ("modbus", "start: 0x100", "start: '0256'"),
        ("modbus", "each: pack", "each: Pack"),
    ],
)
def test_a_profile_as_typed(profile, kind, clean, typed):
    written = profile(replaced(own(kind), clean, typed).encode())
    assert written.schema == profile(own(kind).encode()).schema


@pytest.fixture
def with_dbc(tmp_path):
    shutil.copy(ROOT / "mappings/inverter/pylontech-lv.yaml", tmp_path / "p.yaml")

    def with_dbc(save):
        text = (ROOT / "dbc/pylontech-lv.dbc").read_text().replace("degC", "°C")
        (tmp_path / "pylontech-lv.dbc").write_bytes(save(text))
        return load_profile("p.yaml", tmp_path)

    return with_dbc


@saved_forms
def test_a_dbc_as_saved(with_dbc, save):
    assert failed_vectors(with_dbc(save)) == []


@pytest.mark.parametrize(
    ("save", "message"),
    [
        (lambda text: (text + " " * 2**20).encode(), "over the limit of 1024 KiB"),
        (lambda text: text.replace("0|16@1+", "0|16", 1).encode(), "line 11"),
        (lambda text: text.replace("16|16@1-", "8|16@1-", 1).encode(), "overlapping"),
        (lambda text: text.encode("utf-16")[:-1], "save it as UTF-8"),
        (lambda _: bytes(range(1, 256)), "not a valid DBC"),
    ],
)
def test_a_wrong_dbc_is_a_fault_of_the_key_that_names_it(with_dbc, save, message):
    with pytest.raises(InputError, match=rf"p.yaml:\d+: dbc: .*pylontech-lv.dbc .*{message}"):
        with_dbc(save)
