import pytest

from bridge.modbus.messages import ReadRequest, WriteRequest, parse_request
from bridge.modbus.rtu import framing as rtu

WRITES = {6: "single", 0x10: "multiple", 0x11: "counted"}


@pytest.mark.parametrize(("unit", "crc"), [(0, "B515"), (1, "B4C4"), (14, "B43B"), (15, "B5EA")])
def test_requests_have_the_checksums_that_the_maker_prints(unit, crc):
    frame = rtu.frame(unit, ReadRequest(unit, 4, 0x1000, 23).pdu)
    assert frame == bytes.fromhex(f"{unit:02X}0410000017{crc}")


@pytest.mark.parametrize(
    ("request_", "pdu", "reply_start", "reply_length"),
    [
        (ReadRequest(1, 3, 0x6B, 3), "03 006B 0003", "03 06", 8),
        (ReadRequest(1, 1, 0x13, 19), "01 0013 0013", "01 03", 5),
        (WriteRequest(1, 6, "single", 1, b"\0\3"), "06 0001 0003", "06 0001 0003", 5),
        (
            WriteRequest(1, 16, "multiple", 1, b"\0\n\1\2"),
            "10 0001 0002 04 000A 0102",
            "10 0001 0002",
            5,
        ),
        (WriteRequest(1, 17, "counted", 0x78, b"\1\x32"), "11 0078 0002 0132", "11 0078 02", 6),
    ],
)
def test_requests_and_the_shape_of_their_replies(request_, pdu, reply_start, reply_length):
    assert (request_.pdu, request_.reply_start) == (bytes.fromhex(pdu), bytes.fromhex(reply_start))
    assert request_.reply_length == reply_length
    assert parse_request(1, bytes.fromhex(pdu), WRITES) == request_


@pytest.mark.parametrize(
    "pdu", ["03 0000", "2B 0E 01 00", "10 0001 0002 02 000A", "11 0078 0003 01"]
)
def test_what_is_no_whole_request_is_none(pdu):
    assert parse_request(1, bytes.fromhex(pdu), WRITES) is None
