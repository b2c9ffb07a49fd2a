"""Estimates with their intervals, one to a row."""

import pandas as pd
from matplotlib.axes import Axes

from paidreg.figures.parts.looks import METHODS, Look, marker


def interval_rows(axis: Axes, looks: list[Look], rows: pd.DataFrame, column: str) -> None:
    """Each row's ``column`` between its ``low`` and ``high``, from the top down, named by its look."""
    for place, (look, row) in enumerate(zip(looks, rows.itertuples(), strict=True)):
        method = METHODS[row.engine]
        axis.plot([row.low, row.high], [place, place], color=look.colour, solid_capstyle="butt")
        axis.plot(getattr(row, column), place, gid=method.label, **marker(method, look.colour))
    axis.set_yticks(range(len(looks)), [look.label for look in looks])
    axis.set_ylim(len(looks) - 0.4, -0.6)
    axis.tick_params(axis="y", length=0)
    axis.spines["left"].set_visible(False)
    axis.grid(axis="y", color="0.92", linewidth=0.6)
