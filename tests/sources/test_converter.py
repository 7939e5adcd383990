"""Silent packs beside live ones, above all behind a converter that serves one request at a time.

mbusd's times are those of its src/conn.h: three retries of 500 ms, and a pause of 100 ms.
"""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from bridge.config.loader import load_config
from bridge.mapping.catalog import load_profile
from bridge.modbus.messages import Outcome, ReadRequest, Reply
from bridge.ports.settings import PortSettings
from bridge.sources.diagnosis import diagnose
from tests.support.virtual_converter import VirtualConverter
from tests.support.virtual_port import VirtualPort

load = cache(load_profile)
MBUSD, SLOWER, NO_EXCEPTION = {}, {"wait": 4.0}, {"says_so": False}
DROPS = {"queues": False}
NO_WAIT = {"wait": 0, "pause": 0, "says_so": False}


def packs(count, name="tianpower"):
    return [(load(name), address) for address in range(1, count + 1)]


def dead(names, since, until=1e9):
    return lambda answer: answer.pack in names and since <= answer.at < until and answer.lose()


@pytest.fixture
def stale_after(tmp_path):
    def default(count, port="tcp://converter"):
        (tmp_path / "c.yaml").write_text(
            "pack: {chemistry: lfp, cells: 16, max_charge_current: 9, max_discharge_current: 9}\n"
            f"sources: [{{profile: tianpower, port: '{port}', addresses: 1-{count}}}]"
        )
        return load_config(tmp_path / "c.yaml").control.stale_after

    return default


@pytest.mark.parametrize(
    ("converter", "count", "silent", "since"),
    [
        (MBUSD, 3, "1", 3),
        (MBUSD, 3, "01", 3),
        (MBUSD, 5, "234", 3),
        (MBUSD, 5, "013", 0),
        (SLOWER, 3, "0", 3),
        (SLOWER, 4, "02", 0),
        (NO_EXCEPTION, 3, "02", 3),
        (NO_WAIT, 3, "1", 3),
        (DROPS, 3, "0", 3),
        (DROPS, 3, "2", 3.3),
    ],
)
def test_live_packs_stay_fresh_and_dead_ones_rejoin(stale_after, converter, count, silent, since):
    line = VirtualConverter(*packs(count), **converter).run(42, dead(silent, since, until=27))
    limit = stale_after(count)
    for name, readings in line.readings.items():
        if name in silent:
            assert readings[-1].at > 40
        else:
            assert line.longest_pause(name) < limit


def test_once_a_converter_has_answered_late_nothing_is_queued_in_it():
    line = VirtualConverter(*packs(3)).run(30, dead("1", 3))
    assert len(line.queued_at) == 1
    assert line.longest_pause() < 3
    probes = [at for at in line.times("live", "1") if at > 8]
    assert len(probes) >= 3
    assert all(3 * 2.3 <= later - earlier < 8 for earlier, later in pairwise(probes))


@pytest.mark.parametrize(("converter", "count"), [(MBUSD, 1), (MBUSD, 3), (SLOWER, 3)])
def test_a_block_that_packs_ignore_costs_none_its_freshness(stale_after, converter, count):
    line = VirtualConverter(*packs(count), **converter)
    line.run(25, lambda answer: answer.block == "cells" and answer.lose())
    assert len(line.times("cells")) >= 2
    assert max(map(line.longest_pause, line.readings)) < stale_after(count)


@pytest.mark.parametrize("converter", [MBUSD, DROPS])
def test_packs_that_all_cease_to_answer_an_optional_block_stay_fresh(converter):
    line = VirtualConverter(*packs(3, "jk-pb"), **converter)
    line.run(20, lambda answer: answer.block == "probes" and answer.at > 4 and answer.lose())
    assert max(map(line.longest_pause, line.readings)) < 6


def test_the_same_holds_on_a_serial_line():
    line = VirtualPort(*packs(8, "jk-pb"))
    line.run(12, lambda answer: answer.block == "probes" and answer.at > 6 and answer.lose())
    assert max(map(line.longest_pause, line.readings)) < 3 * line.plan.cycle_time


def test_a_pack_that_ignores_its_thresholds_puts_off_the_others_first_reading_by_one_wait():
    line = VirtualConverter(*packs(3, "pace"))
    line.run(7, lambda it: it.pack == "0" and it.block in ("thresholds", "settings") and it.lose())
    assert line.readings["1"]
    assert line.readings["2"]


def test_a_longer_timeout_suits_a_converter_that_drops_requests_and_says_nothing():
    line = VirtualConverter(*packs(3), wait=1, says_so=False, **DROPS)
    line.plan = replace(line.plan, packs=tuple(replace(it, timeout=1.2) for it in line.plan.packs))
    line.run(15, dead("0", 3))
    assert max(map(line.longest_pause, "12")) < 3


def test_a_server_that_passes_over_a_silent_unit_is_not_waited_for():
    assert VirtualConverter(*packs(3), **NO_WAIT).run(10, dead("1", 3)).longest_pause() < 1


@pytest.mark.parametrize("converter", [MBUSD, NO_EXCEPTION])
def test_live_packs_return_when_too_many_have_died_at_once(converter):
    line = VirtualConverter(*packs(6), **converter).run(60, dead("0123", 10))
    assert len([reading for reading in line.readings["5"] if reading.at > 50]) > 3


@pytest.mark.parametrize("silent", [range(1, 14), range(13), range(2, 12)], ids=str)
def test_a_cut_cable_leaves_the_other_packs_fresh(silent):
    line, names = VirtualPort(*packs(14)), set(map(str, silent))
    line.run(12, dead(names, 3))
    assert max(map(line.longest_pause, line.readings.keys() - names)) < 3


@pytest.mark.parametrize(("count", "port"), [(1, "tcp://bms"), (3, "rtu-tcp://converter:8899")])
def test_where_no_converter_is_shared_a_pack_is_lost_after_3_s(stale_after, count, port):
    assert stale_after(count, port) == 3


@pytest.mark.parametrize(
    ("path", "address", "is_said"),
    [("tcp://c", 0, True), ("tcp://c", 1, False), ("rtu-tcp://c:1", 0, False), ("/a", 0, False)],
)
def test_silence_at_unit_0_of_a_converter_is_put_down_to_the_broadcast(path, address, is_said):
    (pack,) = VirtualPort((load("seplos-v3"), address)).plan.packs
    request = ReadRequest(address, 4, 0x1000, 18)
    words = diagnose(pack, PortSettings(path, 19200), request, Reply(Outcome.TIMEOUT))
    assert ("broadcast" in words, "swapping A and B" in words) == (is_said, not is_said)
