"""What the figures of regret against a swept key share."""

import pandas as pd

from paidreg.figures.parts.axes import signed
from paidreg.store.results import swept_keys


def sweeps(
    rows: pd.DataFrame, families: str | tuple[str, ...], axis: str = "dimension", longest_only: bool = True
) -> list[pd.DataFrame]:
    """The rows of each experiment, learner and horizon that has several values on the axis."""
    rows = rows[rows.family.str.startswith(families)]
    if longest_only:
        rows = rows[rows.horizon == rows.groupby(["experiment", "learner"]).horizon.transform("max")]
    held = [key for key in swept_keys(rows) if key != axis]
    groups = rows.groupby(["experiment", "learner", "horizon", *held], sort=False, dropna=False)
    return [points.sort_values(axis, kind="stable") for _, points in groups if points[axis].nunique() > 1]


def exponent(fits: pd.DataFrame, points: pd.DataFrame, quantity: str) -> str:
    """The fitted power in one of those sweeps."""
    first = points.iloc[0]
    same = (fits.experiment == first.experiment) & (fits.learner == first.learner) & (fits.quantity == quantity)
    same &= fits.horizon.astype(float) == first.horizon
    for key in set(swept_keys(fits)) & set(points):
        same &= (fits[key] == first[key]) | fits[key].isna()
    return signed(fits[same].slope.iloc[0])
