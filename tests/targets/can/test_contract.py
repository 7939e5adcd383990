"""What every CAN profile must do, from a BMS's reading to the bytes that an inverter reads."""

import struct
from dataclasses import replace
from itertools import pairwise

import cantools
import pytest

from bridge.battery.limits import Limit, Term
from bridge.mapping.can.profile import CanProfile
from bridge.mapping.catalog import built_in_profiles
from tests.support.command import ROOT
from tests.support.timeline import Regulated, protection
from tests.targets.can.bench import Bench, built_in, identifiers, times
from tests.targets.can.protocols import PROTOCOLS

# Long enough for the slowest frame that carries a value.
ROUND = 11

every_profile = pytest.mark.parametrize("name", PROTOCOLS)


def bench_of(name, options=None, **settings):
    protocol = PROTOCOLS[name]
    bench = Bench(built_in(name, **options or {}), protocol.cells, protocol.requests, **settings)
    bench.reading |= {"soh": 97.0}
    return bench


def running(name, options=None, **settings):
    bench = bench_of(name, options, **settings)
    bench.run(2.9)
    return bench


def seen(name, bench):
    return PROTOCOLS[name].read(bench.latest())


def assert_sees(name, bench, **expected):
    """Of the expected values, those that the protocol carries."""
    values = seen(name, bench)
    carried = expected.keys() & values.keys()
    assert {key: values[key] for key in carried} == pytest.approx(
        {key: expected[key] for key in carried}, abs=1e-6
    )


def volts(name, cell):
    return round(cell * PROTOCOLS[name].cells, 6)


def test_every_built_in_can_profile_is_under_contract():
    names = built_in_profiles("inverter")
    paths = {name: str(path) for name, path in names.items()}
    assert {name for name in paths if isinstance(built_in(paths[name]), CanProfile)} == {*PROTOCOLS}


@every_profile
def test_the_inverter_reads_what_the_bms_said(name):
    bench = bench_of(name)
    bench.report(voltage=round(volts(name, 3.28), 1))
    bench.run(2)
    assert {"cvl", "ccl", "dcl", "soc", "voltage", "current"} <= seen(name, bench).keys()
    assert_sees(
        name,
        bench,
        **{"cvl": volts(name, 3.45), "dvl": volts(name, 2.9), "ccl": 80, "dcl": 90},
        **{"voltage": round(volts(name, 3.28), 1), "current": -10, "soc": 60, "soh": 97},
        **{"mean": 21, "warmest": 22, "coldest": 20, "cell_max": 3.29, "cell_min": 3.27},
        **{"capacity": 100, "may_charge": True, "may_discharge": True, "force_charge": False},
    )


@every_profile
def test_frames_keep_their_periods_lengths_and_width(name):
    protocol, bench = PROTOCOLS[name], running(name)
    log = bench.run(125)
    assert set(identifiers(log)) == {*protocol.periods, *protocol.reply}
    for identifier, period in protocol.periods.items():
        gaps = [after - before for before, after in pairwise(times(log, identifier))]
        assert gaps
        assert gaps == pytest.approx([period] * len(gaps), abs=0.041)
    assert {sent.extended for sent in log} == {protocol.extended}
    assert all(len(sent.data) == protocol.lengths.get(sent.identifier, 8) for sent in log)


@pytest.mark.parametrize("name", [name for name in PROTOCOLS if PROTOCOLS[name].reply])
def test_each_request_is_answered_at_once_and_in_order(name):
    log = running(name).run(3)
    assert identifiers(log) == [*PROTOCOLS[name].reply] * 3
    assert times(log, PROTOCOLS[name].reply[0]) == [3.5, 4.5, 5.5]


@every_profile
def test_the_simulated_inverter_draws_every_frame_and_the_dbc_decodes_it(name):
    profile = built_in(name)
    requests = [(*prompt.packet[:2], prompt.packet.data.hex()) for prompt in profile.prompts]
    bench = Bench(profile, PROTOCOLS[name].cells, requests)
    log = bench.run(1.49)
    assert profile.sent_keys - {(sent.identifier, sent.extended) for sent in log} <= {
        (0x8250, True)
    }
    database = cantools.database.load_file(ROOT / "dbc" / f"{name}.dbc")
    shown = {}
    for sent in log:
        database.decode_message(sent.identifier, sent.data)
        meaning = profile.read(*sent[1:])
        shown |= meaning.values
        assert not any(meaning.alarms.values())
    assert shown["voltage"] == pytest.approx(volts(name, 3.28), abs=0.05)
    wanted = {"charge_current_limit": 80, "discharge_current_limit": 90, "soc": 60, "current": -10}
    assert wanted.items() <= shown.items()


