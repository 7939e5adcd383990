"""Steps of the state of charge, and what its trend says of the current's sign."""

import pytest

from tests.support.timeline import Timeline, warning

WRONG_SIGN = {warning("current_sign_fault")}


def passed_on(socs, every=1.0):
    line = Timeline()
    states = [line.hear(every * n, soc=soc) for n, soc in enumerate(socs)]
    return [state.measurements["soc"] for state in states], states[-1].alarms


@pytest.mark.parametrize(
    ("socs", "expected"),
    [
        ([40, 45, 50, 45], [40, 45, 50, 45]),
        ([40, 45.1, 40], [40, 40, 40]),
        ([40, 0, 0, 0, 0], [40, 40, 40, 0, 0]),
        ([90, 100, 100, 100], [90, 90, 90, 100]),
        ([40, 10, 15, 20], [40, 40, 40, 20]),
        ([40, 0, 0, 40, 0, 0], [40] * 6),
        ([40, 0, 0, 100, 100, 100], [40] * 5 + [100]),
        ([40, 0, 655, 0, 0], [40, 40, 40, 40, 0]),
        ([40, 0, -1, 0, 0], [40, 40, 40, 40, 0]),
        ([98, 105.1, 98], [98, 98, 98]),
        ([100.5, 99, 105, 99], [100, 99, 100, 99]),
        ([40, 100.1, 100, 100], [40, 40, 40, 100]),
    ],
)
def test_a_large_step_is_passed_on_once_it_has_lasted(socs, expected):
    assert passed_on(socs) == (expected, set())


def test_fast_polls_need_two_seconds_and_slow_ones_three_readings():
    assert passed_on([40] + [0] * 9, every=0.25)[0] == [40] * 9 + [0]
    assert passed_on([40, 0, 0, 0], every=2.5) == ([40, 40, 40, 0], set())


def test_a_soc_that_never_settles_is_held_and_warned_of():
    assert passed_on([40] + [0, 100] * 3) == ([40] * 7, {warning("measurement_fault")})


def test_a_step_after_an_outage_is_confirmed_too_without_a_warning():
    line = Timeline()
    line.hear(1.0)
    states = [line.hear(at, soc=0.0) for at in (100, 101, 102)]
    assert [(it.measurements["soc"], it.alarms) for it in states] == [(60, set())] * 2 + [
        (0, set())
    ]


def test_the_remaining_capacity_waits_with_it_and_the_rest_does_not():
    line = Timeline()
    line.hear(1.0, capacity_remaining=60.0)
    for at in (1.25, 1.5):
        state = line.hear(at, soc=0.0, capacity_remaining=0.0, charge_current_limit=at)
        assert (state.measurements["capacity_remaining"], state.charge_current.value) == (60, at)


class TestTheTrend:
    @staticmethod
    def alarms(line, start, rows):
        return [
            line.hear(start + n, current=it, soc=soc).alarms for n, (it, soc) in enumerate(rows)
        ]

    @pytest.mark.parametrize(("current", "step"), [(-20.0, 1), (2.0, -1)])
    def test_three_points_against_the_current_refute_its_sign(self, current, step):
        line = Timeline()
        rows = [(current, 60 + step * points) for points in (0, 1.5, 2.9, 3)]
        assert self.alarms(line, 0, rows) == [set()] * 3 + [WRONG_SIGN]
        assert "`current_positive`" in line.tracks["a"].doubt(line.settings)
        assert line.tracks["a"].reliable_current is None

    @pytest.mark.parametrize(
        "rows",
        [
            [(20.0, 60 + n) for n in range(9)],
            [(-20.0, 60 - n) for n in range(9)],
            [(-1.9, 60 + n) for n in range(9)],
            [(-20.0, 60), (-20.0, 64), (-20.0, 64)],
            [(-20.0, 60), (-20.0, 61.6), (-20.0, 63)],
            [(20.0, 60), (20.0, 61), (20.0, 62), (-20.0, 63), (-20.0, 63)],
            [(-20.0, 60), (-20.0, 61), (0.0, 62), (-20.0, 63)],
        ],
    )
    def test_a_right_sign_an_offset_or_a_recalibration_refutes_nothing(self, rows):
        assert not any(self.alarms(Timeline(), 0, rows))

    def test_the_verdict_outlasts_a_rest_and_an_outage_until_a_trend_agrees(self):
        line = Timeline()
        self.alarms(line, 0, [(-20.0, 60 + n) for n in range(4)])
        assert self.alarms(line, 4, [(0.0, 63), (-20.0, 63), (20.0, 63)]) == [WRONG_SIGN] * 3
        rows = [(20.0, 64 + n) for n in range(4)]
        assert self.alarms(line, 100, rows) == [WRONG_SIGN] * 3 + [set()]

    def test_a_new_stretch_begins_with_the_reading_that_turned_the_current(self):
        rows = [(20.0, 60), *((-20.0, soc) for soc in (60, 61, 62, 63))]
        assert self.alarms(Timeline(), 0, rows)[-1] == WRONG_SIGN

    def test_each_stretch_is_judged_by_itself(self):
        rows = [(20.0, soc) for soc in (60, 61, 62, 63, 62, 61, 60)]
        assert self.alarms(Timeline(), 0, rows)[-2:] == [set(), WRONG_SIGN]
