"""Bulk, absorption and float, and the CVL that goes with them."""

from dataclasses import replace
from itertools import pairwise

import pytest

from bridge.battery.charge import Energy, Progress, Stage
from bridge.battery.chemistry import CHEMISTRIES
from bridge.battery.limits import Term
from bridge.control.regulator import Memory
from bridge.control.settings import Charging
from tests.control.lines import rated, slow
from tests.support.timeline import Regulated, cells_at

TOP = cells_at(3.45, current=20.0, soc=99.0)
TAIL = TOP | {"current": 5.0}
RESTING = cells_at(3.34, current=0.0, soc=99.0)


def stage(state):
    return state.progress.stage


def voltages(states):
    return [state.charge_voltage.value for state in states]


def floating(packs="a", **options):
    return Regulated(packs, memory=Memory(Progress(Stage.FLOAT, peak_soc=99.0)), **options)


class TestBulkToAbsorption:
    @pytest.mark.parametrize(
        ("values", "expected"),
        [
            (cells_at(3.419, current=2.0), Stage.BULK),
            (cells_at(3.421, current=90.0), Stage.ABSORPTION),
            (cells_at(3.35, 3.45, current=20.0), Stage.ABSORPTION),
            (cells_at(3.35, 3.45, current=20.5), Stage.BULK),
            (cells_at(3.38, current=50.0, charge_voltage_limit=54.4), Stage.ABSORPTION),
            (cells_at(3.30, current=0.0, charge_voltage_limit=52.8), Stage.BULK),
        ],
    )
    def test_begins_near_the_charge_voltage(self, values, expected):
        state = Regulated().hold(1, **values)
        assert stage(state) is expected
        assert Term.STAGE not in state.charge_voltage.terms

    def test_the_cause_names_the_cell(self):
        assert Regulated().hold(1, **TOP).progress.cause == "the highest cell has reached 3.450 V"

    def test_a_pack_at_rest_is_gentle_under_the_smallest_limits(self):
        state = Regulated(max_current=2.0).hold(1, **cells_at(3.35, 3.45, current=0.0, soc=0.0))
        assert (stage(state), state.progress.peak_soc) == (Stage.ABSORPTION, 0)

    def test_a_gentle_current_is_that_of_all_packs(self):
        state = Regulated("ab").hold(1, **cells_at(3.35, 3.45, current=20.0))
        assert stage(state) is Stage.ABSORPTION

    def test_a_high_cell_behind_an_open_switch_does_not_count(self):
        each = {"a": {}, "b": cells_at(3.4, 3.65, charge_switch=False, current=0.0)}
        state = Regulated("ab").hold(30, each)
        assert (stage(state), state.charge_voltage.value) == (Stage.BULK, 55.2)

    def test_a_lost_neighbour_does_not_make_float_the_goal(self):
        line = Regulated("ab")
        line.run(1)
        assert stage(line.hold(10, {"a": cells_at(3.34, current=0.0)})) is Stage.BULK


class TestAbsorptionToFloat:
    @pytest.mark.parametrize("packs", ["a", "ab"])
    def test_after_ten_minutes_at_the_tail_current(self, packs):
        line = Regulated(packs)
        assert stage(line.hold(600, **TAIL)) is Stage.ABSORPTION
        progress = line.hold(1, **TAIL).progress
        assert (progress.stage, progress.peak_soc, progress.elapsed) == (Stage.FLOAT, 99, 0)
        assert progress.cause == f"the current has fallen to {5 * len(packs)} A or less"

    def test_the_tail_must_be_unbroken(self):
        line = Regulated(charging=Charging(tail_time=10.0, tail_current=6.0))
        line.run(9, **TAIL)
        line.run(1, **TAIL | {"current": 6.1})
        assert [stage(state) for state in line.run(10, **TAIL)][-2:] == ["absorption", "float"]

    def test_a_tail_time_of_zero_still_needs_the_tail(self):
        line = Regulated(charging=Charging(tail_time=0.0))
        assert stage(line.hold(5, **TOP)) is Stage.ABSORPTION
        assert stage(line.hold(1, **TAIL)) is Stage.FLOAT

    def test_at_the_time_cap_whatever_the_current(self):
        line = Regulated(charging=Charging(absorption_time=100.0))
        assert stage(line.hold(100, **TOP)) is Stage.ABSORPTION
        progress = line.hold(1, **TOP).progress
        assert (progress.stage, progress.cause) == (Stage.FLOAT, "the absorption time is up")

    def test_a_current_of_the_wrong_sign_is_no_tail(self):
        line = Regulated(charging=Charging(tail_time=10.0))
        wrong = TOP | {"current": -40.0, "charging": True}
        assert stage(line.hold(30, **wrong)) is Stage.ABSORPTION

    def test_neither_a_cloud_nor_an_outage_counts_as_absorption(self):
        line = Regulated()
        line.run(11, **TOP)
        line.run(50, **RESTING)
        assert line.hold(50, each={}).progress.elapsed == 10


