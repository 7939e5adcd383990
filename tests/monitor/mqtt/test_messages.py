"""States and discovery, with the templates rendered by Jinja, which Home Assistant uses too."""

import json
import re
from dataclasses import replace
from functools import cache

import pytest
from jinja2.sandbox import ImmutableSandboxedEnvironment

from bridge.battery.alarms import ALARMS
from bridge.battery.charge import Energy
from bridge.battery.status import Snapshot
from bridge.control.regulator import Memory
from bridge.control.watchdog import pack_status
from bridge.monitor.mqtt.discovery import Discovery
from bridge.monitor.mqtt.settings import Broker, MqttSettings
from bridge.monitor.mqtt.states import states
from tests.support.timeline import Regulated, Timeline, protection, warning

SETTINGS = MqttSettings(Broker("localhost", 1883, False), "p", "n", 5, "homeassistant", cells=True)
CONFIG_TOPIC = r"homeassistant/(binary_)?sensor/[A-Za-z0-9_-]+/[A-Za-z0-9_-]+/config"
compiled = cache(ImmutableSandboxedEnvironment().from_string)


def snapshot(line, now):
    packs = tuple(pack_status(track, line.settings, 0.0, now) for track in line.tracks.values())
    return Snapshot(line.state(now), packs, (), {})


class Subscriber:
    def __init__(self, settings=SETTINGS):
        self.settings, self.discovery, self.configs = settings, Discovery(settings), {}

    def shown(self, snapshot):
        """What each entity that was ever announced shows, by its device and key."""
        current = list(states(snapshot, cells=self.settings.cells))
        self.news = list(self.discovery.news(current))
        for message in self.news:
            assert re.fullmatch(CONFIG_TOPIC, message.topic)
            self.configs[message.topic.split("/")[3]] = json.loads(message.payload)
        messages = [state.message(self.settings) for state in current]
        self.documents = {message.topic: json.loads(message.payload) for message in messages}
        return {
            key: compiled(it["value_template"]).render(value_json=self.documents[it["state_topic"]])
            for key, it in self.configs.items()
        }


def test_values_limits_reasons_and_alarms():
    line, subscriber = Timeline(), Subscriber()
    line.hear(1.0, cell_voltages=(3.27, None, 3.29), alarms=[protection("cell_voltage_low")])
    shown = subscriber.shown(snapshot(line, 1.25))
    assert shown.items() >= {
        ("bank_voltage", "52.5"),
        ("bank_power", "-525.0"),
        ("bank_charge_current_limit", "80.0"),
        ("bank_charge_current_limit_term", "bms"),
        ("bank_discharge_current_limit", "0.0"),
        (
            "bank_discharge_current_limit_reason",
            "a protection has tripped in a, cell_voltage_low at cell 1",
        ),
        ("bank_alarm_text", "cell_voltage_low (protection)"),
        ("pack_a_soc", "60.0"),
        ("pack_a_cell_voltages_3", "3.29"),
    }
    assert shown["bank_protection"] == subscriber.configs["bank_protection"]["payload_on"]
    assert shown["bank_warning"] == subscriber.configs["bank_warning"]["payload_off"]
    assert shown["pack_a_link"] in subscriber.configs["pack_a_link"]["options"]
    assert not {"pack_a_cell_voltages_2", "pack_a_soh", "bank_stage"} & shown.keys()


def test_stale_measurements_turn_unknown_while_the_limits_say_why():
    line, subscriber = Timeline(), Subscriber()
    line.hear(1.0, cell_voltages=(3.27, 3.29))
    subscriber.shown(snapshot(line, 1.0))
    shown = subscriber.shown(snapshot(line, 61.0))
    known = {key for key, text in shown.items() if text != "None"}
    assert {key for key in known if not re.match("bank_(.*_limit|energy)", key)} == {
        *("bank_alarm_text", "bank_protection", "bank_warning", "bank_fresh_packs", "pack_a_link")
    }
    assert (shown["pack_a_link"], shown["bank_charge_current_limit_term"]) == ("lost", "stale")


def test_a_stalled_control_does_not_freeze_the_bank():
    line, subscriber = Timeline(), Subscriber()
    old = line.hear(1.0)
    subscriber.shown(snapshot(line, 1.0))
    line.hear(60.0, voltage=52.6)
    shown = subscriber.shown(replace(snapshot(line, 60.0), bank=old.at(60.0)))
    assert (shown["bank_voltage"], shown["pack_a_voltage"]) == ("None", "52.6")


def test_energy_is_in_kwh_and_never_a_false_zero():
    line, subscriber = Regulated(memory=Memory(energy=Energy(7.2e6, 1.8e6))), Subscriber()
    assert subscriber.shown(snapshot(line, 0.5)) == {
        "bank_fresh_packs": "0",
        "pack_a_link": "waiting",
    }
    line.run(1)
    shown = subscriber.shown(snapshot(line, 1.5))
    assert (shown["bank_energy_charged"], shown["bank_stage"]) == ("2.0", "bulk")
    assert float(shown["bank_energy_discharged"]) == pytest.approx(0.5, abs=0.001)
    assert subscriber.configs["bank_energy_charged"].items() >= {
        ("device_class", "energy"),
        ("state_class", "total_increasing"),
        ("unit_of_measurement", "kWh"),
    }


def test_an_entity_is_announced_once_and_again_for_a_new_identity():
    line, subscriber = Timeline(), Subscriber()
    line.hear(1.0)
    subscriber.shown(snapshot(line, 1.0))
    line.hear(2.0, firmware_version="1.2")
    subscriber.shown(snapshot(line, 2.0))
    assert subscriber.configs["pack_a_voltage"]["device"]["sw_version"] == "1.2"
    subscriber.shown(snapshot(line, 61.0))
    assert subscriber.news == []


def test_cells_and_discovery_can_be_off():
    line = Timeline()
    line.hear(1.0, cell_voltages=(3.27, 3.29))
    subscriber = Subscriber(replace(SETTINGS, cells=False, discovery_prefix=None))
    assert subscriber.shown(snapshot(line, 1.0)) == {}
    assert subscriber.documents["p/n/pack/a"]["voltage"] == 52.5
    assert "cell_voltages" not in subscriber.documents["p/n/pack/a"]


def test_names_and_device_text_reach_no_topic_and_no_template():
    names = ["a.b-1", "a_b-1", "ä/#+-1", "{{ 7 }}-1"]
    line, subscriber = Timeline(names), Subscriber()
    for name in names:
        line.hear(1.0, name, model="{{ 7 }}/#")
    shown = subscriber.shown(snapshot(line, 1.0))
    assert sum(bool(re.fullmatch(r"p/n/pack/[\w-]+", it, re.A)) for it in subscriber.documents) == 4
    assert sum(key.endswith("_soc") for key in shown) == 5
    assert len({it["unique_id"] for it in subscriber.configs.values()}) == len(subscriber.news)
    for config in subscriber.configs.values():
        assert "{{ 7" not in json.dumps(config | {"device": None})
    assert subscriber.configs["pack_a_b-1_soc"]["device"]["model"] == "{{ 7 }}/#"


def test_many_alarms_fit_a_state_with_the_protection_first():
    line = Timeline()
    line.hear(1.0, alarms=[*map(warning, list(ALARMS)[:20]), protection("switch_fault")])
    text = Subscriber().shown(snapshot(line, 1.0))["pack_a_alarm_text"]
    assert (len(text), text.partition(",")[0]) == (255, "switch_fault (protection)")
