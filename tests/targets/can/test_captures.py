"""Real batteries' frames: our DBCs read them, and from the same values we send the same bytes."""

import cantools
import pytest

from bridge.battery.state import CEILINGS, FLOORS
from tests.support.command import ROOT
from tests.targets.can.bench import Bench, built_in, identifiers
from tests.targets.can.protocols import PROTOCOLS

# Each profile, with the protocol of its captures and their number.
CASES = {
    "pylontech-lv": ("pylontech-lv", 1),
    "pylontech-lv-extended": ("pylontech-lv-extended", 1),
    "victron": ("victron", 4),
    "sma-sunny-island": ("victron", 4),
    "growatt-lv": ("growatt-lv", 1),
    "pylontech-hv": ("pylontech-hv", 2),
    "byd-hvs": ("byd-hvs", 2),
    "growatt-hv": ("growatt-hv", 2),
    "solax": ("solax", 3),
    "foxess": ("solax", 3),
}
# These two are held only against the frames that they share with another protocol.
BORROWED = ("sma-sunny-island", "foxess")

# Where a capture's name for a value is not that of the signal.
SIGNALS = {
    "pack_voltage_v": "voltage_v",
    "bms_temperature_c": "temperature_c",
    "cell_temperature_max_c": "temperature_max_c",
    "cell_temperature_min_c": "temperature_min_c",
    "cell_temperature_max_index": "temperature_max_index",
    "cell_temperature_min_index": "temperature_min_index",
    "state_code": "state",
}
# The standard value behind each signal whose bytes must be the same.
MEASURED = {
    **{f"{name}_{'a' if 'current' in name else 'v'}": name for name in (*CEILINGS, *FLOORS)},
    **{f"{name}_v": name for name in ("voltage", "cell_voltage_min", "cell_voltage_max")},
    **{"current_a": "current", "soc_pct": "soc", "soh_pct": "soh"},
    **{"temperature_c": "temperature_mean"},
    **{f"temperature_{it}_c": f"temperature_{it}" for it in ("min", "max")},
    **{f"cell_temperature_{it}_k": f"temperature_{it}" for it in ("min", "max")},
    **{f"coarse_cell_voltage_{it}_v": f"cell_voltage_{it}" for it in ("min", "max")},
}


def entries_of(captures, name):
    protocol, count = CASES[name]
    everything = captures("can-low-voltage.json") + captures("can-high-voltage.json")
    entries = [entry for entry in everything if entry["protocol"] == protocol]
    assert len(entries) == count
    return entries


def last_frames(entry):
    return {int(frame["id"], 16): bytes.fromhex(frame["data"]) for frame in entry["frames"]}


def text(number):
    return number.to_bytes(8).strip(b"\0 ").decode()


def decoded(name, entry):
    database = cantools.database.load_file(ROOT / "dbc" / f"{name}.dbc")
    messages = {message.frame_id: message for message in database.messages}
    signals = {}
    for identifier, data in last_frames(entry).items():
        # A Growatt tries two protocols at once.
        if identifier not in messages:
            assert name.endswith("-hv")
            assert identifier in (0x3010, 0x4200, 0x8210)
            continue
        assert messages[identifier].is_extended_frame == PROTOCOLS[name].extended
        signals |= messages[identifier].decode(data, allow_truncated=True)
    return signals


def as_stated(name, key, signals):
    """A signal in the form in which the captures state it."""
    raised = [it for it, value in signals.items() if value == 1]
    prefixes = {
        **dict.fromkeys(("active_alarms", "protection_bits"), ("protection_", "alarm_")),
        **dict.fromkeys(("active_warnings", "alarm_bits"), ("warning_",)),
        "fault_bits": ("fault_",),
    }
    if key in prefixes:
        active = [it for it in raised if it.startswith(prefixes[key])]
        return len(active) if key.endswith("bits") else active
    if key == "battery_name":
        return text(signals["battery_name_1"]) + text(signals["battery_name_2"])
    if key == "cell_voltages_v":
        return [signals[f"cell_{number}_v"] for number in range(1, 17)]
    value = signals[SIGNALS.get(key, key)]
    if key in ("manufacturer", "inverter_name") or key.endswith("_id"):
        return text(value)
    if key == "state":
        return ("soft start", "standby", "charging", "discharging")[value]
    if key.endswith("_forbidden"):
        return value == (0xAA if name == "pylontech-hv" else 1)
    return abs(value) if key == "discharge_current_limit_a" else value


