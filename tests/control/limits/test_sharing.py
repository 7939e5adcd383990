"""Rule 8, where the packs' measured currents come in."""

import pytest

from bridge.battery.alarms import Direction
from bridge.battery.limits import Term
from bridge.control.roster import Roster
from tests.control.lines import slow
from tests.support.timeline import Regulated, currents


def flowing(*amperes, **changes):
    return {
        pack: {"current": float(it), **changes} for pack, it in zip("abc", amperes, strict=False)
    }


def bank(packs="ab", **options):
    line = Regulated(packs, **options)
    line.run(10)
    return line


@pytest.mark.parametrize("amperes", [(0, 0), (80, 80), (78, 78), (-90, -90), (40, 3)])
def test_rule_8_equal_healthy_packs_get_the_sum_of_their_limits(amperes):
    assert currents(bank().hold(30, flowing(*amperes))) == (160, 180)


def test_rule_8_the_limit_is_cut_when_a_packs_current_exceeds_its_own_limit():
    state = bank().hold(2, flowing(100, 25))
    assert currents(state) == (100, 180)
    limit = state.charge_current
    assert (limit.reason, limit.packs[Term.SHARING], limit.packs[Term.BMS]) == ("sharing", "a", "a")


@pytest.mark.parametrize(
    ("amperes", "limits"),
    [((60, 20), (106.67, 180)), ((-90, -70), (160, 160)), ((41, 0), (80, 180))],
)
def test_rule_8_a_telling_load_shows_the_shares_before_any_pack_is_overloaded(amperes, limits):
    assert currents(bank().hold(2, flowing(*amperes))) == pytest.approx(limits, abs=0.01)


def test_rule_8_so_is_the_discharge_limit_and_by_the_worst_pack():
    state = bank("abc").hold(2, flowing(-100, -120, -20))
    assert currents(state) == (240, pytest.approx(180))
    assert state.discharge_current.packs[Term.SHARING] == "b"


def test_rule_8_the_first_readings_are_enough():
    assert Regulated("ab").hold(1, flowing(-100, -25)).discharge_current.value == 112.5


def test_rule_8_the_cut_stays_once_the_inverter_has_followed_it():
    line = bank()
    line.run(2, flowing(100, 25))
    assert [currents(state)[0] for state in line.run(100, flowing(80, 20))] == pytest.approx(
        [100] * 100
    )
    assert currents(line.hold(100, flowing(44, 11)))[0] == pytest.approx(100)
    assert currents(line.hold(100, flowing(80, 5)))[0] == pytest.approx(85)


def test_rule_8_the_cut_eases_to_what_the_packs_now_allow():
    line = bank()
    line.run(2, flowing(100, 25))
    limits = [currents(state)[0] for state in line.run(300, flowing(60, 45))]
    assert 100 < limits[0] < 102
    assert limits[-1] == pytest.approx(140)
    assert line.memory.state.charge_current.packs[Term.SHARING] == "a"
    assert currents(line.hold(300, flowing(4, 1)))[0] == pytest.approx(140)
    assert Term.SHARING not in line.hold(300, flowing(2, 0)).charge_current.terms


@pytest.mark.parametrize("packs", ["ab", "abcdefgh"])
@pytest.mark.parametrize("loads", [(0, -95), (-95, 0), (-95, 85), (85, 0)])
@pytest.mark.parametrize("late", range(2))
def test_rule_8_a_load_step_between_the_polls_of_equal_packs_cuts_nothing(packs, loads, late):
    line, limits = bank(packs), set()
    for turn in range(8 * len(packs)):
        load = loads[turn >= 4 * len(packs) + 1 + late * (len(packs) - 2)]
        state = line.hear(10.01 + turn / 100, packs[turn % len(packs)], current=float(load))
        limits.add(tuple(round(limit / len(packs), 6) for limit in currents(state)))
    assert limits == {(80, 90)}


def test_rule_8_nor_does_one_that_a_slow_port_sees_late():
    line = bank()
    for tick, load in enumerate([-95.0] * 20 + [0.0] * 20):
        if tick % 8 == 2:
            line.tell(10.01 + tick / 4, "b", current=load)
        assert currents(line.hear(10.02 + tick / 4, current=load))[1] == pytest.approx(180)


def test_rule_8_what_packs_give_each_other_leaves_the_house_one_packs_limit():
    assert currents(bank().hold(2, flowing(95, -98))) == pytest.approx((80, 90))


