import pytest

from bridge.mapping.language.expressions import compile_expression

SCOPE = {"a": 6, "b": -1.5, "cells": (3.2, None, 3.4), "word": "x", "gone": None, "warning.x": True}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a * b + 1", -8),
        ("a / 4 - a // 4 + a % 4", 2.5),
        ("0.1 + 0.2 == 0.3", True),
        ("-abs(b)", -1.5),
        ("0 < a <= 6", True),
        ("0 < a < 6", False),
        ("0xAA if warning.x and not false else 0", 170),
        ("bit(a, 1) and not bit(a, 0)", True),
        ("max(cells)", 3.4),
        ("min(cells, 3)", 3),
        ("mean(cells) * count(cells) == sum(cells)", True),
        ("first(gone, 0, 5)", 0),
        ("10 * argmax(cells) + argmin(cells)", 31),
        ("item(cells, 3)", 3.4),
        ("slice(cells, 2, 5)", (None, 3.4)),
        ("list(known(slice(cells, 4, 1)), known(slice(cells, 0, 1)))", (False, False)),
        ("slice(word, 1, 7)", "x"),
        ("slice(word, 8, 7)", ""),
        ("list(clamp(a, 0, 5), clamp(b, 0, 5), clamp(2, 0, 5))", (5, 0, 2)),
        ("clamp(a, gone, word)", 6),
        ("list(decade(1000), decade(1001), decade(0.05))", (3, 4, -1)),
        ("known(gone)", False),
        ("known(0)", True),
        ("gone or a", True),
        ("gone and 0", False),
    ],
)
def test_evaluates(text, value):
    assert compile_expression(text, SCOPE).evaluate(SCOPE) == value


@pytest.mark.parametrize(
    "text",
    [
        "gone + 1",
        "clamp(gone, 0, 1)",
        "slice(a, 1, 1)",
        "slice(cells, gone, 1)",
        "gone > 0",
        "not gone",
        "min(a, gone)",
        "gone or 0",
        "1 if gone else 2",
        "a / 0",
        "argmax(a)",
        "item(cells, 0)",
        "item(cells, 2)",
        "item(cells, 4)",
        "decade(0)",
        "bit(a, -1)",
        "word * 1000000000",
        "cells * 1000000000",
        "1e18 * 1e18",
    ],
)
def test_is_unknown(text):
    assert compile_expression(text, SCOPE).evaluate(SCOPE) is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("open(a)", "unknown function 'open'"),
        ("a.__class__", "unknown name 'a.__class__'"),
        ("a.b.c", "may hold only"),
        ("cells[0]", "may hold only"),
        ("9 ** 9 ** 9", "may hold only"),
        ("1 << 99", "may hold only"),
        ("1e999", "may hold only"),
        ("'text'", "may hold only"),
        ("lambda: 1", "may hold only"),
        ("[x for x in cells]", "may hold only"),
        ("max(*cells)", "may hold only"),
        ("max(cells, key=abs)", "may hold only"),
        ("a in cells", "may hold only"),
        ("abs(1, 2)", "takes 1 argument"),
        ("cels", "did you mean 'cells'"),
        ("a +", "not a valid expression"),
        ("(" * 400 + "a" + ")" * 400, "not a valid expression"),
        ("-" * 100 + "a", "nested deeper"),
        ("a + " * 1000 + "a", "over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_is_refused_at_load(text, cause):
    with pytest.raises(ValueError, match=cause):
        compile_expression(text, SCOPE)
