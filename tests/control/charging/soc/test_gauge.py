"""The corrected SOC. Above 99 % the tests read the gauge, since 100 is sent only in float."""

import pytest

from bridge.battery.charge import SocCorrection
from bridge.control.charging.soc.gauge import Gauge, socs_of
from bridge.control.regulator import Memory
from bridge.control.settings import Charging, ChargingMode, SocSource
from tests.control.lines import slow, soc
from tests.support.timeline import Regulated, cells_at

DAY = 86_400.0
FULL, EMPTY = cells_at(3.42, current=0.0), cells_at(3.0, current=0.0)


def restarted(*correction, packs="a", **options):
    gauges = {"a": Gauge(SocCorrection(*correction))}
    return Regulated(packs, memory=Memory(gauges=gauges), **options)


def corrected(bms_soc, *correction, **options):
    """With the first reading behind it, at 0 s."""
    line = restarted(bms_soc, *correction, **options)
    line.hear(0.0, soc=bms_soc)
    return line


def gauge(line):
    return line.memory.gauges["a"]


class TestAnchors:
    def test_a_minute_at_the_top_corrects_it_at_a_quarter_point_a_second(self):
        line = Regulated()
        states = line.run(181, **FULL, soc=70.0)
        assert [soc(states[it]) for it in (0, 60, 61, 100, 180)] == [70, 70, 70.25, 80, 99]
        assert (gauge(line).soc, states[-1].bms_soc) == (100, 70)

    def test_a_minute_at_the_bottom_does_too(self):
        states = Regulated().run(140, **EMPTY, soc=30.0)
        assert [soc(states[it]) for it in (60, 61, 131, 139)] == [30, 29.75, 12.25, 12]

    @pytest.mark.parametrize(("cell", "bms_soc"), [(3.38, 95.0), (3.0, 0.5)])
    def test_a_soc_within_the_bound_is_left_alone(self, cell, bms_soc):
        assert soc(Regulated().hold(65, **cells_at(cell, current=0.0), soc=bms_soc)) == bms_soc

    @pytest.mark.parametrize(("cells", "bound"), [((3.38, 3.42), 90), ((3.1, 3.0), 20)])
    def test_the_weakest_bound_of_the_minute_counts(self, cells, bound):
        line = slow(Regulated())
        for at, cell in zip((0.0, 60.0), cells, strict=True):
            line.hear(at, **cells_at(cell, current=0.0))
        assert gauge(line).correction.soc == bound

    @pytest.mark.parametrize(("cells", "anchored"), [(FULL, 100), (EMPTY, 60)])
    def test_a_short_tail_time_shortens_the_wait_at_the_top_only(self, cells, anchored):
        line = Regulated(charging=Charging(tail_time=5.0))
        line.run(6, **cells)
        assert gauge(line).correction.soc == anchored

    @pytest.mark.parametrize(("back", "anchored"), [(60.0, 100), (61.0, 60)])
    def test_an_outage_breaks_the_minute(self, back, anchored):
        line = slow(Regulated(), 60.0)
        line.hear(0.0, **FULL)
        line.hear(back, **FULL)
        assert gauge(line).correction.soc == anchored

    def test_a_current_in_doubt_anchors_nothing(self):
        assert soc(Regulated().hold(65, **EMPTY | {"current": -10.0, "charging": True})) == 60


