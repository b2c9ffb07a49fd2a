"""Scales and ticks."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

HORIZON = "horizon $T$"


def log_axes(axis: Axes, xlabel: str, ylabel: str, title: str = "", log_y: bool = True) -> None:
    log_y = log_y and axis.dataLim.y1 > 0  # regret can be exactly zero
    axis.set(xscale="log", yscale="log" if log_y else "linear", xlabel=xlabel, ylabel=ylabel, title=title)
    for scale in (axis.xaxis, axis.yaxis) if log_y else (axis.xaxis,):
        low, high = scale.get_view_interval()
        if not 0 < high < 100 * low:
            scale.set_major_locator(LogLocator(numticks=7))
        else:
            scale.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low > 4 else range(1, 10)))
            scale.set_major_formatter("{x:g}")
        scale.set_minor_locator(NullLocator())


def dimension_axis(axis: Axes, dimensions: Any) -> None:
    axis.set_xticks(sorted(set(dimensions)), [str(dim) for dim in sorted(set(dimensions))])