@every_profile
def test_rule_1_nothing_is_sent_before_a_reading(name):
    bench = bench_of(name)
    reading, bench.reading = bench.reading, None
    assert bench.run(5) == []
    bench.reading = reading
    bench.run(1)
    assert_sees(name, bench, dcl=90)


@every_profile
def test_rule_10_only_a_start_rule_or_a_request_waits_for_the_inverter(name):
    bench = bench_of(name)
    bench.requests = ()
    assert bool(bench.run(5)) != PROTOCOLS[name].waits


@pytest.mark.parametrize("name", [name for name in PROTOCOLS if PROTOCOLS[name].periods])
def test_rule_10_the_inverters_silence_stops_no_periodic_frame(name):
    bench = running(name)
    bench.requests = ()
    bench.run(70)
    assert set(identifiers(bench.run(61))) == set(PROTOCOLS[name].periods)


@every_profile
def test_rules_3_and_4_a_lost_bms_gives_zero_limits_and_no_invented_value(name):
    bench = running(name)
    before, reading = seen(name, bench), bench.reading
    bench.reading = None
    bench.run(ROUND)
    stop = {"ccl": 0, "dcl": 0, "may_charge": False, "may_discharge": False}
    assert_sees(name, bench, **before | stop | {"cvl": volts(name, 3.35)})
    bench.reading = reading
    bench.run(ROUND)
    assert seen(name, bench) == before


@every_profile
def test_rule_9_a_stalled_control_task_gives_zero_limits(name):
    bench = running(name)
    bench.is_deciding = False
    bench.run(5)
    assert_sees(name, bench, ccl=0, dcl=0, may_charge=False, may_discharge=False)


@every_profile
def test_rules_6_and_7_a_cut_goes_out_at_once_or_in_the_next_reply_and_spares_discharge(name):
    bench = running(name)
    bench.report(alarms=[protection("cell_voltage_high")])
    assert bool(bench.flush()) == bool(PROTOCOLS[name].periods)
    if PROTOCOLS[name].periods:
        assert_sees(name, bench, ccl=0, may_charge=False)
    bench.run(0.7)
    assert_sees(name, bench, ccl=0, dcl=90, may_charge=False, may_discharge=True)


@every_profile
@pytest.mark.parametrize(("grace", "dcl"), [(0.0, 0), (60.0, 90)])
def test_rule_10_a_stop_is_told_before_the_schedule_finishes(name, grace, dcl):
    bench = running(name, grace=grace)
    bench.stop()
    bench.run(10)
    assert bench.now < 4
    assert_sees(name, bench, ccl=0, dcl=dcl, may_charge=False, may_discharge=bool(dcl))


@every_profile
@pytest.mark.parametrize("current", [400.0, -400.0])
def test_rule_12_840_ah_and_400_a_saturate_and_never_wrap(name, current):
    protocol, bench = PROTOCOLS[name], bench_of(name, max_current=400.0)
    limits = {"charge_current_limit": 400.0, "discharge_current_limit": 400.0}
    bench.report(capacity_full=840.0, current=current, **limits)
    bench.run(2)
    most, capacity = min(400, protocol.most_current), min(840, protocol.most_capacity)
    assert_sees(name, bench, ccl=most, dcl=most, current=current, capacity=capacity)


@every_profile
def test_rule_12_30_degrees_below_zero_keep_their_sign(name):
    bench = bench_of(name)
    bench.report(temperature_min=-30.0, temperature_max=-30.0)
    bench.run(2)
    assert_sees(name, bench, mean=-30, warmest=-30, coldest=-30, ccl=0)


@every_profile
def test_rule_12_limits_are_rounded_to_the_safe_side(name):
    bench, cvl, dvl = bench_of(name), volts(name, 3.4), volts(name, 2.95)
    bench.report(
        charge_current_limit=0.09,
        discharge_current_limit=25.09,
        charge_voltage_limit=cvl + 0.09,
        discharge_voltage_limit=dvl + 0.01,
    )
    bench.run(2)
    assert_sees(name, bench, ccl=0, may_charge=False, dcl=25, cvl=cvl, dvl=dvl + 0.1)


@every_profile
def test_the_value_for_zero_replaces_only_a_zero_and_leaves_the_flags_off(name):
    bench = bench_of(name, {"zero_current": "0.1 A"})
    bench.report(charge_current_limit=0.0)
    bench.run(2)
    assert_sees(name, bench, ccl=0.1, dcl=90, may_charge=False)


