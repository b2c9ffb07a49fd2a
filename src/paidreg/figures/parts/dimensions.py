"""What the figures of regret against the dimension share."""

import pandas as pd

from paidreg.figures.parts.axes import signed


def sweeps(rows: pd.DataFrame, family: str) -> list[pd.DataFrame]:
    """For each experiment and learner with several dimensions of a family, its rows at the longest horizon."""
    groups = rows[rows.family.str.startswith(family)].groupby(["experiment", "learner"], sort=False)
    longest = (points[points.horizon == points.horizon.max()] for _, points in groups)
    return [points.sort_values("dimension", kind="stable") for points in longest if points.dimension.nunique() > 1]


def exponent(fits: pd.DataFrame, points: pd.DataFrame, quantity: str) -> str:
    """The fitted power of d in one of those sweeps."""
    first = points.iloc[0]
    own = fits[(fits.experiment == first.experiment) & (fits.learner == first.learner) & (fits.quantity == quantity)]
    return signed(own.slope.iloc[-1])
