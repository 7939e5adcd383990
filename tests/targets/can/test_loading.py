"""Mistakes in a CAN profile or a target are named with their place."""

import re
import shutil

import pytest

from bridge.config.loader import load_config
from bridge.errors import InputError
from bridge.mapping.catalog import load_profile
from bridge.mapping.vectors import failed_vectors
from tests.support.command import ROOT
from tests.targets.can.bench import Bench, built_in
from tests.targets.can.protocols import PROTOCOLS

CHAIN = ", ".join(f"n{k}: n{k + 1}" for k in range(9))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("let: {a: b, b: a}", "let.a: goes in a circle"),
        (f"let: {{{CHAIN}, n9: soc}}", "let.n0: .*more than 8 names"),
        ("let: {soc: 1}", "let.soc: .*already has a meaning"),
        ("let: {a: sco}", "let.a: unknown name 'sco'"),
        ("let: {a: soh}\nframes: {Status: {signals: {cycle_count: a}}}", "can be unknown"),
        ("alarm_groups: {mine: [soc_lo]}", "alarm_groups.mine: .*mean 'soc_low'"),
        ("alarm_groups: {soc_low: [soc_high]}", "already has a meaning"),
        ("frames: {Status: {signals: {cycle_count: input.close}}}", "can be unknown"),
        ("frames: {Status: {signals: {cycle_count: 'first(model, 0)'}}}", "should give a number"),
        ("frames: {Status: {signals: {cycle_count: counter}}}", "say where it wraps"),
        ("frames: {Serial1: {format: {serial: '{soc!r}'}}}", "format.serial: .*only a width"),
        ("frames: {Serial1: {format: {serial: '{soc'}}}", "format.serial: expected '}'"),
        ("frames: {Status: {data: '00*8'}}", "Status.data: .*no room for signals"),
        ("frames: {UltraMark: {data: '00'}}", "UltraMark.data: should be 8 bytes"),
        ("frames: {UltraMark: {data: '00*9'}}", "at most 8 bytes"),
        ("frames: {UltraMark: {data: '00*8'}}", "UltraMark: is never sent"),
        ("frames: {Mine: {id: 0x800, data: ''}}", "does not fit in 11 bits"),
        ("frames: {Mine: {id: 1}}", "needs its `data`"),
        ("frames: {Mine: {id: 1, message: Status}}", "either an `id` or a message"),
        ("frames: {Status: {extended: true}}", "`extended` goes with `id`"),
        ("frames: {Status: {dbc: none.dbc}}", "frames.Status: none.dbc is neither"),
        ("frames: {Status: {period: 1, periodic: false}}", "period: contradicts"),
        ("least_period: 1\nperiod: 0.5", "least_period: is longer than the period"),
        ("least_gap: 0.5\nperiod: 1", "least_gap: .*do not fit"),
        ("hears: {StatusRequest: {reply: [Limit]}}", "reply: .*mean 'Limits'"),
        ("hears: {StatusRequest: {match: {8: 1}}}", "match.*less than or equal to 7"),
        ("hears: {StatusRequest: {match: {0: 7}}}", "simulate.data: .*bytes of `match`"),
        ("hears: {StatusRequest: {expires: 1}}", "expires: .*`latch`"),
        ("hears: {StatusRequest: {repeat: 65}}", "repeat: .*64"),
        ("hears: {ContactorWish: {latch: {close: argumnt}}}", "latch.close: .*mean 'argument'"),
        ("hears: {Reqest: {}}", "hears.Reqest: .*mean 'Request'"),
        ("greeting: [Hello]", "greeting: 'Hello' is not among `frames`"),
        ("wish: soc > 5", "wish: may depend only on inputs and options, not on soc"),
        ("requires: {a: {that: soc > 5, otherwise: b}}", "only on ratings"),
        ("id_offset: -1", "id_offset: should give a whole number"),
        ("id_offset: 0x1FFFFFFF", "does not fit in 29 bits"),
        ("options: {series: {detect: true, default: auto}}", "only a BMS profile can `detect`"),
    ],
)
def test_a_mistake_in_a_profile(tmp_path, change, message):
    (tmp_path / "own.yaml").write_text(f"extends: solax\n{change}")
    with pytest.raises(InputError, match=rf"\.yaml:\d+: .*{message}"):
        load_profile("own.yaml", tmp_path)


def test_a_start_rule_needs_something_to_hear(tmp_path):
    (tmp_path / "own.yaml").write_text("extends: byd-hvs\nhears: null\nstart: when_heard")
    with pytest.raises(InputError, match=r"own\.yaml:3: start: needs the inverter's frames"):
        load_profile("own.yaml", tmp_path)


def test_vectors_run_under_their_own_options_and_not_the_users(tmp_path):
    assert failed_vectors(built_in("pylontech-hv", flavour="solxpow", zero_current=1)) == []
    (tmp_path / "own.yaml").write_text(
        "extends: solax\nvectors: [{name: v, options: {modules: 99}, values: {}, frames: {A: ''}}]"
    )
    assert "should be 0 to 32" in failed_vectors(load_profile("own.yaml", tmp_path))[0]


