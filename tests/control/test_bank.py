import pytest

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.control.settings import OnPackLost
from tests.support.timeline import Timeline, currents, own_pack, protection, warning


def two_packs(**second):
    line = Timeline("ab")
    line.hear(1.0)
    line.hear(1.0, "b", **second)
    return line


def test_rule_8_the_weakest_pack_sets_every_share():
    assert currents(two_packs(charge_current_limit=20.0).state(1.0)) == (40, 180)


def test_rule_8_a_pack_whose_switch_is_open_is_left_out_of_that_direction():
    line = two_packs(charge_switch=False, charge_current_limit=0.0)
    assert currents(line.state(1.0)) == (80, 180)


def test_rule_8_a_pack_that_still_conducts_and_says_zero_binds_the_bank():
    assert currents(two_packs(charge_current_limit=0.0).state(1.0)) == (0, 180)


def test_rule_8_a_silent_pack_stops_charging_and_takes_its_share_of_discharge():
    state = two_packs(discharge_current_limit=50.0).hear(4.0)
    assert currents(state) == (0, 90)
    assert state.discharge_current.reason is Term.STALE
    assert state.alarms == {warning("bms_lost")}


def test_rule_8_silence_does_not_lift_the_zero_of_a_pack_that_may_still_conduct():
    line = two_packs(alarms=[protection("cell_voltage_low")])
    assert currents(line.hear(4.0)) == (0, 0)


def test_rule_8_grace_does_not_offer_one_pack_the_share_of_a_silent_one():
    line = Timeline("ab", grace=600.0)
    line.hear(1.0, "b")
    line.hear(3.0)
    assert currents(line.hear(4.25)) == (0, 90)


def test_rule_8_grace_keeps_the_whole_share_of_packs_that_fall_silent_together():
    line = Timeline("ab", grace=600.0)
    line.hear(1.0, "b")
    line.hear(1.1)
    assert [currents(line.state(now))[1] for now in (4.05, 4.2, 500.0)] == [180, 180, 180]


def test_rule_8_grace_keeps_a_silent_pack_that_is_the_only_one_to_conduct():
    line = Timeline("ab", grace=600.0)
    line.hear(1.0, "b")
    line.hear(1.0, discharge_switch=False)
    assert currents(line.hear(100.0, discharge_switch=False)) == (0, 90)


def test_rule_8_the_charge_voltage_of_an_isolated_pack_is_left_out():
    state = two_packs(charge_switch=False, charge_voltage_limit=50.0).state(1.0)
    assert (currents(state), state.charge_voltage.value) == ((80, 180), 55.2)


def test_rule_8_the_bank_has_a_maximum_of_its_own():
    line = Timeline("ab", bank={Direction.DISCHARGE: 120.0})
    line.hear(1.0)
    state = line.hear(1.0, "b")
    assert (currents(state), state.discharge_current.reason) == ((160, 120), Term.BANK)


def test_measurements_combine_and_soc_is_weighted_by_capacity():
    line = Timeline("ab")
    line.hear(1.0, soc=60.0, capacity_full=300.0, current=-30.0, voltage=52.4)
    state = line.hear(1.0, "b", soc=20.0, cell_voltage_max=3.31, temperature_max=26.0, voltage=52.6)
    assert state.measurements == {
        "pack_count": 2,
        "capacity_full": 400,
        "voltage": 52.5,
        "current": -40,
        "soc": 50,
        "cell_voltage_min": 3.27,
        "cell_voltage_max": 3.31,
        "temperature_min": 20,
        "temperature_max": 26,
        "temperature_mean": 22,
    }


def test_soc_is_a_plain_mean_when_a_capacity_is_unknown():
    assert two_packs(soc=20.0, capacity_full=None).state(1.0).measurements["soc"] == 40


def test_soc_does_not_jump_when_all_packs_fall_silent_one_after_the_other():
    line = two_packs(soc=20.0)
    line.hear(1.1)
    assert [line.state(now).measurements["soc"] for now in (3.0, 4.05, 100.0)] == [40, 40, 40]


def test_rule_8_a_pack_that_is_lost_alone_leaves_the_measurements():
    assert two_packs(soc=20.0).hear(4.5).measurements["soc"] == 60


def test_rule_8_a_term_names_the_pack_that_it_comes_from():
    limit = two_packs(temperature_min=2.0).state(1.0).charge_current
    assert (limit.reason, limit.packs[Term.TEMPERATURE]) == (Term.TEMPERATURE, "b")
    assert Term.CONFIGURED not in limit.packs
    assert Timeline().hear(1.0).charge_current.packs == {}


@pytest.mark.parametrize("switch", ["charge_switch", "discharge_switch"])
def test_rule_8_the_voltage_is_that_of_the_packs_on_the_bus(switch):
    assert two_packs(voltage=51.0, **{switch: False}).state(1.0).measurements["voltage"] == 52.5


