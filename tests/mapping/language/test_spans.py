import pytest

from bridge.mapping.language.spans import COILS, HOLDING, INPUT, Span, copy_shared


@pytest.mark.parametrize(
    ("span", "parts"),
    [
        (Span(HOLDING, 76, 35), [(76, 35)]),
        (Span(HOLDING, 76, 36), [(76, 35), (111, 1)]),
        (Span(HOLDING, 0x1200, 40, counts_bytes=True), [(0x1200, 35), (0x1246, 5)]),
        (Span(COILS, 0, 600), [(0, 560), (560, 40)]),
    ],
)
def test_a_long_span_is_read_in_parts(span, parts):
    assert [(part.start, part.count) for part in span.parts(35)] == parts


@pytest.mark.parametrize(
    ("source", "data", "target", "placed", "known"),
    [
        (Span(HOLDING, 9, 2), "AAAA BBBB", Span(HOLDING, 10, 2), "BBBB 0000", range(2)),
        (Span(HOLDING, 11, 2), "AAAA BBBB", Span(HOLDING, 10, 2), "0000 AAAA", range(2, 4)),
        (Span(INPUT, 10, 2), "AAAA BBBB", Span(HOLDING, 10, 2), "0000 0000", range(0)),
        (Span(HOLDING, 11, 1, True), "AABB", Span(HOLDING, 10, 2, True), "00AA BB00", range(1, 3)),
        (Span(COILS, 4, 12), "21 03", Span(COILS, 0, 16), "10 32", range(1, 2)),
        (Span(COILS, 0, 16), "10 F2", Span(COILS, 4, 6), "21", range(1)),
    ],
)
def test_shared_addresses_are_copied_to_their_place(source, data, target, placed, known):
    assert copy_shared(source, bytes.fromhex(data), target) == (bytes.fromhex(placed), known)
