from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from tests.support.timeline import Timeline, currents, protection, warning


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
