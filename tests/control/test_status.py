"""What the monitor and `read` are told of a pack."""

from bridge.battery.reading import PackReading
from bridge.battery.status import Link, PackStatus
from bridge.control.track import doubt_about
from bridge.control.watchdog import pack_status
from tests.support.timeline import HEALTHY, Timeline, protection


def status(line, now):
    return pack_status(line.tracks["a"], line.settings, 0.0, now)


def test_an_unheard_pack_is_waited_for_and_then_lost():
    assert status(Timeline(), 2.9) == PackStatus("a", Link.WAITING, None, {}, frozenset(), 0)
    assert status(Timeline(), 3.0).link is Link.LOST


def test_values_and_alarms_are_shown_only_while_fresh():
    line, alarms = Timeline(grace=10.0), frozenset([protection("soc_low")])
    line.hear(1.0, alarms=alarms)
    line.hear(1.5, voltage=0.0)
    assert status(line, 2.0) == PackStatus("a", Link.FRESH, 1.0, HEALTHY, alarms, 1)
    assert status(line, 4.0) == PackStatus("a", Link.GRACE, 3.0, {}, frozenset(), 1)


def test_one_look_is_enough_to_doubt_a_sign():
    def doubt(**changes):
        return doubt_about("a", [PackReading("live", 0.0, HEALTHY | changes)], Timeline().settings)

    assert doubt() is None
    assert "`current_positive`" in doubt(charging=True)


def test_there_is_no_doubt_about_values_whose_block_is_still_to_come():
    line = Timeline(blocks=("live", "flags"))
    line.take(PackReading("flags", 1.0, {}))
    assert line.tracks["a"].doubt(line.settings) is None
