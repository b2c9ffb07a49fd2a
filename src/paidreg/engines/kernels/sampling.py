"""Turning standard draws into samples, one round at a time or a whole block at once."""

import math

import numpy as np

from paidreg.engines.kernels.jit import helper, inlined
from paidreg.engines.kernels.layout import Features
from paidreg.engines.kernels.linalg import dot, noise_factor, span
from paidreg.engines.kernels.normals import normal
from paidreg.support.checks import Array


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


@helper
def chi(rng: np.random.Generator, freedom: float) -> float:
    if freedom < 1e6:
        return math.sqrt(2 * rng.standard_gamma(freedom / 2))
    # NumPy's gamma sampler is this cube plus a rejection test. Here the test would reject less than one
    # draw in 10^7 if it were computed exactly, and from about 10^15 on it is all rounding error.
    root = 1 + math.sqrt(2 / (9 * freedom)) * normal(rng) - 2 / (9 * freedom)
    return math.sqrt(freedom * (root * root**2.0))


@inlined
def joint_law(features: Features, hessian: Array, covariance: Array, mean: Array) -> None:
    """The mean and covariance of (x_hat, y), given the second moment of x_hat."""
    dim, spread = len(hessian), covariance[-1]
    for a in range(dim):
        mean[a] = features.shift[a]
    variance = features.residual_scale**2.0
    for a in range(dim):
        spread[a] = 0.0
    for b in range(dim):
        loading = 0.0
        for a in range(b, dim):
            loading += features.factor[a, b] * features.theta[a]
        variance += loading**2.0
        for a in range(b, dim):
            spread[a] += features.factor[a, b] * loading
    for a in range(dim):
        for b in range(a + 1):
            covariance[a, b] = hessian[a, b] - mean[a] * mean[b]
    spread[dim], mean[dim] = variance, dot(features.shift, features.theta)


@inlined
def joint_factor(covariance: Array, factor: Array, diagonal: bool) -> None:
    """The factor of ``joint_law``'s covariance. Where the features are ``diagonal``, only y's row is full."""
    if not diagonal:
        noise_factor(covariance, factor)
        return
    dim = len(covariance) - 1
    rest = covariance[dim, dim]
    for a in range(dim):
        scale = 1 / math.sqrt(covariance[a, a]) if covariance[a, a] > 0 else 0.0
        factor[a, a], factor[dim, a] = covariance[a, a] * scale, covariance[dim, a] * scale
        rest -= factor[dim, a] * factor[dim, a]
    factor[dim, dim] = rest * (1 / math.sqrt(rest) if rest > 1e-12 * covariance[dim, dim] else 0.0)


@inlined
def block_sums(
    rng: np.random.Generator, rounds: float, factor: Array, mean: Array, diagonal: bool, sums: Array, row: Array
) -> None:
    """Draw the lower triangle of the sum of z z' over ``rounds`` normal vectors z, in O(1) draws.

    The sum is a rank-one term from the sample mean plus an independent Wishart matrix, which Bartlett's
    decomposition gives column by column, also when it is singular. ``diagonal`` is as for ``joint_factor``.
    """
    size = len(mean)
    for column in range(-1, int(min(size, rounds - 1))):
        first = max(column, 0)
        for a in range(size):
            row[a] = math.sqrt(rounds) * mean[a] if column < 0 else 0.0
        for b in range(first, size):
            draw = chi(rng, rounds - 1 - column) if b == column else normal(rng)
            row[b] += factor[b, b] * draw
            for a in span(max(b + 1, size - 1) if diagonal else b + 1, size):
                row[a] += factor[a, b] * draw
        for a in range(first, size):
            height, line = row[a], sums[a]
            for b in span(first, a + 1):
                line[b] = height * row[b] + (line[b] if column >= 0 else 0.0)
