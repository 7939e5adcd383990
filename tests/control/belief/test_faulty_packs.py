"""Rules 13 and 14 for a pack that answers with impossible values."""

import math

import pytest

from bridge.battery.limits import Term
from bridge.battery.reading import PackReading
from bridge.battery.status import Link
from bridge.control.settings import Charging, ChargingMode, OnPackLost
from bridge.control.watchdog import pack_status
from tests.support.timeline import (
    HEALTHY,
    Regulated,
    Timeline,
    causes,
    currents,
    protection,
    reasons,
    running,
    warning,
)

every_policy = pytest.mark.parametrize("policy", OnPackLost)
every_mode = pytest.mark.parametrize(
    "charging", [*map(Charging, ChargingMode)], ids=list(ChargingMode)
)

COLLAPSED = {"cell_voltage_min": 0.4, "alarms": [protection("cell_voltage_low")]}
OPEN = {"charge_switch": False, "discharge_switch": False, "current": 0.0}


def beside_a_healthy_one(line, seconds, **faulty):
    return line.run(seconds, {"a": {}, "b": faulty})


def status(line, pack="a"):
    return pack_status(line.tracks[pack], line.settings, 0.0, line.now)


class TestRule13APackThatAnswersIsNotSilent:
    @every_mode
    @pytest.mark.parametrize("grace", [0.0, 600.0])
    @pytest.mark.parametrize("cell", [0.99, 0.4, 0.0, -0.3])
    def test_a_collapsed_cell_stops_both_at_its_second_reading(self, cell, grace, charging):
        line = running(grace=grace, charging=charging)
        first, *later = line.run(20, cell_voltage_min=cell)
        assert (currents(first), first.alarms) == ((80, 90), set())
        for state in later:
            assert (currents(state), reasons(state)) == ((0, 0), (Term.CELL_FAULT,) * 2)
            assert protection("cell_fault") in state.alarms
            assert "bms_lost" not in {alarm.name for alarm in state.alarms}
            assert state.measurements["cell_voltage_min"] == 3.27
        assert status(line).link is Link.FAULTY
        assert f"the lowest cell reads {cell:g} V" in status(line).faults[0].message
        assert currents(line.hold(15)) == (80, 90)

    @every_policy
    @every_mode
    @pytest.mark.parametrize("start", [running, Regulated])
    def test_no_charge_goes_into_it(self, start, charging, policy):
        line = start("ab", on_pack_lost=policy, charging=charging)
        both = [protection("cell_voltage_low"), protection("cell_voltage_high")]
        states = beside_a_healthy_one(
            line, 60, cell_voltage_min=0.4, cell_voltage_max=3.9, alarms=both
        )
        assert {currents(state) for state in states[2:]} == {(0, 0)}
        assert causes(states[-1]) == ("b, the lowest cell",) * 2

    @every_policy
    @pytest.mark.parametrize(
        "fault",
        [
            {"cell_voltage_max": 7.0},
            {"cell_voltage_max": None},
            {"cell_voltage_min": None},
            {"cell_voltage_min": math.nan},
            {"voltage": 0.0},
            {"voltage": 40.0},
            {"charge_current_limit": -1.0},
            {"discharge_voltage_limit": 60.0},
        ],
        ids=str,
    )
    def test_without_a_needed_value_it_stops_charging_and_offers_no_share(self, fault, policy):
        line = running("ab", on_pack_lost=policy)
        states = beside_a_healthy_one(line, 30, **fault)
        stops = policy is OnPackLost.STOP
        assert {currents(state) for state in states[2:]} == {(0, 0 if stops else 90)}
        assert reasons(states[-1])[1] is Term.MEASUREMENT
        assert causes(states[-1])[1] == "b"
        assert (protection if stops else warning)("measurement_fault") in states[-1].alarms
        assert status(line, "b").link is Link.FAULTY

    @every_policy
    @pytest.mark.parametrize(
        ("news", "reason"),
        [
            ({"alarms": [protection("short_circuit")]}, Term.ALARM),
            ({"temperature_max": 70.0}, Term.TEMPERATURE),
            ({"cell_voltage_min": 2.7}, Term.CELL_VOLTAGE),
            ({"discharge_current_limit": 0.0}, Term.BMS),
        ],
    )
    def test_its_other_values_count_and_end_their_stop_too(self, news, reason, policy):
        line = running("ab", on_pack_lost=policy, grace=600.0)
        beside_a_healthy_one(line, 10, cell_voltage_max=7.0)
        state = beside_a_healthy_one(line, 1, cell_voltage_max=7.0, **news)[-1]
        assert (currents(state), reasons(state)[1]) == ((0, 0), reason)
        assert currents(beside_a_healthy_one(line, 7, cell_voltage_max=7.0)[-1]) == (0, 90)

    def test_a_cell_beyond_the_possible_stops_charging_at_once_and_discharge_when_stale(self):
        states = running().run(3, cell_voltage_max=5.01)
        assert list(map(currents, states)) == [(80, 90), (0, 90), (0, 0)]
        assert reasons(states[-1]) == (Term.CELL_FAULT, Term.MEASUREMENT)
        assert states[-1].alarms == {warning("cell_fault"), protection("measurement_fault")}

    @pytest.mark.parametrize("low", [2.8, 1.5, 0.4])
    def test_an_empty_cell_that_then_reads_impossibly_high_keeps_its_stop(self, low):
        line = running("ab")
        beside_a_healthy_one(line, 2, cell_voltage_min=low)
        states = beside_a_healthy_one(line, 9, cell_voltage_max=65.535)
        states += beside_a_healthy_one(line, 9, cell_voltage_max=65.535, cell_voltage_min=None)
        assert (currents(states[0])[1], set(map(currents, states[1:]))) == (0, {(0, 0)})
        assert currents(beside_a_healthy_one(line, 15)[-1]) == (160, 180)

    def test_a_grace_carries_a_lone_pack_whose_cells_show_no_harm(self):
        states = running(grace=10.0).run(13, voltage=0.0)
        assert [currents(state) for state in states[-2:]] == [(0, 90), (0, 0)]
        assert states[-2].alarms == {warning("measurement_fault")}

    def test_cells_that_contradict_the_pack_voltage_may_lower_a_limit_and_lift_none(self):
        line = running(grace=600.0)
        assert currents(line.hold(2, cell_voltage_min=2.9, cell_voltage_max=2.9)) == pytest.approx(
            (0, 10)
        )
        assert currents(line.hold(60, voltage=30.0)) == pytest.approx((0, 10))

    @pytest.mark.parametrize(("limit", "discharge"), [(-0.1, 0), (math.inf, 20)])
    def test_an_impossible_limit_is_no_absent_one(self, limit, discharge):
        line = running(grace=600.0)
        line.run(1, discharge_current_limit=20.0)
        line.run(2, discharge_current_limit=limit)
        assert currents(line.hold(20, discharge_current_limit=None))[1] == discharge

    def test_a_value_that_was_never_good_may_go_away(self):
        line = running()
        line.run(5, discharge_voltage_limit=600.0)
        assert currents(line.hold(5)) == (80, 90)

    def test_its_current_keeps_the_cut_of_an_overloaded_neighbour(self):
        line = running("abc")
        uneven = {"a": {"current": -80.0}, "b": {"current": -10.0}, "c": {"current": -10.0}}
        assert currents(line.hold(2, uneven))[1] == 112.5
        assert (
            currents(line.hold(60, uneven | {"c": {"current": -10.0, "voltage": 0.0}}))[1] == 112.5
        )

    def test_nor_is_one_that_the_bms_marks_as_invalid(self):
        line = Timeline()
        line.hear(0.0, charge_current_limit=0.0)
        values = {name: it for name, it in HEALTHY.items() if name != "charge_current_limit"}
        for at in range(1, 10):
            invalid = frozenset(["charge_current_limit"])
            assert currents(line.take(PackReading("live", at, values, invalid=invalid))) == (0, 90)

    def test_voltage_limits_are_never_forgotten(self):
        line = running()
        line.run(1, charge_voltage_limit=54.0, discharge_voltage_limit=48.0)
        state = line.hold(20, charge_voltage_limit=None)
        assert (state.charge_voltage.value, state.discharge_voltage) == (54, 48)

    def test_invalid_flags_clear_no_protection(self):
        line = Timeline(grace=600.0)
        line.hear(0.0, alarms=[protection("soc_low")])
        for at in range(1, 9):
            state = line.take(PackReading("live", at, HEALTHY, objection="invalid flags"))
            assert currents(state)[1] == 0

    def test_an_optional_block_that_falls_silent_keeps_its_protection(self):
        line = Regulated()
        for block, alarm in (("one", protection("soc_low")), ("two", warning("soc_high"))):
            line.take(PackReading(block, 0.0, {}, frozenset([alarm]), every=1.0))
        assert line.hold(20, current=0.0).alarms == {protection("soc_low")}

    def test_an_optional_block_costs_the_charge_only_if_it_holds_its_limit(self):
        for values, limits in (
            ({"cell_voltages": (2.0,) * 16}, (80, 90)),
            ({"charge_voltage_limit": -1.0}, (0, 90)),
        ):
            line = Timeline()
            for at in range(9):
                line.hear(at, charge_voltage_limit=None)
                state = line.take(PackReading("slow", at, values, every=1.0))
            assert currents(state) == limits

    def test_a_pack_of_which_one_block_has_died_is_not_forgotten(self):
        line = Regulated("ab", blocks=("live", "flags"), on_pack_lost=OnPackLost.CONTINUE)
        line.take(PackReading("flags", 0.0, {}), "b")
        for _ in range(9):
            line.take(PackReading("flags", line.now, {}))
            state = line.hold(1)
        assert currents(state) == (0, 90)
        assert status(line, "b").faults[0].message == (
            "The BMS gives only part of its data. Check the profile."
        )

    def test_a_pack_that_dies_between_two_blocks_is_lost_and_never_faulty(self):
        line = Regulated(blocks=("live", "flags"))
        for at in (0.0, 1.0, 100.0):
            line.take(PackReading("flags", at, {}))
            assert status(line).link is not Link.FAULTY
            line.hear(at + 0.5)
            line.state(at + 3.2)
            assert status(line).link is Link.LOST

    def test_a_pack_that_has_never_shown_its_cells_does_not_stop_the_house(self):
        line = Regulated("ab")
        state = beside_a_healthy_one(line, 5, cell_voltage_min=None)[-1]
        assert currents(state) == (0, 90)
        assert "no possible value for cell_voltage_min" in status(line, "b").faults[0].message

    @pytest.mark.parametrize(
        ("policy", "limits"), [("stop_charging", (0, 0)), ("continue", (80, 90))]
    )
    def test_its_last_word_counts_as_that_of_any_silent_pack(self, policy, limits):
        line = Regulated("ab", on_pack_lost=OnPackLost(policy))
        beside_a_healthy_one(line, 5, **COLLAPSED)
        assert currents(line.hold(10, {"a": {}})) == limits

    def test_rule_4_zeros_in_every_register_reach_no_measurement(self):
        zeros = dict.fromkeys(HEALTHY, 0.0)
        measured = running().hold(20, **zeros).measurements
        assert [measured[name] for name in ("soc", "voltage", "cell_voltage_min")] == [
            60,
            52.5,
            3.27,
        ]
        line = Regulated()
        line.run(5, **zeros)
        assert line.hold(1).measurements["soc"] == 60

    def test_its_current_and_a_steady_soc_still_count_and_its_wrong_voltage_does_not(self):
        line = running("ab")
        faulty = {"voltage": 0.0, "current": -30.0, "soc": 56.0}
        measured = line.hold(9, {"a": {"voltage": 52.0}, "b": faulty}).measurements
        assert [measured[name] for name in ("voltage", "current", "soc")] == [52, -40, 58]


