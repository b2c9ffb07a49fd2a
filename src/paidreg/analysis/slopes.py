"""Log-log fits of the worst rung's regret: against the horizon, and against the dimension."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from paidreg.analysis.bootstrap import Estimate, log_log_slope
from paidreg.analysis.samples import REGRETS, Measured
from paidreg.store.results import table_of

if TYPE_CHECKING:
    import pandas as pd

SLOPE_COLUMNS = [
    *("experiment", "learner", "dimension", "quantity", "first_horizon", "last_horizon", "slope", "low", "high"),
    *("kind", "engine", "family", "seeds"),
]
DIMENSION_COLUMNS = [
    *("experiment", "learner", "horizon", "quantity", "first_dimension", "last_dimension", "slope", "low", "high"),
    "engine",
]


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
                row = (*names, *slope, kind, series.engine, series.family, series.seeds)
                rows.append(dict(zip(SLOPE_COLUMNS, row, strict=True)))
    return table_of(rows, SLOPE_COLUMNS)


def across_dimensions(study: list[Measured]) -> list[list[Measured]]:
    """The series of each experiment and learner, where there are two dimensions or more."""
    groups = defaultdict(list)
    for measured in study:
        groups[measured.series.experiment, measured.series.learner].append(measured)
    return [group for group in groups.values() if len(group) > 1]


def dimension_slope(group: list[Measured], quantity: str, horizon: int) -> Estimate:
    worst = np.concatenate([measured.worst(quantity, [horizon]) for measured in group], axis=1)
    return group[0].estimate(log_log_slope([measured.series.dimension for measured in group], worst))


def dimension_table(study: list[Measured]) -> pd.DataFrame:
    rows = []
    for group in across_dimensions(study):
        first, last = group[0].series, group[-1].series
        for horizon in first.horizons:
            for quantity in REGRETS:
                names = (first.experiment, first.learner, horizon, quantity, first.dimension, last.dimension)
                row = (*names, *dimension_slope(group, quantity, horizon), first.engine)
                rows.append(dict(zip(DIMENSION_COLUMNS, row, strict=True)))
    return table_of(rows, DIMENSION_COLUMNS)