@every_profile
@pytest.mark.parametrize(
    ("ccl", "dcl", "soc"), [(80.0, 90.0, 60), (0.0, 90.0, 100), (80.0, 0.0, 0), (0.0, 0.0, 60)]
)
def test_soc_is_forced_only_on_request_and_while_one_direction_is_barred(name, ccl, dcl, soc):
    for options, expected in (({"force_soc": True}, soc), ({}, 60)):
        bench = running(name, options)
        bench.report(charge_current_limit=ccl, discharge_current_limit=dcl)
        bench.run(0.7)
        assert_sees(name, bench, soc=expected)


@every_profile
def test_rule_4_a_lost_bms_never_forces_soc_to_0(name):
    bench = running(name, {"force_soc": True})
    bench.report(discharge_current_limit=0.0)
    bench.run(1)
    bench.reading = None
    bench.run(4)
    assert_sees(name, bench, soc=60)


@every_profile
def test_a_charge_is_requested_only_below_the_threshold_of_a_fresh_battery_that_may_charge(name):
    if "force_charge" not in PROTOCOLS[name].fields:
        assert "force_charge_below" not in built_in(name).options
        return

    def requested(below, lost=False, **changes):
        bench = bench_of(name, {"force_charge_below": below})
        bench.report(soc=5.0, **changes)
        bench.run(1)
        bench.reading = None if lost else bench.reading
        bench.run(4)
        return seen(name, bench)["force_charge"]

    assert requested(10)
    assert not any((requested(0), requested(5), requested(10, lost=True)))
    assert not requested(10, charge_current_limit=0.0)


@pytest.mark.parametrize("name", [it for it in PROTOCOLS if "force_charge" in PROTOCOLS[it].fields])
def test_a_request_for_a_charge_holds_until_3_points_above_its_threshold(name):
    bench = bench_of(name, {"force_charge_below": 10}, core=Regulated)
    socs, requests = (10.2, 9.8, 10.2, 9.8, 12.9, 13.0, 10.2, 9.8), []
    for soc in socs:
        bench.report(soc=soc)
        bench.run(1)
        requests.append(seen(name, bench)["force_charge"])
    assert requests == [False, True, True, True, True, False, False, True]


@pytest.mark.parametrize("name", [it for it in PROTOCOLS if "force_charge" in PROTOCOLS[it].fields])
def test_a_bmss_request_for_a_charge_is_passed_on_only_if_the_user_asks_and_it_may_charge(name):
    def requested(is_wanted, **changes):
        bench = bench_of(name, {"force_charge_on_request": is_wanted})
        bench.report(**changes)
        bench.run(2)
        return seen(name, bench)["force_charge"]

    assert requested(True, charge_request=True)
    assert not any((requested(False, charge_request=True), requested(True)))
    assert not requested(True, charge_request=True, charge_current_limit=0.0)


# The BMS's SOC, and what a field of whole per cents and one of hundredths make of it.
NEAR_THE_ENDS = [
    *((0.0, 0, 0), (0.004, 1, 0.01), (0.4, 1, 0.4)),
    *((99.6, 99, 99.6), (99.996, 99, 99.99), (100.0, 100, 100)),
]


@every_profile
@pytest.mark.parametrize("options", [{}, {"force_soc": True}], ids=["true", "forced"])
def test_rule_4_soc_is_never_rounded_to_0_or_100(name, options):
    for soc, whole, fine in NEAR_THE_ENDS:
        bench = bench_of(name, options)
        bench.report(soc=soc)
        bench.run(0.9)
        assert_sees(name, bench, soc=fine if name in ("sma-sunny-island", "byd-hvs") else whole)
        if name in ("sma-sunny-island", "victron"):
            assert struct.unpack_from("<HxxH", bench.latest()[0x355]) == (whole, round(100 * fine))


def socs_during(name, bench, seconds):
    socs = set()
    for _ in range(4 * seconds):
        bench.run(0.25)
        socs.add(seen(name, bench)["soc"])
    return socs


@every_profile
@pytest.mark.parametrize("ccl", [80.0, 0.0])
@pytest.mark.parametrize("event", ["loss", "stop"])
def test_rule_4_an_unwatched_battery_is_never_called_full(name, event, ccl):
    bench = bench_of(name, {"force_soc": True}, grace=600.0)
    bench.report(soc=6.0, charge_current_limit=ccl)
    bench.run(2.9)
    assert_sees(name, bench, soc=6 if ccl else 100)
    if event == "stop":
        bench.stop()
    bench.reading = None
    bench.run(ROUND)
    assert_sees(name, bench, soc=6, ccl=0, dcl=90)


