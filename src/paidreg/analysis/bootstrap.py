"""Intervals from resampling whole seeds."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paidreg.support.checks import Array

BOOTSTRAP_STREAM = 2**32
WEIGHTS_AT_ONCE = 2**21


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def resampled_means(values: Array, resamples: int, study_seed: int) -> Array:
    """Means over the last axis, the seeds. Row 0 is the plain mean; each further row is one resample.

    The resamples depend only on the number of seeds, so runs that share their draws stay paired.
    """
    seeds = values.shape[-1]
    flat = values.reshape(-1, seeds)
    weights = (_kept_weights if seeds * resamples <= WEIGHTS_AT_ONCE else _weights)(seeds, resamples, study_seed)
    # einsum sums in one fixed order; BLAS may not, from one number of threads to another.
    means = np.concatenate([flat.mean(axis=1)[None], *(np.einsum("vs,rs->rv", flat, part) for part in weights)])
    return np.reshape(means, (resamples + 1, *values.shape[:-1]))


def _weights(seeds: int, resamples: int, study_seed: int) -> Iterator[Array]:
    """Each seed's share of each resample, as [resample, seed], a few million entries at a time."""
    rng = np.random.default_rng(np.random.SeedSequence(study_seed, spawn_key=(BOOTSTRAP_STREAM, seeds, 0)))
    step = max(WEIGHTS_AT_ONCE // seeds, 1)
    for first in range(0, resamples, step):
        drawn = (rng.integers(seeds, size=seeds) for _ in range(min(step, resamples - first)))
        yield np.array([np.bincount(one, minlength=seeds) for one in drawn]) / seeds


@lru_cache(maxsize=16)
def _kept_weights(seeds: int, resamples: int, study_seed: int) -> list[Array]:
    return list(_weights(seeds, resamples, study_seed))


def interval(statistic: Array, seeds: int) -> Estimate:
    """A statistic of the plain means and of each resample, as its value and 95% interval.

    Plain percentiles are too narrow for few seeds, so they are widened as a t interval is (Hesterberg's
    expanded percentile interval). With under eight seeds even the resamples' whole range is too narrow, and a t
    interval on their spread takes its place.
    """
    from scipy import special  # rules' cards import this module, and a dry run must not wait for SciPy

    if not np.isfinite(statistic).all():
        return Estimate(float(statistic[0]), math.nan, math.nan)
    value, reach = float(statistic[0]), math.sqrt(seeds / (seeds - 1)) * special.stdtrit(seeds - 1, 0.975)
    if seeds < 8:
        margin = float(reach * statistic[1:].std())
        return Estimate(value, value - margin, value + margin)
    tail = special.ndtr(-reach)
    low, high = np.quantile(statistic[1:], [tail, 1 - tail])
    return Estimate(value, min(float(low), value), max(float(high), value))


def log_log_slope(sizes: Sequence[float], values: Array) -> Array:
    """The least-squares slope of ln(values) on ln(sizes), along the last axis. NaN where a value is not positive."""
    logs = np.log(np.array(sizes, dtype=float))
    centred = logs - logs.mean()
    return np.sum(np.log(np.where(values > 0, values, np.nan)) * centred, axis=-1) / np.sum(centred**2)