def test_rule_3_a_lost_pack_in_its_grace_does_not_freeze_the_cut_of_the_others():
    line = bank("abc", grace=3600.0)
    line.run(5, flowing(-100, -25))
    assert currents(line.hold(1, flowing(-100, -25, discharge_current_limit=9.0)))[1] == 11.25
    assert currents(line.hold(300, flowing(-10, -10)))[1] == 180


def test_rule_8_a_round_needs_a_new_reading_of_every_pack():
    line = bank()
    line.run(1, flowing(100, 25))
    assert currents(line.state(11.5))[0] == 160


def test_rule_8_the_smallest_limits_are_shared_too():
    each = flowing(0.8, 0.2, charge_current_limit=0.4)
    assert currents(bank().hold(2, each))[0] == pytest.approx(0.5)


def test_rule_8_a_current_in_doubt_cuts_nothing():
    each = flowing(100, 25)
    each["a"]["discharging"] = True
    assert currents(bank().hold(5, each)) == (160, 180)
    each = flowing(100, 25)
    each["b"]["discharging"] = True
    assert currents(bank().hold(5, each)) == (160, 180)


def test_rule_8_one_pack_is_not_cut_for_the_inverters_excess():
    assert Term.SHARING not in bank("a").hold(3, flowing(100)).charge_current.terms


def test_rule_8_a_zero_does_not_erase_the_cut():
    line = bank()
    line.run(2, flowing(-100, -25))
    assert currents(line.hold(5, flowing(0, 0, discharge_current_limit=0.0))) == (160, 0)
    assert 112.5 < currents(line.hold(1, flowing(0, 0)))[1] < 115


def test_rule_3_a_grace_does_not_lift_the_cut():
    line = bank(grace=60.0)
    line.run(2, flowing(-100, -25))
    assert currents(line.hold(30, each={})) == (0, 112.5)


def test_rule_3_nor_does_it_while_only_one_pack_has_run_out_of_time():
    line = bank(grace=60.0)
    line.run(2, flowing(-100, -25))
    line.hear(12.2, "b", current=-25.0)
    assert [currents(line.state(now))[1] for now in (15.1, 15.3, 30.0)] == [112.5] * 3


def test_the_limit_tells_the_share_that_each_pack_is_measured_to_carry():
    line = bank()
    assert line.hold(2, flowing(100, 25)).charge_current.shares == {"a": 0.8, "b": 0.5}
    sharing = line.memory.sharing[Direction.CHARGE]
    assert (sharing.pack, sharing.share) == ("a", 0.625)


def test_a_pack_in_its_grace_shares_the_discharge_only():
    line = bank("abc", grace=60.0)
    line.run(4, {})
    roster = Roster.of(list(line.tracks.values()), line.settings, 0.0, line.now)
    assert [len(roster.carrying(way)) for way in (Direction.CHARGE, Direction.DISCHARGE)] == [0, 3]


def test_a_pack_whose_switch_is_in_doubt_tells_nothing_of_that_direction():
    line = bank()
    line.run(5, {"a": {}, "b": {"voltage": 20.0, "discharge_switch": False}})
    roster = Roster.of(list(line.tracks.values()), line.settings, 0.0, line.now)
    assert [len(roster.carrying(way)) for way in (Direction.CHARGE, Direction.DISCHARGE)] == [2, 1]


def test_nothing_is_left_of_a_cut_that_has_eased():
    line = slow(bank())
    line.run(2, flowing(100, 25))
    for at in (1000, 2000, 3000):
        line.tell(at, "a", current=0.0)
        line.hear(at, "b", current=0.0)
    sharing = line.memory.sharing[Direction.CHARGE]
    assert (sharing.share, sharing.factors) == (1, {})


def test_a_cut_eases_no_faster_when_its_pack_carries_less_than_its_share():
    eased = []
    for amperes in ((30, 30), (10, 30)):
        line = bank()
        line.run(2, flowing(100, 25))
        eased.append(currents(line.hold(10, flowing(*amperes))))
    assert eased[0] == eased[1]


def test_a_pack_in_its_grace_does_not_cut_the_charge_by_its_last_current():
    line = bank(grace=60.0)
    line.run(2, flowing(100, 25))
    assert Term.SHARING not in line.hold(4, {}).charge_current.terms
