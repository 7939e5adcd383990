"""The rules of docs/safety.md, by their numbers."""

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.control.belief.pack_track import PackTrack
from bridge.control.decision import stopped
from bridge.control.limits.terms import pack_terms
from tests.support.timeline import HEALTHY, Timeline, currents, protection, reasons, warning


class TestRule1NothingBeforeTheTruth:
    def test_no_state_while_no_pack_has_answered(self):
        assert Timeline().state(0.0) is None
        assert Timeline().state(3600.0) is None

    def test_the_first_whole_reading_allows_full_limits(self):
        assert currents(Timeline().hear(0.1)) == (80, 90)

    @pytest.mark.parametrize(
        "name", ["voltage", "current", "soc", "cell_voltage_min", "cell_voltage_max"]
    )
    def test_no_state_from_a_reading_that_lacks(self, name):
        line = Timeline()
        assert line.hear(0.1, **{name: None}) is None
        assert name in line.tracks["a"].doubt(line.settings)

    def test_no_state_from_an_impossible_reading(self):
        assert Timeline().hear(0.1, cell_voltage_max=7.0) is None

    def test_no_state_until_every_required_block_has_answered(self):
        line = Timeline(blocks=("live", "flags"))
        assert line.hear(0.1) is None
        assert currents(line.take(PackReading("flags", 0.2, {}))) == (80, 90)

    @pytest.mark.parametrize("first", [0.1, 600.0])
    def test_waits_one_and_a_half_seconds_from_the_first_pack_for_the_others(self, first):
        line = Timeline("ab")
        assert line.hear(first) is None
        assert line.state(first + 1.49) is None
        state = line.state(first + 1.5)
        assert currents(state) == (0, 90)
        assert state.charge_current.reason is Term.STARTUP
        assert not state.alarms

    def test_does_not_wait_once_all_packs_are_heard(self):
        line = Timeline("ab")
        line.hear(0.1)
        assert currents(line.hear(0.2, "b")) == (160, 180)

    def test_a_pack_that_never_answers_is_counted_lost(self):
        line = Timeline("ab")
        line.hear(0.0)
        state = line.hear(3.0)
        assert currents(state) == (0, 90)
        assert state.charge_current.reason is Term.STALE
        assert state.alarms == {warning("bms_lost")}