@pytest.mark.parametrize("name", [name for name in CASES if name not in BORROWED])
def test_the_dbc_decodes_every_capture_to_its_stated_values(captures, name):
    for entry in entries_of(captures, name):
        signals = decoded(name, entry)
        for key, stated in entry["expect"].items():
            expected = stated if isinstance(stated, bool) else pytest.approx(stated)
            assert as_stated(name, key, signals) == expected, (entry["device"], key)


def stated_values(entry):
    stated = {SIGNALS.get(key, key): value for key, value in entry["expect"].items()}
    kelvin = {MEASURED[key]: it - 273 for key, it in stated.items() if key.endswith("_k")}
    values = kelvin | {
        MEASURED[key]: it for key, it in stated.items() if key in MEASURED and key[-2:] != "_k"
    }
    if entry["protocol"] == "growatt-lv":
        values["temperature_max"] = values["temperature_mean"]
    return values | ({"soc": stated["soc_high_res_pct"]} if "soc_high_res_pct" in stated else {})


@pytest.mark.parametrize("name", [name for name in CASES if name != "byd-hvs"])
def test_the_same_values_give_the_same_bytes(captures, name):
    compared = set()
    for entry in entries_of(captures, name):
        values, real = stated_values(entry), last_frames(entry)
        if name == "sma-sunny-island" and values.get("voltage", 0) < 41:
            continue
        positive = name == "pylontech-hv" and int.from_bytes(real[0x4220][6:], "little") > 30000
        options = {"discharge_sign": "positive"} if positive else {}
        if name == "solax" and values["cell_voltage_max"] > 3.6:  # NMC, before newer firmware
            options = {"lfp_cell_range": False}
        profile = built_in(name, **options)
        for frame in profile.frames.values():
            if frame.identifier not in real:
                continue
            ours, theirs = (
                frame.message.decode(data, scaling=False, allow_truncated=True)
                for data in (frame.encode(values, []), real[frame.identifier])
            )
            keys = ours.keys() & MEASURED.keys()
            assert {key: ours[key] for key in keys} == {key: theirs[key] for key in keys}
            compared |= keys
    assert {"charge_voltage_limit_v", "charge_current_limit_a"} <= compared


@pytest.mark.parametrize("name", ["pylontech-hv", "solax"])
def test_real_requests_get_the_frames_that_the_real_battery_answered_with(captures, name):
    # Real batteries differ in whether they send these.
    optional = {0x7330, 0x7340, 0x1879}
    for entry in entries_of(captures, name):
        bench, exchanges = Bench(built_in(name), 112), []
        for frame in entry["frames"]:
            if frame["from"] == "inverter":
                bench.hear(int(frame["id"], 16), frame["extended"], frame["data"])
                exchanges.append((set(identifiers(bench.run(0.25))), set()))
            elif exchanges:
                exchanges[-1][1].add(int(frame["id"], 16))
        assert [ours - optional for ours, _ in exchanges] == [it - optional for _, it in exchanges]


def test_the_contactor_flag_follows_a_real_inverters_wish_as_the_real_battery_did(captures):
    bench, real = Bench(built_in("solax"), 32), []
    for frame in entries_of(captures, "solax")[1]["frames"]:
        if frame["from"] == "inverter":
            bench.hear(0x1871, True, frame["data"])
            bench.run(0.5)
        elif frame["id"] == "1875":
            real.append(bytes.fromhex(frame["data"])[4])
    assert [sent.data[4] for sent in bench.log if sent.identifier == 0x1875] == real == [0, 1]
