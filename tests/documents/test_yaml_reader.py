import pytest

from bridge.documents.yaml_reader import read_document
from bridge.errors import InputError


@pytest.fixture
def read(tmp_path):
    def read(content):
        file = tmp_path / "file.yaml"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_document(file).data

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_reads_what_editors_save(read, encoding):
    text = "a:\N{NO-BREAK SPACE}20 °C\r\nb: [1]\r\n"
    assert read(text.encode(encoding)) == {"a": "20 °C", "b": [1]}


def test_numbers_are_decimal_or_hexadecimal_and_words_stay_words(read):
    assert read("a: [010, 08, 0x0A, 1e-3, '5', 1:30, no, True, ~, .nan]")["a"] == [
        *(10, 8, 10, 0.001, "5", "1:30", "no", True, None, ".nan")
    ]


def test_merge_keys_yield_to_own_keys(read):
    assert read("a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}")["b"] == {"x": 1, "y": 3}


ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 60)
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a: 1\nb: 2\na: 3", ":3: 'a' is already set on line 1"),
        ("a:\n\tb: 1", ":2: not valid YAML.*not tabs"),
        ("a: [1", "not valid YAML"),
        ("a: 1\n---\nb: 2", ":3: a second document"),
        ("a: *b", r"\*b has no &b"),
        ("a: &a [*a]", r"\*a has no &a"),
        ('a: "\\e[2J"', "control character"),
        ("[1]: 2", "a key must be a plain name"),
        ("", "expected lines of `key: value`"),
        (b"a: \x00\x01", "not text"),
        ("a: " + "[" * 21 + "]" * 21, "deeper than the limit of 20"),
        ("a: " + "[" * 100_000, "nest"),
        (ALIAS_BOMB, "limit of 100000 values"),
        ("#" * 2_000_000, "over the limit of 1024 KiB"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refuses(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
