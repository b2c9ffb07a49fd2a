"""What the figures of regret against the dimension share."""

import pandas as pd
from matplotlib.axes import Axes

from paidreg.figures import parts
from paidreg.store.results import Results
from paidreg.support.notation import compact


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
