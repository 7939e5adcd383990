import pytest

from bridge.mapping.language.templates import compile_template


@pytest.mark.parametrize(
    ("text", "length", "value", "shown"),
    [
        ("V{bits(x, 8, 15)}.{bits(x, 0, 7):02x}", None, 0x0120, "V1.20"),
        ("{{{x:04X}}}", None, 255, "{00FF}"),
        ("{x1}.{x0}", 2, (7, 3), "3.7"),
        ("#{x}", 4, (1, None, 3), ("#1", None, "#3")),
        ("{x1}.{x0}", 2, (7,), None),
        ("{x}", None, None, None),
    ],
)
def test_numbers_become_text(text, length, value, shown):
    assert compile_template(text, length)(value) == shown


@pytest.mark.parametrize(
    "text", ["{x:999999}", "{x:>9}", "{x!r}", "{x:{x}}", "{}", "{x} {x0}", "{x2}"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match=r"width|expression|either|unknown name"):
        compile_template(text, 2)
