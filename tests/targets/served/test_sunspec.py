"""The SunSpec map as pysunspec2 understands it, whose model files are the SunSpec Alliance's."""

import pytest
from sunspec2.device import get_model_def

from bridge.battery.alarms import ALARMS, Alarm, Severity
from bridge.battery.commands import Command, ControlStatus, Refusal
from bridge.errors import InputError
from bridge.mapping.catalog import load_profile
from bridge.mapping.served.layout import Layout
from bridge.mapping.served.vectors import example_plate
from tests.support.served import DETAIL, Served, all_points, values
from tests.support.timeline import cells_at, protection, warning

HB, CTRL_HB, ALM_RST, STATE, LIMITS, SET_OP = 40088, 40089, 40090, 40092, 40115, 40120
CODES = {"int16": "int16", "sunssf": "int16", "pad": "int16", "string": "text"}
CODES |= {"uint16": "uint16", "enum16": "uint16", "uint32": "uint32", "bitfield32": "uint32"}


def battery(served):
    return served.scan().models[802][0]


def layout(device):
    return [
        (model.model_id, model.model_addr, point.pdef["name"], point.value)
        for model in device.model_list
        for point in all_points(model)
        if point.pdef["type"] == "sunssf" or point.pdef["name"] in ("L", "NStr", "NMod", "NCell")
    ]


