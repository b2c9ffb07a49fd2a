"""One series against another: learners on shared draws, and an engine against the one below it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from paidreg.analysis.bootstrap import interval
from paidreg.analysis.samples import Measured
from paidreg.store.results import table_of
from paidreg.support.checks import Array

if TYPE_CHECKING:
    import pandas as pd

COMPARISON_COLUMNS = [
    *("experiment", "dimension", "horizon", "learner", "other", "seeds"),
    *("regret", "other_regret", "difference", "low", "high", "price"),
]
AGREEMENT_COLUMNS = [
    *("experiment", "learner", "instance", "horizon", "quantity", "engine", "leap_fraction", "default"),
    *("reference_engine", "reference", "value", "bias", "low", "high", "worst", "price"),
]


def rivals(study: list[Measured]) -> list[list[Measured]]:
    """The learners of each experiment, dimension and price."""
    groups = defaultdict(list)
    for measured in study:
        if not measured.series.checks:
            groups[measured.series.experiment, measured.series.dimension, measured.series.price].append(measured)
    return list(groups.values())


def paired(one: Measured, other: Measured) -> tuple[int, Array, Array]:
    """The number of seeds that both ran, and each one's regret on the same resamples of those."""
    seeds = min(one.series.seeds, other.series.seeds)
    return seeds, one.last_worst(seeds), other.last_worst(seeds)


def comparisons_table(study: list[Measured]) -> pd.DataFrame:
    """Each pair in an experiment, at its longest horizon. Of two from sweeps, one must be its sweep's best."""
    rows = []
    for group in rivals(study):
        worst_first = sorted(group, key=lambda measured: -measured.last_worst(measured.series.seeds)[0])
        best = {measured.series.sweep: measured.series.learner for measured in worst_first}
        for one, other in combinations(sorted(group, key=lambda measured: not measured.series.own), 2):
            if all(side.sweep and side.learner != best[side.sweep] for side in (one.series, other.series)):
                continue
            series, (seeds, first, second) = one.series, paired(one, other)
            names = (series.experiment, series.dimension, series.horizons[-1], series.learner, other.series.learner)
            row = (*names, seeds, first[0], second[0], *interval(first - second, seeds), series.price)
            rows.append(dict(zip(COMPARISON_COLUMNS, row, strict=True)))
    return table_of(rows, COMPARISON_COLUMNS)


def agreement_rows(reference: Measured, study: list[Measured]) -> Iterator[dict[str, Any]]:
    """The relative bias of each cross-check of a series, on each rung."""
    base = reference.series
    for check in study:
        series = check.series
        same = (series.learner, series.dimension, series.price) == (base.learner, base.dimension, base.price)
        if series.checks != base.experiment or not same:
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
                    yield dict(zip(AGREEMENT_COLUMNS, (*names, *method, *values, base.price), strict=True))


def agreement_table(study: list[Measured]) -> pd.DataFrame:
    return table_of([row for measured in study for row in agreement_rows(measured, study)], AGREEMENT_COLUMNS)
