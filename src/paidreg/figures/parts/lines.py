"""Lines on an axis: measurements in their intervals, and references. ``finish`` writes each one's label beside it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from paidreg.engines.card import SAMPLED
from paidreg.figures.parts.looks import CONTROL_DASHES, METHODS, Look, marker
from paidreg.support import palette

DOTTED = (0, (1, 1.8))


def band(axis: Axes, x: Any, y: Any, low: Any, high: Any, engines: Any, look: Look) -> None:
    """A line in its interval, with a marker for the method of each point."""
    axis.plot(x, y, label=look.label, **look.line)
    axis.fill_between(x, low, high, color=look.colour, alpha=0.2, linewidth=0)
    marks(axis, x, y, engines, look)


def marks(axis: Axes, x: Any, y: Any, engines: Any, look: Look) -> None:
    for method in dict.fromkeys(METHODS[engine] for engine in engines):
        if method is not SAMPLED or look.dashes != CONTROL_DASHES or len(x) == 1:
            chosen = [METHODS[engine] is method for engine in engines]
            style = marker(method, look.colour) | {"zorder": look.line["zorder"] + 0.05}
            style["markersize"] += max(look.width - 1.3, 0)
            axis.plot(np.asarray(x)[chosen], np.asarray(y)[chosen], gid=method.label, **style)


def reference(axis: Axes, x: Any, y: Any, label: str, linestyle: Any = DOTTED) -> None:
    """A line that is not a measurement."""
    axis.plot(x, y, color=palette.REFERENCE, linestyle=linestyle, linewidth=0.8, label=label, zorder=1.8)


def level(axis: Axes, value: float, label: str, linestyle: Any = DOTTED) -> None:
    axis.axhline(value, color=palette.REFERENCE, linestyle=linestyle, linewidth=0.8, label=label, zorder=1.8)


def floor(axis: Axes, value: float, label: str) -> None:
    """A lower bound on an axis that is divided by its rate, over the ground that it rules out. Set the limits first."""
    limits = axis.get_ylim()
    level(axis, value, label, "-")
    axis.axhspan(limits[0], value, color="0.94", linewidth=0, zorder=0)
    axis.set_ylim(limits)
