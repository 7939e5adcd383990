"""Frames from real packs and from makers' examples, each with the values stated beside it."""

import json
import re
from functools import cache

import pytest

from bridge.mapping.catalog import built_in_profiles, load_bms_profile
from tests.support.wire import with_crc

# A map that has no profile, because it must not be used.
BANK_TOTALS = "eg4-ll-master"

# From a capture's name, without its unit, to ours. The first pattern that fits is applied.
NAMES = {
    r"(remaining|full|design)_capacity": r"capacity_\1",
    r"(max|min)_cell": r"cell_voltage_\1",
    r"(max|min)_cell_temp": r"temperature_\1",
    r"avg_cell_temp": "temperature_mean",
    r"cell_temps": "cell_temperatures",
    r"(mos|pcb)_temp": "switch_temperature",
    r"(ambient|balancer)_temp": r"\1_temperature",
    r"cell_temp_sensor_count": "probe_count",
    r"mos_temp_sensor_count": "fet_probe_count",
    r"balancer_temp_sensor_count": "balancer_probe_count",
    r"(\w+)_fet_on": r"\1_switch",
    r"(\w+)_ov_protect": r"\1_high_trip",
    r"(\w+)_uv_protect": r"\1_low_trip",
    r"(\w+)_ov_alarm": r"\1_high_alarm",
    r"(\w+)_uv_alarm": r"\1_low_alarm",
    r"(\w+)_oc_protect": r"\1_current_trip",
    r"(\w+)_ot_protect": r"\1_hot_trip",
    r"(\w+)_ut_protect": r"\1_cold_trip",
    r"cell_request_(\w+)": r"cell_\1_voltage",
    r"work_mode_raw": "work_mode",
    r"(\w+)_raw": r"\1_flags",
    r"firmware": "firmware_version",
    r"serial": "serial_number",
}
OWN_NAMES = {
    ("heltec", "mos_temp"): "fet_temperature",
    # What JK calls limits are the currents at which it disconnects.
    ("jk-pb", "charge_current_limit"): "charge_current_trip",
    ("jk-pb", "discharge_current_limit"): "discharge_current_trip",
}


@cache
def value_schemas(device):
    return load_bms_profile(device).values


def our_name(device, key):
    bare = re.sub(r"_(v|a|ah|w|c|pct)$", "", key)
    renamed = (
        m.expand(ours) for theirs, ours in NAMES.items() if (m := re.fullmatch(theirs, bare))
    )
    return OWN_NAMES.get((device, bare)) or next(renamed, bare)


def comparisons(device, key, stated, decoded):
    """Pairs of what was decoded and what it should be. An unknown name raises KeyError."""
    values, schemas = decoded["values"], value_schemas(device)
    name = our_name(device, key)
    if key in ("exception", "alarms"):
        return [(decoded[key], stated)]
    if key == "state":
        assert stated in ("charging", "discharging", "idle")
        return [(values[state], stated == state) for state in ("charging", "discharging")]
    if key == "chemistry":
        return [(schemas[key].labels[values[key]].upper(), stated)]
    if cell := re.fullmatch(r"cell_(\d+)_v", key):
        return [(values["cell_voltages"][int(cell[1]) - 1], stated)]
    if (key, stated) == ("discharge_current_limit_raw", 0):
        # A healthy pack that says 0 has no such limit.
        name, stated = "discharge_current_limit", None
    if stated is None:
        assert name in schemas
        return [(values.get(name), None)]
    if name == "alarm_flags" and isinstance(stated, list):
        return [(values[f"{name}_{n}"], word) for n, word in enumerate(stated, 1)]
    if isinstance(stated, list):
        absent_probes = [None] * (len(stated) - len(values[name]))
        return [(values[name] + absent_probes, stated)]
    return [(values[name], stated)]


def frames(entry):
    """Where only the reply was recorded, the request follows from it and its first register."""
    if entry["request_hex"]:
        return entry["request_hex"], entry["response_hex"] or ""
    unit, function, size = bytes.fromhex(entry["response_hex"])[:3]
    count = 8 * size if function == 1 else size // 2
    request = bytes([unit, function]) + entry["start"].to_bytes(2) + count.to_bytes(2)
    return with_crc(request).hex(), entry["response_hex"]


@pytest.fixture
def entries(captures):
    return captures("bms-frames.json")


def test_every_captured_device_has_a_profile(entries):
    assert {entry["device"] for entry in entries} - set(built_in_profiles("bms")) == {BANK_TOTALS}


def test_every_frame_decodes_to_all_its_stated_values(entries, invoke, subtests):
    sound = [entry for entry in entries if entry["crc_ok"] and entry["device"] != BANK_TOTALS]
    assert sound
    for entry in sound:
        with subtests.test(entry["device"], entry=entries.index(entry)):
            result = invoke("decode", entry["device"], *frames(entry), "--json")
            assert result.returncode == (1 if "exception" in entry["expect"] else 0), result.stderr
            decoded = json.loads(result.stdout)
            assert not (decoded["values"] and result.stderr)
            for key, stated in entry["expect"].items():
                for found, wanted in comparisons(entry["device"], key, stated, decoded):
                    assert found == wanted, key


def test_the_misprinted_frame_is_rejected(entries, invoke):
    (entry,) = (entry for entry in entries if not entry["crc_ok"])
    result = invoke("decode", entry["device"], *frames(entry), "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert "wrong CRC: it ends in 74 17, and its bytes need 76 87" in result.stderr


@pytest.mark.parametrize("profile", ["eg4-ll", "expertpower"])
def test_the_bank_totals_of_an_eg4_are_named_and_not_decoded(entries, invoke, profile):
    (entry,) = (entry for entry in entries if entry["device"] == BANK_TOTALS)
    result = invoke("decode", profile, *frames(entry), "--json")
    assert (result.returncode, result.stdout) == (1, "")
    assert "map of bank totals" in result.stderr
