"""Start rules, bursts, spacing, latches and counters, on an injected clock."""

import math
from itertools import pairwise

import pytest

from bridge.mapping.catalog import load_profile
from tests.support.timeline import protection
from tests.targets.can.bench import Bench, built_in, identifiers, times

BYD_IDENTITY = [0x250, 0x290, 0x2D0, 0x3D0, 0x3D0, 0x3D0, 0x3D0]
BYD_PERIODIC = [0x110, 0x150, 0x1D0, 0x210, 0x190]
BYD_NAME = (0x151, False, "0041424300000000")
BYD_ASK = (0x151, False, "0100000000000000")
STATUS = (0x4200, True, "0000000000000000")
POLL = (0x1871, True, "0100010000000000")
CLOSE, OPEN = (0x1871, True, "0200010001000000"), (0x1871, True, "0200010000000000")


@pytest.fixture
def own(tmp_path):
    def bench(text, **options):
        (tmp_path / "own.yaml").write_text(text)
        return Bench(load_profile("own.yaml", tmp_path, options))

    return bench


def answer(bench, request, seconds=0.25):
    bench.hear(*request)
    return bench.run(seconds)


@pytest.mark.parametrize("first", [BYD_NAME, BYD_ASK, (0x191, False, "")])
def test_the_first_frame_heard_brings_one_greeting_and_then_the_periodic_frames(first):
    bench = Bench(built_in("byd-hvs"))
    assert bench.run(3) == []
    log = answer(bench, first, 1)
    assert identifiers(log) == BYD_IDENTITY + BYD_PERIODIC
    assert [sent.at for sent in log] == pytest.approx([3 + 0.01 * place for place in range(12)])
    assert b"".join(sent.data[1:] for sent in log[3:7]) == b"Battery-Box Premium HVS\0\0\0\0\0"


def test_the_identity_is_repeated_on_request_and_after_silence_only():
    bench = Bench(built_in("byd-hvs"))
    answer(bench, BYD_NAME)
    assert answer(bench, BYD_NAME) == []
    assert identifiers(answer(bench, BYD_ASK)) == BYD_IDENTITY
    bench.run(59)
    assert 0x250 not in identifiers(answer(bench, BYD_NAME, 61))
    assert identifiers(answer(bench, BYD_NAME)) == BYD_IDENTITY + BYD_PERIODIC


def test_a_greeting_waits_for_the_first_reading_but_a_request_does_not():
    for name, request, expected in (
        ("byd-hvs", BYD_NAME, BYD_IDENTITY + BYD_PERIODIC),
        ("pylontech-hv", STATUS, []),
    ):
        bench = Bench(built_in(name))
        reading, bench.reading = bench.reading, None
        assert answer(bench, request, 5) == []
        assert bench.schedule.wake_at == math.inf
        bench.reading = reading
        assert identifiers(bench.run(1)) == expected


def test_resuming_sends_everything_again_without_waiting():
    bench = Bench(built_in("byd-hvs"))
    answer(bench, BYD_NAME)
    bench.schedule.resume()
    assert identifiers(bench.run(0.25)) == BYD_IDENTITY + BYD_PERIODIC


@pytest.mark.parametrize(
    ("frame", "is_known"),
    [
        ((0x4200, True, "01"), True),
        ((0x4200, True, ""), True),
        ((0x8200, True, "55"), True),
        ((0x4200, False, "00"), False),
        ((0x4201, True, "00"), False),
        ((0x3010, True, "00"), False),
    ],
)
def test_other_frames_get_no_reply(frame, is_known):
    bench = Bench(built_in("pylontech-hv"))
    assert bench.hear(*frame) is is_known
    assert (bench.run(1), bench.schedule.is_heard(1)) == ([], is_known)


