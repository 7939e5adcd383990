"""What the manual's pictures have in common."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

BLUE, ORANGE, GREY = "#0b62a4", "#d9730d", "#777777"


def save(figure: Figure, file: Path) -> None:
    for axes in figure.axes:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    # The same figure gives the same bytes.
    with matplotlib.rc_context({"svg.hashsalt": "manual", "svg.fonttype": "none"}):
        figure.savefig(file, metadata={"Date": None} if file.suffix == ".svg" else None)
