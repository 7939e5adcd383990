"""What the monitor and `read` are told of a pack."""

import math

from bridge.battery.reading import PackReading
from bridge.battery.status import Link, PackStatus
from bridge.control.belief.track import doubt_about
from bridge.control.watchdog import next_deadline, pack_status
from tests.support.timeline import HEALTHY, Timeline, protection, warning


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


def test_the_gateways_own_alarms_about_a_pack_are_warnings():
    line = Timeline()
    line.hear(1.0, temperature_min=None, temperature_max=None)
    assert status(line, 1.0).alarms == {warning("temperature_sensor_fault")}


def test_the_doubt_lists_what_is_lacking():
    line = Timeline()
    line.hear(1.0, current=None, soc=None)
    assert line.tracks["a"].doubt(line.settings) == (
        "the BMS gives no possible value for current, soc; check the profile"
    )


def test_the_next_deadline_runs_through_every_moment_that_can_change_a_decision():
    line = Timeline("ab", grace=10.0)

    def after(now):
        return next_deadline(list(line.tracks.values()), line.settings, 0.0, now)

    assert [after(now) for now in (0.0, 1.5, 3.0)] == [1.5, 3.0, math.inf]
    line.hear(100.0)
    line.hear(101.0)
    moments = [101.0, 101.5, 103.0, 104.0, 114.0, math.inf]
    assert [after(now) for now in moments[:-1]] == moments[1:]


def test_faults_are_shown_only_while_the_pack_answers():
    line = Timeline()
    line.tell(0, cell_voltage_min=1.9)
    assert [len(status(line, now).faults) for now in (2.9, 3.0)] == [1, 0]


def test_a_faulty_pack_that_falls_silent_is_lost_after_the_same_time():
    line = Timeline()
    for at in range(5):
        line.tell(at, voltage=20.0 if at else 52.5)
    assert [status(line, now).link for now in (6.9, 7.0)] == [Link.FAULTY, Link.LOST]