class TestRule2EveryLiveValueHasAnAge:
    def test_one_lost_reply_changes_nothing(self):
        line = Timeline()
        before = line.hear(1.0)
        assert line.state(3.99) == before

    def test_a_rejected_reading_changes_nothing_and_does_not_refresh_the_age(self):
        line = Timeline()
        before = line.hear(1.0)
        assert line.hear(3.0, cell_voltage_min=0.4, alarms=[protection("soc_low")]) == before
        assert currents(line.state(4.0)) == (0, 0)

    @pytest.mark.parametrize("name", ["voltage", "cell_voltage_min", "cell_voltage_max"])
    def test_both_directions_need(self, name):
        line = Timeline()
        line.hear(1.0)
        assert currents(line.hear(3.9, **{name: None})) == (80, 90)
        assert currents(line.hear(4.0, **{name: None})) == (0, 0)

    def test_charging_also_needs_a_cell_temperature(self):
        line = Timeline()
        line.hear(1.0)
        assert currents(line.hear(3.9, temperature_min=None, temperature_max=None)) == (80, 90)
        state = line.state(4.0)
        assert currents(state) == (0, 90)
        assert state.charge_current.reason is Term.NO_TEMPERATURE

    def test_the_temperature_of_the_switches_is_no_cell_temperature(self):
        state = Timeline().hear(
            1, temperature_min=None, temperature_max=None, switch_temperature=20
        )
        assert currents(state) == (0, 90)
        assert state.alarms == {warning("temperature_sensor_fault")}

    def test_a_probe_that_stays_impossible_becomes_unknown_and_warns(self):
        line = Timeline()
        only_list = {"temperature_min": None, "temperature_max": None}
        before = line.hear(1.0, cell_temperatures=(5.0, 20.0), **only_list)
        glitch = line.hear(2.0, cell_temperatures=(-200.0, 20.0), **only_list)
        assert (currents(before), currents(glitch), glitch.alarms) == ((20, 90), (20, 90), set())
        broken = line.hear(4.0, cell_temperatures=(-200.0, 20.0), **only_list)
        assert currents(broken) == (80, 90)
        assert broken.alarms == {warning("temperature_sensor_fault")}
        assert not line.hear(5.0, cell_temperatures=(19.0, 20.0), **only_list).alarms

    def test_an_unknown_bms_limit_holds_its_last_value_until_that_is_stale(self):
        line = Timeline()
        line.hear(1.0, charge_current_limit=5.0)
        assert currents(line.hear(3.9, charge_current_limit=None)) == (5, 90)
        assert currents(line.hear(4.0, charge_current_limit=None)) == (100, 90)

    def test_an_outage_does_not_use_up_the_time_that_an_unknown_limit_is_held(self):
        line = Timeline()
        line.hear(1.0, charge_current_limit=0.0)
        held = [currents(line.hear(at, charge_current_limit=None))[0] for at in (60, 62.9, 63)]
        assert held == [0, 0, 100]

    def test_an_outage_begins_at_the_deadline_itself(self):
        line = Timeline()
        line.hear(1.0, charge_current_limit=0.0)
        assert currents(line.hear(4.0, charge_current_limit=None))[0] == 0

    def test_a_pack_without_a_cell_voltage_has_no_share(self):
        terms = pack_terms(PackTrack("a"), Direction.CHARGE, Timeline().settings.rating, 0.0)
        assert terms[Term.CELL_VOLTAGE] == 0

    def test_a_probe_that_turns_unknown_warns_as_an_impossible_one_does(self):
        line = Timeline()
        line.hear(1.0, temperature_max=62.0)
        assert currents(line.hear(3.9, temperature_max=None)) == (0, 0)
        assert line.hear(4.0, temperature_max=None).alarms == {warning("temperature_sensor_fault")}

    def test_a_protection_is_heard_when_rejected_readings_repeat_it(self):
        line = Timeline(grace=600.0)
        line.hear(1.0)
        collapsed = {"voltage": 0.0, "alarms": [protection("cell_voltage_low")]}
        assert currents(line.hear(1.25, **collapsed)) == (80, 90)
        assert currents(line.hear(1.5, **collapsed)) == (0, 0)
        assert currents(line.state(500.0)) == (0, 0)
        assert currents(line.hear(501.0)) == (80, 90)

    def test_a_limit_that_is_not_provided_is_not_held(self):
        line = Timeline()
        line.hear(1.0, discharge_current_limit=5.0)
        values = {name: HEALTHY[name] for name in HEALTHY if name != "discharge_current_limit"}
        absent = frozenset(["discharge_current_limit"])
        assert currents(line.take(PackReading("live", 1.25, values, not_provided=absent))) == (
            80,
            100,
        )

    def test_the_oldest_required_block_sets_the_age(self):
        line = Timeline(blocks=("live", "flags"))
        line.take(PackReading("flags", 1.0, {}))
        assert currents(line.hear(3.9)) == (80, 90)
        assert currents(line.hear(4.0)) == (0, 0)

    def test_thresholds_do_not_age_while_the_pack_answers(self):
        line = Timeline(blocks=("live", "settings"))
        line.take(PackReading("settings", 0, {"discharge_voltage_limit": 48.0}, every=float("inf")))
        state = line.hear(86_400.0)
        assert (currents(state), state.discharge_voltage) == ((80, 90), 48.0)

    def test_an_optional_block_that_falls_silent_costs_only_its_own_values(self):
        line = Timeline()
        line.take(PackReading("cells", 0.0, {"cell_voltages": (3.28,) * 16}, every=5.0))
        line.hear(12.9)
        assert "cell_voltages" in line.tracks["a"].values
        assert currents(line.hear(13.0)) == (80, 90)
        assert "cell_voltages" not in line.tracks["a"].values