class TestRule14APackThatHasIsolatedItself:
    @every_policy
    @every_mode
    def test_leaves_the_others_to_carry_on_after_three_readings(self, charging, policy):
        line = running("ab", on_pack_lost=policy, charging=charging)
        states = beside_a_healthy_one(line, 30, **COLLAPSED, **OPEN)
        assert [currents(state)[1] for state in states] == [180, 0] + [90] * 28
        assert currents(states[-1]) == (80, 90)
        names = ("pack_isolated", "cell_voltage_low", "cell_fault", "measurement_fault")
        assert states[-1].alarms == set(map(warning, names))
        assert reasons(states[-1]) == (Term.BMS, Term.BMS)

    @every_policy
    def test_costs_no_frame_of_a_start(self, policy):
        states = beside_a_healthy_one(Regulated("ab", on_pack_lost=policy), 10, **COLLAPSED, **OPEN)
        assert [state and currents(state)[1] for state in states] == [None] * 2 + [90] * 8

    def test_stays_isolated_when_its_readings_turn_impossible(self):
        line = running("ab")
        beside_a_healthy_one(line, 1, **OPEN)
        assert set(map(currents, beside_a_healthy_one(line, 9, **COLLAPSED, **OPEN))) == {(80, 90)}

    @pytest.mark.parametrize(
        ("current", "discharge"), [(-1.0, 90), (-1.1, 0), (30.0, 90), (None, 0)]
    )
    def test_is_not_isolated_while_current_may_flow_that_way(self, current, discharge):
        states = beside_a_healthy_one(running("ab"), 9, **COLLAPSED, **OPEN | {"current": current})
        assert currents(states[-1])[1] == discharge
        assert bool(currents(states[-1])[0]) is (current in (-1.0, -1.1))

    def test_must_show_it_three_times_anew_after_a_current(self):
        line = running("ab")
        beside_a_healthy_one(line, 5, **COLLAPSED, **OPEN)
        beside_a_healthy_one(line, 1, **COLLAPSED, **OPEN | {"current": -20.0})
        states = beside_a_healthy_one(line, 3, **COLLAPSED, **OPEN)
        assert [currents(state)[1] for state in states] == [0, 0, 90]

    def test_one_closed_switch_keeps_it_in_that_direction(self):
        state = beside_a_healthy_one(
            running("ab"), 9, **COLLAPSED, discharge_switch=False, current=0.0
        )[-1]
        assert currents(state) == (0, 90)

    def test_what_then_stops_only_the_charge_is_no_protection_to_the_inverter(self):
        ruined = {"cell_voltage_min": 1.5, "discharge_switch": False}
        state = beside_a_healthy_one(running("ab"), 1, **ruined)[-1]
        assert currents(state) == (0, 90)
        assert state.alarms == {warning("cell_fault"), warning("pack_isolated")}

    def test_a_switch_that_turns_unknown_gives_no_share_back(self):
        for packs, limits in (("ab", (0, 90)), ("b", (0, 0))):
            line = running(packs)
            each = {"a": {}} if "a" in packs else {}
            line.run(1, each | {"b": OPEN})
            unknown = dict.fromkeys(("charge_switch", "discharge_switch"))
            assert currents(line.hold(9, each | {"b": unknown})) == limits

    def test_its_voltage_limits_are_left_out(self):
        state = beside_a_healthy_one(running("ab"), 1, **OPEN, discharge_voltage_limit=53.0)[-1]
        assert state.discharge_voltage == 46.4


