"""Draws the manual's picture of a charge.

example: python -m benchmarks.plots.charge docs/charge.svg
"""

import argparse
from itertools import groupby, takewhile
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.plots.style import BLUE, GREY, ORANGE, save
from bridge.battery.alarms import Direction
from bridge.control.settings import ChargingMode
from bridge.sim.plant.converter import Habits
from bridge.sim.plant.pack import PackDesign
from bridge.sim.plant.trial import Moment, Run, Trial

TRIAL = Trial(packs=(PackDesign(lead=0.8),), inverter=Habits(lag=10.0), float_for=1500.0)
FROM_MINUTE = 80


def charge(mode: ChargingMode) -> list[Moment]:
    moments = takewhile(lambda it: it.direction is Direction.CHARGE, Run(TRIAL, mode).moments())
    return [moment for moment in moments if moment.seconds >= 60 * FROM_MINUTE][::3]


def minutes(moments: list[Moment]) -> list[float]:
    return [moment.seconds / 60 for moment in moments]


def draw() -> Figure:
    managed, plain = (charge(mode) for mode in ChargingMode)
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    current, voltage, cell = figure.subplots(3, sharex=True)
    time = minutes(managed)
    current.plot(time, [it.limits.charge for it in managed], color=ORANGE, label="CCL")
    current.plot(time, [it.current for it in managed], color=BLUE, label="Current")
    voltage.plot(time, [it.limits.highest for it in managed], color=ORANGE, label="CVL")
    voltage.plot(time, [it.voltage for it in managed], color=BLUE, label="Battery")
    cell.plot(time, [it.highest_cell for it in managed], color=BLUE, label="Highest cell")
    cell.plot(minutes(plain), [it.highest_cell for it in plain], color=GREY, label="In passthrough")
    cell.axhline(Run(TRIAL, ChargingMode.MANAGED).kind.trip_voltage[1], color="red", ls=":")
    cell.lines[-1].set_label("BMS trips")
    for stage, group in groupby(managed, lambda it: it.state.progress.stage):
        start = next(group).seconds / 60
        current.annotate(stage, (start, 1.04), xycoords=("data", "axes fraction"))
        for axes in figure.axes:
            axes.axvline(start, color="#dddddd", zorder=0)
    for axes, unit in zip(figure.axes, ("A", "V", "V"), strict=True):
        axes.set_ylabel(unit)
    cell.set_xlabel("Minutes since the charge began at 20 %")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    save(draw(), parser.parse_args().file)


if __name__ == "__main__":
    main()