class TestBackToBulk:
    def test_ten_points_below_the_peak_even_if_that_was_not_100(self):
        line = Regulated(charging=Charging(tail_time=1.0))
        line.run(1, **TAIL | {"soc": 70.0})
        line.run(5, **TAIL | {"soc": 72.0})
        for soc in (68.0, 64.0, 62.1):
            assert stage(line.hold(1, **RESTING | {"soc": soc})) is Stage.FLOAT
        state = line.hold(1, **RESTING | {"soc": 62.0})
        assert (stage(state), state.charge_voltage.value) == (Stage.BULK, 55.2)
        assert state.progress.cause == "the state of charge has fallen from 72 to 62 %"

    def test_not_for_the_charge_that_the_way_down_to_float_costs(self):
        line = floating(chemistry="nmc")
        for soc in range(99, 78, -1):
            cell = 4.001 + (soc - 79) / 200
            values = cells_at(cell, soc=float(soc), charge_voltage_limit=None)
            assert stage(line.hold(1, **values)) is Stage.FLOAT
        values |= cells_at(4.0)
        stages = [stage(line.hold(1, **values | {"soc": soc})) for soc in (75.0, 70.0, 69.0)]
        assert stages == ["float", "float", "bulk"]

    def test_from_absorption_too(self):
        line = Regulated(charging=Charging(rebulk_soc_drop=2.0))
        line.run(1, **TOP)
        assert stage(line.hold(1, **TOP | {"soc": 97.0})) is Stage.BULK

    def test_after_a_minute_below_the_rebulk_voltage_but_not_after_a_kettle(self):
        line, low = floating(), cells_at(3.279, soc=99.0)
        line.run(59, **low)
        line.run(1, **cells_at(3.28, soc=99.0))
        assert stage(line.hold(59, **low)) is Stage.FLOAT
        progress = line.hold(1, **low).progress
        assert (progress.stage, progress.cause) == (Stage.BULK, "every cell stays below 3.28 V")

    def test_after_a_long_float(self):
        line = floating(charging=Charging(rebulk_after=100.0))
        assert stage(line.hold(101, **RESTING)) is Stage.FLOAT
        progress = line.hold(1, **RESTING).progress
        assert (progress.stage, progress.cause) == (Stage.BULK, "the cells are due for balancing")

    def test_a_long_absorption_is_not_a_long_float(self):
        line = Regulated(charging=Charging(rebulk_after=10.0))
        assert {stage(state) for state in line.run(30, **TOP)} == {Stage.ABSORPTION}

    def test_at_once_after_a_restart_on_a_battery_that_was_used_meanwhile(self):
        state = floating().hold(1)
        assert (stage(state), state.charge_voltage.value) == (Stage.BULK, 55.2)


class TestBalancing:
    @pytest.mark.parametrize(
        ("spread", "charging", "minutes"),
        [
            (0.01, Charging(), 10),
            (0.03, Charging(), 10),
            (0.031, Charging(), 120),
            (0.08, Charging(), 120),
            (0.08, Charging(balance_spread=0.08), 10),
        ],
    )
    def test_absorption_waits_for_the_spread_until_its_time_is_up(self, spread, charging, minutes):
        line, values = slow(Regulated(charging=charging)), cells_at(3.42, 3.42 + spread)
        stages = [stage(line.hear(600.0 * it, current=0.0, **values)) for it in range(13)]
        assert 10 * stages.index(Stage.FLOAT) == minutes

    def test_it_ends_as_soon_as_the_cells_are_level(self):
        line = Regulated(charging=Charging(tail_time=2.0))
        assert stage(line.hold(5, **TAIL | cells_at(3.42, 3.5))) is Stage.ABSORPTION
        assert stage(line.hold(1, **TAIL)) is Stage.FLOAT