def test_a_flood_of_requests_builds_no_backlog():
    bench = Bench(built_in("pylontech-hv"))
    for _ in range(200):
        for _ in range(50):
            bench.hear(*STATUS)
        bench.run(1 / 512)
    assert 9 <= len(bench.run(5)) <= 18
    assert identifiers(bench.log) == [*range(0x4210, 0x42A0, 0x10)] * (len(bench.log) // 9)


@pytest.mark.parametrize("gap", ["frame_gap", "least_gap"])
def test_a_flood_of_requests_starves_neither_a_periodic_frame_nor_a_cut(own, gap):
    bench = own(f"extends: byd-hvs\n{gap}: 20 ms")
    for _ in range(640):
        answer(bench, BYD_ASK, 1 / 64)
    assert len(times(bench.log, 0x110)) == 6
    bench.report(charge_current_limit=5.0)
    assert bench.run(0.021)[0].data[6:].hex() == "0032"


def test_a_flood_of_one_request_does_not_starve_another():
    bench = Bench(built_in("pylontech-hv"))
    bench.hear(*STATUS)
    bench.hear(0x4200, True, "02")
    for _ in range(64):
        answer(bench, STATUS, 1 / 512)
    assert 0x7340 in identifiers(bench.log)


def test_a_reply_is_encoded_as_it_is_sent():
    bench = Bench(built_in("pylontech-hv"))
    assert identifiers(answer(bench, STATUS, 0.001)) == [0x4210]
    bench.report(charge_current_limit=0.0)
    assert bench.run(0.1)[0].data[4:6] == (30000).to_bytes(2, "little")


def test_the_address_moves_replies_and_commands_but_not_the_broadcast():
    bench = Bench(built_in("pylontech-hv", address=3))
    assert identifiers(answer(bench, STATUS)) == [*range(0x4213, 0x42A0, 0x10)]
    assert answer(bench, (0x8240, True, "AA")) == []
    assert [sent[1:] for sent in answer(bench, (0x8243, True, "AA"))] == [(0x8253, True, bytes(8))]


@pytest.mark.parametrize(
    ("options", "address", "raw", "frames"),
    [
        ({}, 0, 29100, 13),
        ({"flavour": "deye"}, 0, 30900, 15),
        ({"flavour": "sofar"}, 1, 30900, 13),
        ({"flavour": "hoymiles"}, 0, 30900, 13),
        ({"flavour": "ferroamp"}, 1, 29100, 11),
        ({"flavour": "ferroamp-eso15"}, 1, 29100, 18),
        ({"flavour": "solis"}, 0, 29100, 12),
        ({"flavour": "solxpow"}, 0, 900, 13),
        ({"flavour": "sofar", "address": 0, "discharge_sign": "negative"}, 0, 29100, 13),
    ],
)
def test_a_flavour_sets_defaults_that_the_user_can_still_change(options, address, raw, frames):
    bench = Bench(built_in("pylontech-hv", **options))
    bench.hear(0x4200, True, "02")
    assert len(answer(bench, STATUS)) == frames
    assert int.from_bytes(bench.latest()[0x4220 + address][6:], "little") == raw


def test_a_periodic_frame_stands_in_only_for_a_request_that_fails_to_come():
    bench = Bench(built_in("growatt-lv"))
    bench.run(0.5)
    for _ in range(3):
        answer(bench, (0x301, False, ""), 1.25)
    bench.run(2)
    assert times(bench.log, 0x311) == [0, 0.5, 1.75, 3, 4.5, 5.5]


def test_rule_6_a_cut_waits_for_the_least_spacing_and_no_longer():
    bench = Bench(built_in("sma-sunny-island"))
    bench.run(1.05)
    bench.report(charge_current_limit=0.0)
    cut = next(sent for sent in bench.run(0.5) if sent.identifier == 0x351)
    assert (cut.at, cut.data[2:4]) == (pytest.approx(1.2), b"\0\0")


def test_the_least_spacing_holds_through_a_run_of_cuts_and_a_stop():
    bench = Bench(built_in("sma-sunny-island"))
    for step in range(150):
        alarms = [protection("charge_current_high")] if step == 140 else []
        bench.report(discharge_current_limit=90 - step / 2, alarms=alarms)
        bench.run(1 / 32)
    assert len(times(bench.log, 0x355)) >= 4
    bench.stop()
    assert identifiers(bench.run(5)).count(0x351) == 3
    assert min(b.at - a.at for a, b in pairwise(bench.log)) >= 0.1 - 1e-9
    for identifier in set(identifiers(bench.log)):
        assert min(b - a for a, b in pairwise(times(bench.log, identifier))) >= 0.2 - 1e-5


def test_rule_10_the_shutdown_repeats_only_what_carries_a_limit_or_an_alarm():
    bench = Bench(built_in("pylontech-lv"))
    bench.run(0.5)
    assert not bench.schedule.is_finished(0.5)
    bench.stop()
    log = bench.run(5)
    assert log[0][:2] == (0.5, 0x351)
    assert sorted(identifiers(log)) == [0x351] * 3 + [0x359] * 3 + [0x35C] * 3


def test_rule_10_a_polled_target_waits_6_s_at_most_to_be_asked():
    bench = Bench(built_in("pylontech-hv"))
    answer(bench, STATUS)
    bench.stop()
    assert (bench.run(60), bench.now) == ([], 6.25)


@pytest.mark.parametrize("name", ["pylontech-hv", "byd-hvs"])
def test_rule_10_a_stop_does_not_wait_for_an_inverter_that_was_never_heard(name):
    bench = Bench(built_in(name))
    bench.run(1)
    bench.stop()
    assert (bench.run(60), bench.now) == ([], 1)


def contactor(bench):
    answer(bench, POLL)
    return bench.schedule.wish(bench.now), bench.latest()[0x1875][4]


@pytest.mark.parametrize("name", ["solax", "foxess"])
def test_the_wish_is_latched_until_it_changes_or_the_inverter_falls_silent(name):
    bench = Bench(built_in(name), 112)
    assert contactor(bench) == (None, 0)
    assert answer(bench, CLOSE) == []
    assert [contactor(bench) for _ in range(40)] == [(True, 1)] * 40
    bench.hear(0x1871, True, "0200")
    assert contactor(bench) == (True, 1)
    bench.hear(*OPEN)
    assert contactor(bench) == (False, 0)
    answer(bench, CLOSE, 5)
    assert bench.schedule.wish(bench.now) is None
    assert contactor(bench) == (None, 0)


def test_the_contactor_is_reported_closed_only_if_it_is():
    bench = Bench(built_in("solax"), 112)
    bench.report(charge_switch=False, discharge_switch=False)
    bench.hear(*CLOSE)
    assert contactor(bench) == (True, 0)
    assert contactor(Bench(built_in("solax", await_wish=False), 112)) == (True, 1)


def test_a_protocol_without_a_wish_has_none():
    bench = Bench(built_in("pylontech-hv"))
    answer(bench, (0x8200, True, "AA"))
    assert bench.schedule.wish(bench.now) is None


def test_an_input_can_expire_while_the_inverter_talks_on(own):
    bench = own("extends: solax\nhears: {ContactorWish: {expires: 1 s}}")
    bench.hear(*CLOSE)
    assert [contactor(bench)[1] for _ in range(6)] == [1, 1, 1, 1, 0, 0]


def test_a_counter_steps_with_each_frame_and_wraps():
    bench = Bench(built_in("growatt-hv"))
    log = answer(bench, (0x3030, True, ""), 5)
    assert [sent.data[0] for sent in log if sent.identifier == 0x3230] == [0, 1, 2, 0, 1]
    bench = Bench(built_in("foxess"), 32)
    units = [answer(bench, POLL)[5].data[4::3].hex() for _ in range(4)]
    assert units == ["5201", "8410", "8420", "5201"]


def test_a_counter_alone_is_no_cut_and_a_cut_steps_it(own):
    bench = own(
        "extends: pylontech-lv\nframes: {Alarms: {counter: 9, signals: {module_count: counter}}}"
    )
    bench.run(0.5)
    bench.report(charge_current_limit=5.0)
    assert identifiers(bench.flush()) == [0x351]
    bench.report(alarms=[protection("soc_low")])
    bench.run(1)
    assert [sent.data[4] for sent in bench.log if sent.identifier == 0x359] == [0, 1, 2]


def test_a_reply_repeats_over_units_and_over_identifiers():
    bench = Bench(built_in("foxess"), 32)
    bench.report(cell_voltages=(3.28,) * 28 + (3.27, 3.28, 3.28, 3.29))
    serials = answer(bench, (0x1871, True, "05"))
    assert [(sent.identifier, sent.data[0]) for sent in serials] == [
        (identifier, unit) for unit in range(9) for identifier in (0x1881, 0x1882, 0x1883)
    ]
    cells = answer(bench, (0x1871, True, "0100010002"))
    assert identifiers(cells) == [0xC1D + 4 * k for k in range(36)]
    assert cells[7].data.hex() == "d00cd00cc60cd00c"  # cells 27 to 30, as a module has 18 slots
    modules = answer(bench, (0x1871, True, "0100010001"))
    assert [any(sent.data) for sent in modules] == [True] * 2 + [False] * 6
    assert identifiers(answer(bench, (0x1871, True, "0100010004"))) == [*range(0xD21, 0xD61, 8)]


def test_a_frame_needs_no_dbc_and_no_data(own):
    bench = own(
        "extends: pylontech-lv\npad_to: 0\ngreeting: [Hello]\n"
        "frames: {Hello: {id: 0x100A001, extended: true, data: '', periodic: false}}"
    )
    log = bench.run(3)
    assert log[0] == (0, 0x100A001, True, b"")
    assert identifiers(log).count(0x100A001) == 1


def test_a_bank_names_the_pack_and_cell_of_each_extreme():
    bench = Bench(built_in("victron"), packs="ab")
    cells = [3.28] * 16
    bench.line.tell(0, "a", voltage=52.48, cell_voltages=(3.27, *cells[1:]))
    bench.line.tell(0, "b", voltage=52.5, cell_voltages=(*cells[1:], 3.3), cell_voltage_max=3.3)
    bench.reading = None
    bench.run(1)
    frames = bench.latest()
    assert (frames[0x374], frames[0x375]) == (b"P1 #1\0\0\0", b"P2 #16\0\0")
    assert frames[0x372].hex() == "0200000000000000"