@pytest.mark.parametrize("number", [1, 802, 803, 804, 805, 713])
@pytest.mark.parametrize("cells", [16, 280])
def test_our_point_tables_are_those_of_the_model_files(number, cells):
    profile = load_profile("sunspec", options={"model_805": True})
    laid_out = Layout(profile, example_plate(cells))
    fixed, rows = laid_out.register_map().scopes.fixed, [row.name for row in laid_out.rows]
    at, theirs = rows.index(f"model_{number}"), get_model_def(number)["group"]
    head = {placed.point.name: placed.point for placed in laid_out.rows[at].points}
    for row, group in zip(laid_out.rows[at:], [theirs, *theirs.get("groups", [])], strict=False):
        assert [
            (it.point.name, it.point.schema.type, (it.codec.end - it.codec.start) // 2)
            for it in row.points
        ] == [(it["name"], CODES[it["type"]], it["size"]) for it in group["points"]]
        for placed, stated in zip(row.points, group["points"], strict=True):
            point = placed.point
            assert not point.schema.write or stated["access"] == "RW"
            if point.value.text != "unknown":
                factor = head[stated["sf"]].value.evaluate(fixed) if "sf" in stated else None
                assert (point.exponent and point.exponent.evaluate(fixed)) == factor, point.name


def test_every_value_of_two_unequal_packs():
    other = {"current": 4.0, "soc": 20.0, "capacity_full": 300.0, "soh": 89.0, "cycles": 700}
    other |= {"voltage": 52.6, "cell_voltage_max": 3.31, "cell_voltages": (*[3.28] * 15, 3.31)}
    other |= {"temperature_min": -1.5, "cell_temperatures": (-1.5, 9.0), "temperature_max": 9.0}
    device = Served(packs=2, model_805=True).settle({"p1": {}, "p2": other}).scan()
    assert [it.model_id for it in device.model_list] == [1, 802, 803, 713, 804, 804, 805, 805]
    bank, strings, capacity = (device.models[number][0] for number in (802, 803, 713))
    assert values(bank, "AHRtg", "WHRtg", "WChaRteMax", "WDisChaRteMax") == [
        400,
        20480,
        10240,
        10240,
    ]
    assert values(bank, "SoC", "SoH", "NCyc", "V", "A", "W") == [30, 91, 700, 52.54, 6, 315]
    assert values(bank, "CellVMax", "CellVMaxStr", "CellVMin", "CellVMinStr") == [3.31, 2, 3.27, 1]
    assert values(bank, "VMax", "VMin", "AChaMax", "State", "Typ") == [55.2, 46.4, 0, 3, 4]
    assert values(strings, "NStr", "NStrCon", "ModTmpMax", "ModTmpMaxStr") == [2, 2, 22, 1]
    assert values(strings, "ModTmpMin", "ModTmpMinStr", "StrVMax", "StrVMaxStr") == [
        -1.5,
        2,
        52.6,
        2,
    ]
    assert values(strings, "StrAMax", "StrAMaxStr", "StrAMin", "StrAMinStr") == [10, 1, -4, 2]
    assert [values(row, "StrSoC", "StrA", "StrSt") for row in strings.string] == [
        [60, 10, 3],
        [20, -4, 3],
    ]
    assert values(capacity, "WHRtg", "WHAvail", "SoC", "Sta") == [20480, 5590, 30, 0]
    string, module = device.models[804][1], device.models[805][1]
    assert values(string, "Idx", "NMod", "V", "NCyc", "CellVAvg") == [2, 1, 52.6, 700, 3.288]
    assert values(module, "StrIdx", "ModIdx", "CellVMaxCell", "SN") == [2, 1, 16, "PACK-7"]


@pytest.mark.parametrize(("positive", "sign"), [("discharge", -1), ("charge", 1)])
@pytest.mark.parametrize(("current", "status"), [(20.0, 4), (-20.0, 3), (0.1, 6)])
def test_both_signs_agree_with_chast(positive, sign, current, status):
    served = Served(packs=2, current_positive=positive)
    device = served.settle({"p1": {"current": current}, "p2": {"current": 0.0}}).scan()
    bank, strings, signed = device.models[802][0], device.models[803][0], sign * current
    assert values(bank, "A", "W", "ChaSt") == [signed, round(signed * 52.48), status]
    assert values(strings, "StrAMax", "StrAMin") == [max(signed, 0), min(signed, 0)]
    assert [strings.string[0].StrA.cvalue, device.models[804][0].A.cvalue] == [signed, signed]


@pytest.mark.parametrize(
    ("packs", "pack", "factors"),
    [
        (1, {}, [-2, -1, 0, 0, -1]),
        (16, {}, [-2, -1, 1, 2, 0]),
        (16, {"capacity": 100, "max_discharge_current": 103}, [-2, 0, 1, 1, -1]),
        (1, {"cells": 224, "capacity": 200}, [-1, -1, 1, 1, -1]),
    ],
)
def test_scale_factors_follow_from_the_ratings(packs, pack, factors):
    names = "V_SF", "A_SF", "W_SF", "WHRtg_SF", "AHRtg_SF"
    assert values(battery(Served(packs=packs, pack=pack)), *names) == factors


def test_1000_v_a_megawatt_hour_and_frost_survive():
    rating = {"cells": 296, "max_charge_current": 300, "max_discharge_current": 300}
    served = Served(packs=4, pack=rating)
    cells = {"voltage": 1000.5, "cell_voltage_min": 3.37, "cell_voltage_max": 3.39}
    frost = {"temperature_min": -12.5, "cell_temperatures": None, "cell_voltages": None}
    served.settle(**cells, **frost, current=-290.0, capacity_full=280.0, charge_voltage_limit=None)
    device = served.scan()
    bank = device.models[802][0]
    assert values(bank, "V", "A", "W", "WHRtg", "VMax") == [1000.5, 1160, 1160600, 1060900, 1021.2]
    assert device.models[803][0].ModTmpMin.cvalue == -12.5


def test_failure_29_scale_factors_stand_still_and_no_value_lands_on_a_marker():
    served = Served(pack={"capacity": 50})
    before = layout(served.scan())
    bank = battery(served.settle(current=990.0, capacity_full=90_000.0))
    assert [bank.W.value, bank.WHRtg.value, bank.SoCMax.value] == [-32767, 65534, None]
    assert layout(served.scan()) == before


def test_modules_take_their_share_of_cells_and_probes():
    served = Served(model_805=True, cells_per_module=4)
    cells = (*[3.28] * 5, 3.29, *[3.28] * 8, 3.27, 3.28)
    probes = (21.0, 21.0, 21.0, 21.0, 21.0, 22.0, 20.0, 21.0)
    device = served.settle(cell_voltages=cells, cell_temperatures=probes).scan()
    names = "NMod", "CellVMaxMod", "CellVMinMod", "ModTmpMaxMod", "ModTmpMinMod"
    assert values(device.models[804][0], *names) == [4, 2, 4, 3, 4]
    names = "ModIdx", "NCell", "V", "CellVMaxCell", "CellTmpMax", "CellTmpMaxCell"
    assert values(device.models[805][1], *names) == [2, 4, 13.13, 2, 21, None]
    assert values(device.models[805][2], "CellTmpMin", "CellTmpMax") == [21, 22]


def test_probes_that_do_not_divide_among_the_modules_are_not_placed():
    device = Served(model_805=True, cells_per_module=6).settle().scan()
    assert [values(it, "NCell", "CellTmpMax") for it in device.models[805]] == [
        [6, None],
        [6, None],
        [4, None],
    ]
    assert values(device.models[804][0], "ModTmpMax", "ModTmpMaxMod") == [22, None]


def test_with_a_probe_on_every_cell_no_mandatory_point_is_unknown():
    served = Served(packs=2, model_805=True).settle(cell_temperatures=(20.0, *[22.0] * 15))
    assert [
        point.pdef["name"]
        for model in served.scan().model_list
        for point in all_points(model)
        if point.pdef.get("mandatory") == "M" and point.pdef["type"] != "pad"
        if point.value is None
    ] == []


def test_rule_1_before_the_first_reading_the_limits_are_zero_and_nothing_is_measured():
    served = Served()
    names = "State", "AChaMax", "ADisChaMax", "VMax", "SoC", "V", "Evt1", "Hb"
    assert values(battery(served), *names) == [2, 0, 0, 53.6, None, None, 0, 0]
    assert values(battery(served.fall_silent()), "State", "Evt1") == [2, 1]


def test_rule_3_a_lost_bms_shows_zero_limits_a_fault_and_no_measurement_in_the_same_layout():
    served = Served(packs=2, model_805=True)
    before = layout(served.scan())
    during = served.settle().fall_silent().scan()
    bank = during.models[802][0]
    assert values(bank, "AChaMax", "ADisChaMax", "State", "Evt1", "VMax") == [0, 0, 99, 1, 53.6]
    assert values(bank, "SoC", "V", "A", "W", "CellVMax", "CellVMaxStr", "ChaSt") == [None] * 7
    assert values(bank, "AHRtg", "WHRtg") == [200, 10240]
    assert values(during.models[713][0], "Sta", "SoC") == [2, None]
    assert values(during.models[805][0], "V", "SN") == [None, "PACK-7"]
    assert values(battery(served.settle()), "AChaMax", "State", "Evt1") == [160, 3, 0]
    assert before == layout(during) == layout(served.scan())


def test_rule_3_in_the_grace_the_house_keeps_its_limit_and_no_fault_shows():
    served = Served(grace=60.0).settle().fall_silent()
    names = "AChaMax", "ADisChaMax", "State", "Evt1", "SoC", "Hb"
    assert values(battery(served), *names) == [0, 90, 3, 1, 60, 9]
    assert served.scan().models[713][0].Sta.value == 1


def test_rule_8_a_lost_pack_keeps_its_row():
    served = Served(packs=2).settle().settle({"p2": {}})
    device = served.scan()
    bank, strings = device.models[802][0], device.models[803][0]
    assert values(bank, "State", "Evt1", "ADisChaMax", "AHRtg", "CellVMaxStr") == [3, 1, 90, 200, 2]
    assert values(strings, "NStr", "NStrCon", "StrVMaxStr") == [2, 1, 2]
    assert [values(row, "StrSoC", "StrSt", "StrEvt1") for row in strings.string] == [
        [None, 0, 1],
        [60, 3, 0],
    ]


def test_rule_9_a_read_checks_the_lease():
    served = Served().settle()
    assert served.words(LIMITS, 2) == [800, 900]
    served.now += 4
    device = served.scan()
    assert values(device.models[802][0], "AChaMax", "ADisChaMax", "State") == [0, 0, 99]
    assert values(device.models[804][0], "SoC", "St") == [None, 0]


@pytest.mark.parametrize(
    ("changes", "state", "status", "limits"),
    [
        (cells_at(3.6, soc=100.0, alarms=[protection("cell_voltage_high")]), 3, 6, [0, 90]),
        (cells_at(2.8, soc=3.0, alarms=[protection("cell_voltage_low")]), 5, 2, [80, 0]),
        ({"alarms": [protection("insulation_fault")]}, 99, 6, [0, 0]),
        ({"charge_switch": False}, 3, 6, [0, 90]),
        ({"charge_switch": False, "discharge_switch": False}, 1, 1, [0, 0]),
    ],
)
def test_rule_7_only_what_stops_both_directions_is_a_fault(changes, state, status, limits):
    bank = battery(Served().settle(**changes, current=0.0, cell_voltages=None))
    assert values(bank, "State", "ChaSt", "AChaMax", "ADisChaMax") == [state, status, *limits]


def test_the_battery_is_full_and_at_100_only_once_it_floats():
    served, top = Served(), cells_at(3.45, soc=100.0, current=0.0, cell_voltages=None)
    assert values(battery(served.settle(**top)), "ChaSt", "SoC") == [6, 99]
    served.hold(600, **DETAIL | top)
    assert values(battery(served), "ChaSt", "SoC") == [5, 100]


EVENTS = {
    "cell_voltage_high pack_voltage_high charge_voltage_ignored": "OVER_VOLT",
    "cell_voltage_low pack_voltage_low": "UNDER_VOLT",
    "charge_current_high current_high charge_limit_ignored": "OVER_CHARGE_CURRENT",
    "discharge_current_high current_high short_circuit": "OVER_DISCHARGE_CURRENT",
    "discharge_limit_ignored": "OVER_DISCHARGE_CURRENT",
    " ".join(name for name in ALARMS if name.endswith("temperature_high")): "OVER_TEMP",
    " ".join(name for name in ALARMS if name.endswith("temperature_low")): "UNDER_TEMP",
    "soc_low": "UNDER_SOC_MIN",
    "soc_high": "OVER_SOC_MAX",
    "cell_imbalance": "VOLTAGE_IMBALANCE",
    "temperature_imbalance": "TEMPERATURE_IMBALANCE",
    "switch_fault": "CONTACTOR_ERROR",
    "insulation_fault": "GROUND_FAULT",
    "enclosure_fault": "OPEN_DOOR_ERROR",
    "current_sign_fault configuration_mismatch": "CONFIGURATION",
    "bms_lost internal_link_fault": "COMMUNICATION_ERROR",
}


@pytest.mark.parametrize("severity", Severity)
def test_every_alarm_reaches_evt1_under_the_standards_own_name(severity):
    (point,) = (it for it in get_model_def(802)["group"]["points"] if it["name"] == "Evt1")
    symbols = {symbol["value"]: symbol["name"] for symbol in point["symbols"]}
    served = Served().settle()
    for name in ALARMS:
        served.hold(1, alarms=[Alarm(name, severity)], **DETAIL)
        high, low = served.words(40096, 2)
        raised = {symbol for bit, symbol in symbols.items() if (high << 16 | low) >> bit & 1}
        for event in [it for names, it in EVENTS.items() if name in names.split()] or ["OTHER"]:
            assert any(symbol.startswith(event) for symbol in raised), name
        is_alarm = any(symbol.endswith("_ALARM") for symbol in raised)
        assert is_alarm == (severity is Severity.PROTECTION) or name == "bms_lost", name
        assert served.words(40162 + 20, 2) == [high, low]


def test_the_heartbeat_counts_seconds_stops_with_the_data_and_skips_the_marker():
    served = Served().settle()
    beats = [served.hold(1, alarms=[warning("soc_low")]) and served.words(HB)[0] for _ in range(3)]
    assert beats == [7, 8, 9]
    assert served.fall_silent().words(HB) == served.fall_silent().words(HB) == [9]
    served.now = 65533.0
    assert [served.hold(1) and served.words(HB)[0] for _ in range(3)] == [65534, 0, 1]


def test_only_a_heartbeat_that_changes_feeds_the_controllers_watchdog():
    assert Served().face.controller_deadline == float("inf")
    served = Served(controller_timeout="5 s")
    deadlines = []
    for served.now, beat in ((2.0, 65535), (4.0, 65535), (6.0, 0)):
        assert served.write(CTRL_HB, beat) == 0
        assert served.words(CTRL_HB) == [beat]
        deadlines.append(served.face.controller_deadline)
    assert deadlines == [7, 7, 11]


def test_an_alarm_reset_reads_back_and_then_returns_to_0():
    served = Served().settle()
    assert served.write(ALM_RST, 1) == 0
    assert [served.hold(1) and served.words(ALM_RST)[0] for _ in range(2)] == [1, 0]
    assert served.controls.submitted == [Command.ACKNOWLEDGE]


@pytest.mark.parametrize(("refusal", "code"), [(Refusal.NO_CONTROL, 3), (Refusal.UNDELIVERABLE, 4)])
def test_a_refused_command_stores_nothing_of_its_request(refusal, code):
    served = Served().settle()
    served.controls.refusals[Command.DISCONNECT] = refusal
    assert served.write(SET_OP, 2, 3) == code
    assert (served.words(SET_OP, 2), served.controls.submitted) == ([1, 1], [])


@pytest.mark.parametrize(
    ("status", "is_closed", "shown"),
    [
        (ControlStatus(), False, [1, 1, 1]),
        (ControlStatus(enabled=True), True, [0, 3, 1]),
        (ControlStatus(enabled=True), False, [0, 1, 2]),
        (ControlStatus(True, wants_open=False), False, [0, 1, 1]),
        (ControlStatus(True, wants_open=False, failed=True), False, [0, 99, 1]),
        (ControlStatus(True, wants_open=True), True, [0, 6, 2]),
        (ControlStatus(True, wants_open=True, failed=True), True, [0, 99, 2]),
    ],
)
def test_state_tells_the_outcome_and_setop_the_command(status, is_closed, shown):
    served = Served().settle(charge_switch=is_closed, discharge_switch=is_closed)
    served.controls.state = status
    assert values(battery(served), "LocRemCtl", "State", "SetOp") == shown
    assert battery(served).Evt1.value == status.failed << 20


def test_identity_and_control_mode_can_be_set():
    device = Served(serial_number="shed 1", control_mode="remote").scan()
    assert values(device.models[1][0], "Mn", "SN") == ["bms-bridge", "shed 1"]
    assert device.models[802][0].LocRemCtl.value == 0


@pytest.mark.parametrize(
    ("packs", "cells", "options", "size"),
    [
        (1, 224, {"cells_per_module": 16}, 477),
        (1, 224, {"cells_per_module": 16, "model_805": True}, 1989),
        (16, 16, {}, 1709),
        (16, 16, {"model_805": True}, 3437),
    ],
)
def test_the_size_of_the_map(packs, cells, options, size):
    (span,) = Served(packs=packs, pack={"cells": cells}, **options).registers.spans
    assert (span.start, span.count) == (40000, size)


def test_a_map_past_the_last_address_is_refused():
    with pytest.raises(InputError, match="would pass address 65535"):
        Served(packs=30, pack={"cells": 224}, model_805=True)