class TestRule3LostMeansZeroSaidAloud:
    def test_zero_limits_float_voltage_and_an_alarm_at_the_deadline(self):
        line = Timeline()
        line.hear(1.0)
        state = line.state(4.0)
        assert currents(state) == (0, 0)
        assert reasons(state) == (Term.STALE, Term.STALE)
        assert state.charge_voltage.value == 53.6
        assert state.alarms == {protection("bms_lost")}

    def test_the_state_goes_on_and_recovers_unattended(self):
        line = Timeline()
        healthy = line.hear(1.0)
        assert currents(line.state(86_400.0).at(90_000.0)) == (0, 0)
        recovered = line.hear(90_000.0)
        assert (recovered.outputs(), recovered.alarms) == (healthy.outputs(), set())

    def test_discharge_grace_keeps_discharge_never_charge_and_only_warns(self):
        line = Timeline(grace=60.0)
        line.hear(1.0)
        for now in (4.0, 63.9):
            assert currents(line.state(now)) == (0, 90)
            assert line.state(now).alarms == {warning("bms_lost")}
        assert currents(line.state(64.0)) == (0, 0)
        assert line.state(64.0).alarms == {protection("bms_lost")}

    def test_grace_keeps_the_last_protection_and_limit(self):
        line = Timeline(grace=60.0, blocks=("live", "flags"))
        line.take(PackReading("flags", 1.0, {}, frozenset([protection("cell_voltage_low")])))
        assert currents(line.hear(30.0)) == (0, 0)


class TestRule4NoInventedMeasurement:
    def test_a_lost_pack_keeps_its_last_measurements(self):
        line = Timeline()
        before = line.hear(1.0)
        assert line.state(1000.0).measurements == before.measurements

    def test_a_lost_soc_is_held_and_warned_of(self):
        line = Timeline()
        line.hear(1.0)
        assert not line.hear(2.0, soc=6553.0).alarms
        state = line.hear(4.0, soc=None)
        assert (state.measurements["soc"], state.alarms) == (60, {warning("measurement_fault")})

    @pytest.mark.parametrize("asked", [0.0, 40.0, 51.1])
    def test_a_charge_voltage_below_the_working_range_stops_charging_instead(self, asked):
        state = Timeline().hear(1.0, charge_voltage_limit=asked)
        assert (currents(state), state.charge_voltage.value) == ((0, 90), 53.6)
        assert state.charge_current.reason is Term.BMS

    def test_a_charge_voltage_at_the_edge_of_the_working_range_is_passed_on(self):
        limit = Timeline().hear(1.0, charge_voltage_limit=51.2).charge_voltage
        assert (limit.value, limit.reason) == (51.2, Term.BMS)

    @pytest.mark.parametrize(("asked", "sent"), [(None, 55.2), (58.4, 55.2), (54.0, 54.0)])
    def test_charge_voltage_is_the_lower_of_the_bms_and_the_chemistry(self, asked, sent):
        assert Timeline().hear(1.0, charge_voltage_limit=asked).charge_voltage.value == sent

    def test_a_fault_does_not_raise_the_charge_voltage_to_float(self):
        line = Timeline()
        line.hear(1.0, charge_voltage_limit=52.5)
        assert line.state(10.0).charge_voltage.value == 52.5

    @pytest.mark.parametrize(("asked", "sent"), [(None, 46.4), (0.0, 46.4), (48.0, 48.0)])
    def test_discharge_voltage_is_the_higher_of_the_bms_and_the_chemistry(self, asked, sent):
        line = Timeline()
        assert line.hear(1.0, discharge_voltage_limit=asked).discharge_voltage == sent
        assert line.state(10.0).discharge_voltage == sent


