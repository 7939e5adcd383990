import pytest

from bridge.mapping.language.field_schema import FieldSchema
from bridge.mapping.language.registers import FieldCodec
from bridge.mapping.language.scaling import Rounding


def codec(**keys):
    return FieldCodec(FieldSchema(address=0, **keys), keys.get("byte", 0), "big", "big")


def encoded(field, value, rounding=Rounding.NEAREST, size=2):
    data = bytearray(size)
    field.encode(value, rounding, data)
    return data.hex().upper()


LITTLE = {"byte_order": "little", "word_order": "little"}


@pytest.mark.parametrize(
    ("keys", "wire", "value"),
    [
        ({"scale": 0.01}, "14C0", 53.12),
        ({"type": "int16", "scale": 0.1}, "FFF1", -1.5),
        ({"type": "int16", "scale": -0.1}, "0064", -10.0),
        ({"scale": 0.1, "offset": -3000.0}, "74CC", -10.0),
        ({"scale": 0.1, "offset": -273.1}, "0B73", 20.0),
        ({"byte_order": "little"}, "3412", 0x1234),
        ({"type": "uint32"}, "12345678", 0x12345678),
        ({"type": "uint32", "word_order": "little"}, "56781234", 0x12345678),
        ({"type": "uint32", "byte_order": "little"}, "34127856", 0x12345678),
        ({"type": "int32", **LITTLE}, "FEFFFFFF", -2),
        ({"type": "uint64"}, "0000000100000002", 2**32 + 2),
        ({"type": "float32"}, "40533333", 3.3),
        ({"type": "float32", **LITTLE}, "0000C0BF", -1.5),
        ({"type": "uint8", "byte": 1, "offset": -40.0}, "0041", 25),
        ({"type": "int8", "length": 3}, "18FE0500", (24, -2, 5)),
        ({"bit": 10}, "0400", True),
        ({"bits": [4, 6]}, "0050", 5),
        ({"length": 3, "unknown": [0]}, "000100000003", (1, None, 3)),
        ({"length": 3, "unknown": [0]}, "000100000000", (1,)),
        ({"length": 3, "padding": [0xFFFF]}, "00010000FFFF", (1, 0)),
        ({"length": 2, "stride": 2}, "000100000002", (1, 2)),
        ({"unknown": [0xFFFF]}, "FFFF", None),
        ({"type": "int16", "unknown": [0x8000]}, "8000", None),
        ({"type": "text", "length": 4}, "41422020", "AB"),
    ],
)
def test_bytes_and_value_correspond(keys, wire, value):
    assert codec(**keys).decode(bytes.fromhex(wire)) == value
    assert encoded(codec(**keys), value, size=len(wire) // 2) == wire


@pytest.mark.parametrize(
    ("keys", "wire", "value"),
    [
        ({"type": "float32"}, "7FC00000", None),
        ({"type": "float32"}, "7F800000", None),
        ({"length": 4, "padding": [0]}, "0001000000030000", (1, 0, 3)),
        ({"type": "int16", "magnitude": True}, "FF9C", 100),
        ({"bit": 10, "unknown": [0xFFFF]}, "FFFF", None),
        ({"type": "text", "length": 4}, "FFFFFFFF", None),
        ({"type": "text", "length": 4}, "41004243", "A"),
        ({"type": "text", "length": 6}, "1B5B324A0A41", "?[2J?A"),
    ],
)
def test_decodes(keys, wire, value):
    assert codec(**keys).decode(bytes.fromhex(wire)) == value


class TestRule12SaturateNeverWrap:
    @pytest.mark.parametrize(
        ("keys", "value", "wire"),
        [
            ({"scale": 0.01}, 840, "FFFF"),
            ({"scale": 0.01, "unknown": [0xFFFF]}, 840, "FFFE"),
            ({}, -1, "0000"),
            ({"type": "int16", "scale": 0.01}, 400, "7FFF"),
            ({"type": "int16", "scale": 0.01}, -400, "8000"),
            ({"type": "int16", "scale": 0.01, "unknown": [0x8000]}, -400, "8001"),
            ({"bits": [4, 6]}, 9, "0070"),
        ],
    )
    def test_saturates_short_of_the_marker(self, keys, value, wire):
        assert encoded(codec(**keys), value) == wire

    @pytest.mark.parametrize(
        ("keys", "value", "toward_zero", "away"),
        [
            ({"scale": 0.1}, 55.2, "0228", "0228"),
            ({"scale": 0.1}, 55.29, "0228", "0229"),
            ({"type": "int16"}, -10.9, "FFF6", "FFF5"),
            ({"type": "int16", "scale": -1.0}, 10.9, "FFF6", "FFF5"),
            ({"scale": 0.1, "offset": -3000.0}, -10.09, "74CC", "74CB"),
        ],
    )
    def test_rounds_the_physical_magnitude(self, keys, value, toward_zero, away):
        assert encoded(codec(**keys), value, Rounding.TOWARD_ZERO) == toward_zero
        assert encoded(codec(**keys), value, Rounding.AWAY_FROM_ZERO) == away

    def test_a_wide_field_saturates_exactly(self):
        assert encoded(codec(type="uint64"), 1e30, size=8) == "FF" * 8
