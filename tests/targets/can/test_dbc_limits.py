"""A DBC whose sizes would exhaust cantools is refused before cantools loads it."""

import pytest

from bridge.errors import InputError
from bridge.mapping.can import messages
from bridge.mapping.catalog import load_profile
from tests.support.command import ROOT


def signal(name, start=0, length=8):
    return f' SG_ {name} : {start}|{length}@1+ (1,0) [0|0] "" X\n'


def nested(depth, values):
    text = "BO_ 1 Big: 64 X\n" + signal("s0 M")
    text += "".join(signal(f"s{it} m0M", 8 * it) for it in range(1, depth))
    return text + "".join(f"SG_MUL_VAL_ 1 s{it} s{it - 1} 0-{values};\n" for it in range(1, depth))


PAGED = "BO_ 1 Big: 8 X\n" + signal("page M", 0, 32) + signal("a m0", 32)


@pytest.fixture
def load(tmp_path):
    def with_more(text):
        (tmp_path / "own.dbc").write_text((ROOT / "dbc/pylontech-lv.dbc").read_text() + text)
        (tmp_path / "own.yaml").write_text("extends: pylontech-lv\ndbc: own.dbc")
        return load_profile("own.yaml", tmp_path)

    return with_more


REFUSED = {
    "message Big has 99999999 bytes": "BO_ 1 Big: 99999999 X\n",
    "message Big has \\+99999999 bytes": "BO_\n1 // a comment\nBig\n:+99999999 X\n",
    "signal a, with 999999999 bits .* Big": "BO_ 1 Big: 8 X\n" + signal("a", 0, 999_999_999),
    "from bit 999999999, .* Big": "BO_ 1 Big: 8 X\n" + signal("a m1", 999_999_999),
    "message Big has too many values": PAGED + "SG_MUL_VAL_ 1 a page 0-0, 1-4294967295;\n",
    "`SG_MUL_VAL_ 2` has too many": "SG_MUL_VAL_ 2 a page 0-4294967295;\n",
    "multiplexing of message Big": nested(7, 15),
    "message Big nest too deeply": nested(12, 0),
    "over the limit of 5000": "BO_ 1 a:0 X\n" * 5001,
    "attribute Cycle has a number": 'BA_ "Cycle" BO_ 849 1e999999999;\n',
}


@pytest.mark.parametrize("refusal", REFUSED)
def test_a_huge_size_is_refused_by_name(load, monkeypatch, refusal):
    monkeypatch.setattr(messages, "load_string", None)
    with pytest.raises(InputError, match=refusal):
        load(REFUSED[refusal])


@pytest.mark.parametrize(
    "text",
    [
        "BO_ 1 Transport: 1785 X\n" + signal("last", 14_272),
        PAGED + "SG_MUL_VAL_ 1 a page 0-255;\n",
        nested(3, 3),
        "BO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 X\n" + signal("spare"),
        'CM_ "BO_ 1 Big: 99999999 X";\n',
    ],
    ids=["long", "paged", "nested", "spare", "comment"],
)
def test_what_makers_files_hold_besides_still_loads(load, text):
    assert 0x351 in [frame.identifier for frame in load(text).frames.values()]


def test_signals_that_overlap_are_still_refused(load):
    with pytest.raises(InputError, match="overlapping in message Small"):
        load("BO_ 1 Small: 8 X\n" + signal("a") + signal("b", 4))
