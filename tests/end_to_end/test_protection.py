"""The safety core through `run`, on a Tian Power pack's registers and Pylontech's frames."""

import json

import pytest

from tests.support.command import ROOT, Running, example_config
from tests.support.wire import FakeBms, Limits, eventually, limits_of, live_block, reply

FLIPPED = "{current_positive: discharge}"
FULL = {0x1000: 5520, 0x1001: 100, 0x1008: 1000, 0x100D: 3452, 0x100E: 3448, 0x1007: 0x1D00}
# The registers of each danger, and whether charge and discharge may go on.
DANGERS = {
    "frost": ({0x1003: -15, 0x1010: -10, 0x1011: -20}, (False, True)),
    "heat": ({0x1003: 555, 0x1010: 560, 0x1011: 550}, (False, True)),
    "protection against charge": ({0x1006: 0x0001}, (False, True)),
    "protection against discharge": ({0x1006: 0x0002}, (True, False)),
    "open charge switch": ({0x1007: 0x1A00}, (False, True)),
    "open discharge switch": ({0x1007: 0x1600}, (True, False)),
    "high cell": ({0x100D: 3610}, (False, True)),
    "low cell": ({0x100E: 2790}, (True, False)),
}


def allowed(data):
    return limits_of(data).charge > 0, limits_of(data).discharge > 0


def test_rule_7_each_danger_zeroes_its_own_direction_within_one_poll(run, bms, tap):
    """One reply alone shows the danger, so no second poll can have been waited for."""
    healthy, pending = bms.answer, []

    def answer(request):
        if pending and request[2:4] == b"\x10\x00":
            return reply(1, live_block(pending.pop()))
        return healthy(request)

    bms.answer = answer
    with run():
        for name, (registers, expected) in DANGERS.items():
            tap.next(0x351, lambda data: all(allowed(data)))
            seen = len(tap.all_of(0x351))
            pending.append(registers)
            eventually(lambda n=seen: not all(map(all, map(allowed, tap.all_of(0x351)[n:]))), name)
            tap.next(0x351, lambda data: all(allowed(data)))
            assert set(map(allowed, tap.all_of(0x351)[seen:])) == {expected, (True, True)}, name


def test_rule_8_an_overloaded_pack_cuts_the_bank(run, tap):
    with FakeBms(units=(1, 2)) as bms:
        bms.packs = {1: {0x1001: 10000, 0x1007: 0x1D00}, 2: {0x1001: 2500, 0x1007: 0x1D00}}
        with run(bms.path, addresses="[1, 2]") as gateway:
            tap.next_limits(100, 200)
            gateway.logged(r"charge limit 100.0 A: .* \[sharing\] in tianpower-1")
    assert max(limits_of(data).charge for data in tap.all_of(0x351)) == 100


def test_passthrough_sends_the_bms_s_own_limits_even_in_frost(run, bms, tap):
    bms.packs[1] = DANGERS["frost"][0]
    with run(more="charging: {mode: passthrough}\n"):
        assert limits_of(tap.next(0x351)) == Limits(56, 80, 100, 46.4)


def test_failure_28_a_charge_past_the_limit_is_said_and_lowers_cvl(run, bms, tap):
    bms.packs[1] = {0x1001: 500, 0x1007: 0x1D00, 0x100C: 0}
    with run(more="charging: {reaction_time: 1 s}\n") as gateway:
        tap.next(0x351, lambda data: limits_of(data).charge_voltage <= 52.4)
        assert tap.next(0x359)[:4] == b"\0\0\0\x01"
        assert "charge_limit_ignored (warning)" in gateway.log


def test_the_stage_and_the_energy_outlast_a_restart(run, bms, tap, tmp_path):
    more = "charging: {tail_time: 1 s}\nstate: {folder: kept}\n"
    bms.packs[1] = FULL
    with run(more=more) as gateway:
        gateway.logged("charge stage float")
        assert gateway.stop() == 0
    charged = json.loads((tmp_path / "kept/state.json").read_text())["charged_joules"]
    assert charged >= 55
    bms.packs[1] = {0x1008: 990}
    with run(more=more) as gateway:
        assert tap.next_limits(80, 100).charge_voltage == 53.6
        metrics = gateway.metrics()
        assert "WARNING" not in gateway.log
    assert metrics['charge_stage{stage="float"}'] == 1
    assert metrics['bank_energy_joules_total{direction="charge"}'] == charged


def test_a_corrected_soc_outlasts_a_restart(run, tap, tmp_path):
    """The BMS says 58.3 %, as it did when 78 % was stored."""
    file = tmp_path / "state.json"
    file.write_bytes((ROOT / "tests/stored/state-1-soc.json").read_bytes())
    with run(more="state: {folder: .}\n") as gateway:
        tap.next(0x355)
        metrics = gateway.metrics()
        assert gateway.stop() == 0
    assert {data[:2] for data in tap.all_of(0x355)} == {bytes.fromhex("4e00")}
    socs = metrics["bank_soc_ratio"], metrics["bank_bms_soc_ratio"]
    assert socs == pytest.approx((0.78, 0.583), abs=0.002)
    kept = json.loads(file.read_text())
    # The stored float gave way to a battery that is not full, and the absent pack is forgotten.
    assert (kept["version"], kept["stage"], list(kept["soc"])) == (1, "bulk", ["tianpower-1"])
    assert kept["soc"]["tianpower-1"]["soc"] == pytest.approx(78, abs=0.2)


def test_a_bms_at_100_is_sent_as_99_with_max_soc_and_the_offset(run, bms, tap):
    bms.packs[1] = {0x1008: 1000}
    with run(more="charging: {max_soc: 90 %, voltage_offset: 0.6 V}\n") as gateway:
        gateway.logged(r"charge limit 0.0 A: the state of charge .* \[soc\]")
        tap.next(0x35C)
        # 55.8 V, 0 A, 100 A and 46.4 V; 99 %; only discharge is enabled.
        assert set(tap.all_of(0x351)) == {bytes.fromhex("2e02 0000 e803 d001")}
        assert {data[:2] for data in tap.all_of(0x355)} == {bytes.fromhex("6300")}
        assert {data[0] for data in tap.all_of(0x35C)} == {0x40}


def test_a_state_folder_that_cannot_be_used_costs_warnings_and_nothing_else(run, tap):
    with run(more="state: {folder: config.yaml}\n") as gateway:
        tap.next(0x351, lambda data: all(allowed(data)))
        assert gateway.stop() == 0
        assert (gateway.log.count("WARNING no state"), gateway.log.count("ERROR")) == (1, 0)
        assert "WARNING cannot write" in gateway.log


def test_failure_9_one_pack_can_be_told_to_count_its_current_the_other_way(tap, tmp_path):
    with FakeBms(units=(1, 2)) as bms:
        bms.packs[2] = {0x1001: 2000}
        config = example_config(tmp_path, bms.path, tap.path)
        second = f"{{profile: tianpower, port: {bms.path}, addresses: 2, options: {FLIPPED}}}"
        config.write_text(config.read_text().replace("\ntargets:", f"  - {second}\ntargets:"))
        with Running("run", config):
            assert tap.next(0x356)[2:4] == (-125 - 200).to_bytes(2, "little", signed=True)
