"""Rules 13 and 14 for temperatures: heat and frost are believed, and a broken wire is not."""

import math
from dataclasses import replace

import pytest

from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.control.belief.track import faults_in
from bridge.control.settings import Charging, ChargingMode
from bridge.control.views import pack_views
from tests.support.timeline import (
    HEALTHY,
    Regulated,
    Timeline,
    causes,
    currents,
    own_pack,
    probes_at,
    reasons,
    warning,
)

FAULT = {warning("temperature_sensor_fault")}


def after(*history, other=21.0, pause=1.0, line=None):
    """The state after the first of two probes has read each of these."""
    line = line or Timeline()
    for tick, temperature in enumerate(history):
        state = line.hear(tick * pause, **probes_at(temperature, other))
    return state


def messages(line):
    return [fault.message for fault in line.tracks["a"].faults]


class TestRule13AStopHoldsUntilTheProbeIsReadSafe:
    @pytest.mark.parametrize("beyond", [125.1, 130.0, 150.0, 215.0, 6553.5, None, math.nan, -40.0])
    def test_whatever_a_hot_probe_reads_next(self, beyond):
        line = Timeline()
        state = after(24.0, 70.0, 90.0, 110.0, *[beyond] * 20, line=line)
        assert (currents(state), causes(state)) == ((0, 0), ("a, probe 1", "a, probe 1"))
        assert currents(line.hear(30.0, **probes_at(24.0, 21.0))) == (80, 90)
        assert not line.state(30.0).alarms

    @pytest.mark.parametrize("beyond", [-39.0, -50.0, -200.0, None, 215.0])
    def test_whatever_a_frozen_probe_reads_next(self, beyond):
        assert currents(after(5.0, -21.0, -25.0, -30.0, *[beyond] * 20)) == (0, 0)

    def test_heat_that_stops_only_charging_is_no_safe_reading(self):
        assert currents(after(55.0, 55.0, 55.0, 160.0, 160.0)) == (0, 0)
        assert currents(after(54.9, 54.9, 54.9, 160.0, 160.0)) == (0, 90)

    def test_frost_that_stops_only_charging_keeps_that_stop_alone(self):
        assert currents(after(0.0, -40.0, -40.0)) == (0, 90)
        assert currents(after(0.1, -40.0, -40.0)) == (80, 90)

    def test_a_probe_that_vanishes_keeps_what_it_allowed_and_is_not_shown(self):
        line = Timeline()
        state = after(5.0, None, None, line=line)
        assert (currents(state), state.alarms) == ((20, 90), set())
        state = line.hear(3.0, **probes_at(None, 21.0))
        assert (currents(state), state.alarms) == ((20, 90), FAULT)
        assert state.measurements["temperature_min"] == 21
        assert messages(line) == [
            "Probe 1 has given no value since it read 5 °C. "
            "Repair the probe, or set `ignore_probes: [1]` on its source."
        ]

    def test_one_impossible_sample_changes_nothing_and_the_second_is_believed(self):
        line = Timeline()
        assert [currents(after(24.0, 130.0, line=line)), line.state(1.0).alarms] == [
            (80, 90),
            set(),
        ]
        state = line.hear(2.0, **probes_at(130.0, 21.0))
        assert (currents(state), state.alarms) == ((0, 0), FAULT)
        assert state.measurements["temperature_max"] == 125
        assert messages(line)[0].startswith("Probe 1 reads 130 °C, which is believed.")

    def test_an_impossible_mean_is_believed_too(self):
        line = Timeline()
        for at, mean in enumerate([21.0, 130.0, 130.0]):
            state = line.hear(at, temperature_mean=mean)
        assert (currents(state), causes(state)[1]) == ((0, 0), "a, the mean temperature")

    def test_new_settings_do_not_lift_it(self):
        line = Timeline()
        after(24.0, 70.0, 90.0, 110.0, 160.0, 160.0, line=line)
        line.settings = replace(line.settings, discharge_grace=60.0)
        assert currents(line.hear(6.0, **probes_at(160.0, 21.0))) == (0, 0)

    def test_a_slow_list_does_not_pass_a_fast_climb_off_as_a_broken_wire(self):
        line = Timeline()
        for at, hottest in enumerate([24.0, 70.0, 100.0, 130.0, 160.0, 160.0, 160.0]):
            line.hear(at, temperature_max=hottest)
            if at in (0, 5, 6):
                listed = {"cell_temperatures": (hottest, 20.0)}
                state = line.take(PackReading("cells", at, listed, every=5.0))
        assert currents(state) == (0, 0)

    @pytest.mark.parametrize(("reading", "limits"), [(130.0, (0, 90)), (-60.0, (80, 90))])
    def test_in_passthrough_only_impossible_heat_stops_charging(self, reading, limits):
        line = Timeline(charging=Charging(ChargingMode.PASSTHROUGH))
        assert currents(after(-30.0, -30.0, reading, reading, line=line)) == limits


