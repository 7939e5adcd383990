from bridge.mapping.catalog import load_profile
from bridge.modbus.rtu import Outcome
from bridge.sources.plan import PackPlan
from bridge.sources.schedule import PortSchedule

PROFILE = load_profile("tianpower")


class Line:
    """Plays cycles on an injected clock. `failing` holds addresses and block names."""

    def __init__(self, *addresses):
        self.failing = {}
        self._schedule = PortSchedule([PackPlan(str(n), n, PROFILE, 0.3, 0.0) for n in addresses])

    def cycle(self, now):
        asked = []
        for pack, block in self._schedule.cycle(now):
            address = pack.plan.address
            asked.append(f"{address}.{block.name}")
            outcome = self.failing.get(address) or self.failing.get(block.name, Outcome.OK)
            pack.record(block, outcome, now)
        return asked

    def times_asked(self, request, times):
        return [now for now in times if request in self.cycle(now)]


def test_live_blocks_come_first_and_at_most_one_slow_block_follows():
    line = Line(1, 2)
    assert [line.cycle(now / 4) for now in range(5)] == [
        ["1.live", "2.live", "1.cells"],
        ["1.live", "2.live", "1.identity"],
        ["1.live", "2.live", "2.cells"],
        ["1.live", "2.live", "2.identity"],
        ["1.live", "2.live"],
    ]


def test_slow_blocks_keep_their_rate():
    assert Line(1).times_asked("1.cells", range(16)) == [0, 5, 10, 15]


def test_an_optional_block_that_fails_is_backed_off_up_to_ten_minutes():
    line = Line(1)
    line.failing["cells"] = Outcome.TIMEOUT
    asked = line.times_asked("1.cells", range(2000))
    assert asked == [0, 10, 30, 70, 150, 310, 630, 1230, 1830]


def test_an_optional_block_that_has_worked_gets_a_second_chance():
    line = Line(1)
    line.cycle(0)
    line.failing["cells"] = Outcome.GARBLED
    assert line.times_asked("1.cells", range(1, 20)) == [5, 6, 16]


def test_absent_packs_share_one_request_a_cycle():
    line = Line(1, 2, 3)
    line.failing = {1: Outcome.TIMEOUT, 2: Outcome.TIMEOUT}
    polled = [[ask for ask in line.cycle(now) if ask.endswith("live")] for now in range(5)]
    assert polled == [
        ["1.live", "2.live", "3.live"],
        ["1.live", "2.live", "3.live"],
        ["3.live", "1.live"],
        ["3.live", "2.live"],
        ["3.live", "1.live"],
    ]


def test_all_packs_rejoin_in_one_cycle_and_are_identified_again():
    line = Line(1, 2)
    for now in range(4):
        line.cycle(now)
    line.failing["live"] = Outcome.TIMEOUT
    assert line.cycle(10) == line.cycle(11) == ["1.live", "2.live"]
    line.failing.clear()
    assert line.cycle(12)[:2] == ["1.live", "2.live"]
    assert line.times_asked("1.identity", range(13, 30)) == [13]
