"""How does regret grow with the number of features?"""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paidreg.analysis.results import Results
from paidreg.figures import parts, style
from paidreg.notation import compact


def widest_experiment(study: parts.Curves, family: str) -> pd.DataFrame:
    """The longest horizon of the family's experiment with the most dimensions."""
    rows = study.worst[study.worst.family.str.startswith(family)]
    rows = rows[rows.experiment == rows.groupby("experiment").dimension.nunique().idxmax()]
    return rows[rows.horizon == rows.horizon.max()]


def exponent_label(results: Results, points: pd.DataFrame, quantity: str) -> str:
    fits, first = results.table("dimension_slopes"), points.iloc[0]
    fit = fits[
        (fits.experiment == first.experiment) & (fits.learner == first.learner) & (fits.quantity == quantity)
    ].iloc[-1]
    return f"{fit.slope:.2f} [{fit.low:.2f}, {fit.high:.2f}]"


def finish_panel(axis: Axes, rows: pd.DataFrame, ylabel: str, title: str) -> None:
    parts.log_axes(axis, "dimension $d$", ylabel, f"{title}, T = {compact(int(rows.horizon.iloc[0]))}")
    parts.dimension_axis(axis, rows.dimension)
    low, high = axis.get_ylim()
    axis.set_ylim(top=high * (high / low) ** 0.3)
    parts.slope_legend(axis, "exponent in $d$", columns=1)


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    rows = widest_experiment(study, "averaging")
    figure, (axes,) = style.new_figure(1, 2, height=3.3)
    told = rows.told_noise
    handles = []
    for axis, side, title in zip(axes, (rows[told], rows[~told]), ("Known noise", "Unknown noise"), strict=True):
        axis.set_visible(len(side) > 0)
        if side.empty:
            continue
        for learner, points in side.groupby("learner", sort=False):
            values = (points.regret, points.low, points.high, points.engine)
            parts.band(
                axis, points.dimension, *values, study.colours[learner], exponent_label(results, points, "regret")
            )
            if points.bound.notna().all():
                handles.append(parts.reference(axis, points.dimension, points.bound, "upper bound", ":"))
                handles.append(
                    parts.reference(
                        axis, points.dimension, points.most_possible, "the most that any policy can lose", "-."
                    )
                )
        finish_panel(axis, side, "regret", f"{title}: averaging")
    parts.legend(figure, rows.learner.unique(), study.colours, rows.engine, handles)
    return figure
