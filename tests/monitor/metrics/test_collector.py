from dataclasses import replace

import pytest
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.parser import text_string_to_metric_families

from bridge.battery.status import Link, PackStatus, Snapshot, TargetStatus
from bridge.control.watchdog import pack_status
from bridge.monitor.metrics.collector import GatewayCollector
from tests.support.timeline import Regulated, Timeline, cells_at, protection


def scrape(line, now):
    packs = tuple(pack_status(track, line.settings, 0.0, now) for track in line.tracks.values())
    registry = CollectorRegistry()
    registry.register(GatewayCollector(lambda: Snapshot(line.state(now), packs, (), {})))
    return {
        family.name.removeprefix("bms_bridge_"): {
            ",".join(sample.labels[key] for key in sorted(sample.labels)): sample.value
            for sample in family.samples
        }
        for family in text_string_to_metric_families(generate_latest(registry).decode())
    }


def test_values_limits_and_their_reasons_in_base_units():
    line = Timeline()
    line.hear(1.0, cell_voltages=(3.27, None, 3.29), alarms=[protection("cell_voltage_low")])
    metrics = scrape(line, 1.25)
    assert metrics["bank_voltage_volts"] == {"": 52.5}
    assert metrics["pack_soc_ratio"] == {"a": 0.6}
    assert metrics["pack_capacity_full_coulombs"] == {"a": 360_000}
    assert metrics["pack_cell_voltage_volts"] == {"1,a": 3.27, "3,a": 3.29}
    assert metrics["pack_data_age_seconds"] == {"a": 0.25}
    assert metrics["pack_alarm"] == {"cell_voltage_low,a,protection": 1}
    assert metrics["charge_current_limit_amperes"] == {"": 80}
    assert metrics["discharge_current_limit_amperes"] == {"": 0}
    assert metrics["limit_term_amperes"]["discharge,bms"] == 90
    binding = {key for key, value in metrics["limit_term_binding"].items() if value}
    assert binding == {"charge,bms", "discharge,alarm"}


def test_a_stale_measurement_disappears_while_the_age_and_the_limits_stay():
    line = Timeline()
    line.hear(1.0)
    metrics = scrape(line, 61.0)
    assert metrics["bank_voltage_volts"] == metrics["pack_voltage_volts"] == {}
    assert (metrics["pack_up"], metrics["pack_data_age_seconds"]) == ({"a": 0}, {"a": 60})
    assert metrics["charge_current_limit_amperes"] == {"": 0}
    assert metrics["bank_alarm"] == {"bms_lost,protection": 1}


def test_before_the_first_reading_there_are_no_numbers():
    metrics = scrape(Timeline(), 1.0)
    assert {name for name, samples in metrics.items() if samples} == {
        "build_info",
        "tasks",
        "pack_up",
        "pack_rejected_readings",
    }


def test_the_stage_the_terms_of_cvl_and_the_energy():
    line = Regulated()
    line.run(3, **cells_at(3.44, 3.52, current=10.0))
    metrics = scrape(line, 3.0)
    assert metrics["charge_stage"] == {"bulk": 0, "absorption": 1, "float": 0}
    assert metrics["charge_voltage_term_binding"] == {"chemistry": 0, "bms": 0, "cell_voltage": 1}
    assert metrics["charge_voltage_term_volts"]["bms"] == 56
    assert metrics["bank_energy_joules"] == {"charge": pytest.approx(2 * 551.2), "discharge": 0}


def exposed(snapshot, **options):
    registry = CollectorRegistry()
    registry.register(GatewayCollector(lambda: snapshot, **options))
    return generate_latest(registry).decode()


def pack_with(**values):
    pack = PackStatus("a", Link.FRESH, 0.0, values, frozenset(), 0)
    return Snapshot(None, (pack,), (), {}, pack_profiles={"a": "pace"})


def test_every_family_is_declared_even_without_samples():
    def declarations(text):
        return [line for line in text.splitlines() if line.startswith(("# HELP", "# TYPE"))]

    line = Regulated()
    line.run(3)
    full = replace(
        pack_with(cell_voltages=(3.3,)),
        bank=line.state(3.0),
        targets=(TargetStatus("t", True, {"sent": 1}),),
    )
    empty = declarations(exposed(Snapshot(None, (), (), {}), cell_metrics=False))
    assert empty == declarations(exposed(full))
    assert "# TYPE bms_bridge_reaction_seconds histogram" in empty


@pytest.mark.parametrize("wanted", [True, False])
def test_the_series_of_cells_and_probes_can_be_turned_off(wanted):
    text = exposed(pack_with(cell_voltages=(3.3,), cell_temperatures=(20.0,)), cell_metrics=wanted)
    assert ('cell="1"' in text, 'probe="1"' in text) == (wanted, wanted)


def test_text_from_a_device_stays_inside_its_label():
    model = 'P16"} 1\n\\'
    families = text_string_to_metric_families(exposed(pack_with(model=model)))
    ((sample,),) = (it.samples for it in families if it.name == "bms_bridge_pack_info")
    assert [sample.labels[key] for key in ("model", "profile", "serial_number")] == [
        model,
        "pace",
        "",
    ]


def test_the_soc_that_is_sent_stands_beside_that_of_the_bms_until_both_are_stale():
    line = Regulated()
    line.run(3, soc=100.0)
    metrics = scrape(line, 3.0)
    assert (metrics["bank_soc_ratio"], metrics["bank_bms_soc_ratio"]) == ({"": 0.99}, {"": 1})
    assert metrics["pack_soc_ratio"] == {"a": 1}
    metrics = scrape(line, 60.0)
    assert metrics["bank_soc_ratio"] == metrics["bank_bms_soc_ratio"] == {}
