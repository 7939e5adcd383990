"""The keys for the SOC, the full charge, the offset and the heater, and what `check` shows."""

import pytest

from bridge.config.loader import load_config
from bridge.errors import InputError
from tests.support.command import EXAMPLE, ROOT


@pytest.fixture
def load(tmp_path):
    def load(charging="", pack="", profile="tianpower", cells=16):
        (tmp_path / "c.yaml").write_text(
            f"pack: {{chemistry: lfp, cells: {cells}, max_charge_current: 100,"
            f" max_discharge_current: 100, {pack}}}\n"
            f"charging: {{{charging}}}\n"
            f"sources: {{profile: {profile}, port: /dev/ttyUSB0, addresses: [1, 2]}}\n"
        )
        return load_config(tmp_path / "c.yaml")

    return load


def test_the_defaults(load):
    control = load().control
    it = control.charging
    assert (it.min_soc, it.max_soc, it.full_charge_voltage) == (None, None, None)
    assert (it.balance_spread, it.voltage_offset, control.rating.heater_current) == (0.03, 0, None)


@pytest.mark.parametrize(
    ("keys", "is_corrected"),
    [
        ("", True),
        ("soc: BMS", False),
        ("mode: passthrough", False),
        ("mode: passthrough, soc: corrected", True),
    ],
)
def test_the_mode_chooses_the_soc_unless_it_is_given(load, keys, is_corrected):
    assert load(keys).control.corrects_soc is is_corrected


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("min_soc", "20 %", 20),
        ("min_soc", "0", 0),
        ("min_soc", "94", 94),
        ("max_soc", "100%", 100),
        ("full_charge_voltage", "3550 mV", 3.55),
        ("full_charge_voltage", "3.45", 3.45),
        ("balance_spread", "15 mV", 0.015),
        ("balance_spread", "0.05", 0.05),
        ("voltage_offset", "+0.6 V", 0.6),
        ("voltage_offset", "-200 mV", -0.2),
        ("voltage_offset", "-1", -1),
        *((key, "off", None) for key in ("min_soc", "max_soc", "full_charge_voltage")),
        ("max_soc", "none", None),
    ],
)
def test_units_and_off(load, key, text, value):
    assert getattr(load(f"{key}: {text}").control.charging, key) == pytest.approx(value)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("soc: voltage", "corrected"),
        ("min_soc: 101", "not between 0 and 100 %"),
        ("min_soc: 20 V", "wrong unit"),
        ("min_soc: 0.2", "like `20 %`"),
        ("min_soc: 95", "at least 6 points below 100 %"),
        ("max_soc: 0.9", "like `90 %`"),
        ("max_soc: 0", "at least 6 points above"),
        ("max_soc: on", "is not a number"),
        ("max_soc: 55, min_soc: 50", r"at least 6 points above `min_soc` \(50 %\)"),
        ("full_charge_voltage: 56.8 V", "not the voltage of one cell"),
        ("full_charge_voltage: 3.4", r"not be below `pack.charge_voltage` \(3.45 V\)"),
        ("full_charge_voltage: 3.6", r"below the zero of `pack.charge_by_voltage` \(3.6 V\)"),
        ("balance_spread: 30", "like `30 mV`"),
        ("balance_spread: 0", "like `30 mV`"),
        ("voltage_offset: 1.1 V", "1 V at most either way for 16 cells"),
        ("voltage_offset: -1.1 V", "1 V at most either way for 16 cells"),
        ("voltage_offset: 1 A", "wrong unit"),
        ("voltage_offset: .nan", ""),
        ("full_charge_voltage: 3.55, mode: passthrough", "no effect with `mode: passthrough`"),
        ("balance_spread: 20 mV, mode: passthrough", "no effect with `mode: passthrough`"),
    ],
)
def test_what_does_not_fit_stops_the_start(load, keys, message):
    with pytest.raises(InputError, match=f"c.yaml:2: charging.{keys.split(':')[0]}: .*{message}"):
        load(keys)


def test_the_largest_offset_grows_with_the_cells(load):
    assert load("voltage_offset: 8 V", cells=128).control.charging.voltage_offset == 8
    with pytest.raises(InputError, match=r"0\.5 V at most either way for 8 cells"):
        load("voltage_offset: 0.6 V", cells=8)


def test_passthrough_takes_the_window_and_the_offset(load):
    keys = "mode: passthrough, min_soc: 10, max_soc: 90, voltage_offset: 0.2"
    it = load(f"{keys}, full_charge_voltage: off").control.charging
    assert (it.min_soc, it.max_soc, it.voltage_offset) == (10, 90, 0.2)


@pytest.mark.parametrize(("text", "current"), [("5 A", 5), ("2.5", 2.5), ("off", None)])
def test_the_heater_current(load, text, current):
    assert load(pack=f"heater_current: {text}").control.rating.heater_current == current


@pytest.mark.parametrize("text", ["101 A", "-5 A", "5 V", "on"])
def test_a_heater_current_that_does_not_fit_stops_the_start(load, text):
    with pytest.raises(InputError, match=r"c\.yaml:1: pack\.heater_current: "):
        load(pack=f"heater_current: {text}")


@pytest.mark.parametrize(
    ("profile", "pack", "count"),
    [("own.yaml", "heater_current: 5", 1), ("own.yaml", "", 0), ("pace", "heater_current: 5", 0)],
)
def test_a_heater_behind_an_unknown_switch_draws_one_warning(load, tmp_path, profile, pack, count):
    (tmp_path / "own.yaml").write_text("extends: eg4-ll\nblocks: {setup: null}\nwrites: null")
    warnings = load(pack=pack, profile=profile).warnings
    assert sum("reports no charge switch" in it for it in warnings) == count


@pytest.mark.parametrize(
    ("file", "rows"),
    [
        (EXAMPLE, ["SOC corrected", "min SOC none max SOC none", "full charge off", "heater off"]),
        (
            ROOT / "tests/stored/soc.yaml",
            [
                "at most 55.2 V, or 56.8 V in a full charge",
                "SOC as the BMS gives it",
                "min SOC discharging stops at 20 %, and resumes at 23 %",
                "max SOC charging stops at 90 %, and resumes at 87 %",
                "more than 20 mV apart",
                "full charge to 56.8 V every 14 days",
                "voltage offset -0.3 V",
                "heater 5 A",
            ],
        ),
    ],
)
def test_check_shows_them(invoke, file, rows):
    shown = " ".join(invoke("check", file).stdout.split())
    assert [row for row in rows if row not in shown] == []
