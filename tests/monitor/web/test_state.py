"""/healthz and /api/state, on snapshots from the real safety core."""

import logging
import math
import re
from dataclasses import replace

import pytest

from bridge.battery.status import InverterLink, TargetStatus
from bridge.control.decision import stopped
from bridge.control.settings import Charging, ChargingMode
from bridge.monitor.web.recent_events import MAX_EVENTS
from bridge.monitor.web.state_json import state_json
from tests.support.command import ROOT
from tests.support.monitor import HEARD, get, serving, snapshot_of, state_at
from tests.support.timeline import Regulated, Timeline, cells_at, protection, warning

DOWN = TargetStatus("sunspec", False, {})


def heard(now=1.25, target=HEARD, line=None, **changes):
    line = line or Timeline()
    line.tell(1.0, **changes)
    return snapshot_of(line, now, target)


def stalled():
    snapshot = heard()
    return replace(snapshot, bank=snapshot.bank.at(99.0))


def stopping():
    snapshot = heard()
    return replace(snapshot, bank=stopped(snapshot.bank, Timeline().settings))


def one_of_two_lost():
    line = Timeline("ab")
    line.tell(1.0, "b")
    line.tell(9.0, "a")
    return snapshot_of(line, 9.0)


def inverter(link):
    return heard(target=replace(HEARD, inverter=link))


CASES = [
    (heard(), "ok", "ok", "The battery is well"),
    (heard(**cells_at(3.45, 3.62)), "ok", "ok", "The battery is well"),
    (heard(alarms=[warning("soc_low")]), "ok", "warning", "The battery has a warning"),
    (heard(alarms=[protection("soc_low")]), "ok", "fault", "A protection has tripped"),
    (heard(temperature_min=-5.0), "ok", "warning", "The battery cannot charge"),
    (heard(discharge_switch=False), "ok", "warning", "Discharging is barred"),
    (inverter(InverterLink.SILENT), "ok", "warning", "the inverter is silent"),
    (inverter(InverterLink.BUS_OFF), "pylontech-lv is bus-off", "fault", "cannot be reached"),
    (heard(target=DOWN), "sunspec cannot send", "fault", "cannot be reached"),
    (snapshot_of(Timeline(), 1, DOWN), "a has not given a whole reading yet", "warning", "Waiting"),
    (heard(60.0), "a gives no fresh data", "fault", "The BMS is lost"),
    (heard(9.0, line=Timeline(grace=30)), "a gives no fresh data", "fault", "The BMS is lost"),
    (one_of_two_lost(), "b gives no fresh data", "fault", "1 of 2 packs is lost"),
    (stalled(), "the gateway did not renew its limits in time", "fault", "stalled"),
    (stopping(), "the gateway is stopping", "fault", "stopping"),
]


@pytest.mark.parametrize(("snapshot", "health", "level", "headline"), CASES)
def test_health_and_verdict(snapshot, health, level, headline):
    with serving(lambda: snapshot) as url:
        answer, state = get(url, "/healthz"), state_at(url)
    assert (answer.status, answer.body.decode()) == (200 if health == "ok" else 503, f"{health}\n")
    assert state["healthy"] == (health == "ok")
    assert state["summary"]["level"] == level
    assert headline in state["summary"]["headline"]


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, "Not charging: 80.0 A is allowed, but the inverter supplies none."),
        ({"current": 30.0}, "Charging at 30.0 A, of 80.0 A allowed."),
        ({"current": 79.0}, "Charging at 79.0 A, held to 80.0 A: the BMS's own limit."),
        (
            {"temperature_min": -5.0},
            "Charging is barred: the cells are too hot or too cold (a, the coldest probe).",
        ),
        (
            {"charge_current_limit": 0.0, "current": 9.0},
            "Charging at 9.0 A although the limit is 0 A: the BMS's own limit (a).",
        ),
        (
            cells_at(3.45, current=0.0),
            "Not charging, at the voltage limit: the chemistry's charge voltage.",
        ),
    ],
)
def test_why_it_is_not_charging(changes, sentence):
    assert state_json(heard(**changes))["summary"]["charging"] == sentence


def after_20_s(charging, heater=None, **changes):
    line = Regulated(charging=charging)
    rating = replace(line.settings.rating, heater_current=heater)
    line.settings = replace(line.settings, rating=rating)
    line.run(20, **changes)
    return state_json(snapshot_of(line, 20.0))