@pytest.mark.parametrize("name", PROTOCOLS)
def test_the_options_recommended_for_each_inverter_exist(name):
    for inverter in built_in(name).schema.inverters:
        assert built_in(name, **inverter.options).frames


def test_forcing_soc_does_not_change_how_it_is_rounded():
    frame = built_in("pylontech-lv", force_soc=True).frames["Charge"]
    values = {"soc": 72.6, "charge_current_limit": 1, "discharge_current_limit": 1}
    assert frame.encode(values, [])[0] == 73


@pytest.fixture
def config(tmp_path):
    def write(*targets, cells=16, chemistry="lfp"):
        lines = [
            f"pack: {{chemistry: {chemistry}, cells: {cells},",
            "       max_charge_current: 50, max_discharge_current: 50}",
            "sources: {profile: tianpower, port: /dev/ttyUSB0}",
            "targets:",
            *(f"  - {{{target}}}" for target in targets),
        ]
        (tmp_path / "c.yaml").write_text("\n".join(lines))
        return tmp_path / "c.yaml"

    return write


def on(profile, bus="socketcan, channel: can0", options=""):
    return f"profile: {profile}, can: {{interface: {bus}}}, options: {{{options}}}"


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *((name, 128) for name, protocol in PROTOCOLS.items() if protocol.cells == 16),
        *(("sma-sunny-island", cells) for cells in (8, 17)),
        ("growatt-hv", 300),
        ("foxess", 224),
        *(("solax", cells) for cells in (16, 120, 224)),
        *((name, 64) for name, protocol in PROTOCOLS.items() if protocol.cells == 16),
    ],
)
def test_check_refuses_a_battery_that_the_protocol_cannot_carry(invoke, config, name, cells):
    result = invoke("check", config(on(name), cells=cells))
    assert (result.returncode, result.stdout) == (2, "")
    assert f"`{name}` cannot" in result.stderr


@pytest.mark.parametrize(
    ("cells", "options"),
    [(32, ""), (208, ""), (120, "battery_type: 0x51"), (120, "modules: 7"), (224, "modules: 14")],
)
def test_a_solax_takes_what_fits_type_0x83_or_what_the_user_declares(config, cells, options):
    assert load_config(config(on("solax", options=options), cells=cells)).warnings == ()


@pytest.mark.parametrize(
    ("target", "chemistry", "message"),
    [
        (on("foxess"), "nmc", "expects LFP"),
        (on("pylontech-hv", options="flavour: ferroamp-eso15"), "nmc", "only LFP"),
        (on("growatt-hv", options="module_cells: 2"), "lfp", "32 modules"),
    ],
)
def test_other_bounds_of_a_protocol_are_required(config, target, chemistry, message):
    with pytest.raises(InputError, match=message):
        load_config(config(target, cells=96, chemistry=chemistry))


def test_run_only_warns_of_a_single_solax_module(config):
    (warning,) = load_config(config(on("solax"))).warnings
    assert "2 to 13 modules" in warning
    for cells, message in ((224, "2 to 13 modules"), (120, "BattVoltFault")):
        with pytest.raises(InputError, match=message):
            load_config(config(on("solax"), cells=cells))


def test_run_only_warns_of_a_high_voltage_on_pylontech_lv(config):
    (warning,) = load_config(config(on("pylontech-lv"), cells=64)).warnings
    assert "cannot carry 64 LFP cells: it is for batteries of up to 70 V" in warning
    for name in ("pylontech-lv-extended", "luxpower"):
        with pytest.raises(InputError, match="up to 70 V"):
            load_config(config(on(name), cells=64))


def test_pylontech_lv_with_another_dbc_is_not_held_to_70_v(invoke, tmp_path, config):
    dbc = (ROOT / "dbc/pylontech-lv.dbc").read_text()
    (tmp_path / "own.dbc").write_text(re.sub(r"\(0\.01,0\) \[.*?\]", "(0.1,0) [0|3276.7]", dbc))
    (tmp_path / "own.yaml").write_text("extends: pylontech-lv\ndbc: own.dbc")
    result = invoke("check", config(on("own.yaml"), cells=128))
    assert (result.returncode, result.stderr) == (0, "")


def test_a_ferroamp_needs_a_battery_near_a_multiple_of_120_cells(config):
    target = on("pylontech-hv", options="flavour: ferroamp")
    for cells in (96, 128, 224):
        assert load_config(config(target, cells=cells)).warnings == ()
    for cells in (16, 160):
        with pytest.raises(InputError, match="120 cells or a multiple"):
            load_config(config(target, cells=cells))


def test_an_eso15_needs_a_high_voltage_battery(config):
    target = on("pylontech-hv", options="flavour: ferroamp-eso15")
    assert load_config(config(target, cells=120)).warnings == ()
    with pytest.raises(InputError, match="from 174 V"):
        load_config(config(target, cells=16))


def test_a_flavour_can_add_a_requirement(config):
    with pytest.raises(InputError, match=r"c\.yaml:5: .*96 NMC cells: .*only LFP"):
        load_config(
            config(on("pylontech-hv", options="flavour: ferroamp"), cells=96, chemistry="nmc")
        )


