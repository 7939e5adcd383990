"""Prints the dashboard that is kept in dashboards/bms-bridge.json."""

from collections.abc import Iterator

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import dashboard as model
from panels import DATASOURCE, figure, graph, timeline, words

Panels = Iterator[Builder[model.Panel]]

JOULES_PER_KWH = 3_600_000
BINDS = {1: ("binds", "blue")}


def site(metric: str, *matchers: str) -> str:
    return "bms_bridge_" + metric + "{" + ", ".join(('site="$site"', *matchers)) + "}"


def pack(metric: str, *matchers: str) -> str:
    return site(metric, 'pack=~"$pack"', *matchers)


def rate(series: str) -> str:
    return f"rate({series}[$__rate_interval])"


def binding(direction: str) -> str:
    return site("limit_term_binding", f'direction="{direction}"') + " == 1"


def overview() -> Panels:
    voltage, current = site("bank_voltage_volts"), site("bank_current_amperes")
    soc = site("bank_soc_ratio")
    yield figure("State of charge", {"SOC": soc}, "percentunit", 0)
    yield figure("Voltage", {"Voltage": voltage}, "volt")
    yield figure("Power into the battery", {"Power": f"{voltage} * {current}"}, "watt")
    yield words("Charge stage", {"{{stage}}": site("charge_stage") + " == 1"})
    yield words("Charging is limited by", {"{{term}}": binding("charge")})
    yield words("Discharging is limited by", {"{{term}}": binding("discharge")})
    charge = {
        "Bank, as sent": soc,
        "Bank, by its BMSs": site("bank_bms_soc_ratio"),
        "{{pack}}": pack("pack_soc_ratio"),
    }
    yield graph("State of charge over time", charge, "percentunit").min(0).max(1)
    yield graph("Current of each pack", {"{{pack}}": pack("pack_current_amperes")}, "amp")
    # One series for each alarm, whose value tells its severity.
    alarms = {
        legend: " or ".join(
            f"{level} * max by (pack, alarm) ({select(metric, matcher)})"
            for level, matcher in ((2, 'severity="protection"'), (1, 'severity="warning"'))
        )
        for legend, select, metric in (
            ("Bank: {{alarm}}", site, "bank_alarm"),
            ("{{pack}}: {{alarm}}", pack, "pack_alarm"),
        )
    }
    severities = {1: ("warning", "orange"), 2: ("protection", "red")}
    yield timeline("Alarms", alarms, severities).no_value("No alarms").span(18)
    # After a power cut the counter steps back a little, which increase() would take for a reset.
    energy = f"delta({site('bank_energy_joules_total')}[$__range]) / {JOULES_PER_KWH}"
    yield figure("Energy in this period", {"{{direction}}": energy}, "kwatth").span(6).height(6)


def limits() -> Panels:
    currents = {
        "Current": site("bank_current_amperes"),
        "Charge limit": site("charge_current_limit_amperes"),
        "Discharge limit": "-" + site("discharge_current_limit_amperes"),
    }
    yield graph("Current and its limits", currents, "amp")
    voltages = {
        "Voltage": site("bank_voltage_volts"),
        "Charge limit": site("charge_voltage_limit_volts"),
        "Discharge limit": site("discharge_voltage_limit_volts"),
    }
    yield graph("Voltage and its limits", voltages, "volt")
    for direction in ("charge", "discharge"):
        terms = site("limit_term_amperes", f'direction="{direction}"')
        yield graph(f"Terms of the {direction} limit", {"{{term}}": terms}, "amp").description(
            "The limit is the least of them."
        )
    for title, query in {
        "What sets the charge limit": binding("charge"),
        "What sets the discharge limit": binding("discharge"),
        "What sets the charge voltage": site("charge_voltage_term_binding") + " == 1",
    }.items():
        yield timeline(title, {"{{term}}": query}, BINDS).span(8)


def cells() -> Panels:
    high, low = pack("pack_cell_voltage_max_volts"), pack("pack_cell_voltage_min_volts")
    extremes = {"{{pack}} highest": high, "{{pack}} lowest": low}
    yield graph("Highest and lowest cell", extremes, "volt").decimals(3)
    yield graph("Cell spread", {"{{pack}}": f"{high} - {low}"}, "volt").min(0)
    each = {"{{pack}} cell {{cell}}": pack("pack_cell_voltage_volts")}
    yield (
        graph("Each cell", each, "volt")
        .decimals(3)
        .description("Empty where monitor.cell_metrics is false.")
    )
    temperatures = {
        "{{pack}} highest": pack("pack_temperature_max_celsius"),
        "{{pack}} lowest": pack("pack_temperature_min_celsius"),
    }
    yield graph("Cell temperature", temperatures, "celsius")


