"""Log-log fits of the worst rung's regret: against the horizon, the dimension and the price."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

import numpy as np

from paidreg.agenda.points import Series
from paidreg.analysis.bootstrap import Estimate, log_log_slope
from paidreg.analysis.samples import REGRETS, Measured
from paidreg.store.results import table_of

if TYPE_CHECKING:
    import pandas as pd

SLOPE_COLUMNS = [
    *("experiment", "learner", "dimension", "quantity", "first_horizon", "last_horizon", "slope", "low", "high"),
    *("kind", "engine", "family", "seeds", "price"),
]

Axis = Literal["dimension", "price"]
HELD: dict[Axis, Axis] = {"dimension": "price", "price": "dimension"}  # what stays fixed along each


def slopes_table(study: list[Measured]) -> pd.DataFrame:
    """For each series, a global fit over its window, then the local slope between neighbouring horizons."""
    rows = []
    for measured in study:
        series = measured.series
        if len(series.window) < 2 or series.checks:
            continue
        fits = [("global", quantity, series.window) for quantity in REGRETS]
        fits += [("local", "regret", list(pair)) for pair in pairwise(series.horizons)]
        for kind, quantity, horizons in fits:
            slope = measured.slope(quantity, horizons)
            if math.isfinite(slope.value):
                names = (series.experiment, series.learner, series.dimension, quantity, horizons[0], horizons[-1])
                row = (*names, *slope, kind, series.engine, series.family, series.seeds, series.price)
                rows.append(dict(zip(SLOPE_COLUMNS, row, strict=True)))
    return table_of(rows, SLOPE_COLUMNS)


def line_of(series: Series, axis: Axis) -> tuple[str, str, float | None]:
    """What the series along one axis share."""
    return series.experiment, series.learner, getattr(series, HELD[axis])


def along(study: list[Measured], axis: Axis) -> list[list[Measured]]:
    """The series of each experiment and learner that differ only on this axis, where there are two or more."""
    groups = defaultdict(list)
    for measured in study:
        groups[line_of(measured.series, axis)].append(measured)
    return [group for group in groups.values() if len(group) > 1]


def exponent_along(group: list[Measured], axis: Axis, quantity: str, horizon: int) -> Estimate:
    worst = np.concatenate([measured.worst(quantity, [horizon]) for measured in group], axis=1)
    return group[0].estimate(log_log_slope([getattr(measured.series, axis) for measured in group], worst))


def exponents_table(study: list[Measured], axis: Axis) -> pd.DataFrame:
    columns = ["experiment", "learner", "horizon", "quantity", f"first_{axis}", f"last_{axis}"]
    columns += ["slope", "low", "high", "engine", HELD[axis]]
    rows = []
    for group in along(study, axis):
        first, ends = group[0].series, [getattr(group[end].series, axis) for end in (0, -1)]
        for horizon in first.horizons:
            for quantity in REGRETS:
                names = (first.experiment, first.learner, horizon, quantity, *ends)
                row = (
                    *names,
                    *exponent_along(group, axis, quantity, horizon),
                    first.engine,
                    getattr(first, HELD[axis]),
                )
                rows.append(dict(zip(columns, row, strict=True)))
    return table_of(rows, columns)
