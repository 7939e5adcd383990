"""The kinds of panel that the dashboard is made of."""

from collections.abc import Mapping

from grafana_foundation_sdk.builders import (
    common,
    dashboard,
    prometheus,
    stat,
    statetimeline,
    timeseries,
)
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models import dashboard as model

DATASOURCE = style.DataSourceRef(type_val="prometheus", uid="${datasource}")

# PromQL by the legend of its series.
Queries = Mapping[str, str]
# The word and the colour for each value.
States = Mapping[int, tuple[str, str]]


def figure(title: str, queries: Queries, unit: str, decimals: int = 1) -> stat.Panel:
    """The present value. An instant query, so that a stale one vanishes here too."""
    return _stat(title, queries).unit(unit).decimals(decimals).no_value("unknown")


def words(title: str, queries: Queries) -> stat.Panel:
    """The legends of the series that exist now."""
    return _stat(title, queries).text_mode(style.BigValueTextMode.NAME).no_value("unknown")


def graph(title: str, queries: Queries, unit: str) -> timeseries.Panel:
    legend = (
        common.VizLegendOptions()
        .show_legend(True)
        .display_mode(style.LegendDisplayMode.LIST)
        .placement(style.LegendPlacement.BOTTOM)
    )
    return (
        timeseries.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .targets([query.range() for query in _targets(queries)])
        .unit(unit)
        .legend(legend)
        .tooltip(common.VizTooltipOptions().mode(style.TooltipDisplayMode.MULTI))
        .span(12)
        .height(8)
    )


def timeline(title: str, queries: Queries, states: States) -> statetimeline.Panel:
    """A band for each series, with a gap where it has no sample."""
    names = {
        str(value): model.ValueMappingResult(text=text, color=colour)
        for value, (text, colour) in states.items()
    }
    return (
        statetimeline.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .targets([query.range() for query in _targets(queries)])
        .mappings([model.ValueMap(names)])
        .color_scheme(_plain())
        .show_value(style.VisibilityMode.AUTO)
        .legend(common.VizLegendOptions().show_legend(False))
        .span(12)
        .height(6)
    )


def _stat(title: str, queries: Queries) -> stat.Panel:
    return (
        stat.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .targets([query.instant() for query in _targets(queries)])
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .graph_mode(style.BigValueGraphMode.NONE)
        .color_scheme(_plain())
        .span(4)
        .height(4)
    )


def _plain() -> dashboard.FieldColor:
    """Without it, Grafana paints every value above 80 red."""
    return dashboard.FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color("text")


def _targets(queries: Queries) -> list[prometheus.Dataquery]:
    return [
        prometheus.Dataquery().ref_id(chr(ord("A") + index)).expr(query).legend_format(legend)
        for index, (legend, query) in enumerate(queries.items())
    ]