class TestRule8AProtectionOfAPackThatHasIsolatedItself:
    def test_only_warns_while_another_pack_carries_on(self):
        open_ = {"charge_switch": False, "discharge_switch": False}
        state = two_packs(alarms=[protection("short_circuit")], **open_).state(1.0)
        assert currents(state) == (80, 90)
        assert state.alarms == {warning("short_circuit"), warning("pack_isolated")}

    def test_stays_one_for_a_direction_in_which_the_pack_still_conducts(self):
        state = two_packs(alarms=[protection("bms_fault")], charge_switch=False).state(1.0)
        assert currents(state) == (80, 0)
        assert state.alarms == {protection("bms_fault"), warning("pack_isolated")}

    def test_stays_one_when_no_pack_is_left(self):
        line = two_packs(alarms=[protection("cell_voltage_high")], charge_switch=False)
        state = line.hear(1.0, charge_switch=False)
        assert (currents(state), state.alarms) == ((0, 180), {protection("cell_voltage_high")})


class TestRule8OnPackLost:
    @staticmethod
    def lost(policy, grace=0.0, **last_word):
        line = Timeline("ab", grace=grace, on_pack_lost=OnPackLost(policy))
        line.hear(1.0, "b", **last_word)
        line.hear(1.1)
        return line

    @pytest.mark.parametrize(
        ("policy", "limits", "voltage", "alarm"),
        [
            ("stop_charging", (0, 90), 53.6, warning("bms_lost")),
            ("continue", (80, 90), 55.2, warning("bms_lost")),
            ("stop", (0, 0), 53.6, protection("bms_lost")),
        ],
    )
    def test_one_of_two(self, policy, limits, voltage, alarm):
        state = self.lost(policy).hear(4.0)
        assert (currents(state), state.charge_voltage.value) == (limits, voltage)
        assert state.alarms == {alarm}

    @pytest.mark.parametrize("policy", OnPackLost)
    def test_all_lost_means_zero_under_every_policy(self, policy):
        state = self.lost(policy).state(5.0)
        assert (currents(state), state.alarms) == ((0, 0), {protection("bms_lost")})

    def test_continue_forgets_the_last_word_of_the_lost_pack(self):
        last_word = {"discharge_current_limit": 0.0, "discharge_voltage_limit": 50.0}
        state = self.lost("continue", charge_voltage_limit=0.0, **last_word).hear(4.0)
        assert (currents(state), state.discharge_voltage) == ((80, 90), 46.4)

    def test_continue_gives_a_pack_in_its_grace_no_charge(self):
        line = self.lost("continue", grace=60.0)
        assert [currents(line.state(now)) for now in (4.05, 4.2)] == [(80, 180), (0, 180)]

    def test_continue_charges_only_once_an_unheard_pack_is_counted_lost(self):
        line = Timeline("ab", on_pack_lost=OnPackLost.CONTINUE)
        line.hear(0.0)
        assert [currents(line.hear(now)) for now in (2.9, 3.0)] == [(0, 90), (80, 90)]

    def test_stop_waits_for_the_grace(self):
        line = self.lost("stop", grace=60.0)
        assert [currents(line.hear(now)) for now in (63.9, 64.0)] == [(0, 90), (0, 0)]


def test_health_is_weighted_cycles_are_the_most_and_a_reported_mean_is_used():
    line = Timeline("ab")
    line.hear(1.0, soh=100.0, cycles=10.0, capacity_full=300.0, temperature_mean=20.5)
    measured = line.hear(1.0, "b", soh=80.0, cycles=900.0).measurements
    assert [measured[name] for name in ("soh", "cycles", "temperature_mean")] == [95, 900, 20.75]


def test_rule_8_a_pack_leaves_the_measurements_one_stale_time_behind_the_others():
    socs = [two_packs(soc=20.0).hear(at).measurements["soc"] for at in (3.75, 4.0)]
    assert socs == [40, 60]


def test_rule_8_a_pack_is_outlived_one_stale_time_behind_the_others():
    line = Timeline("ab", grace=600.0)
    line.hear(1.0, "b")
    line.hear(3.75)
    assert (currents(line.state(4.0))[1], currents(line.hear(4.0))[1]) == (180, 90)


def test_rule_3_a_pack_with_an_open_switch_keeps_its_alarms_in_the_grace():
    line = Timeline(grace=600.0)
    line.hear(1.0, discharge_switch=False, alarms=[protection("cell_voltage_low")])
    assert line.state(10.0).alarms == {protection("cell_voltage_low"), warning("bms_lost")}


def test_a_capacity_from_the_configuration_outranks_the_bms_in_the_shares():
    line = Timeline("ab", own={"b": own_pack(300.0)})
    line.tell(0, "a", soc=20.0)
    assert line.hear(0, "b", soc=60.0).measurements["soc"] == 50


def test_a_pack_of_unknown_capacity_has_the_others_hours_at_its_own_current():
    line = Timeline("ab", own={"b": own_pack(current=50.0)})
    line.tell(0, "a", soc=20.0, capacity_full=400.0)
    assert line.hear(0, "b", soc=50.0, capacity_full=None).measurements["soc"] == 30


def test_a_capacity_from_the_configuration_stands_in_for_one_that_the_bms_does_not_give():
    line = Timeline("ab", own={"b": own_pack(50.0)})
    line.tell(0, "a")
    assert line.hear(0, "b", capacity_full=None).measurements["capacity_full"] == 150
