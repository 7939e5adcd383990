"""Each number of a chemistry can be replaced, and is checked against the others."""

from dataclasses import fields

import pytest

from bridge.battery.chemistry import CHEMISTRIES, Chemistry
from bridge.battery.chemistry_checks import contradictions
from bridge.config.loader import load_config
from bridge.config.schema import PackSchema
from bridge.errors import InputError


@pytest.fixture
def load(tmp_path):
    def load(*lines):
        (tmp_path / "c.yaml").write_text(
            "sources: {profile: tianpower, port: /dev/ttyUSB0}\n"
            "targets: {profile: pylontech-lv, can: {interface: virtual, channel: x}}\n"
            "pack:\n  chemistry: lfp\n  cells: 16\n"
            "  max_charge_current: 100\n  max_discharge_current: 100\n"
            + "".join(f"  {line}\n" for line in lines)
        )
        return load_config(tmp_path / "c.yaml")

    return load


@pytest.mark.parametrize("name", CHEMISTRIES)
def test_the_presets_agree_with_themselves(name):
    assert contradictions(CHEMISTRIES[name]) == []


def test_every_number_has_a_key():
    # What a voltage proves of the SOC is the chemistry's nature, and no setting.
    keyless = {field.name for field in fields(Chemistry)} - PackSchema.model_fields.keys()
    assert keyless == {"name", "least_soc", "most_soc"}


def test_given_numbers_replace_the_presets_and_the_rest_stay(load):
    config = load(
        "charge_voltage: 3,5 V",
        "float_voltage: 3375 mV",
        "safe_voltage: [2.6, 3.65 V]",
        "charge_by_voltage: {3.62 V: 0 %, 3.5: 100}",
        "charge_by_temperature: {2 °C: 0, 10C: 100 %, 40: 100%, 50: 0}",
        "discharge_by_temperature: {-15: 0, -5 °C: 100, 50: 100, 55.5: 0}",
    )
    chemistry = config.control.rating.chemistry
    assert (chemistry.charge_voltage, chemistry.float_voltage) == (3.5, 3.375)
    assert (chemistry.safe_voltage, chemistry.discharge_voltage) == ((2.6, 3.65), 2.9)
    assert chemistry.charge_by_voltage.points == ((3.5, 1), (3.62, 0))
    assert chemistry.charge_by_temperature(6) == 0.5
    assert chemistry.discharge_by_temperature.window == (-15, 55.5)
    assert (config.control.passthrough_voltage, config.warnings) == (3.5, ())


def test_in_passthrough_the_charge_voltage_is_a_cap_that_may_pass_the_curve(load):
    passthrough = "\ncharging: {mode: passthrough}"
    control = load(f"charge_voltage: 3.65{passthrough}").control
    assert (control.passthrough_voltage, control.rating.chemistry.charge_voltage) == (3.65, 3.45)
    with pytest.raises(InputError, match=r"pack\.charge_voltage"):
        load(f"charge_voltage: 3.66{passthrough}")


def test_charging_lfp_below_freezing_is_allowed_with_a_warning(load):
    (warning,) = load("charge_by_temperature: {-10: 0, 0: 10, 15: 100, 55: 0}").warnings
    assert "below 0 °C, which ruins LFP cells" in warning


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("charge_voltage: 55.2 V", "not the voltage of one cell"),
        ("charge_voltage: 3.45 A", "wrong unit; use V or mV"),
        ("charge_voltage: true", "should be a number"),
        ("charge_voltage: 3.6", r"\(3.6 V\) must be below the zero of `charge_by_voltage`"),
        ("charge_voltage: 3.3", r"`float_voltage` \(3.35 V\) must not be above `charge_voltage`"),
        ("float_voltage: 3.28", "`rebulk_voltage` .* must be below `float_voltage`"),
        ("rebulk_voltage: 3.2", "`nominal_voltage` .* must be below `rebulk_voltage`"),
        ("nominal_voltage: 2.9", "`discharge_voltage` .* must be below `nominal_voltage`"),
        ("discharge_voltage: 2.7", "the zero of `discharge_by_voltage` .* must not be above"),
        ("safe_voltage: [2.5, 3.55]", "must not be above the high end of `safe_voltage`"),
        ("safe_voltage: [2.85, 3.65]", "the low end of `safe_voltage` .* must not be above"),
        ("safe_voltage: 3.65", "the lowest and the highest voltage"),
        ("possible_voltage: [1, 3.65]", "must be below the high end of `possible_voltage`"),
        ("possible_voltage: [2.5, 5]", "the low end of `possible_voltage` .* must be below"),
        ("charge_hysteresis: 0.3", r"after `charge_hysteresis` \(3.3 V\)"),
        ("discharge_hysteresis: 0.5", r"\(3.3 V\) must be below `rebulk_voltage`"),
        ("charge_by_voltage: {3.35: 100, 3.45: 0}", "`charge_voltage` .* must be below the zero"),
        ("charge_by_voltage: {3.45: 100, 3.8: 0}", "must not be above the high end of `safe"),
        ("charge_by_voltage: {3.45: 100, 3.6: 5}", "its highest point must be 0 %"),
        ("charge_by_voltage: {3.0: 0, 3.45: 100, 3.6: 0}", "the start of `charge_by_voltage`"),
        ("charge_by_voltage: {3.45: 1, 3.6: 0}", "write the shares in per cent"),
        ("charge_by_voltage: {3.45: 120, 3.6: 0}", "not between 0 and 100 %"),
        ("charge_by_voltage: {3.45: 100, 3450 mV: 0}", "two shares for one point"),
        ("charge_by_voltage: [3.45, 3.6]", "should be 2 to 32 points"),
        ("discharge_by_voltage: {2.8: 10, 3: 100}", "its lowest point must be 0 %"),
        ("discharge_by_voltage: {2.8: 0, 3: 100, 3.5: 0}", "the end of `discharge_by_voltage`"),
        ("charge_by_temperature: {0: 0, 50: 0}", "allows no current at all"),
        ("charge_by_temperature: {0: 0, 10: 100, 20: 10, 30: 90, 50: 0}", "one peak only"),
        ("charge_by_temperature: {32: 0, 60: 100, 113: 0}", "is it in Fahrenheit"),
        ("discharge_by_temperature: {-60: 0, 0: 100, 60: 0}", "between -50 and 80 °C"),
        ("charge_by_temperature: {32 F: 0, 60: 100}", "wrong unit"),
    ],
)
def test_a_number_that_does_not_fit_stops_the_start(load, line, message):
    key = line.partition(":")[0]
    with pytest.raises(InputError, match=f"c.yaml:8: pack.{key}: .*{message}"):
        load(line)
