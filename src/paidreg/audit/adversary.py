"""Sums of outer products under payments chosen to hurt the estimators, out to any number of rounds.

The payment is held for a block of rounds, and the block's sums are drawn from their exact Wishart law. That is
exact for this policy, and the concentration statements are about every policy.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from paidreg.engines.runs import checkpoints
from paidreg.problem.instance import Instance
from paidreg.problem.noise import noise_factor
from paidreg.support.checks import Array

LEVELS = np.array([0.0, 0.25, 1.0])


class History(NamedTuple):
    t: int
    level: NDArray[np.int_]  # [run]: the level of the latest block
    pulls: Array  # [run, level]
    outer: Array  # [run, level, d + 1, d + 1]: the sum of w w' for w = (x_hat, y)


def histories(instance: Instance, rng: np.random.Generator, runs: int, horizon: int) -> Iterator[History]:
    """The history after each block, for an instance with Gaussian features and noise.

    The policy pays the level whose own sums look most accurate, so it leaves each level when its error is at a high.
    """
    dim, every_run = instance.dim, np.arange(runs)
    loadings = np.array([_loading(instance, c) for c in LEVELS])
    energy = np.sum(loadings**2, axis=(1, 2))  # E |w|^2
    pulls, outer, seen = np.zeros((runs, len(LEVELS))), np.zeros((runs, len(LEVELS), dim + 1, dim + 1)), 0
    for t in checkpoints(horizon):
        surprise = np.abs(np.trace(outer, axis1=2, axis2=3) - pulls * energy) / np.sqrt(np.maximum(pulls, 1))
        level = np.argmin(surprise, axis=1)
        standard = standard_sums(rng, runs, t - seen, loadings.shape[-1] - 1)
        outer[every_run, level] += loadings[level] @ standard @ loadings[level].mT
        pulls[every_run, level] += t - seen
        seen = t
        yield History(t, level, pulls.copy(), outer.copy())


def standard_sums(rng: np.random.Generator, runs: int, rounds: int, dim: int) -> Array:
    """For each run, the sum over the rounds of z z', where z is 1 followed by ``dim`` standard normals."""
    if rounds <= dim + 1:
        z = np.concatenate([np.ones((runs, rounds, 1)), rng.standard_normal((runs, rounds, dim))], axis=2)
        return z.mT @ z
    # A normal sample's mean is independent of its scatter about that mean.
    scaled_mean = np.column_stack([np.full(runs, np.sqrt(rounds)), rng.standard_normal((runs, dim))])
    sums = scaled_mean[:, :, None] * scaled_mean[:, None, :]
    sums[:, 1:, 1:] += stats.wishart.rvs(rounds - 1, np.eye(dim), size=runs, random_state=rng)
    return sums


def _loading(instance: Instance, c: float) -> Array:
    """The matrix that takes (1, standard features, standard noise, standard output noise) to (x_hat, y)."""
    population, dim = instance.population, instance.dim
    clean = np.column_stack([population.shift, population.factor, np.zeros((dim, dim + 1))])
    loading = np.vstack([clean, population.theta @ clean])
    loading[:dim, dim + 1 : -1] = noise_factor(instance.noise(c))
    loading[dim, -1] = np.sqrt(population.residual_variance)
    return loading