class TestRule14ABrokenProbeIsDropped:
    @pytest.mark.parametrize("broken", [-39.0, -40.0, -200.0])
    @pytest.mark.parametrize("before", [(), (18.0,), (18.0, None, None, None, None)])
    def test_one_that_reads_cold_costs_nothing(self, before, broken):
        line = Timeline()
        for at, temperature in enumerate([*before, *[broken] * 10]):
            state = line.hear(at, **probes_at(temperature, 21.0))
            assert currents(state) == (80, 90)
        assert (state.alarms, state.measurements["temperature_min"]) == (FAULT, 21)
        assert messages(line) == [
            f"Probe 1 reads {broken:g} °C, like a broken or shorted wire. "
            "Repair the probe, or set `ignore_probes: [1]` on its source."
        ]

    @pytest.mark.parametrize("broken", [150.0, 215.0])
    def test_one_that_reads_hot_stops_only_charging(self, broken):
        assert not after(18.0, broken).alarms
        state = after(18.0, broken, broken)
        assert (currents(state), state.alarms) == ((0, 90), FAULT)
        assert (reasons(state)[0], causes(state)[0]) == (Term.TEMPERATURE_SENSOR, "a, probe 1")

    @pytest.mark.parametrize(
        ("history", "pause", "other", "discharge"),
        [
            ((18.0, -30.0, -40.0, -40.0), 1.0, 21.0, 90),
            ((18.0, -30.0, -40.0, -40.0), 1.01, 21.0, 0),
            ((18.0, -40.0, -40.0), 2.0, 21.0, 90),
            ((18.0, -40.0, -40.0), 2.01, 21.0, 0),
            ((-20.0, -20.0, -20.0, -20.0, -40.0, -40.0), 1.0, 21.0, 0),
            ((18.0, -38.9, -38.9), 1.0, 21.0, 0),
            ((18.0, 149.9, 149.9), 1.0, 21.0, 0),
            ((-10.0, -40.0, -40.0), 1.0, -15.0, 50),
            ((-10.0, -40.0, -40.0), 1.0, -15.1, 0),
            ((-40.0, -40.0), 1.0, -40.0, 0),
            ((160.0, 160.0), 1.0, 200.0, 0),
            ((18.0, 160.0, 160.0), 1.0, None, 0),
            ((-40.0, -40.0, -38.0, -40.0, -40.0), 1.0, 21.0, 90),
            ((-40.0, None, 215.0, -40.0), 1.0, 21.0, 90),
        ],
    )
    def test_it_must_have_jumped_there_and_have_a_witness(self, history, pause, other, discharge):
        assert currents(after(*history, other=other, pause=pause))[1] == discharge

    def test_it_stays_dropped_when_its_witness_cools(self):
        line = Timeline()
        after(-40.0, other=-15.0, line=line)
        assert currents(line.hear(1.0, **probes_at(-40.0, -18.0)))[1] == 20

    @pytest.mark.parametrize(
        ("reading", "discharge"), [(-50.1, 90), (-50, 0), (1000, 0), (1001, 90)]
    )
    def test_what_no_fire_or_frost_explains_needs_no_witness(self, reading, discharge):
        assert currents(after(18.0, reading, reading, other=None)) == (0, discharge)

    def test_the_profile_may_say_what_a_broken_wire_reads(self):
        for reading, limits in ((-30.0, (80, 90)), (120.0, (0, 90))):
            line = Timeline(own={"a": own_pack(broken_range=(-30.0, 120.0))})
            assert currents(after(18.0, reading, reading, line=line)) == limits

    def test_it_does_not_spoil_the_mean(self):
        line = Timeline()
        for at, (probe, mean) in enumerate([(21.0, 21.0), (215.0, 118.0), (215.0, 118.0)]):
            state = line.hear(at, **probes_at(probe, 21.0, temperature_mean=mean))
            assert (currents(state)[1], state.measurements["temperature_mean"]) == (90, 21)

    def test_targets_do_not_see_it(self):
        line = Timeline()
        line.hear(0.0, **probes_at(20.0, -40.0, 22.0))
        (view,) = pack_views(list(line.tracks.values()), line.settings, 0.0, 0.0)
        assert view.values["cell_temperatures"] == (20, None, 22)

    def test_one_look_is_enough_to_name_it(self):
        reading = PackReading("live", 0.0, HEALTHY | probes_at(20.0, -40.0))
        assert [it.cause for it in faults_in("a", [reading], Timeline().settings)] == ["probe 2"]