@pytest.mark.parametrize("name", PROTOCOLS)
def test_check_accepts_a_fitting_battery_and_profiles_describes_the_protocol(invoke, config, name):
    result = invoke("check", config(on(name), cells=PROTOCOLS[name].cells))
    assert (result.returncode, result.stderr) == (0, "")
    for output in (result.stdout, invoke("profiles", name).stdout):
        assert all(
            f"0x{it:X}" in output for it in (*PROTOCOLS[name].periods, *PROTOCOLS[name].reply)
        )


def test_check_shows_the_options_in_effect(invoke, config):
    output = invoke("check", config(on("pylontech-hv", options="flavour: sofar"))).stdout
    assert re.search(r"(?s)address\s+1,.*0x4211.*to\s+0x4200\s+with\s+byte\s+0\s+=\s+0x00", output)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("adress: 1", "mean 'address'"),
        ("address: 16", "0 to 15"),
        ("force_soc: 2", "true or false"),
    ],
)
def test_a_wrong_option_is_refused(config, options, message):
    with pytest.raises(InputError, match=rf"c\.yaml:5: .*{message}"):
        load_config(config(on("pylontech-hv", options=options)))


SLCAN = "slcan, channel: /dev/ttyACM0"


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ((on("pylontech-lv"), on("victron")), "both send 0x351"),
        ((on("pylontech-hv"), on("pylontech-hv")), "both send 0x4210"),
        ((on("victron"), on("growatt-lv", "socketcan, channel: can0, bitrate: 250000")), "500000"),
        ((on("victron", SLCAN), on("growatt-lv", SLCAN)), "only once"),
        ((on("growatt-hv"), on("pylontech-hv")), "`growatt-hv` must see no other"),
        ((on("victron"), on("own.yaml")), "take the other's 0x305"),
    ],
)
def test_targets_that_would_collide_are_refused(tmp_path, config, targets, message):
    (tmp_path / "own.yaml").write_text("extends: byd-hvs\nframes: {Serial: {id: 0x305}}")
    with pytest.raises(InputError, match=rf"c\.yaml:6: .*channel: .*in use above.*{message}"):
        load_config(config(*targets))


@pytest.mark.parametrize(
    "targets",
    [
        (on("pylontech-hv"), on("pylontech-hv", options="address: 1")),
        (on("victron"), on("growatt-lv")),
        (on("victron"), on("victron", "socketcan, channel: can1")),
    ],
)
def test_other_targets_may_share_a_bus(config, targets):
    assert len(load_config(config(*targets)).targets) == 2


def test_a_stored_profile_with_every_key_keeps_its_meaning():
    target = load_config(ROOT / "tests/stored/can-options.yaml").targets[0]
    assert failed_vectors(target.profile) == []
    bench = Bench(target.profile)
    assert bench.run(1) == []
    bench.hear(0x1871, True, "0200010001")
    bench.hear(0x1881, True, "07")
    assert [(round(sent.at, 3), sent.identifier, sent.data.hex()) for sent in bench.run(0.6)] == [
        (1.0, 0x123, ""),
        (1.05, 0x1882, "28020000f4018403"),
        (1.1, 0x1891, "0053484544203000"),
        (1.15, 0x1893, "0153484544203100"),
        (1.55, 0x1882, "28020100f4018403"),
    ]
    assert (bench.schedule.wish(1.6), bench.schedule.wish(3.1)) == (True, None)


@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_copy_of_a_built_in_profile_loads_from_any_folder(tmp_path, name):
    shutil.copy(ROOT / f"mappings/inverter/{name}.yaml", tmp_path)
    assert failed_vectors(load_profile(f"{name}.yaml", tmp_path)) == []


def test_a_base_beside_the_copy_comes_first(tmp_path):
    shutil.copy(ROOT / "mappings/inverter/solax.yaml", tmp_path)
    base = (ROOT / "mappings/inverter/common/can-solax-foxess.yaml").read_text()
    (tmp_path / "common").mkdir()
    (tmp_path / "common/can-solax-foxess.yaml").write_text(f"{base}bitrate: 250000")
    assert load_profile("solax.yaml", tmp_path).schema.bitrate == 250000


def test_a_built_in_profile_does_not_stand_in_for_a_missing_file(tmp_path):
    (tmp_path / "own.yaml").write_text("extends: pylontech-lv.yaml")
    with pytest.raises(InputError, match="there is no file"):
        load_profile("own.yaml", tmp_path)


@pytest.mark.parametrize("root", ["pylontech-lv", "luxpower", "solax", "pylontech-lv.yaml"])
def test_built_in_bases_do_not_count_toward_the_depth_of_extends(tmp_path, root):
    shutil.copy(ROOT / "mappings/inverter/pylontech-lv.yaml", tmp_path)
    for depth in range(1, 10):
        parent = root if depth == 1 else f"p{depth - 1}.yaml"
        (tmp_path / f"p{depth}.yaml").write_text(f"extends: {parent}")
    assert load_profile("p8.yaml", tmp_path).frames
    with pytest.raises(InputError, match="past the limit of 8"):
        load_profile("p9.yaml", tmp_path)