class TestALowCvlFromTheBms:
    @pytest.mark.parametrize(
        ("asked", "expected"), [(53.2, Stage.BULK), (53.6, Stage.BULK), (53.7, Stage.ABSORPTION)]
    )
    def test_at_or_below_float_is_not_the_top(self, asked, expected):
        values = cells_at(asked / 16, current=0.0, charge_voltage_limit=asked)
        assert stage(Regulated().hold(1, **values)) is expected

    def test_the_charge_goes_on_when_the_bms_allows_it(self):
        line, held = slow(Regulated()), cells_at(3.325, current=0.0, soc=85.0)
        for at in (0.0, 2700.0, 5400.0):
            assert line.hear(at, **held, charge_voltage_limit=53.2).charge_voltage.value == 53.2
        state = line.hear(5401.0, **held, charge_voltage_limit=57.6)
        assert (stage(state), state.charge_voltage.value) == (Stage.BULK, 55.2)

    def test_a_charge_voltage_that_the_user_has_set_to_float_is_the_top(self):
        line = rated(Regulated(), chemistry=replace(CHEMISTRIES["lfp"], charge_voltage=3.35))
        assert stage(line.hold(1, **cells_at(3.35, current=0.0))) is Stage.ABSORPTION

    @pytest.mark.parametrize("seconds", [1, 3], ids=["absorption", "float"])
    @pytest.mark.parametrize(("asked", "resumes"), [(53.7, False), (54.15, False), (54.17, True)])
    def test_a_charge_that_it_cut_short_is_taken_up_again(self, seconds, asked, resumes):
        line, values = Regulated(charging=Charging(tail_time=2.0)), cells_at(3.375, current=0.0)
        line.run(seconds, **values, charge_voltage_limit=54.0)
        cause = line.hold(1, **values, charge_voltage_limit=asked).progress.cause
        assert (cause == f"the charge may now go on to {asked} V") is resumes


class TestASavedStage:
    @pytest.mark.parametrize("saved", [Stage.ABSORPTION, Stage.FLOAT])
    @pytest.mark.parametrize(
        ("cell", "soc", "stays"), [(3.329, 89.9, False), (3.33, 60.0, True), (3.3, 90.0, True)]
    )
    def test_gives_way_to_a_battery_that_is_not_full(self, saved, cell, soc, stays):
        line = Regulated(memory=Memory(Progress(saved, "saved")))
        progress = line.hold(1, **cells_at(cell, soc=soc)).progress
        anew = (Stage.BULK, "the battery is not full after the restart")
        assert (progress.stage, progress.cause) == ((saved, "saved") if stays else anew)

    def test_bulk_keeps_its_cause(self):
        line = Regulated(memory=Memory(Progress(Stage.BULK, "saved")))
        assert line.hold(1).progress.cause == "saved"

    def test_is_doubted_only_at_the_start(self):
        line = Regulated(memory=Memory(Progress(Stage.FLOAT)))
        line.run(1, **cells_at(3.34))
        assert stage(line.hold(1, **cells_at(3.3))) is Stage.FLOAT


class TestTheWayDownToFloat:
    def test_takes_half_an_hour_and_stops_at_float(self):
        states = floating().run(1900, **TOP | {"current": 0.0})
        limits = voltages(states)
        assert (limits[0], limits[900], limits[1801], limits[-1]) == pytest.approx(
            (55.2, 54.4, 53.6, 53.6)
        )
        assert states[-1].charge_voltage.reason is Term.STAGE

    def test_begins_just_above_the_battery(self):
        state = floating().hold(1, **cells_at(3.36, current=0.0, soc=99.0))
        assert state.charge_voltage.value == pytest.approx(53.76 + 0.32)

    @pytest.mark.parametrize(
        ("packs", "cell", "current", "waits"),
        [
            ("a", 3.45, -5.1, True),
            ("a", 3.45, -5.0, False),
            ("ab", 3.45, -5.0, False),
            ("a", 3.412, -30.0, True),
            ("a", 3.408, -30.0, False),
        ],
    )
    def test_waits_while_the_inverter_drains_the_battery_to_follow(
        self, packs, cell, current, waits
    ):
        line = floating(packs)
        line.run(1, **TOP)
        assert (
            voltages(line.run(5, **cells_at(cell, current=current, soc=99.0)))[-1] == 55.2
        ) is waits

    def test_a_sensors_offset_does_not_stop_it_under_small_limits(self):
        for charging in (Charging(), Charging(tail_current=0.0)):
            line = floating(max_current=5.0, charging=charging)
            assert voltages(line.run(5, **TOP | {"current": -1.0}))[-1] < 55.2
        assert Regulated(max_current=5.0).settings.tail_current == 1

    def test_a_restart_in_float_stays_there(self):
        state = floating().hold(1, **cells_at(3.32, current=-3.0, soc=98.0))
        assert (stage(state), state.charge_voltage.value) == (Stage.FLOAT, 53.6)


