"""One series against another: learners on shared draws, and an engine against the one below it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from paidreg.analysis.bootstrap import Estimate, interval
from paidreg.analysis.samples import Measured, apart, is_bracketed
from paidreg.store.results import table_of
from paidreg.support.checks import Array

if TYPE_CHECKING:
    import pandas as pd

COMPARISON_COLUMNS = [
    *("experiment", "dimension", "horizon", "learner", "other", "seeds"),
    *("regret", "other_regret", "difference", "low", "high", "price", "settings"),
]
AGREEMENT_COLUMNS = [
    *("experiment", "learner", "instance", "horizon", "quantity", "engine", "leap_fraction", "default"),
    *("reference_engine", "reference", "value", "bias", "low", "high", "worst", "price", "settings"),
]


def rivals(study: list[Measured]) -> list[list[Measured]]:
    """The learners of each experiment, at each of its settings."""
    groups = defaultdict(list)
    for measured in study:
        if not measured.series.checks:
            groups[measured.series.meeting].append(measured)
    return list(groups.values())


def until(measured: Measured, horizon: int) -> Measured:
    """The same series, ending at one of its horizons."""
    count = measured.series.horizons.index(horizon) + 1
    if count == len(measured.points):
        return measured
    series = replace(measured.series, horizons=measured.series.horizons[:count])
    return replace(measured, series=series, points=measured.points[:count], values=measured.values[:count])


def fields(group: list[Measured]) -> Iterator[list[Measured]]:
    """Rivals at one horizon each, the longest first. Every pair meets at the longest horizon that both ran."""
    ladders = Counter(frozenset(one.series.horizons) for one in group)
    ends = set()
    for horizons, count in ladders.items():
        shared = [horizons & other for other in ladders if other != horizons or count > 1]
        ends |= {max(both) for both in shared if both} or {max(horizons)}
    for end in sorted(ends, reverse=True):
        yield [until(one, end) for one in group if end in one.series.horizons]


def paired(one: Measured, other: Measured) -> tuple[int, Array, Array]:
    """The number of seeds that both ran, and each one's regret on the same resamples of those."""
    seeds = min(one.series.seeds, other.series.seeds)
    return seeds, one.last_worst(seeds), other.last_worst(seeds)


def difference(one: Measured, other: Measured) -> Estimate:
    """The first one's regret less the other's, on the seeds that both ran."""
    seeds, first, second = paired(one, other)
    if not (is_bracketed(one.series) or is_bracketed(other.series)):
        return interval(first - second, seeds)
    return apart(
        *(
            side.estimate(values) if is_bracketed(side.series) else interval(values, seeds)
            for side, values in ((one, first), (other, second))
        )
    )


def comparisons_table(study: list[Measured]) -> pd.DataFrame:
    """Each pair in an experiment, where it meets. Of two from sweeps, one must be its sweep's best."""
    rows, met = [], set()
    for group in (field for everyone in rivals(study) for field in fields(everyone)):
        worst_first = sorted(group, key=lambda measured: -measured.last_worst(measured.series.seeds)[0])
        best = {measured.series.sweep: measured.series.learner for measured in worst_first}
        for one, other in combinations(sorted(group, key=lambda measured: not measured.series.own), 2):
            pair = (one.series.meeting, one.series.learner, other.series.learner)
            if pair in met or all(
                side.sweep and side.learner != best[side.sweep] for side in (one.series, other.series)
            ):
                continue
            met.add(pair)
            series, (seeds, first, second) = one.series, paired(one, other)
            names = (series.experiment, series.dimension, series.horizons[-1], series.learner, other.series.learner)
            row = (*names, seeds, first[0], second[0], *difference(one, other))
            rows.append(dict(zip(COMPARISON_COLUMNS, row, strict=False)) | series.columns())
    return table_of(rows, COMPARISON_COLUMNS)


def agreement_rows(reference: Measured, study: list[Measured]) -> Iterator[dict[str, Any]]:
    """The relative bias of each cross-check of a series, on each rung."""
    base = reference.series
    for check in study:
        series = check.series
        same = (series.learner, series.settings) == (base.learner, base.settings)
        if series.checks != base.experiment or not same:
            continue
        for index, point in enumerate(reference.points):
            for quantity in ("regret", "payment_regret"):
                expected, found = reference.resampled_ends(quantity, index), check.resampled_ends(quantity, index)
                for number, rung in enumerate(point.rungs()):
                    bias = _bias(found[..., number], expected[..., number], base.seeds)
                    names = (base.experiment, base.learner, rung.label or base.family, point.horizon, quantity)
                    method = (series.engine, series.leap_fraction, series.default_method, base.engine)
                    values = (expected[0, 0, number], found[0, 0, number], *bias, number == expected[0, 0].argmax())
                    yield dict(zip(AGREEMENT_COLUMNS, (*names, *method, *values), strict=False)) | base.columns()


def _bias(found: Array, expected: Array, seeds: int) -> Estimate:
    """From [middle or low or high, 1 + resample]. Each end is set against the other's opposite end."""
    expected = expected[[0, 2, 1]]
    with np.errstate(divide="ignore", invalid="ignore"):
        middle, low, high = (interval(one, seeds) for one in np.where(found == expected, 0.0, found / expected - 1))
    return Estimate(middle.value, low.low, high.high)


def agreement_table(study: list[Measured]) -> pd.DataFrame:
    return table_of([row for measured in study for row in agreement_rows(measured, study)], AGREEMENT_COLUMNS)