class TestBetweenTheEnds:
    def test_it_follows_each_step_of_the_bms_at_once(self):
        line = corrected(28.0, 78.0)
        steps = ((0.1, 27.0), (0.2, 27.5), (0.3, 29.0))
        assert [soc(line.hear(at, soc=it)) for at, it in steps] == [77, 77.5, 79]

    def test_without_a_step_it_moves_once_a_second(self):
        line = corrected(28.0, 78.0, 0.01)
        assert [soc(line.hear(at, soc=28.0)) for at in (0.9, 1.0)] == [78, 78.01]

    @pytest.mark.parametrize(
        ("before", "bms_soc", "after"),
        [
            ((50.0, 98.5), 51.0, 99),
            ((50.0, 99.5), 51.0, 99.5),
            ((98.5, 99.0), 99.8, 99.8),
            ((50.0, 1.5), 49.0, 1),
            ((50.0, 0.5), 49.0, 0.5),
            ((1.5, 1.0), 0.2, 0.2),
            ((1.0, 1.0), 0.0, 0),
            ((99.0, 99.0), 100.0, 100),
        ],
    )
    def test_rule_4_counting_leads_to_0_or_100_only_where_the_bms_does(
        self, before, bms_soc, after
    ):
        line = corrected(*before)
        line.hear(1.0, soc=bms_soc)
        assert gauge(line).soc == after

    @pytest.mark.parametrize(
        ("bms_soc", "current", "after"),
        [
            (100.0, 18.0, 50.02),
            (100.0, 0.9, 50.001),
            (100.0, -18.0, 50),
            (99.0, 18.0, 50),
            (0.0, -18.0, 49.98),
            (0.0, 18.0, 50),
            (1.0, -18.0, 50),
        ],
    )
    def test_it_counts_on_where_the_bms_has_run_out_of_range(self, bms_soc, current, after):
        state = corrected(bms_soc, 50.0).hear(2.0, soc=bms_soc, current=current, capacity_full=50.0)
        assert soc(state) == after

    def test_the_step_to_the_end_of_the_range_is_the_bms_own(self):
        assert soc(corrected(1.0, 50.0).hear(1.0, soc=0.0)) == 49

    @pytest.mark.parametrize(("pending", "sent"), [(5.0, 100), (-105.0, 0)])
    def test_it_stays_in_range_while_a_correction_is_on_its_way(self, pending, sent):
        assert Gauge(SocCorrection(99.0, 99.0), 0.0, pending).soc == sent


class TestAResetOfTheBms:
    @pytest.mark.parametrize(
        ("offset", "seconds", "step", "lets_go"),
        [
            (3.0, 0.0, 2.0, False),
            (3.0, 0.0, 2.1, True),
            (3.0, 0.0, -2.1, True),
            (3.0, 2.0, 2.09, False),
            (3.0, 2.0, 2.11, True),
            (-8.0, 0.0, 4.0, False),
            (-8.0, 0.0, 4.1, True),
            (40.0, 0.0, 5.0, False),
        ],
    )
    def test_is_a_step_that_no_current_explains(self, offset, seconds, step, lets_go):
        line = corrected(50.0, 50.0 + offset)
        line.hear(seconds, soc=50.0 + step)
        assert gauge(line).correction.soc == pytest.approx(50 + step + (0 if lets_go else offset))

    def test_a_confirmed_jump_is_one_however_large_the_correction(self):
        line = corrected(28.0, 78.0)
        line.run(3, soc=33.1)
        assert gauge(line).correction == SocCorrection(33.1, 33.1, since_full=2.0)

    def test_rule_2_one_false_reading_does_not_cost_the_correction(self):
        line = corrected(28.0, 78.0)
        line.run(1, soc=32.0)
        assert {soc(state) for state in line.run(5, soc=28.0)} == {78}

    @pytest.mark.parametrize(
        ("before", "bms_soc", "sent"),
        [
            ((28.0, 78.0), 98.0, [78, 78.25, 78.5]),
            ((28.0, 30.0), 98.0, [30, 96.25, 96.5]),
            ((40.0, 7.0), 0.0, [7, 6.75, 6.5]),
            ((40.0, 41.0), 0.0, [41, 0.75, 0.5]),
            ((40.0, 40.0), 0.0, [40, 0, 0]),
        ],
    )
    def test_only_the_part_of_the_jump_that_was_a_correction_is_smoothed(
        self, before, bms_soc, sent
    ):
        assert list(map(soc, corrected(*before).run(4, soc=bms_soc)[1:])) == sent

    def test_is_left_out_of_the_count_that_the_drift_is_learnt_from(self):
        line = corrected(96.0, 99.0, 0.0, 0.0, 0.0, 97.0)
        line.run(1, soc=95.0)
        line.run(1, soc=100.0)
        assert (gauge(line).correction.soc, gauge(line).correction.counted) == (100, 96)


