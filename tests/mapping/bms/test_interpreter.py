"""What spans several polls, which a profile's vectors cannot show."""

import struct

import pytest

from bridge.mapping.bms.decoder import PackDecoder
from bridge.mapping.bms.interpreter import BlockReply
from bridge.mapping.catalog import load_profile
from tests.support.wire import live_block


def floats(*numbers):
    """In the order CDAB."""
    packed = (struct.pack(">f", number) for number in numbers)
    return b"".join(data[2:] + data[:2] for data in packed)


def signals(*bits):
    word = sum(1 << bit for bit in bits)
    return bytes(18) + struct.pack(">HH", word & 0xFFFF, word >> 16) + bytes(4)


STATUS = (
    (floats(50) + struct.pack(">HH", 1, 16) + floats(52.8)).ljust(64, b"\0")
    + floats(3.29) + bytes(4) + floats(3.31) + bytes(6)
)  # fmt: skip


class Movicom:
    def __init__(self, first_signals):
        self.decoder = PackDecoder(load_profile("movicom-main2"))
        self.values = {}
        ratings = floats(100, 56, 46, 200, 200)
        self.hear(0, status=STATUS, signals=first_signals, limits=floats(30, 60), ratings=ratings)

    def hear(self, at, **blocks):
        readings = self.decoder.decode([BlockReply(*item, at) for item in blocks.items()])
        for reading in readings:
            self.values |= reading.values
        return readings

    @property
    def limits(self):
        return self.values["charge_current_limit"], self.values["discharge_current_limit"]


def test_a_derived_limit_follows_another_block_at_once_and_keeps_its_age():
    pack = Movicom(signals(20))
    assert [(r.block, r.at) for r in pack.hear(1, limits=floats(5, 60))] == [
        ("limits", 1),
        ("status", 0),
    ]
    assert pack.limits == (5, 60)
    assert len(pack.hear(2, limits=floats(5, 60))) == 1, "nothing is repeated without a change"


def test_rule_13_the_fixed_maximum_never_takes_over_from_an_invalid_live_limit():
    pack = Movicom(signals(20))
    held = []
    for at in (10, 13, 3600):
        pack.hear(at, limits=floats(float("nan"), 60))
        held.append(pack.limits[0])
    assert held == [30, 30, 30]


@pytest.mark.parametrize(("polls", "limits"), [(0, (30, 60)), (2, (0, 0))])
def test_both_permissions_count_once_one_has_been_seen_set(polls, limits):
    pack = Movicom(signals(20))
    for at in range(polls):
        pack.hear(at, signals=signals(20, 23))
    pack.hear(3, signals=signals(20))
    assert pack.limits == limits


def test_nothing_is_believed_until_the_word_order_shows():
    decoder = PackDecoder(load_profile("movicom-main2"))
    (unsure,) = decoder.decode([BlockReply("current", floats(10))])
    (starting,) = decoder.decode([BlockReply("status", bytes(82))])
    assert (unsure.values, starting.values, decoder.is_settled) == ({}, {}, False)
    assert "`word_order`" in unsure.objection
    assert "may be starting up" in starting.objection
    decoder.decode([BlockReply("status", STATUS)])
    assert decoder.decode([BlockReply("current", floats(10))])[0].values == {"current": 10}


def test_a_limit_that_the_bms_marks_as_invalid_is_told_from_one_that_it_does_not_give():
    decoder = PackDecoder(load_profile("tianpower"))
    (reading,) = decoder.decode([BlockReply("live", live_block({0x100C: 0xFFFF}))])
    assert "charge_current_limit" in reading.invalid - reading.not_provided
    assert "discharge_current_limit" in reading.not_provided


@pytest.mark.parametrize(("code", "chemistry"), [(0, "nmc"), (1, "lfp"), (2, "lto"), (3, None)])
def test_a_field_called_chemistry_tells_it_by_its_labels(code, chemistry):
    reply = BlockReply("settings", bytes(46) + bytes([16, code]))
    assert PackDecoder(load_profile("heltec")).decode([reply])[0].chemistry == chemistry


def test_rule_13_once_the_map_is_proven_an_unmet_expectation_hides_no_value():
    reversed_cell = STATUS.replace(floats(3.29), floats(-0.2), 1)
    assert reversed_cell != STATUS
    (unproven,) = PackDecoder(load_profile("movicom-main2")).decode(
        [BlockReply("status", reversed_cell)]
    )
    (reading,) = Movicom(signals(20)).hear(1, status=reversed_cell)
    assert (unproven.values, bool(reading.objection)) == ({}, True)
    assert reading.values["cell_voltage_min"] == pytest.approx(-0.2)