def test_a_battery_at_max_soc_is_well_and_one_at_min_soc_says_why_it_gives_nothing():
    reached = "the state of charge has reached `min_soc` or `max_soc`."
    summary = after_20_s(Charging(max_soc=60))["summary"]
    assert (summary["level"], summary["charging"]) == ("ok", f"Charging is barred: {reached}")
    summary = after_20_s(Charging(min_soc=60), current=0.0)["summary"]
    assert (summary["level"], summary["detail"]) == ("warning", f"The limit is 0 A: {reached}")


@pytest.mark.parametrize("current", [0.0, 5.0])
def test_a_heaters_current_is_not_called_a_charge(current):
    state = after_20_s(Charging(), 5.0, temperature_min=-5.0, charge_switch=False, current=current)
    assert state["summary"]["charging"] == "Too cold to charge: 5.0 A is allowed for the heater."


def test_an_inverter_that_ignores_cvl_is_named():
    summary = after_20_s(Charging(), **cells_at(3.5, current=20.0))["summary"]
    assert summary["detail"] == "The inverter goes on charging above the voltage limit."
    assert summary["charging"].endswith("the inverter does not keep to the charge voltage limit.")


@pytest.mark.parametrize(
    ("mode", "dcl", "is_raised"),
    [("managed", 0.0, True), ("managed", 10.0, False), ("passthrough", 0.0, False)],
)
def test_a_raised_discharge_voltage_says_why(mode, dcl, is_raised):
    state = after_20_s(Charging(ChargingMode(mode)), discharge_current_limit=dcl, current=-30.0)
    limit = state["bank"]["limits"]["discharge_voltage"]
    assert state["summary"]["detail"] == "The inverter goes on discharging past the limit."
    assert (limit["value"] > 46.4, limit["reason"].startswith("raised")) == (is_raised, is_raised)


def test_values_and_limits():
    state = state_json(heard(cell_voltages=(3.27, None, 3.29), own_value=7.0))
    (pack,) = state["packs"]
    assert (pack["age"], pack["values"]["cell_voltages"]) == (0.25, [3.27, None, 3.29])
    assert "own_value" not in pack["values"]
    assert state["bank"]["values"]["voltage"] == 52.5
    limit = state["bank"]["limits"]["charge_current"]
    assert (limit["value"], limit["term"], limit["reason"]) == (80, "bms", "the BMS's own limit")
    assert [(it["term"], it["value"]) for it in limit["terms"][:2]] == [
        ("bms", 80),
        ("configured", 100),
    ]


def test_stale_measurements_are_absent_while_the_age_and_the_limits_stay():
    state = state_json(heard(61.0))
    assert state["packs"] == [{"name": "a", "link": "lost", "age": 60, "values": {}, "alarms": []}]
    assert state["bank"]["values"] == state_json(stalled())["bank"]["values"] == {}
    assert state["bank"]["limits"]["charge_current"]["term"] == "stale"


def test_what_json_cannot_spell_is_unknown():
    snapshot = heard()
    pack = replace(snapshot.packs[0], values={"soh": math.nan, "cell_voltages": (math.inf, 3.3)})
    with serving(lambda: replace(snapshot, packs=(pack,))) as url:
        assert state_at(url)["packs"][0]["values"] == {"cell_voltages": [None, 3.3]}


def test_failure_33_events_are_bounded_and_newest_first():
    with serving(heard) as url:
        for count in range(200):
            logging.getLogger("bridge.test").warning("event %d", count)
        messages = [event["message"] for event in state_at(url)["events"]]
    assert messages == [f"event {199 - count}" for count in range(MAX_EVENTS)]


def test_the_manual_names_every_key():
    def keys(node):
        if isinstance(node, dict):
            return {*node}.union(*(keys(it) for key, it in node.items() if key != "values"))
        return set().union(*map(keys, node)) if isinstance(node, list) else set()

    with serving(lambda: heard(line=Regulated(), alarms=[warning("soc_low")])) as url:
        logging.getLogger("bridge.test").warning("an event")
        served = keys(state_at(url))
    named = re.findall(r"`(\w+)`", (ROOT / "docs/status-page.md").read_text())
    assert served - set(named) == set()
