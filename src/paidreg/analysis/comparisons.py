"""One series against another: learners on shared draws, and an engine against the one below it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from paidreg.analysis.bootstrap import interval, resampled_means
from paidreg.analysis.samples import Measured
from paidreg.store.results import table_of

if TYPE_CHECKING:
    import pandas as pd

COMPARISON_COLUMNS = [
    *("experiment", "dimension", "horizon", "learner", "other", "seeds"),
    *("regret", "other_regret", "difference", "low", "high"),
]
AGREEMENT_COLUMNS = [
    *("experiment", "learner", "instance", "horizon", "quantity", "engine", "leap_fraction", "default"),
    *("reference_engine", "reference", "value", "bias", "low", "high", "worst"),
]


def comparisons_table(study: list[Measured]) -> pd.DataFrame:
    """Each pair of an experiment's learners at its longest horizon, paired on the seeds that both ran."""
    groups, rows = defaultdict(list), []
    for measured in study:
        if not measured.series.checks:
            groups[measured.series.experiment, measured.series.dimension].append(measured)
    for (experiment, dimension), group in groups.items():
        for one, other in combinations(sorted(group, key=lambda measured: not measured.series.own), 2):
            seeds = min(one.series.seeds, other.series.seeds)
            paired = np.stack([measured.final("regret", -1)[:, :seeds] for measured in (one, other)])
            worst = resampled_means(paired, one.resamples, one.points[0].study_seed).max(axis=2)
            names = (experiment, dimension, one.series.horizons[-1], one.series.learner, other.series.learner, seeds)
            row = (*names, *worst[0], *interval(worst[:, 0] - worst[:, 1], seeds))
            rows.append(dict(zip(COMPARISON_COLUMNS, row, strict=True)))
    return table_of(rows, COMPARISON_COLUMNS)


def agreement_rows(reference: Measured, study: list[Measured]) -> Iterator[dict[str, Any]]:
    """The relative bias of each cross-check of a series, on each rung."""
    base = reference.series
    for check in study:
        series = check.series
        if (series.checks, series.learner, series.dimension) != (base.experiment, base.learner, base.dimension):
            continue
        for index, point in enumerate(reference.points):
            for quantity in ("regret", "payment_regret"):
                expected, found = reference.means(quantity, index), check.means(quantity, index)
                for number, rung in enumerate(point.rungs()):
                    with np.errstate(divide="ignore", invalid="ignore"):
                        ratio = found[:, number] / expected[:, number]
                    bias = reference.estimate(np.where(found[:, number] == expected[:, number], 0.0, ratio - 1))
                    names = (base.experiment, base.learner, rung.label or base.family, point.horizon, quantity)
                    method = (series.engine, series.leap_fraction, series.default_method, base.engine)
                    values = (expected[0, number], found[0, number], *bias, number == expected[0].argmax())
                    yield dict(zip(AGREEMENT_COLUMNS, (*names, *method, *values), strict=True))


def agreement_table(study: list[Measured]) -> pd.DataFrame:
    return table_of([row for measured in study for row in agreement_rows(measured, study)], AGREEMENT_COLUMNS)
