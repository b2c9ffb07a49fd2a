"""Pieces that several regret figures are made of."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from paidreg.analysis.results import Results
from paidreg.figures import style

# In order of preference, where two methods cover one horizon.
MARKERS = {"exact": "o", "step": "o", "leap": "^", "fluid": "s"}
METHODS = {"exact": "exact", "step": "exact", "leap": "leap (approximation)", "fluid": "fluid (forecast)"}
FLOOR_LABELS = {"two_arm": r"floor $\sqrt{T}/240$", "k_profile": r"floor $T^{2/3}/256$"}
HORIZON = "horizon $T$"
CONTROL_COLOURS = (style.COLOURS["fixed-payment"], style.COLOURS["round-robin"])
_OWN_COLOURS = ("#000000", style.PALETTE[1], style.PALETTE[5], style.PALETTE[6], style.PALETTE[8])


class Curves:
    """The worst rung's regret and its slopes, by family and learner."""

    def __init__(self, results: Results) -> None:
        self.fits = results.table("slopes").astype({"first_horizon": float, "last_horizon": float})
        table = results.table("regret").astype({"horizon": float})
        self.worst = table[table.worst & ~table.validation]
        self.colours = colours_for(table.learner)

    def by_learner(self, family: str, engines: Iterable[str] = MARKERS) -> dict[str, pd.DataFrame]:
        """Each learner's points, joined across experiments that have several horizons."""
        rows = self.worst[(self.worst.family == family) & self.worst.engine.isin(list(engines))]
        rows = rows[rows.groupby("experiment").horizon.transform("nunique") > 1]
        curves = {}
        for learner, points in rows.groupby("learner", sort=False):
            points = points[points.dimension == points.dimension.min()]
            ranked = points.sort_values("engine", key=lambda column: column.map(list(MARKERS).index), kind="stable")
            curves[str(learner)] = ranked.drop_duplicates("horizon").sort_values("horizon")
        return curves

    def slopes(self, points: pd.DataFrame, kind: str, quantity: str = "regret") -> pd.DataFrame:
        fits, first = self.fits, points.iloc[0]
        same = fits.experiment.isin(points.experiment) & (fits.learner == first.learner)
        return fits[same & (fits.dimension == first.dimension) & (fits.kind == kind) & (fits.quantity == quantity)]

    def plot(self, axis: Axes, points: pd.DataFrame, divisor: Any = 1.0, label: str | None = None) -> None:
        mean, low, high = (points[column] / divisor for column in ("regret", "low", "high"))
        band(axis, points.horizon, mean, low, high, points.engine, self.colours[points.learner.iloc[0]], label)

    def plot_with_slope(self, axis: Axes, points: pd.DataFrame, with_payment: bool = False) -> None:
        total, payment = (self.slopes(points, "global", part).slope for part in ("regret", "payment_regret"))
        label = f"{total.iloc[0]:.2f}" if len(total) else None
        if label and with_payment and len(payment):
            label += f" ({payment.iloc[0]:.2f})"
        self.plot(axis, points, label=label)

    def plot_local_slopes(self, axis: Axes, points: pd.DataFrame) -> None:
        local = self.slopes(points, "local").sort_values("first_horizon")
        if local.empty:
            return
        middle = (local.first_horizon * local.last_horizon) ** 0.5
        band(axis, middle, local.slope, local.low, local.high, local.engine, self.colours[points.learner.iloc[0]])


def colours_for(learners: Iterable[str]) -> dict[str, str]:
    own = sorted(set(learners) - set(style.COLOURS))
    return style.COLOURS | dict(zip(own, cycle(_OWN_COLOURS), strict=False))


def band(axis: Axes, x: Any, y: Any, low: Any, high: Any, engines: Any, colour: str, label: str | None = None) -> None:
    """A line in its 95% interval. Markers tell the methods apart, and are hollow where the method is not exact."""
    axis.plot(x, y, label=label, **line_look(colour))
    axis.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0)
    for engine in engines.unique() if colour not in CONTROL_COLOURS else set(engines) - {"exact"}:
        axis.plot(x[engines == engine], y[engines == engine], color=colour, **_marker(engine, colour))


def line_look(colour: str) -> dict[str, Any]:
    """Controls are dashed, because an algorithm in its linear phase lies right under them."""
    return {"color": colour, "linestyle": (0, (2.5, 1.5)) if colour in CONTROL_COLOURS else "-"}


def _marker(engine: str, colour: str) -> dict[str, Any]:
    face = colour if MARKERS[engine] == "o" else "white"
    return {
        "linestyle": "",
        "marker": MARKERS[engine],
        "markerfacecolor": face,
        "markeredgecolor": colour,
        "markeredgewidth": 0.8,
    }


def reference(axis: Axes, x: Any, y: Any, label: str, linestyle: Any) -> Line2D:
    """Draw a line that is not a measurement, and return its entry for the figure's legend."""
    axis.plot(x, y, color=style.REFERENCE, linestyle=linestyle, linewidth=0.9)
    return Line2D([], [], color=style.REFERENCE, linestyle=linestyle, linewidth=0.9, label=label)


def level(axis: Axes, value: float, label: str) -> None:
    axis.axhline(value, color=style.REFERENCE, linestyle=":", linewidth=0.7, zorder=1)
    axis.annotate(label, (1, value), (2, 0), ("axes fraction", "data"), "offset points", va="center", fontsize=7)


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


def slope_legend(axis: Axes, title: str = "fitted slope", location: str = "upper left", columns: int = 2) -> None:
    if axis.get_legend_handles_labels()[0]:
        options = {
            "handlelength": 1,
            "columnspacing": 0.8,
            "handletextpad": 0.4,
            "labelspacing": 0.2,
            "borderaxespad": 0.1,
        }
        axis.legend(title=title, title_fontsize=7, loc=location, ncols=columns, alignment="left", **options)  # type: ignore[call-overload]


def legend(
    figure: Figure,
    learners: Iterable[str],
    colours: dict[str, str],
    engines: Iterable[str] = (),
    more: Iterable[Line2D] = (),
) -> None:
    """One legend under the figure: learners, then methods unless all are exact, then reference lines."""
    labels = {name: style.LABELS.get(name, style.literal(name)) for name in learners}
    handles = [Line2D([], [], label=label, **line_look(colours[name])) for name, label in labels.items()]
    methods = {METHODS[engine]: engine for engine in MARKERS if engine in set(engines)}
    if set(methods) - {"exact"}:
        handles += [
            Line2D([], [], label=label, **_marker(engine, style.REFERENCE)) for label, engine in methods.items()
        ]
    handles += {handle.get_label(): handle for handle in more}.values()
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