class TestEveryStopNamesItsCause:
    CELLS = (*[3.28] * 6, 3.61, 2.79, *[3.28] * 8)

    @pytest.mark.parametrize(
        ("told", "expected"),
        [
            ({"cell_voltages": CELLS}, ("cell 7", "cell 8")),
            ({"cell_voltages": (3.28, None)}, ("the highest cell", "the lowest cell")),
            ({"cell_voltage_max_position": 70.0}, ("cell 70", "the lowest cell")),
            (
                {"cell_voltage_min_position": 3.0, "cell_voltage_min_board": 2.0},
                ("the highest cell", "cell 3 of board 2"),
            ),
        ],
    )
    def test_a_cell(self, told, expected):
        state = Timeline().hear(0.0, cell_voltage_min=2.79, cell_voltage_max=3.61, **told)
        assert causes(state) == tuple(f"a, {cell}" for cell in expected)

    @pytest.mark.parametrize(
        ("names", "cause"),
        [
            (["short_circuit", "bms_fault", "soc_low"], "bms_fault, short_circuit"),
            (["cell_voltage_high"], "cell_voltage_high at cell 2"),
            (["charge_temperature_low"], "charge_temperature_low at probe 1"),
            (["temperature_high"], "temperature_high at probe 2"),
        ],
    )
    def test_a_protection(self, names, cause):
        told = {"cell_voltages": (3.27, 3.29), "cell_temperatures": (20.0, 22.0)}
        state = Timeline().hear(0.0, alarms=map(protection, names), **told)
        assert causes(state)[0] == f"a, {cause}"

    def test_a_pack_that_is_missing(self):
        line = Regulated("ab")
        assert causes(line.hold(3, {"a": {}}))[0] == "b"
        assert causes(line.hold(3, {"a": {}}))[0] == "b"

    def test_thresholds_that_are_still_to_come(self):
        state = Timeline().take(PackReading("live", 0.0, HEALTHY, awaits_thresholds=True))
        assert (currents(state), reasons(state)[0]) == ((0, 90), Term.STARTUP)
        assert causes(state)[0] == "a, its thresholds"
