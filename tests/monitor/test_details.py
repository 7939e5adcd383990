"""What else a BMS tells, in the metrics, /api/state, MQTT and the log."""

from bridge.battery.status import Link, PackStatus, Snapshot
from bridge.monitor.events import UnknownBitLog
from bridge.monitor.metrics.collector import GatewayCollector
from bridge.monitor.mqtt.entities import entities
from bridge.monitor.mqtt.states import states
from bridge.monitor.web.state_json import state_json
from tests.support.devices.bmser import Bmser
from tests.support.devices.expertpower import ExpertPower
from tests.support.devices.movicom import Movicom
from tests.support.told import Told, load

RACK = {0x2116: 1234, 0x211D: 1, 0x2142: 1, 0x2184: 0b100, 0x2140: 1 << 8}


def snapshot(profile, device, registers=None):
    told = Told(profile, device).poll(0, registers)
    pack = PackStatus("a", Link.FRESH, 0.0, told.values, frozenset(), 0)
    return Snapshot(None, (pack,), (), {}, pack_details={"a": told.profile.details})


def metrics(picture, **options):
    """By name and the labels after `pack`."""
    return {
        (it.name.removeprefix("bms_bridge_pack_"), *list(it.labels.values())[1:]): it.value
        for family in GatewayCollector(lambda: picture, **options).collect()
        for it in family.samples
    }


def test_a_racks_details_are_metrics_of_the_pack():
    assert {
        ("insulation_resistance_ohms",): 1_234_000,
        ("charge_request",): 1,
        ("contactor_closed",): 1,
        ("detail", "run_state", ""): 1,
        ("detail", "slaves_lost", ""): 1,
        ("detail_item", "slaves_lost", "", "3"): 1,
        ("unknown_alarm_bit", "cell_alarms_1", "8"): 1,
    }.items() <= metrics(snapshot("bmser-hv", Bmser(), RACK)).items()


def test_balancing_and_the_heater_change_a_series_each():
    names = ("cells_balancing",), ("heating",)
    idle = metrics(snapshot("expertpower", ExpertPower(), {38: 0, 25: 0}))
    busy = metrics(snapshot("expertpower", ExpertPower(), {38: 0x0005, 25: 0x8000}))
    assert [(idle[name], busy[name]) for name in names] == [(0, 2), (0, 1)]
    assert [key[-1] for key in busy if key[:2] == ("detail_item", "cells_balancing")] == ["1", "3"]


def test_lists_follow_cell_metrics_and_thresholds_are_left_out():
    picture, cell = (
        snapshot("movicom-main2", Movicom()),
        ("detail_item", "cell_resistances", "Ω", "16"),
    )
    found = metrics(picture)
    assert (found[cell], found["detail", "energy_charged", "Wh"]) == (0.001, 150_000)
    assert (found["resistance_ohms",], found["humidity_ratio",]) == (0.015, 0.4)
    assert ("detail", "charge_current_max", "A") not in found
    assert cell not in metrics(picture, cell_metrics=False)


def test_the_state_has_each_detail_with_its_words():
    (pack,) = state_json(snapshot("bmser-hv", Bmser(), RACK))["packs"]
    assert pack["details"]["insulation_resistance"] == {
        "value": 1234,
        "unit": "kΩ",
        "description": "Insulation to earth",
    }
    assert pack["details"]["run_state"]["words"] == "full"
    assert [pack["details"][f"cell_alarms_{n}"]["words"] for n in (1, 2)] == ["bit 8", "none"]
    assert pack["details"]["slaves_lost"]["value"] == [3]
    assert pack["unknown_bits"] == [{"word": "cell_alarms_1", "bit": 8}]


def test_mqtt_announces_the_common_details_and_carries_the_rest():
    _, pack = states(snapshot("bmser-hv", Bmser(), RACK), cells=False)
    assert (pack.fields["charge_request"], pack.fields["details"]["run_state"]) == (True, 1)
    components = {key: entity.component for key, entity, _ in entities(pack)}
    assert components["charge_request"] == "binary_sensor"
    assert components["insulation_resistance"] == "sensor"


def test_an_unknown_bit_is_logged_once_for_each_pack(caplog):
    log = UnknownBitLog(dict.fromkeys("ab", load("tianpower").details))
    for pack, word in (("a", 0x1001), ("a", 0), ("a", 0x1000), ("a", 0x3000), ("b", 0x1000)):
        log.update(pack, {"warning_flags": word})
    assert [(it.args[0], str(it.args[1])) for it in caplog.records] == [
        ("a", "bit 12 of warning_flags"),
        ("a", "bit 13 of warning_flags"),
        ("b", "bit 12 of warning_flags"),
    ]
