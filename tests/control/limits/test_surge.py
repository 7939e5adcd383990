"""Rule 14 off the grid: neither a motor's start nor a stall of the gateway blacks out the house."""

import pytest

from bridge.battery.limits import Term
from tests.support.timeline import (
    Regulated,
    Timeline,
    currents,
    protection,
    reasons,
    running,
    warning,
)


def off_grid(packs="a", surge_time=5.0):
    return running(packs, grace=120.0, surge_time=surge_time)


def discharge(states):
    return [round(state.discharge_current.value, 3) for state in states]


class TestASag:
    def test_that_is_over_in_time_leaves_no_trace(self):
        line = off_grid()
        states = line.run(5, cell_voltage_min=2.75) + line.run(20, cell_voltage_min=3.15)
        assert set(discharge(states)) == {90}

    def test_that_lasts_cuts_after_the_surge_time_and_latches(self):
        line = off_grid()
        assert discharge(line.run(7, cell_voltage_min=2.75)) == [90] * 5 + [0] * 2
        assert reasons(line.hold(9, cell_voltage_min=2.95))[1] is Term.HYSTERESIS

    def test_is_cut_at_once_without_a_surge_time(self):
        assert discharge(off_grid(surge_time=0.0).run(1, cell_voltage_min=2.75)) == [0]

    @pytest.mark.parametrize(
        ("news", "limit"),
        [
            ({"cell_voltage_min": 2.5}, 90),
            ({"cell_voltage_min": 2.49}, 0),
            ({"cell_voltage_max": 3.65}, 90),
            ({"cell_voltage_max": 3.66}, 0),
            ({"alarms": [protection("charge_current_high")]}, 0),
            ({"alarms": [warning("cell_voltage_low")]}, 90),
            ({"discharge_current_limit": 0.0}, 0),
            ({"temperature_max": 60.0}, 0),
            ({"cell_voltage_min": None, "alarms": [protection("soc_high")]}, 0),
        ],
        ids=str,
    )
    def test_is_ridden_through_only_inside_the_safe_range_and_without_a_protection(
        self, news, limit
    ):
        line = off_grid()
        line.run(1, cell_voltage_min=2.75)
        assert discharge(line.run(1, **{"cell_voltage_min": 2.75} | news)) == [limit]

    def test_is_not_kept_alive_by_brief_recoveries(self):
        line = off_grid()
        line.run(4, cell_voltage_min=2.75)
        line.run(1)
        assert discharge(line.run(2, cell_voltage_min=2.75)) == [90, 0]

    def test_may_come_again_and_again_with_rests_between(self):
        line = off_grid()
        for _ in range(9):
            assert set(discharge(line.run(3, cell_voltage_min=2.75) + line.run(7))) == {90}
        assert len(line.tracks["a"].sag.dips.levels) <= 3

    def test_of_a_tired_cell_keeps_the_limit_that_it_had(self):
        line = off_grid()
        for millivolts in range(3020, 2975, -1):
            before = line.hold(1, cell_voltage_min=millivolts / 1000).discharge_current.value
        assert 55 < before < 60
        assert all(55 < it <= before for it in discharge(line.run(4, cell_voltage_min=2.75)))

    def test_needs_a_good_reading_before_it(self):
        line = Regulated(surge_time=5.0)
        assert discharge(line.run(1, cell_voltage_min=2.75)) == [0]
        line = off_grid()
        assert currents(line.hear(20.0, cell_voltage_min=2.75))[1] == 0

    def test_ends_in_a_cut_if_the_bms_or_the_gateway_stops_meanwhile(self):
        line = off_grid()
        state = line.hold(3, cell_voltage_min=2.75)
        assert [currents(state.at(now))[1] for now in (16.05, 16.1)] == [90, 0]
        assert discharge(line.run(3, each={})) == [90, 90, 0]

    def test_a_stall_outlasts_one_that_would_not_cut_to_zero(self):
        assert currents(off_grid().hold(1, cell_voltage_min=3.0).at(100.0))[1] == 90


class TestAnOverload:
    UNEVEN = {"a": {"current": -150.0}, "b": {"current": -50.0}}  # noqa: RUF012

    def test_is_ridden_through_for_the_surge_time(self):
        assert discharge(off_grid("ab").run(8, self.UNEVEN)) == [180] * 6 + [120] * 2

    def test_not_under_a_protection_and_not_in_charge(self):
        tripped = self.UNEVEN | {"b": {"current": -50.0, "alarms": [protection("soc_high")]}}
        assert discharge(off_grid("ab").run(2, tripped)) == [180, 120]
        state = off_grid("ab").hold(2, {"a": {"current": 75.0}, "b": {"current": 25.0}})
        assert currents(state)[0] == pytest.approx(320 / 3)


class TestAStall:
    def test_keeps_discharge_for_the_grace_and_only_warns(self):
        state = Timeline(grace=120.0).hear(1.0)
        stalled = state.at(4.1)
        assert (currents(stalled), stalled.alarms) == ((0, 90), {warning("gateway_stalled")})
        assert (stalled.charge_voltage.value, stalled.valid_until) == (53.6, pytest.approx(124.1))
        for ended in (state.at(124.1), stalled.at(124.1)):
            assert (currents(ended), ended.alarms) == ((0, 0), {protection("gateway_stalled")})

    def test_is_not_cut_short_by_a_pack_that_was_lost_long_ago(self):
        line = Timeline("abc", grace=120.0)
        line.tell(0.0, "b")
        assert currents(line.hear(500.0).at(600.0)) == (0, 90)

    @pytest.mark.parametrize("decides_first", [True, False])
    def test_the_first_pack_to_answer_after_it_has_outlived_no_other(self, decides_first):
        line = off_grid("abc")
        line.run(1, {"a": {}, "b": {"soc": 56.0}, "c": {"soc": 58.0}})
        if decides_first:
            assert currents(line.state(15.5)) == (0, 270)
        states = [line.hear(15.6), line.hear(15.7, "b", soc=56.0), line.hear(18.5)]
        assert discharge(states) == [270] * 3
        assert {state.measurements["soc"] for state in states} == {58}
        assert discharge([line.hear(18.6)]) == [180]

    def test_a_pack_that_was_outlived_before_it_stays_so(self):
        line = off_grid("ab")
        line.run(5, {"a": {}})
        assert discharge([line.state(30.0), line.hear(30.1)]) == [90, 90]


def test_a_dip_under_a_protection_latches_like_any_other():
    line = off_grid()
    line.run(1, cell_voltage_min=2.7, alarms=[protection("cell_voltage_high")])
    assert discharge(line.run(2, cell_voltage_min=2.95)) == [0, 0]


def test_a_pack_whose_lowest_cell_is_unknown_rides_through_nothing():
    line = Timeline()
    line.tell(0, cell_voltage_min=None)
    assert not line.tracks["a"].may_ride_through(line.settings.rating.chemistry)