class TestWhereTheBmsGivesOnlyItsExtremes:
    @staticmethod
    def line(*ignored):
        return Timeline(own={"a": own_pack(ignored=frozenset(ignored), is_listed=False)})

    @pytest.mark.parametrize(
        ("name", "reading", "number"),
        [
            ("temperature_min", -40.0, 1),
            ("temperature_max", 200.0, 2),
            ("temperature_min", None, 1),
        ],
    )
    def test_a_broken_one_stops_charging_until_it_is_ignored(self, name, reading, number):
        for line, limits in ((self.line(), (0, 90)), (self.line(number), (80, 90))):
            line.hear(0.0)
            state = [line.hear(at, **{name: reading}) for at in range(1, 5)][-1]
            assert (currents(state), bool(state.alarms)) == (limits, not limits[0])
            assert all(f"`ignore_probes: [{number}]`" in message for message in messages(line))

    def test_a_hot_probe_that_burns_open_keeps_its_stop_as_the_minimum(self):
        line = self.line()
        line.hear(0.0, temperature_max=70.0)
        assert currents([line.hear(at, temperature_min=-40.0) for at in range(1, 5)][-1]) == (0, 0)

    def test_a_slow_list_frees_the_charge_once_it_shows_which_probe_it_is(self):
        line = Timeline()
        line.take(PackReading("cells", 0.0, {"cell_temperatures": (20.0, 22.0)}, every=5.0))
        for at in range(5):
            state = line.hear(at, temperature_min=-40.0 if at else 20.0)
        assert (currents(state), causes(state)[0]) == ((0, 90), "a, the coldest probe")
        assert messages(line)[0].endswith("Repair the probe.")
        state = line.take(
            PackReading("cells", 5.0, {"cell_temperatures": (-40.0, 22.0)}, every=5.0)
        )
        assert currents(state) == (80, 90)


class TestIgnoredProbes:
    @staticmethod
    def state(*temperatures, ignored=(3, 4)):
        line = Timeline(own={"a": own_pack(ignored=frozenset(ignored))})
        mean = sum(temperatures) / len(temperatures)
        return line.hear(0.0, **probes_at(*temperatures, temperature_mean=mean))

    @pytest.mark.parametrize("unfitted", [(0.0, 0.0), (-40.0, 215.0), (70.0, 20.0)])
    def test_count_for_nothing_not_even_through_the_extremes(self, unfitted):
        state = self.state(19.0, 17.0, *unfitted)
        assert (currents(state), state.alarms) == ((80, 90), set())
        assert [state.measurements[f"temperature_{it}"] for it in ("min", "max")] == [17, 19]

    def test_without_the_key_the_stop_names_the_probe(self):
        state = self.state(19.0, 17.0, 0.0, 0.0, ignored=())
        assert (currents(state), causes(state)[0]) == ((0, 90), "a, probe 3")

    def test_the_others_still_guard(self):
        assert currents(self.state(19.0, 0.0, 0.0, 0.0)) == (0, 90)

    def test_they_are_no_witnesses(self):
        assert currents(self.state(-40.0, -40.0, 20.0, 20.0)) == (0, 0)

    def test_charging_needs_one_that_is_left(self):
        state = self.state(19.0, 17.0, ignored=(1, 2))
        assert (currents(state), reasons(state)[0]) == ((0, 90), Term.NO_TEMPERATURE)