def links() -> Panels:
    parts = {
        "Gateway": 'up{job="bms-bridge", site="$site"}',
        "Pack {{pack}}": pack("pack_up"),
        "Interface of {{target}}": site("target_up"),
        "Inverter on {{target}}": site("inverter_link", 'status="heard"'),
    }
    yield timeline("Links", parts, {0: ("down", "red"), 1: ("up", "green")}).span(24)
    yield graph("Age of the data", {"{{pack}}": pack("pack_data_age_seconds")}, "s").min(0)
    exchanges = {"{{pack}} {{outcome}}": rate(pack("modbus_exchanges_total"))}
    yield graph("Modbus exchanges", exchanges, "ops")
    events = rate(site("modbus_line_events_total", 'event!~"echo|pieces"'))
    yield graph("Line faults", {"{{event}} on {{port}}": events}, "ops").span(8)
    traffic = {
        "{{target}} frames {{outcome}}": rate(site("can_frames_total")),
        "{{target}} requests {{outcome}}": rate(site("target_requests_total")),
    }
    yield graph("Traffic to the inverter", traffic, "ops").span(8)
    buckets = f"increase({site('reaction_seconds_bucket')}[$__range])"
    reactions = {
        "{{target}} 99th percentile": f"histogram_quantile(0.99, {buckets}) >= 0",
        "{{target}} cuts": f"increase({site('reaction_seconds_count')}[$__range])",
    }
    plain_number = [
        model.DynamicConfigValue("unit", "none"),
        model.DynamicConfigValue("decimals", 0),
    ]
    yield (
        figure("Reaction time in this period", reactions, "s")
        .description("From the BMS reply that cuts a limit to the target's wire.")
        .override_by_query("B", plain_number)
        .span(8)
        .height(8)
    )
    devices = {
        "bms-bridge {{version}}": site("build_info"),
        "{{pack}}: {{model}} {{serial_number}} {{firmware_version}}": pack("pack_info"),
        "{{target}} speaks {{profile}}": site("target_info"),
    }
    yield words("Devices", devices).span(24)


def fleet() -> Panels:
    # A gateway that is down has no packs, and counts as 0.
    health = 'min by (site) (bms_bridge_pack_up or up{job="bms-bridge"})'
    states = {0: ("gateway or pack lost", "red"), 1: ("up", "green")}
    yield timeline("Sites", {"{{site}}": health}, states).height(8)
    soc = {"{{site}}": "bms_bridge_bank_soc_ratio"}
    yield graph("State of charge by site", soc, "percentunit").min(0).max(1)


def choice(label: str, series: str) -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable(label)
        .label(label.capitalize())
        .datasource(DATASOURCE)
        .query(f"label_values({series}, {label})")
        .refresh(model.VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(model.VariableSort.ALPHABETICAL_ASC)
    )


def build() -> model.Dashboard:
    every = model.VariableOption(text="All", value="$__all")
    board = (
        dashboard.Dashboard("bms-bridge")
        .uid("bms-bridge")
        .refresh("30s")
        .time("now-6h", "now")
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
        .with_variable(
            dashboard.DatasourceVariable("datasource").label("Source").type("prometheus")
        )
        .with_variable(choice("site", 'up{job="bms-bridge"}'))
        .with_variable(
            choice("pack", site("pack_up"))
            .multi(True)
            .include_all(True)
            .all_value(".*")
            .current(every)
        )
    )
    for title, panels in {
        "Overview": overview(),
        "Limits and their reasons": limits(),
        "Cells": cells(),
        "Link health": links(),
        "All sites": fleet(),
    }.items():
        board.with_row(dashboard.Row(title))
        for panel in panels:
            board.with_panel(panel)
    built = board.build()
    for number, part in enumerate(built.panels or (), 1):
        part.id_val = number
    return built


if __name__ == "__main__":
    print(JSONEncoder(sort_keys=True, indent=2).encode(build()))