@every_profile
def test_a_silent_pack_forces_soc_only_if_another_bars_charging(name):
    bench = running(name, {"force_soc": True}, packs="ab")
    bench.silent_packs = {"b"}
    assert socs_during(name, bench, 6) == {60}
    assert_sees(name, bench, ccl=0, dcl=90)
    bench.report(charge_current_limit=0.0)
    bench.run(2)
    assert_sees(name, bench, soc=100)


@pytest.mark.parametrize("silent", ["", "b"])
def test_a_start_does_not_force_soc(silent):
    bench = bench_of("pylontech-lv", {"force_soc": True}, packs="ab")
    bench.silent_packs = set(silent)
    bench.run(6)
    bench.silent_packs = set()
    bench.run(6)
    assert {sent.data[0] for sent in bench.log if sent.identifier == 0x355} == {60}


@pytest.mark.parametrize(
    ("terms", "soc"),
    [
        ({Term.STARTUP: 0.0}, 60),
        ({Term.RAMP: 0.05}, 60),
        ({Term.STALE: 0.0, Term.RAMP: 0.0}, 60),
        ({Term.STALE: 0.0, Term.RAMP: 0.0, Term.CELL_VOLTAGE: 0.0}, 100),
        ({Term.SHUTDOWN: 0.0, Term.CELL_VOLTAGE: 0.0}, 60),
    ],
)
def test_the_gateways_own_precautions_do_not_force_soc(terms, soc):
    bench = running("pylontech-lv", {"force_soc": True})
    bench.is_deciding = False
    limit = Limit({Term.CONFIGURED: 100.0, **terms})
    bench.board.publish(replace(bench.board.current(bench.now), charge_current=limit))
    bench.run(1.2)
    assert_sees("pylontech-lv", bench, soc=soc, ccl=0, dcl=90)


@every_profile
@pytest.mark.parametrize(("limit", "sent"), [(0.0, 1), (0.09, 1), (0.1, 0.1), (0.2, 0.2)])
def test_the_value_for_zero_does_not_raise_a_small_limit(name, limit, sent):
    bench = bench_of(name, {"zero_current": "1 A"})
    bench.report(charge_current_limit=limit, discharge_current_limit=limit)
    bench.run(2)
    flows = limit == sent
    assert_sees(name, bench, ccl=sent, dcl=sent, may_charge=flows, may_discharge=flows)


@every_profile
def test_a_forced_soc_comes_and_goes_as_promptly_as_the_limits(name):
    bench = running(name, {"force_soc": True})
    for ccl, dcl, soc in [(80, 0, 0), (80, 90, 60), (0, 0, 60), (0, 90, 100), (80, 90, 60)] * 2:
        bench.report(charge_current_limit=float(ccl), discharge_current_limit=float(dcl))
        bench.run(2)
        assert_sees(name, bench, soc=soc, dcl=dcl)


@pytest.mark.parametrize(
    ("cells", "geometry", "cell", "module"),
    [
        (120, (360, 4, 30, 384, 37), 120, 4),
        (128, (360, 4, 30, 384, 37), 120, 4),
        (224, (600, 8, 30, 768, 37), 224, 8),
    ],
)
def test_a_ferroamp_sees_positions_inside_a_geometry_that_fits(cells, geometry, cell, module):
    profile = built_in("pylontech-hv", flavour="ferroamp")
    bench = Bench(profile, cells, PROTOCOLS["pylontech-hv"].requests)
    bench.report(cell_voltages=(*[3.28] * 30, 3.27, *[3.28] * (cells - 32), 3.29))
    bench.run(1)
    frames = bench.latest()
    assert struct.unpack("<HBBHH", frames[0x7321]) == geometry
    assert struct.unpack("<4xHH", frames[0x4231]) == (cell, 31)
    assert struct.unpack("<4xHH", frames[0x4261]) == (module, 2)


def test_an_isolated_pack_does_not_vouch_for_one_in_its_grace():
    bench = running("pylontech-lv", {"force_soc": True}, packs="ab", grace=600.0)
    bench.silent_packs = {"b"}
    bench.report(charge_switch=False, discharge_switch=False)
    bench.run(60)
    assert_sees("pylontech-lv", bench, soc=60, ccl=0, dcl=90)
