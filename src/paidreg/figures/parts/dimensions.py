"""What the figures of regret against the dimension or the price share."""

import pandas as pd

from paidreg.figures.parts.axes import signed

_HELD = {"dimension": "price", "price": "dimension"}


def sweeps(
    rows: pd.DataFrame, families: str | tuple[str, ...], axis: str = "dimension", longest_only: bool = True
) -> list[pd.DataFrame]:
    """The rows of each experiment, learner and horizon that has several values on the axis."""
    rows = rows[rows.family.str.startswith(families)]
    if longest_only:
        rows = rows[rows.horizon == rows.groupby(["experiment", "learner"]).horizon.transform("max")]
    groups = rows.groupby(["experiment", "learner", "horizon", _HELD[axis]], sort=False, dropna=False)
    return [points.sort_values(axis, kind="stable") for _, points in groups if points[axis].nunique() > 1]


def exponent(fits: pd.DataFrame, points: pd.DataFrame, quantity: str) -> str:
    """The fitted power in one of those sweeps."""
    first, held = points.iloc[0], "price" if "price" in fits else "dimension"
    same = (fits.experiment == first.experiment) & (fits.learner == first.learner) & (fits.quantity == quantity)
    same &= (fits.horizon.astype(float) == first.horizon) & ((fits[held] == first[held]) | fits[held].isna())
    return signed(fits[same].slope.iloc[0])
