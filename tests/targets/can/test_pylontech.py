import struct

import cantools
import pytest

from bridge.battery.alarms import ALARMS
from bridge.mapping.catalog import load_profile
from tests.support.command import ROOT
from tests.support.timeline import Timeline, protection, warning

FRAMES = load_profile("pylontech-lv").frames
VALUES = Timeline().hear(0.0).outputs()

# The first two bytes of 0x359 for a protection; a warning sets the same bits two bytes on.
ALARM_BYTES = {
    "0200": [
        *("cell_voltage_high", "pack_voltage_high", "soc_high", "charger_fault"),
        "charge_voltage_ignored",
    ],
    "0400": ["cell_voltage_low", "pack_voltage_low", "soc_low"],
    "0800": [name for name in ALARMS if name.endswith("temperature_high")],
    "1000": [name for name in ALARMS if name.endswith("temperature_low")],
    "8000": ["discharge_current_high", "short_circuit", "discharge_limit_ignored"],
    "0001": ["charge_current_high", "charge_limit_ignored"],
    "0000": ["pack_isolated"],  # a full pack does that daily, and no bit says so mildly
    "8001": ["current_high"],
    "0008": [
        *(name for name in ALARMS if name.endswith("_fault") and name != "charger_fault"),
        *("bms_lost", "gateway_stalled", "critical_alarm", "soh_low", "configuration_mismatch"),
        *("cell_imbalance", "temperature_imbalance"),
    ],
}


@pytest.mark.parametrize("name", ALARMS)
def test_every_alarm_reaches_its_bit(name):
    (bits,) = (bits for bits, names in ALARM_BYTES.items() if name in names)
    assert FRAMES["Alarms"].encode(VALUES, [protection(name)]).hex() == f"{bits}000001504e00"
    assert FRAMES["Alarms"].encode(VALUES, [warning(name)]).hex() == f"0000{bits}01504e00"


def test_rule_12_and_failure_24_a_value_that_outgrows_its_field_saturates():
    extreme = VALUES | {"voltage": 400.0, "current": -4000.0, "temperature_mean": -30.0}
    assert struct.unpack("<hhhh", FRAMES["Measurements"].encode(extreme, [])) == (
        32767,
        -32768,
        -300,
        0,
    )


def test_rule_12_a_limit_never_turns_negative_and_soh_stops_at_100():
    values = VALUES | {"charge_current_limit": -1.0, "soh": 104.0}
    assert FRAMES["Limits"].encode(values, [])[2:4] == b"\0\0"
    assert FRAMES["Charge"].encode(values, [])[2] == 100


def pylontech_captures(captures):
    entries = [e for e in captures("can-low-voltage.json") if e["protocol"].startswith("pylontech")]
    assert len(entries) == 2
    identifiers = {frame.message.frame_id for frame in FRAMES.values()}
    for entry in entries:
        frames = {int(frame["id"], 16): bytes.fromhex(frame["data"]) for frame in entry["frames"]}
        yield {key: frames[key] for key in identifiers}, entry["expect"]


def test_the_dbc_decodes_real_captures_to_their_stated_values(captures):
    database = cantools.database.load_file(ROOT / "dbc/pylontech-lv.dbc")
    for frames, stated in pylontech_captures(captures):
        decoded = {}
        for identifier, data in frames.items():
            decoded |= database.decode_message(identifier, data)
        assert decoded.pop("manufacturer").to_bytes(8).decode().strip() == stated["manufacturer"]
        assert decoded.pop("signature").to_bytes(2) == b"PN"
        flags = [name for name in decoded if name.startswith(("protection_", "warning_"))]
        active = [name for name in flags if decoded.pop(name)]
        assert active == stated["active_alarms"] + stated["active_warnings"]
        assert len(decoded) == 15
        assert decoded == pytest.approx({name: float(stated[name]) for name in decoded})


def test_the_same_values_give_the_same_bytes_as_real_batteries_send(captures):
    for frames, stated in pylontech_captures(captures):
        values = {name.rpartition("_")[0]: value for name, value in stated.items()}
        values |= {
            "temperature_mean": stated["temperature_c"],
            "pack_count": stated["module_count"],
        }
        for frame in FRAMES.values():
            assert frame.encode(values, []) == frames[frame.message.frame_id].ljust(8, b"\0")
