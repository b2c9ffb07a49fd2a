"""Lines on an axis: measurements in their intervals, and references."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from paidreg.figures.parts.looks import CONTROL_COLOURS, line_look, marker
from paidreg.support import palette


def band(axis: Axes, x: Any, y: Any, low: Any, high: Any, engines: Any, colour: str, label: str | None = None) -> None:
    """A line in its 95% interval. Markers tell the methods apart, and are hollow where the method is not exact."""
    axis.plot(x, y, label=label, **line_look(colour))
    axis.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0)
    for engine in engines.unique() if colour not in CONTROL_COLOURS else set(engines) - {"exact"}:
        axis.plot(x[engines == engine], y[engines == engine], color=colour, **marker(engine, colour))


def reference(axis: Axes, x: Any, y: Any, label: str, linestyle: Any) -> Line2D:
    """Draw a line that is not a measurement, and return its entry for the figure's legend."""
    axis.plot(x, y, color=palette.REFERENCE, linestyle=linestyle, linewidth=0.9)
    return Line2D([], [], color=palette.REFERENCE, linestyle=linestyle, linewidth=0.9, label=label)


def level(axis: Axes, value: float, label: str) -> None:
    axis.axhline(value, color=palette.REFERENCE, linestyle=":", linewidth=0.7, zorder=1)
    axis.annotate(label, (1, value), (2, 0), ("axes fraction", "data"), "offset points", va="center", fontsize=7)
