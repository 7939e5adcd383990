import pytest

from bridge.mapping.can.frame import Packet
from bridge.targets.can.wire import Controller, SlcanReader, controller_news

WANTED = [(0x305, False), (0x42AB, True)]
TEXT = (
    b"z\rt3052ABCD\r\a"
    b"t3061FF\r"  # not wanted
    b"T000003051FF\r"  # the wanted number in the other width
    b"r3050\r"  # a remote frame
    b"t3058AB\r"  # cut short
    b"t305\xff\r"
    b"T000042ab0\r"
    b"t3051EE1234\r"  # with a time stamp
)


@pytest.mark.parametrize("size", [1, 2, 7, len(TEXT)])
def test_only_whole_and_wanted_frames_are_read_in_whatever_pieces(size):
    reader = SlcanReader(WANTED)
    frames = [it for at in range(0, len(TEXT), size) for it in reader.feed(TEXT[at : at + size])]
    assert frames == [
        Packet(0x305, False, b"\xab\xcd"),
        Packet(0x42AB, True, b""),
        Packet(0x305, False, b"\xee"),
    ]


def test_no_filter_takes_every_frame_and_an_empty_one_none():
    assert len(SlcanReader(None).feed(TEXT)) == 5
    assert SlcanReader([]).feed(TEXT) == []


@pytest.mark.parametrize(
    ("classes", "detail", "news"),
    [
        (0x040, 0x00, Controller.BUS_OFF),
        (0x244, 0x20, Controller.BUS_OFF),
        (0x004, 0x20, Controller.UNACKNOWLEDGED),
        (0x204, 0x30, Controller.UNACKNOWLEDGED),
        (0x100, 0x00, Controller.ON_BUS),
        (0x004, 0x40, Controller.ON_BUS),  # error-active again
        (0x004, 0x08, Controller.ON_BUS),  # down to the warning level
        (0x004, 0x01, None),  # its receive buffer overflowed
        (0x088, 0x20, None),  # one bit error, in which byte 1 means nothing
    ],
)
def test_failure_18_error_frames_tell_the_controllers_state(classes, detail, news):
    assert controller_news(classes, bytes([0, detail, 0, 0, 0, 0, 0, 0])) is news
