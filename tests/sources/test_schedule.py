from itertools import pairwise

import pytest

from bridge.mapping.catalog import built_in_profiles
from bridge.modbus.messages import Outcome
from tests.support.polling import EXCHANGE, INTERVAL, TIMEOUT, Polling


def pauses(times):
    return [round(later - earlier) for earlier, later in pairwise(times)]


def longest_pause(times):
    return max(later - earlier for earlier, later in pairwise(times))


def live(names):
    return [name for name in names if name.endswith(".live")]


def test_live_blocks_come_first_and_at_most_one_slow_block_follows():
    line = Polling(addresses=[1, 2])
    assert [line.cycle() for _ in range(2)] == [
        ["1.live", "2.live", "1.cells"],
        ["1.live", "2.live", "1.identity"],
    ]


@pytest.mark.parametrize("name", built_in_profiles("bms"))
def test_slow_blocks_never_delay_fast_ones_by_more_than_one_exchange(name):
    line = Polling(name, cells=16 if name not in ("bmser-hv", "movicom-main2") else 224)
    fast = [block.name for block in line.profile.polled if block.each_cycle]
    for _ in range(300):
        blocks = [asked.partition(".")[2] for asked in line.cycle()]
        assert blocks[: len(fast)] == fast
        assert len(blocks) <= len(fast) + 1
    assert {reading.block for reading in line.readings} == {b.name for b in line.profile.polled}
    assert not [reading.objection for reading in line.readings if reading.objection]
    assert len(line.latest("cell_voltages")) in (16, 224)


def test_slow_blocks_keep_their_rate():
    line = Polling("eg4-ll").run(230)
    assert pauses(line.times("2.thresholds")) == [5, 6, 11, 22, 44, 60, 60]
    assert len(line.times("2.identity")) == 1


def test_an_optional_block_that_fails_is_backed_off_up_to_ten_minutes():
    line = Polling()
    line.failing["cells"] = Outcome.REFUSED
    assert pauses(line.run(2000).times("1.cells")) == [10, 20, 40, 80, 160, 320, 600, 600]


def test_an_optional_block_that_is_ignored_costs_one_time_out_and_nothing_else():
    line = Polling()
    line.failing["cells"] = Outcome.TIMEOUT
    assert longest_pause(line.run(60).times("1.live")) == EXCHANGE + TIMEOUT
    assert line.latest("model") == "SIMULATED"


def test_an_optional_block_that_has_worked_gets_a_second_chance():
    line = Polling().run(1)
    line.failing["cells"] = Outcome.GARBLED
    assert pauses(line.run(20).times("1.cells")) == [5, 0, 10]


@pytest.mark.parametrize("outcome", [Outcome.GARBLED, Outcome.REFUSED])
def test_only_a_time_out_ends_a_turn(outcome):
    line = Polling("pace").run(2)
    line.failing["flags"] = outcome
    assert line.cycle() == ["1.live", "1.flags", "1.cells"]
    line.failing["flags"] = Outcome.TIMEOUT
    assert line.cycle() == ["1.live", "1.flags"]
    line.failing.clear()
    assert line.cycle() == ["1.flags", "1.cells", "1.live"], "the next turn resumes there"


def test_failure_14_absent_packs_share_one_time_out_a_cycle():
    line = Polling(addresses=[1, 2, 3]).run(2)
    line.failing = {1: Outcome.TIMEOUT, 2: Outcome.TIMEOUT}
    assert [live(line.cycle()) for _ in range(6)] == [
        ["1.live", "2.live", "3.live"],
        ["1.live", "3.live"],
        ["2.live", "3.live"],
        ["3.live", "1.live"],
        ["3.live", "2.live"],
        ["3.live", "1.live"],
    ]


def test_failure_14_units_that_are_dead_from_the_start_do_not_starve_the_live_one():
    line = Polling(addresses=list(range(16)))
    line.failing = dict.fromkeys(range(1, 15), Outcome.TIMEOUT)
    line.run(30)
    assert longest_pause(line.times("0.live")) <= TIMEOUT + 3 * EXCHANGE
    assert longest_pause(line.times("15.live")) <= TIMEOUT + 4 * EXCHANGE
    assert all(len(line.times(f"{dead}.live")) >= 3 for dead in range(1, 15))


def test_failure_14_two_silent_packs_of_eight_are_given_up_at_their_first_block():
    line = Polling("pace", addresses=list(range(1, 9))).run(10)
    line.failing = {2: Outcome.TIMEOUT, 5: Outcome.TIMEOUT}
    line.run(10)
    for _ in range(20):
        asked = [int(name[0]) for name in line.cycle()]
        assert asked.count(2) + asked.count(5) == 1
        assert all(asked.count(healthy) >= 3 for healthy in (1, 3, 4, 6, 7, 8))


def test_one_lost_reply_costs_its_pack_one_cycle_even_beside_a_dead_one():
    line = Polling(addresses=[1, 2])
    line.failing = {1: Outcome.TIMEOUT}
    line.run(5).failing[2] = Outcome.TIMEOUT
    assert live(line.cycle()) == ["2.live"]
    del line.failing[2]
    assert live(line.cycle()) == ["2.live", "1.live"]


def test_all_packs_rejoin_in_one_cycle_and_are_identified_again():
    line = Polling(addresses=[1, 2]).run(3)
    line.failing["live"] = Outcome.TIMEOUT
    line.run(3).failing.clear()
    assert sorted(live(line.cycle())) == ["1.live", "2.live"]
    assert len(line.run(20 * INTERVAL).times("1.identity")) == 2


@pytest.mark.parametrize("outcome", [Outcome.REFUSED, Outcome.TIMEOUT])
def test_a_required_slow_block_that_fails_holds_up_no_other(outcome):
    line = Polling("heltec", addresses=[1, 2])
    line.failing["2.thresholds"] = outcome
    line.run(200)
    assert len(line.times("2.thresholds")) < 45
    assert len(line.times("1.thresholds")) >= 4
    assert line.times("1.identity")


def test_thresholds_that_are_always_due_leave_room_for_other_slow_blocks():
    line = Polling("heltec", addresses=list(range(1, 17))).run(400)
    assert line.times("16.nameplate")