class TestACellRunsAhead:
    AHEAD = cells_at(3.38, 3.56, current=5.0)

    def test_nothing_backs_off_below_3_51_v(self):
        assert Regulated().hold(30, **cells_at(3.38, 3.509)).charge_voltage.value == 55.2

    def test_cvl_nears_the_battery_quickly_and_passes_it_slowly_and_not_far(self):
        states = Regulated().run(700, **self.AHEAD)
        limits = voltages(states)
        assert limits[0] == pytest.approx(54.26 + 0.32)
        assert limits[0] - limits[20] == pytest.approx(20 * 0.3 * 0.05)
        assert limits[30] - limits[130] == pytest.approx(100 * 0.03 * 0.05)
        assert limits[-1] == pytest.approx(54.26 - 0.64, abs=0.002)
        assert states[-1].charge_voltage.reason is Term.CELL_VOLTAGE

    @pytest.mark.parametrize("packs", ["a", "ab"])
    def test_cvl_starts_from_the_voltage_at_the_current_that_the_curve_allows(self, packs):
        """The curve allows 8 A of the 50, and the other 42 A add 0.4032 V."""
        state = Regulated(packs).hold(1, **self.AHEAD | {"current": 50.0})
        assert state.charge_voltage.value == pytest.approx(54.26 - 0.4032 + 0.32)

    def test_cvl_stops_at_float(self):
        assert Regulated().hold(60, **cells_at(3.33, 3.6)).charge_voltage.value == 53.6

    def test_the_back_off_never_starts_above_the_charge_voltage(self):
        state = Regulated().hold(1, **cells_at(3.45, 3.56))
        assert state.charge_voltage.terms[Term.CELL_VOLTAGE] == 55.2

    def test_rests_while_the_cell_is_between_the_two_voltages(self):
        line = Regulated()
        (first,) = voltages(line.run(1, **self.AHEAD))
        assert set(voltages(line.run(60, **cells_at(3.38, 3.48)))) == {first}
        assert set(voltages(line.run(60, **cells_at(3.38, 3.40)))) == {first}

    def test_rises_slowly_once_the_cell_has_fallen_back(self):
        line = Regulated()
        states = line.run(1, **self.AHEAD) + line.run(440, **cells_at(3.35))
        steps = [after - before for before, after in pairwise(voltages(states))]
        assert steps[:200] == pytest.approx([0.0015] * 200)
        assert Term.CELL_VOLTAGE not in states[-1].charge_voltage.terms

    def test_moves_by_the_time_and_not_by_the_reading(self):
        line = Regulated()
        line.run(1, **self.AHEAD)
        assert line.hear(1.5, **cells_at(3.35)).charge_voltage.value == pytest.approx(54.58075)

    def test_ends_below_the_rebulk_voltage(self):
        line = Regulated()
        line.run(1, **self.AHEAD)
        assert line.hold(1, **cells_at(3.28)).charge_voltage.value < 55
        assert line.hold(1, **cells_at(3.279)).charge_voltage.value == 55.2


class TestEnergy:
    def test_counts_each_direction_over_all_packs(self):
        line = Regulated("ab", memory=Memory(energy=Energy(7.0, 9.0)))
        line.run(11, current=20.0)
        assert line.hold(5).energy == Energy(7 + 10 * 40 * 52.5, 9 + 5 * 20 * 52.5)

    def test_counts_nothing_while_the_pack_is_lost(self):
        line = Regulated()
        line.run(1)
        assert line.hold(100, each={}).energy == Energy(0, 2 * 525)

    def test_counts_nothing_of_a_current_in_doubt(self):
        assert Regulated().hold(10, charging=True).energy == Energy()


@pytest.mark.parametrize(("current", "expected"), [(8.0, Stage.FLOAT), (8.1, Stage.ABSORPTION)])
def test_a_configured_tail_current_takes_the_place_of_the_usual_one(current, expected):
    line = Regulated(charging=Charging(tail_current=8.0, tail_time=2.0))
    assert stage(line.hold(5, **TOP | {"current": current})) is expected


def test_a_sag_ends_float_after_a_whole_minute():
    line = Regulated(memory=Memory(Progress(Stage.FLOAT, peak_soc=99.0)))
    line.run(2, **RESTING)
    *_, before, last = line.run(60, **cells_at(3.27, soc=99.0))
    assert (stage(before), stage(last)) == (Stage.FLOAT, Stage.BULK)