class TestAfterAGap:
    @pytest.mark.parametrize(
        ("bms_soc", "sent", "counted"),
        [(40.0, 70, 65), (15.0, 45, 40), (50.0, 80, 75), (50.1, 50.1, None)],
    )
    def test_a_restart_keeps_the_correction_unless_the_bms_may_have_been_full(
        self, bms_soc, sent, counted
    ):
        line = restarted(40.0, 70.0, 0.0, 0.0, 0.0, 65.0)
        assert soc(line.hear(100.0, soc=bms_soc)) == sent
        assert gauge(line).correction.counted == counted

    def test_a_saved_gauge_is_not_used_before_its_pack_is_heard(self):
        line = restarted(40.0, 70.0, packs="ab")
        assert soc(line.hold(5, {"b": {}})) == 60
        assert socs_of(line.memory.gauges, line.tracks.values()) == {"b": 60}
        assert gauge(line).correction.soc == 70

    def test_what_the_house_used_during_an_outage_is_no_reset(self):
        line = corrected(40.0, 70.0)
        line.now = 3600.0
        assert list(map(soc, line.run(5, soc=32.0))) == [70, 70, 62, 62, 62]

    def test_a_bms_that_comes_back_from_a_reboot_with_another_soc_has_reset(self):
        line = corrected(40.0, 50.0, 0.0, 0.0, 0.0, 45.0)
        line.now = 17.0
        assert soc(line.hold(3, soc=20.0)) == 25
        assert gauge(line).correction == SocCorrection(20.0, 20.0)

    def test_a_pack_behind_does_not_hold_up_the_others(self):
        line = corrected(40.0, 70.0, packs="ab")
        line.run(2, {"a": {"soc": 40.0}, "b": {}})
        line.now = 3600.0
        assert soc(line.hold(1, {"a": {"soc": 32.0}, "b": {"soc": 58.0}})) == 64

    def test_the_current_after_an_outage_is_not_taken_for_all_of_it(self):
        assert soc(corrected(0.0, 40.0).hear(3600.0, soc=0.0, current=-40.0)) == 40

    def test_a_lost_pack_keeps_its_corrected_soc(self):
        assert soc(corrected(28.0, 78.0).hold(10, each={})) == 78


