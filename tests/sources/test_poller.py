"""Faults that take the schedule, the master and the line together to survive."""

import random
from functools import cache

import pytest

from bridge.mapping.catalog import built_in_profiles, load_profile
from bridge.modbus.rtu import framing as rtu
from tests.support.virtual_port import Answer, VirtualPort

load = cache(load_profile)


def port(name, *addresses):
    profile = load(name)
    return VirtualPort(*((profile, n) for n in addresses or [profile.schema.line.address]))


@pytest.fixture(scope="module")
def rack():
    second = load_profile("bmser-hv", options={"base_address": 0x3000})
    return VirtualPort((load("bmser-hv"), 1), (second, 1))


class TestTwoClustersOnOneUnit:
    @staticmethod
    def assert_kept_apart(rack, seconds, fault):
        def marked(answer):
            if answer.block == "status":
                answer.overwrite(3, bytes((0, 10 + int(answer.pack))))
            if answer.block == "limits":
                answer.overwrite(0, bytes((0, 10 + 10 * int(answer.pack))))
            fault(answer)

        rack.run(seconds, marked)
        for pack in (0, 1):
            assert set(rack.values("soc", str(pack))) <= {10 + pack}
            assert set(rack.values("charge_current_allowed", str(pack))) <= {None, 1 + pack}

    @pytest.mark.parametrize("first", range(16, 25))
    def test_three_late_replies_in_a_row_swap_nothing(self, rack, first):
        def late(answer):
            answer.delay = {0: 0.7, 1: 0.45, 2: 0.6}.get(answer.number - first, answer.delay)

        self.assert_kept_apart(rack, 16, late)
        assert rack.readings["0"][-1].at > 12

    @pytest.mark.parametrize("seed", range(12))
    def test_nor_do_late_lost_and_damaged_replies_at_random(self, rack, seed):
        dice = random.Random(seed)

        def fault(answer):
            if dice.random() < 0.5:
                answer.delay = dice.uniform(0.3, 0.9)
            if dice.random() < 0.1:
                answer.frame = dice.choice([b"", answer.frame[:-2] + b"??"])

        self.assert_kept_apart(rack, 90, fault)


@pytest.mark.parametrize("name", ["eg4-ll", "expertpower", "pace"])
@pytest.mark.parametrize("spoil", [Answer.lose, lambda busy: busy.refuse(6)], ids=["lost", "busy"])
def test_no_limit_lies_above_the_trip_because_the_thresholds_failed_once(name, spoil):
    def fault(answer):
        if answer.block == "thresholds" and len(line.times("thresholds")) == 1:
            spoil(answer)

    line = port(name)
    (limit,) = set(line.run(5, fault).values("discharge_current_limit"))
    assert 100 < limit < 125


@pytest.mark.parametrize(
    "spoil",
    [lambda frame: frame[:20], lambda frame: rtu.frame(frame[0], b"\3\2ab")],
    ids=["broken off", "too short"],
)
def test_units_whose_replies_never_end_cost_no_more_than_silent_ones(spoil):
    def pause(change):
        def fault(answer):
            if answer.pack != "0" and answer.at > 10:
                answer.frame = change(answer.frame)

        return port("eg4-ll", 2, 3, 4).run(30, fault).longest_pause()

    assert pause(spoil) == pytest.approx(pause(lambda _: b""), abs=0.01)


@pytest.mark.parametrize("name", built_in_profiles("bms"))
def test_one_pack_rides_out_a_lost_reply_and_a_time_out_in_3_s_or_three_cycles(name):
    plan = port(name).plan
    assert plan.longest_pause_beside_silence <= max(3, 3 * plan.cycle_time)


@pytest.mark.parametrize(
    ("name", "addresses", "silent"),
    [
        ("eg4-ll", [2], ["identity"]),
        ("eg4-ll", [2, 3], ["1"]),
        ("eg4-ll", [2, 3, 4], ["1", "identity"]),
        ("heltec", [1, 2], ["1", "nameplate"]),
        ("tianpower", [1, 2, 3], ["1", "2", "cells"]),
    ],
)
def test_rule_2_one_lost_reply_is_survived_beside_silence(name, addresses, silent):
    def fault(answer):
        if answer.number == lost or answer.pack in silent or answer.block in silent:
            answer.lose()

    line = port(name, *addresses)
    for lost in range(16):  # noqa: B007
        assert line.run(10, fault).longest_pause() < line.plan.longest_pause_beside_silence


