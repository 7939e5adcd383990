"""The picture of a season."""

from collections.abc import Sequence
from itertools import accumulate

from matplotlib.figure import Figure

from benchmarks.plots.style import BLUE, GREY, ORANGE
from bridge.sim.plant.season import Day
from bridge.sim.plant.weather import SLOTS_A_DAY

EVERY = 6


def draw(managed: Sequence[Day], plain: Sequence[Day]) -> Figure:
    figure = Figure(figsize=(9, 7.5), layout="constrained")
    soc, error, spread, top = figure.subplots(4, sharex=True)
    socs = [it for day in managed for it in day.socs][::EVERY]
    time = [slot * EVERY / SLOTS_A_DAY for slot in range(len(socs))]
    soc.plot(time, [true for true, _, _ in socs], color=BLUE, lw=0.8, label="True SOC")
    error.plot(time, [bms - true for true, _, bms in socs], color=ORANGE, label="The BMS's SOC")
    error.plot(time, [sent - true for true, sent, _ in socs], color=BLUE, label="The SOC sent")
    for days, color, label in ((managed, BLUE, "Managed"), (plain, GREY, "In passthrough")):
        nights = range(1, len(days) + 1)
        spread.plot(nights, [day.spread for day in days], color=color, label=label)
        top.plot(nights, [*accumulate(day.at_the_top for day in days)], color=color, label=label)
    units = ("%", "Error, points", "Cell spread, Ah", "Hours at the top")
    for axes, unit in zip(figure.axes, units, strict=True):
        axes.set_ylabel(unit)
    spread.set_ylim(bottom=0)
    top.set_xlabel("Days")
    return figure
