"""Turning standard draws into samples, one round at a time or a whole block at once."""

import math

import numpy as np

from paidreg.engines.kernels.jit import allocating, inlined
from paidreg.engines.kernels.layout import Features
from paidreg.engines.kernels.linalg import dot
from paidreg.support.checks import Array


@allocating
def fill_normal(rng: np.random.Generator, out: Array) -> None:
    """NumPy's own stream of normals, in under half the time."""
    for i in range(len(out)):
        out[i] = rng.standard_normal()


@inlined
def observe(features: Features, noise_factor: Array, base: Array, noise: Array, x_hat: Array) -> float:
    """Fill ``x_hat``, and return theta' x. Both factors are lower triangular."""
    y = 0.0
    for a in range(len(x_hat)):
        clean, added = features.shift[a], 0.0
        if not features.diagonal:
            for b in range(a):
                clean += features.factor[a, b] * base[b]
                added += noise_factor[a, b] * noise[b]
        clean += features.factor[a, a] * base[a]
        x_hat[a] = clean + (added + noise_factor[a, a] * noise[a])
        y += features.theta[a] * clean
    return y


@inlined
def chi(rng: np.random.Generator, freedom: float) -> float:
    if freedom < 1e6:
        return math.sqrt(2 * rng.standard_gamma(freedom / 2))
    # NumPy's gamma sampler is this cube plus a rejection test. Here the test would reject less than one
    # draw in 10^7 if it were computed exactly, and from about 10^15 on it is all rounding error.
    return math.sqrt(freedom * (1 + math.sqrt(2 / (9 * freedom)) * rng.standard_normal() - 2 / (9 * freedom)) ** 3)


@inlined
def joint_law(features: Features, hessian: Array, covariance: Array, mean: Array) -> None:
    """The mean and covariance of (x_hat, y), given the second moment of x_hat."""
    dim, spread = len(hessian), covariance[-1]
    for a in range(dim):
        mean[a] = features.shift[a]
    variance = features.residual_scale**2
    for a in range(dim):
        spread[a] = 0.0
    for b in range(dim):
        loading = 0.0
        for a in range(b, dim):
            loading += features.factor[a, b] * features.theta[a]
        variance += loading**2
        for a in range(b, dim):
            spread[a] += features.factor[a, b] * loading
    for a in range(dim):
        for b in range(a + 1):
            covariance[a, b] = hessian[a, b] - mean[a] * mean[b]
    spread[dim], mean[dim] = variance, dot(features.shift, features.theta)


@inlined
def block_sums(rng: np.random.Generator, rounds: float, factor: Array, mean: Array, sums: Array, row: Array) -> None:
    """Draw the lower triangle of the sum of z z' over ``rounds`` normal vectors z, in O(1) draws.

    The sum is a rank-one term from the sample mean plus an independent Wishart matrix, which Bartlett's
    decomposition gives column by column, also when it is singular.
    """
    size = len(mean)
    for column in range(-1, int(min(size, rounds - 1))):
        first = max(column, 0)
        for a in range(size):
            row[a] = math.sqrt(rounds) * mean[a] if column < 0 else 0.0
        for b in range(first, size):
            draw = chi(rng, rounds - 1 - column) if b == column else rng.standard_normal()
            for a in range(b, size):
                row[a] += factor[a, b] * draw
        for a in range(first, size):
            for b in range(first, a + 1):
                sums[a, b] = row[a] * row[b] + (sums[a, b] if column >= 0 else 0.0)