class TestWithASlowList:
    """The extremes come every second, and the list every five while it answers."""

    @staticmethod
    def hold(line, seconds, *temperatures, list_answers=True, every=5.0):
        for at in range(int(line.now) + 1, int(line.now) + 1 + seconds):
            line.tell(at, temperature_min=min(temperatures), temperature_max=max(temperatures))
            if list_answers and at % (every or 1) == 0:
                line.take(
                    PackReading("cells", at, {"cell_temperatures": temperatures}, every=every)
                )
            state = line.state(at)
        return state

    def line(self, *temperatures, ignored=()):
        line = Regulated(own={"a": own_pack(ignored=frozenset(ignored))})
        assert currents(self.hold(line, 20, *temperatures)) == (80, 90)
        return line

    @pytest.mark.parametrize("list_answers", [True, False])
    def test_an_ignored_probe_hides_no_other_for_a_moment(self, list_answers):
        line = self.line(21.0, 22.0, 23.0, ignored=[3])
        assert currents(self.hold(line, 1, 21.0, 80.0, 23.0, list_answers=list_answers)) == (0, 0)

    def test_a_broken_probe_makes_the_minimum_the_only_one_when_the_list_falls_silent(self):
        line = self.line(-40.0, 22.0)
        assert currents(self.hold(line, 12, -40.0, 22.0, list_answers=False)) == (80, 90)
        assert currents(self.hold(line, 1, -40.0, 22.0, list_answers=False)) == (0, 90)

    @pytest.mark.parametrize("phase", range(5))
    def test_a_hot_probe_that_burns_open_keeps_its_stop(self, phase):
        line = self.line(21.0, 22.0)
        self.hold(line, 1 + phase, 21.0, 22.0)
        self.hold(line, 2, 70.0, 22.0)
        assert currents(self.hold(line, 30, -40.0, 22.0)) == (0, 0)
        assert currents(self.hold(line, 10, 21.0, 22.0)) == (80, 90)

    def test_its_old_readings_are_no_witnesses(self):
        assert currents(self.hold(self.line(21.0, 22.0), 1, -40.0, -40.0)) == (0, 0)

    def test_nor_are_the_extremes_if_it_shows_a_fire_before_them(self):
        line = self.line(21.0, 22.0)
        line.take(PackReading("cells", 20.5, {"cell_temperatures": (150.0, 150.0)}, every=5.0))
        assert currents(self.hold(line, 2, 150.0, 150.0)) == (0, 0)

    def test_the_extremes_are_witnesses_before_it_is_read(self):
        line = Regulated(own={"a": own_pack(ignored=frozenset([1]))})
        assert currents(self.hold(line, 1, -40.0, 22.0)) == (0, 90)

    @pytest.mark.parametrize(
        ("heat", "every", "limits"),
        [(61.0, 5.0, (80, 90)), (130.0, 5.0, (0, 0)), (61.0, 0.0, (0, 0))],
    )
    def test_once_silent_it_gives_way_to_the_extremes_if_they_cover_it(self, heat, every, limits):
        line = Regulated()
        self.hold(line, 10, heat, 22.0, every=every)
        state = self.hold(line, 30, 22.0, 22.0, list_answers=False)
        assert (currents(state), bool(state.alarms)) == (limits, limits == (0, 0))

    def test_a_reply_that_means_nothing_blames_no_probe(self):
        line = Timeline()
        line.hear(0.0)
        for at in range(1, 9):
            line.take(PackReading("live", at, {}, objection="another map"))
        assert [fault.cause for fault in line.tracks["a"].faults] == ["implausible readings"]