class TestDrift:
    @staticmethod
    def learnt(days, counted, drift=0.0, basis=0.0, cells=FULL, **options):
        """Full again after so many days. Drifts are in points a day."""
        since_full = days * DAY - 60
        line = slow(restarted(80.0, 85.0, drift / DAY, basis * DAY, since_full, counted, **options))
        for at in (0.0, 60.0):
            line.hear(at, **cells, soc=80.0)
        after = gauge(line).correction
        return after.drift * DAY, after.basis / DAY, after.since_full / DAY, after.counted

    @pytest.mark.parametrize(
        ("before", "drift", "basis"),
        [
            ((2, 95.0), 2.5, 2),
            ((2, 104.0), -2, 2),
            ((2, 80.0), 5, 2),
            ((2, 120.0), -5, 2),
            ((0.5, 99.0), 2, 0.5),
            ((0.499, 99.0, 1.0, 3), 1, 3),
            ((2, None, 1.0, 3), 1, 3),
            ((1, 95.0, 1.0, 3), 2, 4),
            ((3, 87.0, 1.0, 7), 2, 7),
        ],
    )
    def test_is_learnt_from_one_full_charge_to_the_next(self, before, drift, basis):
        assert self.learnt(*before) == pytest.approx((drift, basis, 0, 100))

    @pytest.mark.parametrize("cell", [3.419, 3.0])
    def test_is_not_learnt_short_of_the_top(self, cell):
        assert self.learnt(2, 95.0, cells=cells_at(cell, current=0.0)) == (0, 0, 2, 95)

    def test_the_top_of_nmc_is_not_100(self):
        cells = cells_at(4.1, current=0.0, charge_voltage_limit=None)
        assert self.learnt(2, 85.0, cells=cells, chemistry="nmc") == pytest.approx((2, 2, 0, 89))

    @pytest.mark.parametrize(
        ("drift", "days", "sent"), [(2.5, 10, 75), (-2.5, 10, 25), (2.5, 11, 75), (-2.5, 11, 25)]
    )
    def test_carries_the_soc_through_dull_weeks_by_25_points_at_most(self, drift, days, sent):
        line = slow(restarted(50.0, 50.0, drift / DAY))
        states = [line.hear(day * DAY, soc=50.0, current=0.0) for day in range(days + 1)]
        assert soc(states[-1]) == sent

    def test_does_not_keep_a_full_battery_from_100(self):
        line = corrected(100.0, 100.0, -2 / DAY)
        line.run(5, soc=100.0, current=0.0)
        assert gauge(line).soc == 100
        line.run(2, soc=99.5)
        assert gauge(line).soc == pytest.approx(99.5 - 2 / DAY, abs=1e-6)


@pytest.mark.parametrize(
    ("mode", "source", "sent"),
    [
        (ChargingMode.MANAGED, None, 78),
        (ChargingMode.MANAGED, SocSource.BMS, 28),
        (ChargingMode.PASSTHROUGH, None, 28),
        (ChargingMode.PASSTHROUGH, SocSource.CORRECTED, 78),
    ],
)
def test_the_mode_chooses_the_soc_unless_the_user_does(mode, source, sent):
    state = restarted(28.0, 78.0, charging=Charging(mode, soc=source)).hold(1, soc=28.0)
    assert (soc(state), state.bms_soc) == (sent, 28)


class TestTheBank:
    @staticmethod
    def measured(a=None, b=None, soc=78.0):
        each = {
            "a": {"soc": 28.0, "capacity_remaining": 27.0} | (a or {}),
            "b": {"soc": 50.0, "capacity_remaining": 149.0, "capacity_full": 300.0} | (b or {}),
        }
        values = restarted(28.0, soc, packs="ab").hold(1, each).measurements
        return values["soc"], values.get("capacity_remaining")

    def test_weighs_the_corrected_socs_and_derives_the_remaining_charge(self):
        assert self.measured() == (57, 228)

    def test_keeps_the_bms_remaining_charge_while_nothing_is_corrected(self):
        assert self.measured(soc=28.0) == (44.5, 176)

    def test_has_no_remaining_charge_without_a_capacity(self):
        assert self.measured(b={"capacity_full": None}) == (64, None)
        assert self.measured(b={"capacity_full": None, "capacity_remaining": None}) == (64, None)

    def test_rule_8_leaves_an_isolated_pack_out(self):
        isolated = {"charge_switch": False, "discharge_switch": False}
        assert self.measured(b=isolated) == (78, 78)
        assert self.measured(a=isolated) == (50, 149)


@pytest.mark.parametrize(("cells", "bounds"), [((3.38, 3.42), (90, 100)), ((3.1, 3.0), (20, 12))])
def test_the_next_minute_begins_where_one_ends(cells, bounds):
    line, anchored = slow(Regulated()), []
    for at, cell in zip((0.0, 60.0, 120.0), (*cells, cells[1]), strict=True):
        line.hear(at, **cells_at(cell, current=0.0))
        anchored.append(gauge(line).correction.soc)
    assert anchored == [60, *bounds]


def test_the_remaining_capacity_follows_it():
    state = corrected(60.0, 72.5).hear(1.0)
    assert state.measurements["capacity_remaining"] == 72.5