def test_slow_blocks_are_read_on_a_line_that_loses_a_reply_in_every_cycle():
    def fault(answer):
        if answer.pack in "01" and len(line.times("live", answer.pack)) % 2 == int(answer.pack):
            answer.lose()

    line = port("tianpower", 1, 2, 3, 4)
    line.run(30, fault)
    assert line.times("identity", "2")
    assert line.times("identity", "3")


@pytest.mark.parametrize(("name", "block"), [("eg4-ll", "thresholds"), ("jk-pb", "probes")])
def test_packs_that_all_ignore_a_block_share_one_time_out_a_cycle(name, block):
    line = port(name, *range(2, 10))
    line.run(90, lambda answer: answer.block == block and answer.lose())
    one_time_out = line.plan.cycle_time + 1.5 * line.plan.packs[0].timeout
    assert max(line.longest_pause(pack.name) for pack in line.plan.packs) < one_time_out


class TestThresholds:
    @staticmethod
    def limits(register, data, during):
        """Each discharge limit of a pack whose thresholds are overwritten, with its last moment."""

        def fault(answer):
            if answer.block == "thresholds" and during(answer.at, len(line.times("thresholds"))):
                answer.overwrite(register, data)

        line = port("eg4-ll")
        readings = (r for r in line.run(100, fault).readings["0"] if r.block == "live")
        return {reading.values.get("discharge_current_limit"): reading.at for reading in readings}

    @pytest.mark.parametrize(("register", "data"), [(0, bytes(56)), (20, b"\x30\x00")])
    def test_one_odd_reply_changes_nothing(self, register, data):
        assert list(self.limits(register, data, lambda _, read: read == 6)) == [112.5]

    @pytest.mark.parametrize(("start", "end", "over_by"), [(0, 2, 7), (35, 55, 70)])
    def test_odd_ones_are_soon_put_right(self, start, end, over_by):
        assert self.limits(0, bytes(56), lambda at, _: start <= at < end)[None] < over_by

    def test_a_real_change_is_a_cycle_late(self):
        limits = self.limits(20, (5000).to_bytes(2), lambda at, _: at > 2)
        assert list(limits) == [112.5, 45]
        assert limits[112.5] < 7


@pytest.mark.parametrize(("name", "dead"), [("tianpower", 8), ("eg4-ll", 4)])
def test_dead_packs_at_low_addresses_delay_the_first_readings_by_one_time_out(name, dead):
    line = port(name, *range(2, dead + 4))
    line.run(5, lambda answer: int(answer.pack) < dead and answer.lose())
    first = [line.readings[pack.name][0].at for pack in line.plan.packs[dead:]]
    assert max(first) < line.plan.packs[0].timeout + 1


@pytest.mark.parametrize("late", range(1, 6))
def test_a_slow_pack_that_has_fallen_behind_catches_up(late):
    def fault(answer):
        answer.delay = 2.3 if answer.number == late else 0.8

    readings = port("eg4-ll").run(30, fault).readings["0"]
    recent = [reading for reading in readings if reading.block == "live" and reading.at > 20]
    assert len(recent) >= 7  # of ten exchanges, as slow blocks take up to three
    assert recent[0].values["discharge_current_limit"] == 112.5


def test_a_voltage_limit_that_a_rack_lowers_is_passed_on_within_seconds():
    def fault(answer):
        if answer.block == "voltage_limits" and answer.at > 100:
            answer.overwrite(2, (530).to_bytes(2))

    assert port("bmser-hv").run(118, fault).values("charge_voltage_limit").count(53)


def test_failure_16_a_pack_that_slept_for_an_hour_is_read_again_when_it_wakes():
    line = port("daly-81")
    line.run(3630, lambda answer: 10 < answer.at < 3610 and answer.lose())
    times = [reading.at for reading in line.readings["0"] if "voltage" in reading.values]
    assert not [at for at in times if 11 < at < 3610], "nothing old is passed off as new"
    assert min(at for at in times if at > 3610) < 3615