class TestRule5ALimitIsTheMinimumOfNamedTerms:
    @pytest.mark.parametrize(
        ("changes", "value", "reason"),
        [
            ({}, 80, Term.BMS),
            ({"charge_current_limit": 200.0}, 100, Term.CONFIGURED),
            ({"charge_current_limit": 0.0}, 0, Term.BMS),
            ({"cell_voltage_max": 3.50}, 55, Term.CELL_VOLTAGE),
            ({"cell_voltage_max": 3.60}, 0, Term.CELL_VOLTAGE),
            ({"cell_voltage_max": 4.30}, 0, Term.CELL_VOLTAGE),
            ({"temperature_min": 10.0}, 60, Term.TEMPERATURE),
            ({"temperature_min": -1.5}, 0, Term.TEMPERATURE),
            ({"temperature_max": 50.0}, 50, Term.TEMPERATURE),
            ({"alarms": [protection("pack_voltage_high")]}, 0, Term.ALARM),
            ({"alarms": [warning("pack_voltage_high")]}, 80, Term.BMS),
            ({"charge_switch": False}, 0, Term.SWITCH),
            ({"charge_switch": None}, 80, Term.BMS),
        ],
    )
    def test_charge_terms_leave_discharge_alone(self, changes, value, reason):
        state = Timeline().hear(1.0, **changes)
        assert currents(state) == (pytest.approx(value), 90)
        assert state.charge_current.reason is reason

    @pytest.mark.parametrize(
        ("changes", "value", "reason"),
        [
            ({"discharge_current_limit": 200.0}, 100, Term.CONFIGURED),
            ({"discharge_current_limit": 0.0}, 0, Term.BMS),
            ({"cell_voltage_min": 2.90}, 10, Term.CELL_VOLTAGE),
            ({"cell_voltage_min": 2.80}, 0, Term.CELL_VOLTAGE),
            ({"alarms": [protection("cell_voltage_low")]}, 0, Term.ALARM),
            ({"discharge_switch": False}, 0, Term.SWITCH),
        ],
    )
    def test_discharge_terms_leave_charge_alone(self, changes, value, reason):
        state = Timeline().hear(1.0, **changes)
        assert currents(state) == (80, pytest.approx(value))
        assert state.discharge_current.reason is reason

    @pytest.mark.parametrize(
        "changes",
        [
            {"alarms": [protection("short_circuit")]},
            {"temperature_max": 60.0},
            {"temperature_min": -20.0},
        ],
    )
    def test_some_faults_stop_both_directions(self, changes):
        assert currents(Timeline().hear(1.0, **changes)) == (0, 0)

    @pytest.mark.parametrize(("chemistry", "cell"), [("lfp", 3.3), ("nmc", 3.7), ("lto", 2.35)])
    @pytest.mark.parametrize("temperature", [15.0, 35.0])
    def test_nothing_derates_in_mid_range(self, chemistry, cell, temperature):
        state = Timeline(chemistry=chemistry).hear(
            1.0,
            voltage=16 * cell,
            cell_voltage_min=cell,
            cell_voltage_max=cell,
            temperature_min=temperature,
            temperature_max=temperature,
            charge_voltage_limit=None,
        )
        assert currents(state) == (80, 90)
        assert (
            state.discharge_voltage < 16 * cell < state.float_voltage < state.charge_voltage.value
        )


class TestRule9TheStateIsALease:
    def test_a_state_that_is_not_renewed_turns_into_zero_limits(self):
        state = Timeline().hear(1.0)
        assert state.at(4.0) is state
        expired = state.at(4.1)
        assert (currents(expired), reasons(expired)) == ((0, 0), (Term.LEASE, Term.LEASE))
        assert expired.charge_voltage.value == 53.6
        assert expired.alarms == {protection("gateway_stalled")}
        assert expired.measurements == state.measurements

    def test_the_lease_ends_with_the_oldest_pack(self):
        line = Timeline("ab")
        line.hear(1.0)
        assert line.hear(2.0, "b").valid_until == pytest.approx(4.1)

    def test_the_lease_ends_with_the_grace(self):
        line = Timeline(grace=60.0)
        line.hear(1.0)
        assert currents(line.state(10.0).at(64.1)) == (0, 0)


class TestRule10AnOrderlyStop:
    def test_zeroes_both_limits_without_an_alarm(self):
        line = Timeline()
        state = stopped(line.hear(1.0), line.settings)
        assert (currents(state), state.charge_voltage.value, state.alarms) == ((0, 0), 53.6, set())
        assert reasons(state) == (Term.SHUTDOWN, Term.SHUTDOWN)

    def test_keeps_discharge_when_there_is_a_grace(self):
        line = Timeline(grace=30.0)
        assert currents(stopped(line.hear(1.0), line.settings)) == (0, 90)
